"""Runs the plant's policy."""

import math
from functools import lru_cache
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Proposal
from coldshift.control.observe.load_history import LoadHistory
from coldshift.control.observe.situation import Situation
from coldshift.control.policies import plan, precool, shift, static
from coldshift.control.policies.outlook import Outlook, look_ahead
from coldshift.control.policies.stages import storing_pays
from coldshift.control.policies.thermostats import policy as thermostats
from coldshift.control.policies.thermostats.cycle import CHARGE, Cycle, StintEvent
from coldshift.control.policies.under_peak import UnderPeak
from coldshift.control.policies.verdicts import Verdicts
from coldshift_config.schema.plant import STORING_POLICIES, Store


class PolicyMemory(NamedTuple):
    """What a policy carries from one cycle to the next. It is safe to forget."""

    edge_since_s: float | None = None
    outlook: Outlook | None = None
    breach: plan.Breach | None = None
    paused: bool = False  # precooling has given the evaporators back to their thermostats
    spell: precool.PrecoolSpell | None = None
    cycle: Cycle | None = None
    verdicts: Verdicts = Verdicts()


@lru_cache(maxsize=16)
def shifts(model: Model) -> bool:
    """Whether the store is used. Where storing cannot pay, `shift` is `fixed`."""
    if model.policy not in STORING_POLICIES or model.store is None:
        return False
    if model.by_thermostats:
        return model.holds_suction
    return model.policy == "plan" or storing_pays(model, model.store)


def precools(model: Model, memory: PolicyMemory) -> bool:
    return not (memory.paused or model.by_thermostats) and shifts(model)


def propose(
    model: Model, view: Situation, history: LoadHistory, memory: PolicyMemory
) -> tuple[Proposal, PolicyMemory]:
    if not (model.store and shifts(model)):
        return _matching_the_load(model, view, memory)
    if not model.supervised:
        return _storing(model, model.store, view, history, memory)
    if runs_down(model, view.snapshot.utc_s):
        proposal, memory = _running_down(model, model.store, view, history, memory)
    else:
        proposal, memory = _shifting(model, model.store, view, history, memory)
    return proposal._replace(alarms=memory.verdicts.alarms(model)), memory


def runs_down(model: Model, utc_s: float) -> bool:
    return model.schedule is not None and model.schedule.turn(utc_s).running_down


def _running_down(
    model: Model, store: Store, view: Situation, history: LoadHistory, memory: PolicyMemory
) -> tuple[Proposal, PolicyMemory]:
    """Before the sequencer's turn nothing more is stored. What that cuts short has not failed."""
    cycle, verdicts = memory.cycle, memory.verdicts
    if cycle and (cycle.planned or cycle.stint is CHARGE):
        cycle = cycle.after(StintEvent.ENDED)
    barred = memory._replace(cycle=cycle, spell=None, verdicts=verdicts._replace(until_s=math.inf))
    unplanned = view._replace(snapshot=view.snapshot._replace(target=None))
    proposal, memory = _shifting(model, store, unplanned, history, barred)
    return proposal, memory._replace(verdicts=verdicts)


def _shifting(
    model: Model, store: Store, view: Situation, history: LoadHistory, memory: PolicyMemory
) -> tuple[Proposal, PolicyMemory]:
    if model.by_thermostats:
        proposal, cycle, verdicts, edge_since_s = thermostats.propose(
            model, view, memory.cycle, memory.verdicts, memory.edge_since_s
        )
        return proposal, PolicyMemory(edge_since_s, cycle=cycle, verdicts=verdicts)
    return _precooling(model, store, view, history, memory)


def _precooling(
    model: Model, store: Store, view: Situation, history: LoadHistory, memory: PolicyMemory
) -> tuple[Proposal, PolicyMemory]:
    spell, verdicts = memory.spell, memory.verdicts
    if spell:
        spell, verdicts = precool.watch(model, view, spell, verdicts)
    else:
        spell = precool.begin(model, view, verdicts)
    memory = memory._replace(spell=spell, verdicts=verdicts)
    if spell:
        proposal, memory = _storing(model, store, precool.as_planned(view, spell), history, memory)
        proposal, spell = precool.pump_down(model, view, spell, proposal)
        return proposal, memory._replace(spell=spell, paused=False, edge_since_s=None)
    proposal, after = _matching_the_load(model, view, memory)
    # A pause ends the surplus first. Thermostats that shut on a surplus would trip the plant.
    if memory.outlook and view.surplus_kw > model.dead_band_kw and verdicts.why != precool.NOT_HELD:
        return proposal._replace(precool=True), after
    return proposal, after._replace(outlook=None, breach=None, paused=True)


def _storing(
    model: Model, store: Store, view: Situation, history: LoadHistory, memory: PolicyMemory
) -> tuple[Proposal, PolicyMemory]:
    outlook, target = memory.outlook, view.snapshot.target
    if (
        outlook is None
        or (outlook.hour, outlook.order) != (history.hour, view.order)
        or not (target or outlook.fill_kwh)
    ):
        outlook = look_ahead(model, store, view.order, history, view.load_kw, planned=bool(target))
        memory = memory._replace(outlook=outlook)
    if target:
        proposal, breach = plan.propose(model, store, view, outlook, target, memory.breach)
        return proposal, memory if breach is memory.breach else memory._replace(breach=breach)
    if view.snapshot.peak_kw < math.inf:
        return UnderPeak(model, store, view, outlook).propose(), memory
    return shift.propose(model, store, view, outlook), memory


def _matching_the_load(
    model: Model, view: Situation, memory: PolicyMemory
) -> tuple[Proposal, PolicyMemory]:
    method = static.OPTIMAL if model.policy == "optimal" else static.FIXED
    proposal, since_s = static.propose(method, model, view, memory.edge_since_s)
    return proposal, memory if since_s == memory.edge_since_s else memory._replace(
        edge_since_s=since_s
    )
