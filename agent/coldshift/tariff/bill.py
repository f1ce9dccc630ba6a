"""What a power series costs under a rate, by month.

A month that is covered in part pays for the energy in that part, and its demand charges in full on
the peaks in it. A quarter hour that is covered in part has its energy spread over all 15 minutes.
Energy at a time with no price costs nothing, and is reported. It still counts towards a peak.
"""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from coldshift.arrays import Floats
from coldshift.tariff.local_time import month_hours, month_label
from coldshift.tariff.rate import Rate
from coldshift.tariff.slots import Slots, slots_of
from coldshift_config.durations import HOUR_S, QUARTER_S


@dataclass(frozen=True)
class Peak:
    name: str
    kw: float
    per_kw: float

    @property
    def charge(self) -> float:
        return self.kw * self.per_kw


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

    @property
    def demand(self) -> float:
        return sum((peak.charge for peak in self.peaks), 0.0)

    @property
    def total(self) -> float:
        return self.energy + self.demand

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
    def total(self) -> float:
        return self.energy + self.demand

    @property
    def unpriced_hours(self) -> float:
        return sum(month.unpriced_hours for month in self.months)

    def summary(self) -> dict[str, Any]:
        return {
            "total": self.total,
            "energy": self.energy,
            "demand": self.demand,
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


def bill_of_slots(slots: Slots, kwh: Floats) -> Bill:
    priced = slots.priced
    mean_kw = np.bincount(slots.quarter, kwh)[slots.quarter] * (HOUR_S / QUARTER_S)
    unpriced = np.isnan(priced.energy_per_kwh)

    def month_bill(month: int) -> MonthBill:
        within = priced.month == month
        hours = round(float(slots.hours[within].sum()), 6)
        return MonthBill(
            label=month_label(month),
            hours=hours,
            whole=hours > month_hours(month, slots.rate.timezone) - QUARTER_S / HOUR_S,
            kwh=float(kwh[within].sum()),
            energy=float(np.nansum(kwh[within] * priced.energy_per_kwh[within])),
            peaks=tuple(
                Peak(demand.name, float(mean_kw[demand.applies].max(initial=0.0)), demand.per_kw)
                for demand in priced.demands
                if demand.month == month
            ),
            unpriced_hours=round(float(slots.hours[within & unpriced].sum()), 6),
            unpriced_kwh=float(kwh[within & unpriced].sum()),
        )

    return Bill(tuple(map(month_bill, np.unique(priced.month).tolist())))
