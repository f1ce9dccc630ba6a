"""The guard's rule on suction pressure."""

from typing import NamedTuple

from coldshift.control.guard.draft import Draft
from coldshift.control.model.filling import TOLERANCE_KW
from coldshift.control.model.reasons import Alarm, Reason
from coldshift_config.schema.plant import Suction

NEAR = 0.1  # of the span from low to high

UNLOADS = Reason("holds back: suction pressure is low")
STOPS = Reason("stops: suction pressure stays low with every machine unloaded")
LOADS = Reason("loads: suction pressure is high")
CUT_SHORT = "is stopped within its minimum run"
LOW = Alarm("low_suction", "suction pressure is at its low limit")
HIGH = Alarm("high_suction", "suction pressure stays high, and no more machines may start")
WARM_GIVES_WAY = Alarm("warm", "at the warm limit, and low suction pressure holds cooling back")
COLD_GIVES_WAY = Alarm("cold", "at the cold limit, and high suction pressure forces a surplus")


class SuctionWatch(NamedTuple):
    """Since when moving the slides has failed to mend the pressure."""

    low_since_s: float | None = None
    high_since_s: float | None = None


CALM = SuctionWatch()


def keep_suction(
    draft: Draft, limits: Suction, suction_kpa: float, watch: SuctionWatch
) -> SuctionWatch:
    near_kpa = NEAR * limits.span_kpa
    # A depth is 0 where "near" begins and 1 at the limit.
    if (depth := 1 + (limits.low_kpa - suction_kpa) / near_kpa) >= 0:
        return SuctionWatch(low_since_s=_unload(draft, depth, watch.low_since_s))
    if (depth := 1 + (suction_kpa - limits.high_kpa) / near_kpa) >= 0:
        return SuctionWatch(high_since_s=_load(draft, depth, watch.high_since_s))
    return CALM


def _stride_kw(draft: Draft) -> float:
    """What the largest machine's slide can move in one cycle."""
    model = draft.model
    return model.largest_kw * model.period_s / max(model.slide_travel_s, model.period_s)


def _unload(draft: Draft, depth: float, since_s: float | None) -> float | None:
    view = draft.view
    draft.urgent = True
    for index in view.order:
        if draft.cooling_kw[index] and not view.records[index].on:
            draft.switch_off(index, UNLOADS)
        elif draft.cooling_kw[index] > view.last[index].cooling_kw > 0:
            draft.cooling_kw[index] = view.last[index].cooling_kw
            draft.reasons[index] = UNLOADS
    present_kw = sum(view.last[index].cooling_kw for index in view.order)
    draft.lower_to(present_kw - depth * _stride_kw(draft), UNLOADS)
    if view.at_warm and sum(draft.cooling_kw) < view.load_kw:
        draft.alarms.append(WARM_GIVES_WAY)
    if depth < 1:
        return None
    draft.alarms.append(LOW)
    if not all(map(draft.is_unloaded, view.order)):
        return None
    if since_s is None:
        return view.now_s
    running = [i for i in view.order if draft.cooling_kw[i] and not view.records[i].under_way]
    if not running or view.now_s - since_s < draft.model.slide_travel_s:
        return since_s
    free = [index for index in running if view.records[index].free_s <= view.now_s]
    index = (free or running)[-1]
    draft.switch_off(index, STOPS)
    draft.forced_stop = index
    if not free:
        name = draft.model.machines[index].name
        draft.alarms.append(Alarm("min_run", CUT_SHORT, name))
    return None


def _load(draft: Draft, depth: float, since_s: float | None) -> float | None:
    view = draft.view
    present_kw = sum(view.last[index].cooling_kw for index in view.order)
    short_kw = draft.raise_to(present_kw + depth * _stride_kw(draft), LOADS, may_start=False)
    if view.at_cold and not draft.model.by_thermostats and sum(draft.cooling_kw) > view.load_kw:
        draft.alarms.append(COLD_GIVES_WAY)
    if depth < 1 or not short_kw:
        return None
    if since_s is None:
        return view.now_s
    if view.now_s - since_s < draft.model.ramp_s:
        return since_s
    if draft.raise_to(sum(draft.cooling_kw) + short_kw, LOADS) < short_kw - TOLERANCE_KW:
        return None
    draft.alarms.append(HIGH)
    return since_s
