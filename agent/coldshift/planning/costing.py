"""The plant and its forecasts, in the terms of the linear programme."""

import math
from collections.abc import Mapping
from statistics import fmean

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.plant import Model
from coldshift.control.policies.outlook import look_ahead
from coldshift.control.policies.plan import last_kwh
from coldshift.planning.forecast import forecast
from coldshift.planning.horizon import Charge, Horizon, horizon
from coldshift.planning.ladder import ladder_of
from coldshift.planning.programme import SlotTerms
from coldshift.planning.terms import Facts
from coldshift_config.durations import HOUR_S, WEEK_H
from coldshift_config.schema.plant import Store

AHEAD_H = (36, WEEK_H)  # at least, and at most
AHEAD_STORES = 8  # times as long as the store carries the usual load
LATER_SLOT_H = (2, 4)  # at least, and at most
BREACH_H = 5.0
SHORTFALL_PRICES = 5  # cooling that is missed costs this many times the costliest


class Costing:
    def __init__(self, model: Model, store: Store, facts: Facts) -> None:
        self.facts, self._store = facts, store
        self.ladder = ladder_of(model, facts.order)
        whole_kwh = store.capacity_kwh - 2 * model.margin_kwh
        self.room_kwh = whole_kwh if facts.room_kwh is None else facts.room_kwh
        self.penalty = 1 + store.cold_penalty  # a cap must hold at a full store too
        usual_kw = max(fmean((*facts.memory.load.hourly_kw[-WEEK_H:], facts.load_kw)), 1.0)
        self.loss_per_h = store.loss_per_h
        outlook = look_ahead(
            model, store, facts.order, facts.memory.load, facts.load_kw, planned=True
        )
        self.last_kwh = (
            last_kwh(store, outlook) + usual_kw * (model.period_s + model.ramp_s) / HOUR_S
        )
        self.store_h = self.room_kwh / usual_kw
        self.ahead_h = min(max(AHEAD_STORES * self.store_h, AHEAD_H[0]), AHEAD_H[1])
        hours, zone = math.ceil(self.ahead_h) + 3, facts.rate.timezone
        self.load = forecast(facts.memory.load, facts.load_kw, hours, zone)
        self.others = forecast(facts.memory.others, facts.other_kw, hours, zone)
        self.size_kw, self.kw_per_kw = self.ladder.uncapped
        running_kw = np.diff(np.minimum(np.cumsum(self.size_kw), usual_kw), prepend=0.0)
        self._usual_power_kw = float(running_kw @ self.kw_per_kw)

    def horizon(self, from_s: float, to_s: float) -> Horizon:
        longest_h = int(min(max(self.store_h, LATER_SLOT_H[0]), LATER_SLOT_H[1]))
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

    def terms(self, ahead: Horizon) -> SlotTerms:
        """A shortfall pays the demand charges on the power that would make it up in BREACH_H."""
        per_kw = sum(window.per_kw * window.applies for window in ahead.windows.values())
        costliest = SHORTFALL_PRICES * max(float(np.abs(ahead.per_kwh).max()), 1e-3)
        penalty_kw = self._store.cold_penalty * self._usual_power_kw
        return SlotTerms(
            room_kwh=self.room_kwh,
            loss_per_h=self._store.loss_per_h,
            air_lead_h=self.facts.air_lead_h,
            hours=ahead.hours,
            per_kwh=ahead.per_kwh,
            per_short_kwh=self.ladder.costliest_kw_per_kw
            * (np.full(len(ahead.per_kwh), costliest) + per_kw / BREACH_H),
            per_held_kwh=ahead.per_kwh * penalty_kw / self._store.capacity_kwh,
        )
