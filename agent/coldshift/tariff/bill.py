"""What a power series costs under a rate, by month.

A month that is covered in part pays for the energy in that part, and its demand charges in full on
the peaks in it. It has its share of each energy tier, and of fixed and minimum charges. A demand
window that is covered in part has its energy spread over the whole window.
Energy at a time with no price costs nothing, and is reported. It still counts towards a peak.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from coldshift.arrays import Floats
from coldshift.tariff.local_time import month_days, month_hours, month_label
from coldshift.tariff.month_use import Usage, beyond_first_tiers, billed_kw, usage_of
from coldshift.tariff.rate import Rate
from coldshift.tariff.slots import Slots, slots_of
from coldshift.tariff.terms import Standing
from coldshift_config.durations import HOUR_S, QUARTER_S


@dataclass(frozen=True)
class Peak:
    name: str
    kw: float
    per_kw: float  # the mean over its tiers
    billed_kw: float  # which a ratchet may hold above `kw`

    @property
    def charge(self) -> float:
        return self.billed_kw * self.per_kw


@dataclass(frozen=True)
class MonthBill:
    label: str  # such as "2016-07"
    hours: float  # covered by the series
    whole: bool
    kwh: float
    energy: float
    peaks: tuple[Peak, ...]
    unpriced_hours: float
    unpriced_kwh: float
    fixed: float = 0.0  # with whatever brings the bill up to a minimum

    @property
    def demand(self) -> float:
        return sum((peak.charge for peak in self.peaks), 0.0)

    @property
    def total(self) -> float:
        return self.energy + self.demand + self.fixed

    def summary(self) -> dict[str, Any]:
        peaks = [{**asdict(peak), "charge": peak.charge} for peak in self.peaks]
        return {**asdict(self), "demand": self.demand, "total": self.total, "peaks": peaks}


@dataclass(frozen=True)
class Bill:
    months: tuple[MonthBill, ...]

    @property
    def kwh(self) -> float:
        return sum(month.kwh for month in self.months)

    @property
    def energy(self) -> float:
        return sum(month.energy for month in self.months)

    @property
    def demand(self) -> float:
        return sum(month.demand for month in self.months)

    @property
    def fixed(self) -> float:
        return sum(month.fixed for month in self.months)

    @property
    def total(self) -> float:
        return self.energy + self.demand + self.fixed

    @property
    def unpriced_hours(self) -> float:
        return sum(month.unpriced_hours for month in self.months)

    def summary(self) -> dict[str, Any]:
        return {
            "total": self.total,
            "energy": self.energy,
            "demand": self.demand,
            "fixed": self.fixed,
            "kwh": self.kwh,
            "unpriced_hours": self.unpriced_hours,
            "months": [month.summary() for month in self.months],
        }


def bill(rate: Rate, times_s: Floats, step_s: float, power_kw: Floats) -> Bill:
    """`times_s` are the steps' beginnings. They rise, and may have gaps."""
    if len(times_s) != len(power_kw) or not np.isfinite(power_kw).all():
        raise ValueError("A bill needs a power for every step.")
    if not len(times_s):
        return Bill(())
    slots = slots_of(rate, times_s, step_s)
    return bill_of_slots(slots, slots.kwh(power_kw))


def site_usage(slots: Slots, kwh: Floats) -> Usage:
    """`kwh` is the compressors' in each slot. The rest of the site is added."""
    rate = slots.rate
    kwh = kwh + rate.other_kw * slots.hours
    mean_kw = np.asarray(np.bincount(slots.window, kwh)[slots.window] * (HOUR_S / rate.window_s))
    return usage_of(rate, slots.priced, slots.hours, kwh, mean_kw)


def bill_of_slots(slots: Slots, kwh: Floats) -> Bill:
    rate, priced, usage = slots.rate, slots.priced, site_usage(slots, kwh)
    kwh = kwh + rate.other_kw * slots.hours
    unpriced = np.isnan(priced.energy_per_kwh)

    def peaks(month: int) -> Iterator[Peak]:
        for charge in rate.charges_in(month):
            if (month, charge.name) in usage.peaks_kw:
                kw = billed_kw(rate, usage.peaks_kw, month, charge)
                per_kw = charge.cost(kw) / kw if kw and charge.tiers else charge.per_kw
                yield Peak(charge.name, usage.peaks_kw[month, charge.name], per_kw, kw)

    def month_bill(month: int) -> MonthBill:
        within, use = priced.month == month, usage.months[month]
        hours = round(float(slots.hours[within].sum()), 6)
        return MonthBill(
            label=month_label(month),
            hours=hours,
            whole=hours > month_hours(month, rate.timezone) - QUARTER_S / HOUR_S,
            kwh=use.kwh,
            energy=float(np.nansum(kwh[within] * priced.energy_per_kwh[within]))
            + beyond_first_tiers(rate, use, usage.peaks_kw, month),
            peaks=tuple(peaks(month)),
            unpriced_hours=round(float(slots.hours[within & unpriced].sum()), 6),
            unpriced_kwh=float(kwh[within & unpriced].sum()),
            fixed=use.share * rate.fixed.in_month(month_days(month)),
        )

    months = {month: month_bill(month) for month in usage.months}
    for minimum in sorted(rate.minimums, key=lambda each: each.per == "year"):
        _raise_to(minimum, months, usage)
    return Bill(tuple(months.values()))


def _raise_to(minimum: Standing, months: dict[int, MonthBill], usage: Usage) -> None:
    """What a calendar year lacks is charged in its last month."""
    length = 12 if minimum.per == "year" else 1
    for _, group in groupby(list(months), key=lambda month: month // length):
        span = list(group)
        lacking = sum(
            usage.months[month].share * minimum.in_month(month_days(month)) - months[month].total
            for month in span
        )
        last = months[span[-1]]
        months[span[-1]] = replace(last, fixed=last.fixed + max(lacking, 0.0))
