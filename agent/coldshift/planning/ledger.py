"""What the planner remembers: four weeks of load, and the month's peaks."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from coldshift.control.history import History, remember
from coldshift.control.model import HOUR_S
from coldshift.planning.forecast import KEPT_HOURS
from coldshift.planning.horizon import Charge
from coldshift.tariff.local_time import QUARTER_S
from coldshift.tariff.rate import Rate


class Ledger(NamedTuple):
    load: History = History()
    others: History = History()  # the power that the site's meter shows beyond the compressors'
    peaks_kw: Mapping[Charge, float] = {}  # of the 15-minute means. It is replaced, never changed.
    until_s: float = 0.0
    quarter_kwh: float = 0.0  # billed so far in the quarter hour that holds `until_s`


def enter(
    past: Ledger, rate: Rate, utc_s: float, load_kw: float, other_kw: float, billed_kw: float
) -> Ledger:
    """`billed_kw` is the mean since the last entry. A long silence counts as nothing drawn."""
    from_s, kwh, peaks_kw = past.until_s, past.quarter_kwh, past.peaks_kw
    if not 0 <= utc_s - from_s <= HOUR_S:
        from_s, kwh = utc_s, 0.0
    while (end_s := (from_s // QUARTER_S + 1) * QUARTER_S) <= utc_s:
        kwh += billed_kw * (end_s - from_s) / HOUR_S
        peaks_kw = _raised(peaks_kw, rate, end_s - QUARTER_S, kwh * HOUR_S / QUARTER_S)
        from_s, kwh = end_s, 0.0
    return Ledger(
        remember(past.load, utc_s, load_kw, KEPT_HOURS),
        remember(past.others, utc_s, other_kw, KEPT_HOURS),
        peaks_kw,
        utc_s,
        kwh + billed_kw * (utc_s - from_s) / HOUR_S,
    )


def _raised(
    peaks_kw: Mapping[Charge, float], rate: Rate, quarter_s: float, mean_kw: float
) -> Mapping[Charge, float]:
    if not rate.charges:
        return peaks_kw
    priced = rate.over(np.array([quarter_s]))
    month = int(priced.month[0])
    # Neighbouring months are kept, so that a clock that is briefly wrong loses nothing.
    raised = {charge: kw for charge, kw in peaks_kw.items() if abs(charge[0] - month) <= 1}
    for demand in priced.demands:
        raised[month, demand.name] = max(raised.get((month, demand.name), 0.0), mean_kw)
    return raised
