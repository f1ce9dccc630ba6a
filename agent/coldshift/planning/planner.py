"""One plan: the caps on power for the month, and how full to make the store in this slot."""

import math
from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from coldshift.control.model import DAY_S, HOUR_S, Model
from coldshift.control.policies.stages import holding_kw_per_kwh, stages_of
from coldshift.planning.caps import cheapest_caps_kw
from coldshift.planning.forecast import Forecast, forecast
from coldshift.planning.horizon import Charge, Horizon, horizon
from coldshift.planning.ladder import ALIKE, Ladder
from coldshift.planning.ledger import Ledger
from coldshift.planning.programme import PlanningError, Programme, Terms
from coldshift.tariff.local_time import Floats
from coldshift.tariff.rate import Rate
from coldshift_config.plant import Store

AHEAD_H = (36, 168)
AHEAD_FILLS = 8
CAPS_LAST_S = 24 * HOUR_S
SURGES = ((0.2, 0.04), (0.5, 0.01), (1.0, 0.002))
SURGE_H = 3.0
BREACH_H = 5.0
SURGE_END = 36
FAR = 1.0
NEAR = 1.0
USABLE = 0.9
SHORT = 0.02


class Facts(NamedTuple):
    """All that a plan is made from."""

    rate: Rate
    utc_s: float
    ledger: Ledger
    load_kw: float
    other_kw: float
    level_kwh: float
    order: tuple[int, ...]  # the usable machines


class Caps(NamedTuple):
    chosen_s: float
    order: tuple[int, ...]
    site_kw: Mapping[Charge, float]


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


class Planner:
    def __init__(self, model: Model, store: Store, facts: Facts, ladder: Ladder) -> None:
        self.model, self.store, self.facts, self.ladder = model, store, facts, ladder
        self.room_kwh = store.capacity_kwh - 2 * model.margin_kwh
        self.penalty = 1 + store.cold_penalty
        self.usual_kw = max(np.mean([*facts.ledger.load.hourly_kw[-168:], facts.load_kw]), 1.0)
        self.longest_h = int(min(max(self.room_kwh / self.usual_kw, 1), 4))
        zone = facts.rate.timezone
        self.load = forecast(facts.ledger.load, facts.load_kw, 24 * 40, zone)
        self.others = forecast(facts.ledger.others, facts.other_kw, 24 * 40, zone)

    def plan(self, caps: Caps | None) -> Plan:
        facts = self.facts
        if np.isnan(facts.rate.over(np.array([facts.utc_s])).energy_per_kwh[0]):
            raise PlanningError("there is no price for this hour")
        ahead_h = min(max(AHEAD_FILLS * self.room_kwh / self.usual_kw, AHEAD_H[0]), AHEAD_H[1])
        ahead = horizon(facts.rate, facts.utc_s, facts.utc_s + ahead_h * HOUR_S, self.longest_h)
        other_kw = ahead.most(self.others.mean_kw, self.others.hour)
        load_kw = ahead.means(self.load.mean_kw, self.load.hour)
        likely = self._programme(ahead, NEAR * load_kw[None], np.ones(1))
        fresh = (
            caps is None
            or caps.order != facts.order
            or not 0 <= facts.utc_s - caps.chosen_s < CAPS_LAST_S
            or not ahead.windows.keys() <= caps.site_kw.keys()
            or any(facts.ledger.peaks_kw.get(c, 0) > kw + 1 for c, kw in caps.site_kw.items())
        )
        while True:
            if fresh or caps is None:
                caps = self._choose_caps(ahead)
            site_cap_kw = self._slot_caps_kw(ahead, caps.site_kw)
            size_kw, kw_per_kw = self.ladder.under((site_cap_kw - other_kw) / self.penalty)
            likely.offer(size_kw, kw_per_kw)
            course = likely.course_from(facts.level_kwh)
            short_kwh = (course.short_kw[0] * ahead.hours)[ahead.edges_s[:-1] < facts.utc_s + DAY_S]
            if fresh or short_kwh.sum() <= SHORT * self.room_kwh or not ahead.windows:
                break
            fresh = True

        later = Horizon(
            ahead.edges_s[1:],
            ahead.per_kwh[1:],
            {c: w._replace(applies=w.applies[1:]) for c, w in ahead.windows.items()},
        )
        guesses_kw = later.means(self.load.guesses_kw, self.load.hour)
        sizes, chances = np.array(SURGES).T
        hours = (later.edges_s[1:] - facts.utc_s) / HOUR_S
        surge_kw = load_kw[1:] * (1 - np.exp(-hours / SURGE_H)) * np.exp(-((hours / SURGE_END) ** 2))
        surges_kw = load_kw[1:] + np.outer(sizes, surge_kw)
        count = len(guesses_kw)
        weights = np.append(np.full(count, (1 - chances.sum()) / count), chances)
        unsure = self._programme(later, np.vstack([guesses_kw, surges_kw]), weights)
        unsure.offer(size_kw[1:], kw_per_kw[1:])
        whole = self.ladder.under(np.array([math.inf]))[1][0]
        costs: list[float] = []
        fills: list[float] = []
        for cost in sorted({*kw_per_kw[0], *whole} - {0.0}):
            if costs and cost < costs[-1] * (1 + ALIKE):
                continue
            costs.append(float(cost))
            fills.append(0.0 if fills and not fills[-1] else unsure.level_worth(ahead.per_kwh[0] * cost))
        return Plan(
            ahead.edges_s, tuple(costs), tuple(fills), caps, site_cap_kw, other_kw, ahead.per_kwh,
            load_kw, course.power_kw[0], course.level_kwh[0],
        )  # fmt: skip

    def _slot_caps_kw(self, ahead: Horizon, site_kw: Mapping[Charge, float]) -> Floats:
        caps_kw = np.full(len(ahead.per_kwh), math.inf)
        for charge, window in ahead.windows.items():
            cap_kw = max(site_kw[charge], self.facts.ledger.peaks_kw.get(charge, 0.0))
            np.minimum(caps_kw, cap_kw, out=caps_kw, where=window.applies)
        return caps_kw

    def _choose_caps(self, ahead: Horizon) -> Caps:
        site_kw: dict[Charge, float] = {}
        for month in {month for month, _ in ahead.windows}:
            site_kw |= self._month_caps_kw(month)
        return Caps(self.facts.utc_s, self.facts.order, site_kw)

    def _month_caps_kw(self, month: int) -> dict[Charge, float]:
        facts = self.facts
        begins_s, ends_s = (
            datetime(each // 12, each % 12 + 1, 1, tzinfo=ZoneInfo(facts.rate.timezone)).timestamp()
            for each in (month, month + 1)
        )
        rest = horizon(facts.rate, max(begins_s, facts.utc_s), ends_s, self.longest_h)
        other_kw = rest.most(self.others.long_run_kw, self.others.hour)
        load_kw = rest.means(self.load.long_run_kw, self.load.hour)
        load_kw *= FAR + (NEAR - FAR) * np.exp(-(((rest.edges_s[:-1] - facts.utc_s) / HOUR_S / 36) ** 2))
        programme = self._programme(rest, load_kw[None], np.ones(1), True)
        level_kwh = facts.level_kwh if begins_s <= facts.utc_s else self.room_kwh
        choices_kw = []
        for charge, window in rest.windows.items():
            peak_kw = facts.ledger.peaks_kw.get(charge, 0.0)
            rungs_kw = other_kw[window.applies].max() + self.penalty * self.ladder.useful_caps_kw
            choices_kw.append(np.unique(np.maximum(rungs_kw, peak_kw)))

        def energy(caps_kw: list[float]) -> float:
            site_cap_kw = self._slot_caps_kw(rest, dict(zip(rest.windows, caps_kw, strict=True)))
            programme.offer(*self.ladder.under((site_cap_kw - other_kw) / self.penalty))
            return programme.cost_from(level_kwh)

        per_kw = [window.per_kw for window in rest.windows.values()]
        return dict(zip(rest.windows, cheapest_caps_kw(choices_kw, per_kw, energy), strict=True))

    def _programme(self, ahead: Horizon, loads_kw: Floats, weights: Floats, hard=False) -> Programme:
        dearest = self.ladder.dearest_kw_per_kw
        per_kw = sum((w.per_kw * w.applies for w in ahead.windows.values()), np.zeros(len(ahead.per_kwh)))
        per_short_kwh = dearest * (5 * np.abs(ahead.per_kwh).max() + per_kw * (20 if hard else 1 / BREACH_H))
        size_kw, kw_per_kw = (each[0] for each in self.ladder.under(np.array([math.inf])))
        power_kw = np.interp(self.usual_kw, np.cumsum([0, *size_kw]), np.cumsum([0, *size_kw * kw_per_kw]))
        per_held_kwh = ahead.per_kwh * self.store.cold_penalty * power_kw / self.store.capacity_kwh
        room_kwh = self.room_kwh * (USABLE if hard else 1)
        terms = Terms(room_kwh, self.store.loss_per_h, ahead.hours, ahead.per_kwh, per_short_kwh, per_held_kwh)
        return Programme(terms, loads_kw, weights, len(size_kw))
