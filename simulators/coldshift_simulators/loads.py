"""A made-up load with a food plant's daily and weekly rhythm. Time zero is Monday's midnight."""

import math
from collections.abc import Callable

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


def weekly_rhythm(mean_kw: float) -> Load:
    hourly_kw = [mean_kw * level * len(_WEEK) / sum(_WEEK) for level in (*_WEEK, _WEEK[0])]

    def load_kw(time_s: float) -> float:
        hour, part = divmod(time_s / HOUR_S % len(_WEEK), 1)
        before, after = hourly_kw[int(hour)], hourly_kw[int(hour) + 1]
        # Doors and batches. The periods share no beat with the day, so no two days are alike.
        wobble = 0.03 * math.sin(time_s / 2111) + 0.015 * math.sin(time_s / 457)
        return (before + (after - before) * part) * (1 + wobble)

    return load_kw
