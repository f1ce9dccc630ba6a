"""The wet bulb, as far as it can be believed."""

import math
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import Snapshot
from coldshift_config.durations import HOUR_S
from coldshift_config.refrigerants import saturation_c

JUMP_K = 8.0
PACE_K_PER_S = 4 / HOUR_S
ALIVE_K, ALIVE_S = 0.6, HOUR_S  # a reading that has jumped is believed once it drifts like weather
STILL_S = 12 * HOUR_S
ABOVE_CONDENSING_K = 3.0


class Weather(NamedTuple):
    wet_bulb_c: float | None = None  # as believed
    last_c: float | None = None  # the last that was
    believed_s: float = 0.0
    changed_s: float = 0.0
    doubt: Alarm | None = None
    odd_c: float = math.inf  # where it jumped to
    odd_s: float = 0.0


def watch_weather(model: Model, past: Weather, raw: Snapshot, *, condensing: bool) -> Weather:
    """A reading that is missing has the driver's alarm."""
    now_c, now_s = raw.wet_bulb_c, raw.time_s
    if now_c is None or not math.isfinite(now_c):
        return past._replace(wet_bulb_c=None, doubt=None)
    changed_s = past.changed_s if now_c == past.last_c else now_s
    doubt = None
    if now_s - changed_s > STILL_S:
        doubt = Alarm("frozen", "has not changed for half a day", "wet_bulb")
    elif _has_jumped(past, now_c, now_s):
        if abs(now_c - past.odd_c) > JUMP_K:
            past = past._replace(odd_c=now_c, odd_s=now_s)
        doubt = Alarm("point", "cannot be used: it has jumped faster than weather can", "wet_bulb")
    elif (
        condensing
        and raw.discharge_kpa
        and now_c > saturation_c(model.refrigerant, raw.discharge_kpa) + ABOVE_CONDENSING_K
    ):
        doubt = Alarm("point", "cannot be used: it reads warmer than the condensers", "wet_bulb")
    if doubt:
        return past._replace(wet_bulb_c=None, doubt=doubt)
    return Weather(now_c, now_c, now_s, changed_s)


def _has_jumped(past: Weather, now_c: float, now_s: float) -> bool:
    """One that rests where it failed is never believed. But the last may have been the bad one."""
    drift_k = abs(now_c - past.odd_c)
    if past.last_c is None or (ALIVE_K < drift_k <= JUMP_K and now_s - past.odd_s > ALIVE_S):
        return False
    reach_k = JUMP_K + PACE_K_PER_S * (now_s - past.believed_s)
    return drift_k <= ALIVE_K or abs(now_c - past.last_c) > reach_k
