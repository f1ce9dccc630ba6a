"""What the plant is put through: a made-up load, or a history. Time zero is Monday's midnight."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from coldshift_config.durations import HOUR_S

Load = Callable[[float], float]  # kW, from simulated seconds

_WORKDAY = (
    *(92, 90, 88, 88, 92, 104, 124, 140, 148, 150, 147, 140),
    *(138, 143, 146, 142, 134, 126, 118, 110, 104, 100, 97, 94),
)
_WIND_DOWN = (88, 74, 60, 50)
_WEEKEND = (44, 42, 41, 40, 40, 42, 45, 48, 52, 55, 58, 60, 60, 58, 55, 52, 49, 47, 46, 45)
_RUN_UP = (48, 58, 72, 84)
_WEEK = (*_WORKDAY * 5, *_WIND_DOWN, *_WEEKEND * 2, *_RUN_UP)


class Conditions(NamedTuple):
    """What a real plant went through beside its load, each from simulated seconds."""

    wet_bulb_c: Callable[[float], float] | None = None
    suction_kpa: Callable[[float], float] | None = None  # the local sequencer's setpoint
    discharge_kpa: Callable[[float], float] | None = None  # the condenser fans' setpoint


MADE_UP = Conditions()


def weekly_rhythm(mean_kw: float) -> Load:
    hourly_kw = [mean_kw * level * len(_WEEK) / sum(_WEEK) for level in (*_WEEK, _WEEK[0])]

    def load_kw(time_s: float) -> float:
        hour, part = divmod(time_s / HOUR_S % len(_WEEK), 1)
        before, after = hourly_kw[int(hour)], hourly_kw[int(hour) + 1]
        # Doors and batches. The periods share no beat with the day, so no two days are alike.
        wobble = 0.03 * math.sin(time_s / 2111) + 0.015 * math.sin(time_s / 457)
        return (before + (after - before) * part) * (1 + wobble)

    return load_kw


def shares_at(time_s: float, usual: Sequence[float]) -> list[float]:
    """How the load is split just now. Each part has its own slow swell, and spells of open door."""
    weights = []
    for place, share in enumerate(usual):
        swell = math.sin(time_s / (5300 + 710 * place) + 2.4 * place)
        door = math.sin(time_s / (830 + 97 * place) + 1.7 * place) > 0.9
        weights.append(share * (1 + 0.12 * swell + 0.3 * door))
    total = sum(weights)
    return [weight / total for weight in weights]
