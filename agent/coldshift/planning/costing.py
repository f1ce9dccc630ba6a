"""The plant and its forecasts, in the terms of the linear programme."""

import math
from collections.abc import Mapping
from functools import cached_property, lru_cache

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.plant import Model
from coldshift.control.policies.stages import stages_of
from coldshift.planning.forecast import Forecast, forecast
from coldshift.planning.horizon import Charge, Horizon, horizon
from coldshift.planning.ladder import Ladder
from coldshift.planning.programme import PlanProgramme, SlotTerms
from coldshift.planning.terms import Facts
from coldshift_config.durations import WEEK_H
from coldshift_config.schema.plant import Store

FORECAST_H = 40 * 24  # to the end of next month, from this one's last week
AHEAD_H = (36, WEEK_H)  # at least, and at most
AHEAD_STORES = 8  # times as long as the store carries the usual load
LONGEST_SLOT_H = 4
SHORTFALL_PRICES = 5  # cooling that is missed costs this many times the dearest


class Costing:
    def __init__(self, model: Model, store: Store, facts: Facts) -> None:
        self.facts, self._store = facts, store
        self.ladder = _ladder(model, facts.order)
        whole_kwh = store.capacity_kwh - 2 * model.margin_kwh
        self.room_kwh = whole_kwh if facts.room_kwh is None else facts.room_kwh
        self.penalty = 1 + store.cold_penalty  # a cap must hold at a full store too
        usual_kw = max(float(np.mean([*facts.memory.load.hourly_kw[-WEEK_H:], facts.load_kw])), 1.0)
        self.store_h = self.room_kwh / usual_kw
        self.ahead_h = min(max(AHEAD_STORES * self.store_h, AHEAD_H[0]), AHEAD_H[1])
        self.load, self.others = self._forecasts(math.ceil(self.ahead_h) + 3)
        self.size_kw, self.kw_per_kw = (row for (row,) in self.ladder.under(np.array([math.inf])))
        running_kw = np.diff(np.minimum(np.cumsum(self.size_kw), usual_kw), prepend=0.0)
        self._usual_power_kw = float(running_kw @ self.kw_per_kw)

    @cached_property
    def long_run(self) -> tuple[Forecast, Forecast]:
        return self._forecasts(FORECAST_H)

    def _forecasts(self, hours: int) -> tuple[Forecast, Forecast]:
        """Of the load, and of the rest of the site."""
        facts, zone = self.facts, self.facts.rate.timezone
        return (
            forecast(facts.memory.load, facts.load_kw, hours, zone),
            forecast(facts.memory.others, facts.other_kw, hours, zone),
        )

    def horizon(self, from_s: float, to_s: float) -> Horizon:
        longest_h = int(min(max(self.store_h, 1), LONGEST_SLOT_H))
        return horizon(self.facts.rate, self.facts.utc_s, from_s, to_s, longest_h)

    def slot_caps_kw(self, ahead: Horizon, site_kw: Mapping[Charge, float]) -> Floats:
        """Up to a peak that the month has already had, power costs no demand charge."""
        caps_kw = np.full(len(ahead.per_kwh), math.inf)
        for charge, window in ahead.windows.items():
            cap_kw = max(site_kw[charge], self.facts.memory.peaks_kw.get(charge, 0.0))
            np.minimum(caps_kw, cap_kw, out=caps_kw, where=window.applies)
        return caps_kw

    def bands(self, site_cap_kw: Floats, other_kw: Floats) -> tuple[Floats, Floats]:
        return self.ladder.under((site_cap_kw - other_kw) / self.penalty)

    def programme(
        self, ahead: Horizon, loads_kw: Floats, weights: Floats, breach_h: float, usable: float = 1
    ) -> PlanProgramme:
        terms = self.terms(ahead, breach_h, usable)
        return PlanProgramme(terms, loads_kw, weights, len(self.size_kw))

    def terms(self, ahead: Horizon, breach_h: float, usable: float = 1) -> SlotTerms:
        """A shortfall pays the demand charges on the power that would make it up in `breach_h`."""
        per_kw = sum(window.per_kw * window.applies for window in ahead.windows.values())
        dearest = SHORTFALL_PRICES * max(float(np.abs(ahead.per_kwh).max()), 1e-3)
        penalty_kw = self._store.cold_penalty * self._usual_power_kw
        return SlotTerms(
            room_kwh=self.room_kwh * usable,
            loss_per_h=self._store.loss_per_h,
            air_lead_h=self.facts.air_lead_h,
            hours=ahead.hours,
            per_kwh=ahead.per_kwh,
            per_short_kwh=self.ladder.dearest_kw_per_kw
            * (np.full(len(ahead.per_kwh), dearest) + per_kw / breach_h),
            per_held_kwh=ahead.per_kwh * penalty_kw / self._store.capacity_kwh,
        )

    def missed_kwh(self, hours: Floats, short_kw: Floats) -> float:
        """What a store that is kept as full as it can be leaves of these shortfalls."""
        level_kwh, missed_kwh = min(max(self.facts.level_kwh, 0.0), self.room_kwh), 0.0
        for slot_h, kw in zip(hours.tolist(), short_kw.tolist(), strict=True):
            level_kwh = level_kwh * math.exp(-self._store.loss_per_h * slot_h) - kw * slot_h
            missed_kwh += max(-level_kwh, 0.0)
            level_kwh = min(max(level_kwh, 0.0), self.room_kwh)
        return missed_kwh


@lru_cache(maxsize=32)
def _ladder(model: Model, order: tuple[int, ...]) -> Ladder:
    return Ladder(stages_of(model, order))
