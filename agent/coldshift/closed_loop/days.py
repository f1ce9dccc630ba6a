"""A few days that stand for a history of any length."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers.series import Steps
from coldshift.study.historian.record import PlantHistory
from coldshift_config.durations import DAY_S, HOUR_S
from coldshift_simulators.loads import Conditions, Load

MINUTE_S = 60.0
MOST_DAYS = 5
_SMOOTHED_S = HOUR_S / 2  # the simulator adds its own thermostats' and defrosts' swings


@dataclass(frozen=True)
class Observed:
    """What a historian saw beside the load: a value for each step, NaN where there is none."""

    wet_bulb_c: Floats | None = None
    suction_kpa: Floats | None = None
    discharge_kpa: Floats | None = None
    rooms_c: Mapping[str, Floats] = field(default_factory=dict)
    loadings: Floats | None = None  # see `Run.loadings`

    @classmethod
    def of(cls, ran: PlantHistory, steps: Steps) -> Self:
        over = partial(ran.over, steps)
        loadings = np.column_stack(
            [over(np.where(each.running == 0, 0.0, each.loading)) for each in ran.machines.values()]
        )
        running = np.column_stack([over(each.running) for each in ran.machines.values()])
        return cls(
            over(ran.wet_bulb_c),
            over(ran.suction_kpa),
            over(ran.discharge_kpa),
            {name: over(air_c) for name, air_c in ran.rooms_c.items()},
            np.stack([running, loadings]) if np.isfinite(loadings).any() else None,
        )


class Day(NamedTuple):
    rows: slice  # of the history
    times_s: Floats  # each minute's beginning
    load_kw: Load
    history: Conditions


def count_of(steps: Steps, most: int = MOST_DAYS) -> tuple[int, int]:
    """How many days are simulated, and the minutes in each. A short history is one short day."""
    minutes = max(round(min(steps.hours, 24.0) * 60), 1)
    return int(np.clip(len(steps.load_kw) // _steps_a_day(steps), 1, most)), minutes


def _steps_a_day(steps: Steps) -> int:
    return int(np.clip(round(DAY_S / steps.step_s), 1, len(steps.load_kw)))


def sample(steps: Steps, observed: Observed, most: int = MOST_DAYS) -> list[Day]:
    """The days are ranked by load, and each equal share of them gives its middle one."""
    (count, minutes), width = count_of(steps, most), _steps_a_day(steps)
    whole = len(steps.load_kw) // width
    ranked = np.argsort(steps.load_kw[: whole * width].reshape(whole, width).mean(axis=1))
    firsts = width * ranked[((np.arange(count) + 0.5) * whole / count).astype(int)]
    return [_day(steps, observed, slice(first, first + width), minutes) for first in firsts]


def _day(steps: Steps, observed: Observed, rows: slice, minutes: int) -> Day:
    seconds = MINUTE_S * np.arange(minutes)

    def smooth(series: Floats | None) -> Callable[[float], float] | None:
        if series is None or not (known := np.isfinite(part := series[rows])).any():
            return None
        held = np.searchsorted(steps.step_s * np.flatnonzero(known), seconds, side="right") - 1
        half = round(_SMOOTHED_S / MINUTE_S / 2)
        padded = np.pad(part[known][np.maximum(held, 0)], half, mode="symmetric")
        means = np.convolve(padded, np.full(2 * half + 1, 1 / (2 * half + 1)), "valid").tolist()
        return lambda time_s: float(means[min(int(time_s / MINUTE_S), minutes - 1)])

    def usual(series: Floats | None) -> Callable[[float], float] | None:
        if series is None or np.isnan(series[rows]).all():
            return None
        median = float(np.nanmedian(series[rows]))
        return lambda _: median

    load_kw = smooth(steps.load_kw)
    if load_kw is None:
        raise ValueError("A day needs a load.")
    history = Conditions(
        smooth(observed.wet_bulb_c), usual(observed.suction_kpa), smooth(observed.discharge_kpa)
    )
    return Day(rows, steps.times_s[rows.start] + seconds, load_kw, history)
