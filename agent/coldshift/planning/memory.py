"""What the planner remembers: four weeks of load, and the month's peaks."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.observe.load_history import LoadHistory, remember
from coldshift.planning.forecast import KEPT_HOURS
from coldshift.planning.horizon import Charge, charges_at
from coldshift.tariff.rate import Rate
from coldshift_config.durations import HOUR_S, WEEK_H


class PlannerMemory(NamedTuple):
    load: LoadHistory = LoadHistory()
    others: LoadHistory = (
        LoadHistory()
    )  # the power that the site's meter shows beyond the compressors'
    peaks_kw: Mapping[Charge, float] = {}  # of the windows' means. It is replaced, never changed.
    until_s: float = 0.0
    quarter_kwh: float = 0.0  # billed so far in the demand window that holds `until_s`


def with_loads(past: PlannerMemory, utc_s: float, load_kw: float, other_kw: float) -> PlannerMemory:
    return PlannerMemory(
        remember(past.load, utc_s, load_kw, KEPT_HOURS),
        remember(past.others, utc_s, other_kw, KEPT_HOURS),
        *past[2:],
    )


def with_past(memory: PlannerMemory, times_s: Floats, loads_kw: Floats) -> PlannerMemory:
    """Puts a file's hours before those that were seen. Its later hours are never looked at.

    A file that ends too early is moved on by whole weeks, and an hour that it lacks is drawn
    between its neighbours.
    """
    own = memory.load
    first, hours = own.hour - len(own.hourly_kw), times_s // HOUR_S
    earlier = hours < first
    if len(own.hourly_kw) >= KEPT_HOURS or not earlier.any():
        return memory
    hours, wanted = hours[earlier], np.arange(own.hour - KEPT_HOURS, first)
    wanted = wanted - WEEK_H * np.ceil(np.maximum(wanted - hours[-1], 0) / WEEK_H)
    known = np.flip(np.minimum.accumulate(np.flip(wanted))) >= hours[0]
    past_kw = np.interp(wanted[known], hours, loads_kw[earlier]).tolist()
    return memory._replace(load=own._replace(hourly_kw=(*past_kw, *own.hourly_kw)))


def with_power(
    past: PlannerMemory, rate: Rate, utc_s: float, billed_kw: float, for_s: float
) -> PlannerMemory:
    """The power is believed of the last `for_s`. Time unseen before that counts as nothing."""
    from_s, kwh, peaks_kw = past.until_s, past.quarter_kwh, past.peaks_kw
    window_s, lag_s = rate.window_s, rate.window_lag_s
    if not 0 <= utc_s - from_s <= for_s:
        if from_s > utc_s:  # the clock was set back
            kwh = 0.0
        elif (from_s - lag_s) // window_s != (utc_s - lag_s) // window_s and kwh:
            peaks_kw, kwh = _raised(peaks_kw, rate, from_s, kwh), 0.0
        from_s = utc_s
    while (end_s := ((from_s - lag_s) // window_s + 1) * window_s + lag_s) <= utc_s:
        peaks_kw = _raised(peaks_kw, rate, from_s, kwh + billed_kw * (end_s - from_s) / HOUR_S)
        from_s, kwh = end_s, 0.0
    kwh += billed_kw * (utc_s - from_s) / HOUR_S
    return PlannerMemory(past.load, past.others, peaks_kw, utc_s, kwh)


def _raised(
    peaks_kw: Mapping[Charge, float], rate: Rate, within_s: float, quarter_kwh: float
) -> Mapping[Charge, float]:
    if not rate.charges:
        return peaks_kw
    (month, names), mean_kw = charges_at(rate, within_s), quarter_kwh * HOUR_S / rate.window_s
    if names and all(mean_kw <= peaks_kw.get((month, name), -1.0) for name in names):
        return peaks_kw
    raised = dict(peaks_kw)
    for name in names:
        raised[month, name] = max(raised.get((month, name), 0.0), mean_kw)
    # The month that was seen before this one stays, so a clock that is briefly wrong loses nothing.
    kept = max(rate.ratchet.lookback, 12) if rate.ratchet.lookback else 1
    before = list(dict.fromkeys(each for each, _ in raised if each != month))[-kept:]
    return {charge: kw for charge, kw in raised.items() if charge[0] in (month, *before)}
