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


class Caps(NamedTuple):
    """The peaks that are worth paying for. They are slow to choose, so several plans share them."""

    chosen_s: float
    order: tuple[int, ...]
    site_kw: Mapping[Charge, float]
    sure_kw: Mapping[Charge, float] = {}  # those of a mild month, where they are lower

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
    def goes_by_last_peak(self) -> bool:
        """With less than a day of load there is no forecast to choose caps by."""
        return self.last_peak_kw > 0 and len(self.memory.load.hourly_kw) < 24


class Plan(NamedTuple):
    """The arrays have a value for each slot, and `edges_s` one more."""

    edges_s: Floats
    kw_per_kw: tuple[float, ...]
    fill_kwh: tuple[float, ...]  # to reach as the first slot ends, at each of those costs
    caps: Caps
    site_cap_kw: Floats
    other_kw: Floats
    per_kwh: Floats
    load_kw: Floats
    power_kw: Floats
    level_kwh: Floats
    marginal_rate: Rate | None = None  # what it was made at, under tiers or a ratchet
