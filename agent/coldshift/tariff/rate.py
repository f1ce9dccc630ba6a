"""A rate, and its prices at any instants."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats, Ints, Mask
from coldshift.tariff.days_off import on_holiday
from coldshift.tariff.local_time import local_time, month_begins_s
from coldshift.tariff.terms import Ratchet, Standing, Tier, tiered
from coldshift_config.durations import QUARTER_S
from coldshift_config.schema.periods import DAYS, MONTHS, QUARTERS_PER_DAY, Holiday

GRID = (len(MONTHS), len(DAYS), QUARTERS_PER_DAY)  # the shape of a timetable, by the wall clock
SUNDAY = 6


@dataclass(frozen=True, eq=False)
class Demand:
    """One month's charge on the highest mean over a window, at the instants where it applies."""

    name: str  # unique within a month
    month: int
    per_kw: float  # 0 where the peak counts only towards tiers or a ratchet
    applies: Mask


@dataclass(frozen=True, eq=False)
class Priced:
    """A rate laid over some instants. It lists only the demand charges that apply at one."""

    energy_per_kwh: Floats  # NaN where there is no price
    month: Ints  # the local year × 12 + month − 1
    demands: tuple[Demand, ...]
    blocks: tuple[Mask, ...] = ()  # where each of the rate's blocks applies


@dataclass(frozen=True, eq=False)
class DemandCharge:
    name: str
    per_kw: float  # of the first tier
    timetable: Mask
    tiers: tuple[Tier, ...] = ()  # all of them, if there are several
    held_by: str = ""  # the charge whose earlier peaks the ratchet holds this one to

    def __post_init__(self) -> None:
        self.timetable.setflags(write=False)

    def cost(self, kw: float) -> float:
        return tiered(self.tiers, kw) if self.tiers else self.per_kw * kw


class Block(NamedTuple):
    """An energy period that has tiers. The rate's timetable holds the first one's price."""

    timetable: Mask
    tiers: tuple[Tier, ...]


class Margin(NamedTuple):
    """In one month: what the next kWh costs more than its first tier, and the next kW's price."""

    more_per_kwh: float  # outside every block
    more_in_blocks: tuple[float, ...]
    per_kw: Mapping[str, float]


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
    doubts: tuple[str, ...] = ()  # a sentence for each part that looks mistyped
    currency: str = ""
    blocks: tuple[Block, ...] = ()
    ratchet: Ratchet = field(default_factory=Ratchet)
    window_s: float = QUARTER_S  # demand is the mean over this
    holidays: tuple[Holiday, ...] = ()
    fixed: Standing = field(default_factory=Standing)
    minimums: tuple[Standing, ...] = ()
    other_kw: float = 0.0  # what the rest of the site draws, all the time
    margins: Mapping[int, Margin] = field(default_factory=dict)  # by month; see margin.py

    @property
    def is_tiered(self) -> bool:
        return bool(self.blocks) or any(charge.tiers for charge in self.charges)

    @property
    def has_hours_use(self) -> bool:
        return any(tier.most_per_kw < math.inf for block in self.blocks for tier in block.tiers)

    @property
    def has_floor(self) -> bool:
        return bool(self.ratchet.lookback or self.ratchet.least_kw)

    @cached_property
    def window_lag_s(self) -> float:
        """Windows go by the local clock, so they begin this long after UTC's."""
        return month_begins_s(2020 * 12, self.timezone) % self.window_s

    def charges_in(self, month: int) -> list[DemandCharge]:
        return [charge for charge in self.charges if charge.timetable[month % 12].any()]

    def over(self, times_s: Floats) -> Priced:
        """The rate at these instants, in seconds since 1970 and in any order.

        Prices are the first tier's, but in the months for which the rate has margins.
        """
        month, weekday, quarter = local_time(times_s, self.timezone)
        if self.holidays:
            weekday = np.where(on_holiday(self.holidays, times_s, self.timezone), SUNDAY, weekday)
        cell = np.ravel_multi_index((month % 12, weekday, quarter), GRID)
        if isinstance(self.energy, PriceSeries):
            per_kwh = self.energy.at(times_s)
        else:
            per_kwh = self.energy.per_kwh.take(cell)
        blocks = tuple(block.timetable.take(cell) for block in self.blocks)
        for each, margin in self.margins.items() if blocks else ():
            more = np.select(blocks, margin.more_in_blocks, margin.more_per_kwh)
            per_kwh = per_kwh + more * (month == each)
        applying = [charge.timetable.take(cell) for charge in self.charges]
        demands = [
            Demand(charge.name, each, self.per_kw(charge, each), within)
            for each in np.unique(month).tolist()
            for charge, applies in zip(self.charges, applying, strict=True)
            if (within := applies & (month == each)).any()
        ]
        return Priced(per_kwh, month, tuple(demands), blocks)

    def per_kw(self, charge: DemandCharge, month: int) -> float:
        return self.margins[month].per_kw[charge.name] if month in self.margins else charge.per_kw
