"""What a plan is made from, and what it says."""

from collections.abc import Mapping
from typing import NamedTuple

from coldshift.arrays import Floats
from coldshift.planning.horizon import Charge
from coldshift.planning.memory import PlannerMemory
from coldshift.tariff.rate import Rate

ROUNDING = 0.002


class PlanningError(Exception):
    """No plan can be made. The message says why, in an operator's words."""


class Prospect(NamedTuple):
    """What the rest of a month costs under each choice of caps. Several plans share one."""

    made_s: float
    paid_kw: Mapping[Charge, float]  # the peaks at that time
    choices_kw: Mapping[Charge, Floats]  # rising from the cap that is worth having anyway
    cost: Floats  # an axis for each charge


class Caps(NamedTuple):
    """The peaks that are worth paying for, as far as is known yet."""

    order: tuple[int, ...]
    site_kw: Mapping[Charge, float]
    prospects: Mapping[int, Prospect]  # by month

    def broken_by(self, memory: PlannerMemory) -> bool:
        return any(
            memory.peaks_kw.get(charge, 0.0) > cap_kw * (1 + ROUNDING) + ROUNDING
            for charge, cap_kw in self.site_kw.items()
        )


class Facts(NamedTuple):
    rate: Rate
    utc_s: float
    memory: PlannerMemory
    load_kw: float
    other_kw: float  # what the site draws beside the compressors
    level_kwh: float  # above the aim just inside `warm`
    air_lead_h: float  # the sensors read this many hours of the present surplus ahead of the store
    order: tuple[int, ...]  # the usable machines
    caps: Caps | None  # the last plan's
    room_kwh: float | None = None  # how much of the store can be used, where that is learnt
    last_peak_kw: float = 0.0  # as the plant file states it

    @property
    def knows_a_day(self) -> bool:
        """With less there is no forecast to choose caps by."""
        return len(self.memory.load.hourly_kw) >= 24

    @property
    def goes_by_last_peak(self) -> bool:
        return self.last_peak_kw > 0 and not self.knows_a_day


class Plan(NamedTuple):
    """The arrays have a value for each slot, and `edges_s` one more."""

    edges_s: Floats
    kw_per_kw: tuple[float, ...]
    fill_kwh: tuple[float, ...]  # to reach as the first slot ends, at each of those costs
    keep_kwh: float  # and this much is worth a machine's trimming, or one more start
    caps: Caps
    site_cap_kw: Floats
    other_kw: Floats
    per_kwh: Floats
    load_kw: Floats
    power_kw: Floats
    level_kwh: Floats
    marginal_rate: Rate | None = None  # what it was made at, under tiers or a ratchet
