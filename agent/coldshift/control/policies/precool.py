"""Places the surplus through one bit: the PLC's evaporators hold suction, and the rooms take it.

That works only if the PLC does its part, so each spell of it is watched.
"""

from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Proposal
from coldshift.control.observe.machines.states import Phase
from coldshift.control.observe.situation import Situation
from coldshift.control.policies.static import running_lineup
from coldshift.control.policies.verdicts import Verdicts, first_wait_s

OFF_TARGET = 0.5  # of the way to `low` or `high`
PUMP_DOWN = 6  # times the patience with a slide: a last machine still needed by then must run on
DRIFTED_APART = 0.3  # of the band, beyond how far apart the rooms were to begin with
PROOF = 3  # first waits: for a shorter spell, the load may merely have matched the machines
ANSWER_K = 0.5  # more than thermostats and defrosts move the rooms by
STILL_COOLING = 0.4  # of the load

NOT_HELD = "the evaporators did not hold suction pressure"
UNEVEN = "the rooms did not take the cooling evenly"
INTERRUPTED = "hold ended it too soon"

PUMPS_DOWN = Reason("pumps down: it stops once the evaporators have shut")


class PrecoolSpell(NamedTuple):
    """One spell of precooling."""

    since_s: float
    spread_kwh: float
    held_s: float  # when suction was last near its target
    least_kwh: float  # that was stored
    answered: bool = False  # the rooms have grown colder
    pumping_s: float | None = None  # since when the last machine has been pumping down


def begin(model: Model, view: Situation, verdicts: Verdicts) -> PrecoolSpell | None:
    fewest = max(model.always_run, verdicts.fewest)
    if (
        view.snapshot.hold
        or view.astray
        or view.now_s < verdicts.until_s
        or (fewest and len(running_lineup(view)) <= fewest)
    ):
        return None
    return PrecoolSpell(view.now_s, view.spread_kwh, view.now_s, view.stored_kwh)


def watch(
    model: Model, view: Situation, spell: PrecoolSpell, verdicts: Verdicts
) -> tuple[PrecoolSpell | None, Verdicts]:
    """The spell, or None if it ends here."""
    now_s, limits, suction_kpa = view.now_s, model.suction, view.snapshot.suction_kpa
    if view.snapshot.hold:
        short = now_s - spell.since_s < model.min_run_s
        return None, verdicts.failed(model, now_s, INTERRUPTED) if short else verdicts
    running = running_lineup(view)
    if (
        len(running) <= max(model.always_run, verdicts.fewest)
        and running
        and view.load_kw < _best_kw(model, running)
    ):
        return None, verdicts  # nothing is left to stop
    if view.astray or (
        model.store
        and view.spread_kwh - spell.spread_kwh > DRIFTED_APART * model.store.capacity_kwh
    ):
        return None, verdicts.failed(model, now_s, UNEVEN, harmful=True)
    if view.stored_kwh - spell.least_kwh > ANSWER_K * model.kwh_per_k:
        spell, verdicts = spell._replace(answered=True), verdicts._replace(unanswered=0)
    spell = spell._replace(least_kwh=min(spell.least_kwh, view.stored_kwh))
    patience_s = max(model.ramp_s, model.patience_s)
    if spell.pumping_s is not None and (
        now_s - spell.pumping_s >= PUMP_DOWN * patience_s or now_s - spell.held_s >= patience_s
    ):
        return None, verdicts._replace(fewest=1, why=NOT_HELD)
    if limits and suction_kpa is not None:
        limit_kpa = limits.high_kpa if suction_kpa > limits.target_kpa else limits.low_kpa
        share = (suction_kpa - limits.target_kpa) / (limit_kpa - limits.target_kpa)
        if share < OFF_TARGET:
            spell = spell._replace(held_s=now_s)
        elif now_s - spell.held_s >= patience_s:
            # With little or nothing running, no evaporator could have held it down.
            cooling_kw = view.whole_load_kw + view.surplus_kw
            holdable = (
                limit_kpa == limits.low_kpa or cooling_kw > STILL_COOLING * view.whole_load_kw
            )
            unanswered = holdable and not spell.answered
            return None, verdicts.failed(
                model, now_s, NOT_HELD, harmful=not unanswered, unanswered=unanswered
            )._replace(fewest=verdicts.fewest or int(not holdable))
    if verdicts.strikes and now_s - spell.since_s > PROOF * first_wait_s(model):
        verdicts = Verdicts(fewest=verdicts.fewest)
    return spell, verdicts


def as_planned(view: Situation, spell: PrecoolSpell) -> Situation:
    """To the policy, a machine that pumps down is on its way to a stop."""
    if spell.pumping_s is None:
        return view
    records = [
        r._replace(phase=Phase.UNLOADING) if r.phase is Phase.RUNNING else r for r in view.records
    ]
    return view._replace(records=tuple(records))


def pump_down(
    model: Model, view: Situation, spell: PrecoolSpell, proposal: Proposal
) -> tuple[Proposal, PrecoolSpell]:
    """The last machine follows suction down before it stops.

    Suction rises whenever a slide outruns the evaporators' loop. Only if it stays up does vapour
    come that they cannot shut off, and that must be known before a rest timer holds the machine.
    """
    limits, suction_kpa, running = model.suction, view.snapshot.suction_kpa, running_lineup(view)
    if limits and suction_kpa is not None and running and not any(proposal.cooling_kw):
        index = running[0]
        curve = model.machines[index].curve
        share = (suction_kpa - limits.target_kpa) / (limits.high_kpa - limits.target_kpa)
        needed_kw = min(share, 1.0) * min(view.load_kw, curve.best_kw)
        making_kw = view.whole_load_kw + view.surplus_kw
        if needed_kw > curve.least_kw or making_kw > curve.least_kw + model.dead_band_kw:
            proposal.cooling_kw[index] = max(needed_kw, curve.least_kw)
            proposal.reasons[index] = PUMPS_DOWN
            since_s = view.now_s if spell.pumping_s is None else spell.pumping_s
            return proposal, spell._replace(pumping_s=since_s)
    return proposal, spell._replace(pumping_s=None)


def _best_kw(model: Model, running: list[int]) -> float:
    return sum(model.machines[index].curve.best_kw for index in running)
