"""Places the surplus through one bit: the PLC's evaporators hold suction, and the rooms take it.

That works only if the PLC does its part, so each spell of it is watched.
"""

from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.observe.situation import Situation
from coldshift.control.policies.verdicts import Verdicts, first_wait_s

OFF_TARGET = 0.5  # of the way to `low` or `high`
DRIFTED_APART = 0.3  # of the band, beyond how far apart the rooms were to begin with
STILL_COOLING = 0.4  # of the load

NOT_HELD = "the evaporators did not hold suction pressure"
UNEVEN = "the rooms did not take the cooling evenly"
INTERRUPTED = "hold ended it too soon"


class Trial(NamedTuple):
    """One spell of precooling."""

    since_s: float
    spread_kwh: float
    held_s: float  # when suction was last near its target


def begin(view: Situation) -> Trial:
    return Trial(view.now_s, view.spread_kwh, view.now_s)


def watch(
    model: Model, view: Situation, trial: Trial, verdicts: Verdicts
) -> tuple[Trial | None, Verdicts]:
    """The trial, or None if it ends here."""
    now_s, limits, suction_kpa = view.now_s, model.suction, view.snapshot.suction_kpa
    if view.snapshot.hold:
        short = now_s - trial.since_s < model.min_run_s
        return None, verdicts.failed(model, now_s, INTERRUPTED) if short else verdicts
    if view.astray or (
        model.store
        and view.spread_kwh - trial.spread_kwh > DRIFTED_APART * model.store.capacity_kwh
    ):
        return None, verdicts.failed(model, now_s, UNEVEN, harmful=True)
    if limits and suction_kpa is not None:
        limit_kpa = limits.high_kpa if suction_kpa > limits.target_kpa else limits.low_kpa
        share = (suction_kpa - limits.target_kpa) / (limit_kpa - limits.target_kpa)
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
            )
    if verdicts.strikes and now_s - trial.since_s > 3 * first_wait_s(model):
        verdicts = Verdicts()
    return trial, verdicts
