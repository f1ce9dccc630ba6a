"""The stretches of time that a bill is made of."""

from dataclasses import dataclass

import numpy as np

from coldshift.arrays import Floats, Ints
from coldshift.tariff.rate import Priced, PriceSeries, Rate
from coldshift_config.durations import HOUR_S, QUARTER_S

_SLIVER_S = 1e-3  # less than this is the rounding of a time stamp


@dataclass(frozen=True, eq=False)
class Slots:
    """The quarter hours of the clock that some steps touch, cut again where a price changes."""

    rate: Rate
    times_s: Floats  # the steps' beginnings, rising
    step_s: float
    begins_s: Floats
    ends_s: Floats
    hours: Floats  # how much of each slot the steps cover
    window: Ints  # which demand window each slot is in, counted from 0 over those that are touched
    priced: Priced

    def kwh(self, power_kw: Floats) -> Floats:
        """The energy in each slot, given the power in each step."""
        return _between(self.times_s, self.step_s, power_kw, self.begins_s, self.ends_s)


def slots_of(rate: Rate, times_s: Floats, step_s: float) -> Slots:
    # Every zone's offset is a whole number of quarter hours, so UTC's quarters are the clock's.
    first, last = times_s[0] // QUARTER_S, (times_s[-1] + step_s) // QUARTER_S
    edges_s = np.arange(first, last + 2, dtype=np.float64) * QUARTER_S
    if isinstance(rate.energy, PriceSeries):
        edges_s = np.union1d(edges_s, rate.energy.times_s.clip(edges_s[0], edges_s[-1]))
    hours = _between(times_s, step_s, np.ones(len(times_s)), edges_s[:-1], edges_s[1:])
    touched = hours > min(_SLIVER_S, step_s / 4) / HOUR_S
    begins_s, ends_s = edges_s[:-1][touched], edges_s[1:][touched]
    window = np.unique((begins_s - rate.window_lag_s) // rate.window_s, return_inverse=True)[1]
    priced = rate.over(begins_s)
    return Slots(rate, times_s, step_s, begins_s, ends_s, hours[touched], window, priced)


def _between(
    times_s: Floats, step_s: float, power_kw: Floats, begins_s: Floats, ends_s: Floats
) -> Floats:
    before = np.concatenate([[0.0], np.cumsum(power_kw * step_s)])

    def until(edges_s: Floats) -> Floats:
        at = np.maximum(np.searchsorted(times_s, edges_s, side="right") - 1, 0)
        total: Floats = before[at] + power_kw[at] * np.clip(edges_s - times_s[at], 0, step_s)
        return total

    return (until(ends_s) - until(begins_s)) / HOUR_S
