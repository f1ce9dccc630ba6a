"""Whether a stop would pay, and afterwards whether it did."""

import math

from coldshift.control.policies.stages import Stage, trimming_kw
from coldshift.control.policies.thermostats.cold_rooms import upkeep_kw
from coldshift.control.policies.thermostats.cycle import StintEvent
from coldshift.control.policies.thermostats.steering import Working
from coldshift.control.policies.verdicts import Verdicts
from coldshift_config.durations import HOUR_S

WORTH = 1.2  # times the cost of the cold
LONGEST_CHARGE = 0.7  # of a cycle: after that the product takes little more, and the fans run on


def would_pay(work: Working, stage: Stage, share_kw: float) -> bool:
    duty, cycle = share_kw / stage.size_kw, work.cycle
    charge_h = min(duty, LONGEST_CHARGE) * work.cycle_h(stage)
    coast_h = cycle.returns * charge_h * (1 - duty) / duty
    upkeep = upkeep_kw(work.model, work.view.suction, stage, cycle.load_kw, work.reach.range_k / 2)
    spared_kwh = trimming_kw(stage, share_kw) / (1 - duty) * coast_h
    outlasts_rest = coast_h * HOUR_S >= stage.machine.min_off_s
    return (
        outlasts_rest
        and bool(work.reach.range_k)
        and spared_kwh > WORTH * upkeep * (charge_h + coast_h)
    )


def judge(work: Working, stage: Stage, *, ended: bool) -> None:
    cycle, now_s = work.cycle, work.view.now_s
    coast_h, whole_s = (now_s - cycle.since_s) / HOUR_S, now_s - cycle.began_s
    load_kw = cycle.cooled_kwh * HOUR_S / whole_s
    share_kw = min(
        max(load_kw - work.others_kw(stage, work.present[:-1] if ended else None), 0.0),
        0.95 * stage.size_kw,
    )
    spared_kwh = trimming_kw(stage, share_kw) / (1 - share_kw / stage.size_kw) * coast_h
    returns = cycle.returns
    if ended and cycle.stored_kwh > 0:
        returns += (min(max(share_kw * coast_h / cycle.stored_kwh, 0.5), 1.5) - returns) / 2
    work.cycle = cycle._replace(
        load_kw=load_kw,
        meter_kw=cycle.metered_kwh * HOUR_S / whole_s,
        lasts_s=whole_s if cycle.filled else math.inf,
        returns=returns,
    )
    if ended and coast_h * HOUR_S < stage.machine.min_off_s:
        fail(work, "the rooms did not outlast the machine's rest", harmful=True)
    elif spared_kwh < WORTH * cycle.upkeep_kwh:
        fail(work, "colder rooms cost more than the stop saved")
    else:
        work.cycle, work.verdicts = work.cycle.after(StintEvent.ENDED), Verdicts()


def fail(work: Working, why: str, *, harmful: bool = False, unanswered: bool = False) -> None:
    work.verdicts = work.verdicts.failed(
        work.model, work.view.now_s, why, harmful=harmful, unanswered=unanswered
    )
    work.cycle = work.cycle.after(StintEvent.ENDED)._replace(lasts_s=math.inf)
