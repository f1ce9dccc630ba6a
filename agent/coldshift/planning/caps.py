"""Whether to raise a peak now, or to wait and see.

A peak cannot be taken back, but one that is raised late must be raised far. So each cap is tried
on every guess at the load: it is held for the few hours until the day shows what it is, and then
raised by as little as that guess needs. The cap with the least bill, on average, is taken.
"""

from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.planning.costing import Costing
from coldshift.planning.drawdown import TIE, USABLE, needed_kwh, supplies_kw
from coldshift.planning.forecast import CHANCES
from coldshift.planning.horizon import Charge, Horizon
from coldshift.planning.month import next_kw_cost, prospect_of
from coldshift.planning.terms import ROUNDING, Caps, Facts, Prospect
from coldshift.tariff.local_time import month_begins_s
from coldshift_config.durations import DAY_S, HOUR_S

HOLDS_H = 4.0
LEAST_RISK = 0.05  # of a demand charge: no month is quite sure to pass a peak
SLACK_KWH = 0.01


class Chosen(NamedTuple):
    caps: Caps
    ahead: Horizon  # with each demand charge at what a kW above its cap would add to the bill


def choose_caps(costing: Costing, ahead: Horizon, guesses_kw: Floats, other_kw: Floats) -> Chosen:
    facts = costing.facts
    if facts.goes_by_last_peak:
        caps = Caps(facts.order, dict.fromkeys(ahead.windows, facts.last_peak_kw), {})
        return Chosen(caps, ahead)
    if not facts.knows_a_day:  # no peak is set on a mere guess
        guesses_kw = np.full_like(guesses_kw, facts.load_kw)
    site_kw: dict[Charge, float] = {}
    prospects, windows = {}, dict(ahead.windows)
    for month in {month for month, _ in ahead.windows}:
        prospect = prospects[month] = _kept(facts, month) or prospect_of(costing, month)
        near = ahead.until(month_begins_s(month + 1, facts.rate.timezone), prospect.choices_kw)
        cell = _raised(costing, near, prospect, guesses_kw, other_kw)
        costs = next_kw_cost(costing, prospect, cell)
        for (charge, kws), at, cost in zip(prospect.choices_kw.items(), cell, costs, strict=True):
            site_kw[charge] = float(kws[at])
            if window := windows.get(charge):
                per_kw = min(max(cost, LEAST_RISK * window.per_kw), window.per_kw)
                windows[charge] = window._replace(per_kw=per_kw)
    return Chosen(Caps(facts.order, site_kw, prospects), ahead._replace(windows=windows))


def _kept(facts: Facts, month: int) -> Prospect | None:
    caps, peaks_kw = facts.caps, facts.memory.peaks_kw
    prospect = caps.prospects.get(month) if caps and caps.order == facts.order else None
    if prospect is None or not 0 <= facts.utc_s - prospect.made_s < DAY_S:
        return None
    # A peak below the lowest cap changes nothing.
    stands = all(
        prospect.paid_kw[charge] <= peaks_kw.get(charge, 0.0) <= kws[0] * (1 + ROUNDING)
        for charge, kws in prospect.choices_kw.items()
    )
    return prospect if stands else None


def _raised(
    costing: Costing, near: Horizon, prospect: Prospect, guesses_kw: Floats, other_kw: Floats
) -> tuple[int, ...]:
    """The cell of the grid to be in. Only the charges that apply now are raised."""
    cost, choices_kw = prospect.cost, list(prospect.choices_kw.values())
    applies = np.array([window.applies for window in near.windows.values()])
    now, best = applies[:, 0], (0,) * cost.ndim
    if not now.any():
        return best
    # A cap is held for no longer than the same charges apply.
    alike = (applies == now[:, None]).all(axis=0)
    alike &= near.edges_s[:-1] < near.edges_s[0] + HOLDS_H * HOUR_S
    held = int(np.argmin(np.append(alike, False)))
    hours, guesses_kw = near.hours, guesses_kw[:, : len(alike)]
    supply_kw = supplies_kw(costing, near, choices_kw, other_kw[: len(alike)])
    needs_kwh = needed_kwh(costing, hours[held:], guesses_kw[:, held:], supply_kw[held:])

    caps_kw = np.unique(np.concatenate([choices_kw[axis] for axis in np.flatnonzero(now)]))
    made_kw = costing.ladder.cooling_kw((caps_kw[:, None] - other_kw[:held]) / costing.penalty)
    levels_kwh, forced_kw = _held(costing, hours, guesses_kw, made_kw)
    cells = np.array([np.searchsorted(kws[:-1], caps_kw) for kws in choices_kw])
    by_guess, least = (-1, *(1 for _ in best)), np.inf
    for cell, level_kwh, load_kw in zip(cells.T * now, levels_kwh, forced_kw, strict=True):
        above = tuple(slice(at, None) for at in cell)
        if cost[above].flat[0] > least + TIE:
            break
        lasts = needs_kwh[:, *above] <= level_kwh.reshape(by_guess) + SLACK_KWH
        lasts &= supply_kw[0][above] >= load_kw.reshape(by_guess) - SLACK_KWH
        bills = np.where(lasts, cost[above], cost.flat[-1]).reshape(len(lasts), -1).min(axis=1)
        if (expected := CHANCES @ bills) <= least + TIE:  # what costs nothing more is not put off
            least, best = expected, tuple(cell.tolist())
    return best


def _held(
    costing: Costing, hours: Floats, guesses_kw: Floats, made_kw: Floats
) -> tuple[Floats, Floats]:
    """For each cap and guess: the level that is left, and the load that an empty store met."""
    level_kwh, lead_h = max(costing.facts.level_kwh, 0.0), costing.facts.air_lead_h
    levels_kwh = np.full((len(made_kw), len(guesses_kw)), level_kwh)
    forced_kw, full_kwh = np.zeros_like(levels_kwh), max(USABLE * costing.room_kwh, level_kwh)
    for slot_h, load_kw, supply_kw in zip(hours, guesses_kw.T, made_kw.T, strict=False):
        surplus_kw = supply_kw[:, None] - load_kw
        levels_kwh = levels_kwh / (1 + costing.loss_per_h * slot_h) + surplus_kw * slot_h
        empty = levels_kwh + surplus_kw * lead_h < costing.last_kwh
        forced_kw = np.maximum(forced_kw, (empty & (surplus_kw < -SLACK_KWH)) * load_kw)
        levels_kwh = np.minimum(np.maximum(levels_kwh, 0.0), full_kwh)
    return levels_kwh, forced_kw
