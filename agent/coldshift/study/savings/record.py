"""A plant's power, whose turn it was, and the weather, as short slices of time."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from coldshift.arrays import Floats, Mask
from coldshift.readers.series import LoadSeries
from coldshift_config.durations import QUARTER_S


@dataclass(frozen=True)
class PowerRecord:
    times_s: Floats  # each slice's beginning, rising
    spans_s: Floats
    rows_s: Floats  # the span of the row that it was cut from
    power_kw: Floats
    on: Mask  # the agent's turn, whether or not it then had the plant
    weather: Floats  # in any unit, and NaN where unknown

    def only(self, kept: Mask) -> Self:
        return type(self)(*(column[kept] for column in vars(self).values()))

    @property
    def ends_s(self) -> Floats:
        return self.times_s + self.spans_s


def spans_of(times_s: Floats, hold_s: float | None = None) -> Floats:
    """How long each row holds: until the next, unless a gap follows."""
    series = LoadSeries(times_s, times_s, hold_s=hold_s)
    spans_s = np.append(np.diff(times_s), series.usual_interval_s)
    for begins_s, ends_s in series.gaps():
        before = np.searchsorted(times_s, ends_s) - 1
        spans_s[before] = begins_s - times_s[before]
    return spans_s


def record_of(
    times_s: Floats, spans_s: Floats, power_kw: Floats, turn: Floats, weather: Floats
) -> PowerRecord:
    """Long rows are cut into quarter hours, so that each slice has one price and one weekday."""
    known = np.flatnonzero(~np.isnan(power_kw + turn) & (spans_s > 0))
    counts = np.maximum(np.round(spans_s[known] / QUARTER_S), 1).astype(np.int64)
    rows = np.repeat(known, counts)
    slices_s = spans_s[rows] / np.repeat(counts, counts)
    nth = np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
    begins_s = times_s[rows] + nth * slices_s
    return PowerRecord(
        begins_s, slices_s, spans_s[rows], power_kw[rows], turn[rows] >= 0.5, weather[rows]
    )
