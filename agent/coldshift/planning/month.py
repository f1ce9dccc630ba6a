"""Chooses a cap for each demand charge, by what the rest of its month may bring."""

import numpy as np

from coldshift.planning.caps import cheapest_caps_kw
from coldshift.planning.costing import Costing
from coldshift.planning.horizon import Charge, Horizon
from coldshift.planning.plan import Caps
from coldshift.tariff.local_time import month_begins_s

USABLE = 0.9  # of the store. The rest is a reserve.
BREACH_H = 0.05  # a cap that cannot carry the forecast is out of the question
NEAR = 1.0
FAR = 1.0


def choose_caps(costing: Costing, ahead: Horizon) -> Caps:
    site_kw: dict[Charge, float] = {}
    for month in {month for month, _ in ahead.windows}:
        site_kw |= _month_caps_kw(costing, month)
    return Caps(costing.facts.utc_s, costing.facts.order, site_kw)


def _month_caps_kw(costing: Costing, month: int) -> dict[Charge, float]:
    facts, load, others = costing.facts, costing.load, costing.others
    begins_s, ends_s = (month_begins_s(each, facts.rate.timezone) for each in (month, month + 1))
    rest = costing.horizon(max(begins_s, facts.utc_s), ends_s)
    other_kw = rest.most(others.long_run_kw, others.hour)
    load_kw = rest.means(load.long_run_kw, load.hour)
    load_kw *= FAR + (NEAR - FAR) * np.exp(-(((rest.edges_s[:-1] - facts.utc_s) / 3600 / 36) ** 2))
    programme = costing.programme(rest, load_kw[None], np.ones(1), BREACH_H, USABLE)
    level_kwh = facts.level_kwh if begins_s <= facts.utc_s else costing.room_kwh
    rungs_kw = costing.penalty * costing.ladder.useful_caps_kw
    peaks_kw = facts.ledger.peaks_kw
    choices_kw = [
        np.unique(np.maximum(other_kw[window.applies].max() + rungs_kw, peaks_kw.get(charge, 0.0)))
        for charge, window in rest.windows.items()
    ]

    def energy(caps_kw: list[float]) -> float:
        site_cap_kw = costing.slot_caps_kw(rest, dict(zip(rest.windows, caps_kw, strict=True)))
        programme.offer(*costing.bands(site_cap_kw, other_kw))
        return programme.cost_from(level_kwh)

    per_kw = [window.per_kw for window in rest.windows.values()]
    return dict(zip(rest.windows, cheapest_caps_kw(choices_kw, per_kw, energy), strict=True))


LAZY_Q = 0.7
LAZY_UP = 0.15
LAZY_USABLE = 0.9


def needed_caps_kw(costing: Costing, ahead: Horizon, caps: Caps) -> dict[Charge, float]:
    facts = costing.facts
    other_kw = ahead.most(costing.others.mean_kw, costing.others.hour)
    rungs_kw = costing.penalty * costing.ladder.useful_caps_kw
    choices_kw, per_kw = [], []
    for charge, window in ahead.windows.items():
        peak_kw = facts.ledger.peaks_kw.get(charge, 0.0)
        most_kw = max(caps.site_kw[charge], peak_kw)
        kws = np.append(other_kw[window.applies].max() + rungs_kw, most_kw)
        choices_kw.append(np.unique(np.clip(kws, peak_kw, most_kw)))
        left_s = month_begins_s(charge[0] + 1, facts.rate.timezone) - facts.utc_s
        per_kw.append(window.per_kw * LAZY_Q * min((ahead.edges_s[-1] - facts.utc_s) / left_s, 1))
    if all(len(kws) == 1 for kws in choices_kw):
        return dict(caps.site_kw)
    load_kw = (1 + LAZY_UP) * ahead.means(costing.load.mean_kw, costing.load.hour)
    programme = costing.programme(ahead, load_kw[None], np.ones(1), BREACH_H, LAZY_USABLE)

    def energy(caps_kw: list[float]) -> float:
        site_cap_kw = costing.slot_caps_kw(ahead, dict(zip(ahead.windows, caps_kw, strict=True)))
        programme.offer(*costing.bands(site_cap_kw, other_kw))
        return programme.cost_from(facts.level_kwh)

    return dict(zip(ahead.windows, cheapest_caps_kw(choices_kw, per_kw, energy), strict=True))
