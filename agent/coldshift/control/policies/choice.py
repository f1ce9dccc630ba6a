"""Runs the plant's policy."""

from functools import lru_cache
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Proposal
from coldshift.control.observe.load_history import LoadHistory
from coldshift.control.observe.situation import Situation
from coldshift.control.policies import plan, shift, static
from coldshift.control.policies.outlook import Outlook, look_ahead
from coldshift.control.policies.stages import storing_pays
from coldshift_config.schema.plant import STORING_POLICIES


class PolicyMemory(NamedTuple):
    """What a policy carries from one cycle to the next. It is safe to forget."""

    edge_since_s: float | None = None
    outlook: Outlook | None = None
    breach: plan.Breach | None = None
    paused: bool = False  # shifting has given the evaporators back to their thermostats


@lru_cache(maxsize=16)
def shifts(model: Model) -> bool:
    """Whether the store is used. Where storing cannot pay, `shift` is `fixed`."""
    if model.policy not in STORING_POLICIES or model.store is None:
        return False
    return model.policy == "plan" or storing_pays(model, model.store)


def precools(model: Model, memory: PolicyMemory) -> bool:
    return not memory.paused and shifts(model)


def propose(
    model: Model, view: Situation, history: LoadHistory, memory: PolicyMemory
) -> tuple[Proposal, PolicyMemory]:
    if model.store and shifts(model) and not (view.snapshot.hold or view.astray):
        outlook = memory.outlook
        if outlook is None or outlook.hour != history.hour or outlook.order != view.order:
            outlook = look_ahead(model, model.store, view.order, history, view.load_kw)
            memory = PolicyMemory(outlook=outlook, breach=memory.breach)
        if target := view.snapshot.target:
            proposal, breach = plan.propose(
                model, model.store, view, outlook, target, memory.breach
            )
            return proposal, PolicyMemory(outlook=outlook, breach=breach)
        return shift.propose(model, model.store, view, outlook), memory
    method = static.OPTIMAL if model.policy == "optimal" else static.FIXED
    proposal, edge_since_s = static.propose(method, model, view, memory.edge_since_s)
    # A pause ends the surplus first. Thermostats that shut on a surplus would trip the plant.
    if memory.outlook and view.surplus_kw > model.dead_band_kw and not view.at_warm:
        return proposal._replace(precool=True), PolicyMemory(edge_since_s, memory.outlook)
    return proposal, PolicyMemory(edge_since_s, paused=True)
