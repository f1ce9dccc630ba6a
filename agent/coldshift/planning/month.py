"""Chooses a cap for each demand charge, by what the rest of its month may bring."""

import numpy as np

from coldshift.planning.caps import cheapest_caps_kw
from coldshift.planning.costing import Costing
from coldshift.planning.horizon import Charge, Horizon
from coldshift.planning.terms import ROUNDING, Caps
from coldshift.tariff.local_time import month_begins_s
from coldshift_config.durations import WEEK_H

USABLE = 0.9  # of the store. The rest is a reserve.
MILD = 0.8  # of the load that is expected
BREACH_H = 0.05  # a cap that cannot carry the forecast is out of the question


def choose_caps(costing: Costing, ahead: Horizon) -> Caps:
    facts = costing.facts
    if facts.goes_by_last_peak:
        return Caps(facts.utc_s, facts.order, dict.fromkeys(ahead.windows, facts.last_peak_kw))
    site_kw: dict[Charge, float] = {}
    sure_kw: dict[Charge, float] = {}
    peaks_kw = facts.memory.peaks_kw
    knows_a_week = len(facts.memory.load.hourly_kw) >= WEEK_H  # or too little to wait on
    for month in {month for month, _ in ahead.windows}:
        site_kw |= (caps_kw := _month_caps_kw(costing, month, mild=False))
        if knows_a_week and any(
            kw > peaks_kw.get(charge, 0.0) * (1 + ROUNDING) for charge, kw in caps_kw.items()
        ):
            mild_kw = _month_caps_kw(costing, month, mild=True)
            sure_kw |= {charge: kw for charge, kw in mild_kw.items() if kw < caps_kw[charge]}
    return Caps(facts.utc_s, facts.order, site_kw, sure_kw)


def _month_caps_kw(costing: Costing, month: int, *, mild: bool) -> dict[Charge, float]:
    facts, (load, others) = costing.facts, costing.long_run
    begins_s, ends_s = (month_begins_s(each, facts.rate.timezone) for each in (month, month + 1))
    rest = costing.horizon(max(begins_s, facts.utc_s), ends_s)
    other_kw = rest.most(others.long_run_kw, others.hour)
    load_kw = rest.means(load.long_run_kw, load.hour) * (MILD if mild else 1.0)
    programme = costing.programme(rest, load_kw[None], np.ones(1), BREACH_H, USABLE)
    level_kwh = facts.level_kwh if begins_s <= facts.utc_s else costing.room_kwh
    rungs_kw = costing.penalty * costing.ladder.useful_caps_kw
    peaks_kw = facts.memory.peaks_kw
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
