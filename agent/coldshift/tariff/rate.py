"""A rate, and its prices at any instants."""

from dataclasses import dataclass

import numpy as np

from coldshift.arrays import Floats, Ints, Mask
from coldshift.tariff.local_time import local_time
from coldshift_config.schema.periods import DAYS, MONTHS, QUARTERS_PER_DAY

GRID = (len(MONTHS), len(DAYS), QUARTERS_PER_DAY)  # the shape of a timetable, by the wall clock


@dataclass(frozen=True, eq=False)
class Demand:
    """One month's charge on the highest 15-minute mean at the instants where it applies."""

    name: str  # unique within a month
    month: int
    per_kw: float  # above 0
    applies: Mask


@dataclass(frozen=True, eq=False)
class Priced:
    """A rate laid over some instants. It lists only the demand charges that apply at one."""

    energy_per_kwh: Floats  # NaN where there is no price
    month: Ints  # the local year × 12 + month − 1
    demands: tuple[Demand, ...]


@dataclass(frozen=True, eq=False)
class DemandCharge:
    name: str
    per_kw: float
    timetable: Mask

    def __post_init__(self) -> None:
        self.timetable.setflags(write=False)


@dataclass(frozen=True, eq=False)
class Timetable:
    per_kwh: Floats

    def __post_init__(self) -> None:
        self.per_kwh.setflags(write=False)


@dataclass(frozen=True, eq=False)
class PriceSeries:
    """Each price holds until the next. NaN stands for a stretch with none, and comes last."""

    times_s: Floats
    per_kwh: Floats

    def __post_init__(self) -> None:
        self.times_s.setflags(write=False)
        self.per_kwh.setflags(write=False)

    def at(self, times_s: Floats) -> Floats:
        # Before the first price the index is −1, which is the closing NaN.
        return self.per_kwh[np.searchsorted(self.times_s, times_s, side="right") - 1]


@dataclass(frozen=True, eq=False)
class Rate:
    name: str
    timezone: str
    energy: Timetable | PriceSeries
    charges: tuple[DemandCharge, ...] = ()
    unhonoured: tuple[str, ...] = ()  # a sentence for each part that bills do not follow
    notes: tuple[str, ...] = ()  # how its file was read

    def over(self, times_s: Floats) -> Priced:
        """The rate at these instants, in seconds since 1970 and in any order."""
        month, weekday, quarter = local_time(times_s, self.timezone)
        cell = np.ravel_multi_index((month % 12, weekday, quarter), GRID)
        if isinstance(self.energy, PriceSeries):
            per_kwh = self.energy.at(times_s)
        else:
            per_kwh = self.energy.per_kwh.take(cell)
        demands = []
        for charge in self.charges:
            applies = charge.timetable.take(cell)
            demands += [
                Demand(charge.name, each, charge.per_kw, applies & (month == each))
                for each in np.unique(month[applies]).tolist()
            ]
        return Priced(per_kwh, month, tuple(sorted(demands, key=lambda demand: demand.month)))
