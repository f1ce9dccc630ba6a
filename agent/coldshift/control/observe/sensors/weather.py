"""The wet bulb, as far as it can be believed."""

from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import Snapshot
from coldshift_config.durations import HOUR_S
from coldshift_config.refrigerants import saturation_c

JUMP_K = 8.0
PACE_K_PER_S = 4 / HOUR_S  # a reading that has jumped is believed once the weather could be there
STILL_S = 12 * HOUR_S
ABOVE_CONDENSING_K = 3.0


class Weather(NamedTuple):
    wet_bulb_c: float | None = None  # as believed
    last_c: float | None = None  # the last that was
    believed_s: float = 0.0
    changed_s: float = 0.0
    doubt: Alarm | None = None


def watch_weather(model: Model, past: Weather, raw: Snapshot, *, condensing: bool) -> Weather:
    """A reading that is missing has the driver's alarm."""
    now_c, now_s = raw.wet_bulb_c, raw.time_s
    if now_c is None:
        return past._replace(wet_bulb_c=None, doubt=None)
    changed_s = past.changed_s if now_c == past.last_c else now_s
    doubt = None
    if now_s - changed_s > STILL_S:
        doubt = Alarm("frozen", "has not changed for half a day", "wet_bulb")
    elif past.last_c is not None and abs(now_c - past.last_c) > JUMP_K + PACE_K_PER_S * (
        now_s - past.believed_s
    ):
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
