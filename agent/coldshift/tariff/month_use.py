"""A month's use in the few figures that tiers and ratchets go by, and what those then charge."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.tariff.local_time import month_days, month_hours
from coldshift.tariff.rate import DemandCharge, Priced, Rate
from coldshift.tariff.terms import Peaks, tiered
from coldshift_config.schema.tariff import ALL_HOURS


class MonthUse(NamedTuple):
    kwh: float
    block_kwh: tuple[float, ...]  # in the hours of each of the rate's blocks
    share: float = 1.0  # of the month


class Usage(NamedTuple):
    """The whole site's."""

    months: Mapping[int, MonthUse]
    peaks_kw: Peaks


def usage_of(rate: Rate, priced: Priced, hours: Floats, kwh: Floats, mean_kw: Floats) -> Usage:
    """The arrays have a value for each of the instants that were priced."""
    months = {}
    for month in np.unique(priced.month).tolist():
        within = priced.month == month
        months[month] = MonthUse(
            float(kwh[within].sum()),
            tuple(float(kwh[within & block].sum()) for block in priced.blocks),
            float(hours[within].sum()) / month_hours(month, rate.timezone),
        )
    peaks_kw = {
        (each.month, each.name): float(mean_kw[each.applies].max(initial=0.0))
        for each in priced.demands
    }
    return Usage(months, peaks_kw)


def billed_kw(rate: Rate, peaks_kw: Peaks, month: int, charge: DemandCharge) -> float:
    floor_kw = rate.ratchet.floor_kw(peaks_kw, month, charge.held_by) if charge.held_by else 0.0
    return max(peaks_kw.get((month, charge.name), 0.0), floor_kw)


def beyond_first_tiers(rate: Rate, use: MonthUse, peaks_kw: Peaks, month: int) -> float:
    """What the energy costs more than at each period's first price.

    Tiers go by the whole month's kWh, and each period has its share of every tier, as in SAM.
    """
    if not rate.blocks or use.kwh <= 0:
        return 0.0
    kw = max(
        peaks_kw.get((month, ALL_HOURS), 0.0), rate.ratchet.floor_kw(peaks_kw, month, ALL_HOURS)
    )
    days = month_days(month)
    return sum(
        kwh * (tiered(block.tiers, use.kwh, kw, days, use.share) / use.kwh - block.tiers[0].price)
        for block, kwh in zip(rate.blocks, use.block_kwh, strict=True)
    )
