"""Places the surplus through one bit: the PLC's evaporators hold suction, and the rooms take it.

That works only if the PLC does its part, so each spell of it is watched.
"""

from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.observe.situation import Situation
from coldshift.control.policies.static import running_lineup
from coldshift.control.policies.verdicts import Verdicts, first_wait_s

OFF_TARGET = 0.5  # of the way to `low` or `high`
LAST_MACHINE = 0.35  # of the way to `high`, while the last machine unloads: it must run on
DRIFTED_APART = 0.3  # of the band, beyond how far apart the rooms were to begin with
STILL_COOLING = 0.4  # of the load

NOT_HELD = "the evaporators did not hold suction pressure"
UNEVEN = "the rooms did not take the cooling evenly"
INTERRUPTED = "hold ended it too soon"


class PrecoolSpell(NamedTuple):
    """One spell of precooling."""

    since_s: float
    spread_kwh: float
    held_s: float  # when suction was last near its target


def begin(model: Model, view: Situation, verdicts: Verdicts) -> PrecoolSpell | None:
    fewest = max(model.always_run, verdicts.fewest)
    if (
        view.snapshot.hold
        or view.astray
        or view.now_s < verdicts.until_s
        or (fewest and len(running_lineup(view)) <= fewest)
    ):
        return None
    return PrecoolSpell(view.now_s, view.spread_kwh, view.now_s)


def watch(
    model: Model, view: Situation, trial: PrecoolSpell, verdicts: Verdicts
) -> tuple[PrecoolSpell | None, Verdicts]:
    """The trial, or None if it ends here."""
    now_s, limits, suction_kpa = view.now_s, model.suction, view.snapshot.suction_kpa
    if view.snapshot.hold:
        short = now_s - trial.since_s < model.min_run_s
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
        and view.spread_kwh - trial.spread_kwh > DRIFTED_APART * model.store.capacity_kwh
    ):
        return None, verdicts.failed(model, now_s, UNEVEN, harmful=True)
    if limits and suction_kpa is not None:
        limit_kpa = limits.high_kpa if suction_kpa > limits.target_kpa else limits.low_kpa
        share = (suction_kpa - limits.target_kpa) / (limit_kpa - limits.target_kpa)
        if (
            share >= LAST_MACHINE
            and limit_kpa == limits.high_kpa
            and not running
            and view.whole_load_kw + view.surplus_kw > 0
        ):
            return None, verdicts._replace(fewest=1, why=NOT_HELD)
        if share < OFF_TARGET:
            trial = trial._replace(held_s=now_s)
        elif now_s - trial.held_s >= max(model.ramp_s, model.patience_s):
            # With little or nothing running, no evaporator could have held it down.
            cooling_kw = view.whole_load_kw + view.surplus_kw
            unanswered = (
                limit_kpa == limits.low_kpa or cooling_kw > STILL_COOLING * view.whole_load_kw
            )
            return None, verdicts.failed(
                model, now_s, NOT_HELD, harmful=not unanswered, unanswered=unanswered
            )._replace(fewest=verdicts.fewest or int(not unanswered))
    if verdicts.strikes and (lasted := (now_s - trial.since_s) / first_wait_s(model)) > 1:
        verdicts = (
            Verdicts(fewest=verdicts.fewest) if lasted > 3 else verdicts._replace(unanswered=0)
        )
    return trial, verdicts


def _best_kw(model: Model, running: list[int]) -> float:
    return sum(model.machines[index].curve.best_kw for index in running)
