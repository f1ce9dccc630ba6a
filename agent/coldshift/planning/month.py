"""What a higher peak would add to a month's bill.

It adds nothing in a month that would pass it anyway. So for each guess at the coming weeks, a peak
costs what the cheapest caps at or above it cost. The mean over the guesses is its price.
"""

import math

import numpy as np

from coldshift.arrays import Floats
from coldshift.planning.costing import Costing
from coldshift.planning.drawdown import energy_per_h, needed_kwh, supplies_kw
from coldshift.planning.forecast import seasons_kw
from coldshift.planning.terms import PlanningError, Prospect
from coldshift.tariff.local_time import month_begins_s
from coldshift_config.durations import HOUR_S, WEEK_H

MOST_CELLS = 200  # in a grid of caps, for each charge
MOST_CHARGES = 8
WAITS_H = 24.0  # a peak is worth setting now, if its cheaper energy pays for it within this time
NEXT_PEAK = 0.1  # of the plant's power: how far a shortfall is taken to raise a peak


def prospect_of(costing: Costing, month: int) -> Prospect:
    facts, zone = costing.facts, costing.facts.rate.timezone
    begins_s, ends_s = (month_begins_s(each, zone) for each in (month, month + 1))
    begins_s, hour = max(begins_s, facts.utc_s), facts.memory.load.hour
    rest = costing.horizon(begins_s, ends_s)
    if len(rest.windows) > MOST_CHARGES:
        raise PlanningError(f"the month has more than {MOST_CHARGES} demand charges")
    hours = math.ceil(ends_s / HOUR_S) - hour + 1
    hourly_kw = seasons_kw(facts.memory.load, facts.load_kw, hours, zone)
    usual_kw = rest.means(hourly_kw[0], hour)
    # The next day is left to its own forecast, so here it is sure of no more than a light load.
    hourly_kw[:, :24] = np.minimum(hourly_kw[:, :24], costing.load.guesses_kw[0, : min(hours, 24)])
    loads_kw = rest.means(hourly_kw, hour)
    other_kw = rest.most(seasons_kw(facts.memory.others, facts.other_kw, hours, zone)[0], hour)

    paid_kw = {charge: facts.memory.peaks_kw.get(charge, 0.0) for charge in rest.windows}
    count = int((MOST_CELLS * len(paid_kw)) ** (1 / len(paid_kw)))
    choices_kw = [
        _choices_kw(costing, paid_kw[charge], other_kw[window.applies].max(), count)
        for charge, window in rest.windows.items()
    ]
    per_kw = [window.per_kw for window in rest.windows.values()]
    demand = sum(price * kw for price, kw in zip(per_kw, np.ix_(*choices_kw), strict=True))
    week = np.searchsorted(rest.edges_s[:-1], begins_s + WEEK_H * HOUR_S)
    energy = energy_per_h(costing, rest, choices_kw, usual_kw[:week], other_kw)
    supply_kw = supplies_kw(costing, rest, choices_kw, other_kw)
    lasts = needed_kwh(costing, rest.hours, loads_kw, supply_kw) < np.inf
    lasts.reshape(len(lasts), -1)[:, -1] = True  # no more can be done than the whole plant does
    left_h = rest.hours.sum()
    cost = _least_from(np.where(lasts, demand + energy * left_h, np.inf)).mean(axis=0)

    # Of caps that cost the same, the highest leave most room.
    sure = np.unravel_index(
        np.argmin(cost + energy * min(WAITS_H, left_h) - 1e-9 * demand), cost.shape
    )
    cost = cost[tuple(slice(at, None) for at in sure)]
    choices_kw = [kws[at:] for kws, at in zip(choices_kw, sure, strict=True)]
    return Prospect(
        made_s=facts.utc_s,
        paid_kw=paid_kw,
        choices_kw=dict(zip(paid_kw, choices_kw, strict=True)),
        cost=cost,
    )


def next_kw_cost(costing: Costing, prospect: Prospect, cell: tuple[int, ...]) -> list[float]:
    """For each charge, what a kW above this cell's cap adds to the bill. Infinite at the top."""
    costs = []
    for axis, (kws, at) in enumerate(zip(prospect.choices_kw.values(), cell, strict=True)):
        along = np.moveaxis(prospect.cost, axis, -1)[cell[:axis] + cell[axis + 1 :]]
        to = min(np.searchsorted(kws, kws[at] + NEXT_PEAK * costing.ladder.top_kw), len(kws) - 1)
        costs.append((along[to] - along[at]) / (kws[to] - kws[at]) if to > at else math.inf)
    return costs


def _choices_kw(costing: Costing, paid_kw: float, other_kw: float, count: int) -> Floats:
    ladder, penalty = costing.ladder, costing.penalty
    rungs_kw = ladder.rungs_kw((paid_kw - other_kw) / penalty, count - 1)
    # A load that stands still needs no more than the cap that just carries it.
    rungs_kw = np.append(rungs_kw, [0.0, ladder.carrying_kw(costing.facts.load_kw)])
    return np.unique(np.maximum(other_kw + penalty * rungs_kw, paid_kw))


def _least_from(costs: Floats) -> Floats:
    """For each guess and cell, the least of that cell and all with higher caps."""
    for axis in range(1, costs.ndim):
        costs = np.flip(np.minimum.accumulate(np.flip(costs, axis), axis), axis)
    return costs
