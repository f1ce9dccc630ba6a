"""The store under every choice of caps at once. A grid has an axis for each demand charge."""

import math
from collections.abc import Sequence

import numpy as np

from coldshift.arrays import Floats
from coldshift.planning.costing import Costing
from coldshift.planning.horizon import Horizon

USABLE = 0.95  # of the store, since it swings below full
MOST_PRICES = 5
TIE = 1e-6
GENEROUS = 1 + 1e-6  # a cap that just carries the load must not fail by rounding


def supplies_kw(
    costing: Costing, ahead: Horizon, choices_kw: Sequence[Floats], other_kw: Floats
) -> Floats:
    """For each slot, a grid of the most cooling that the caps allow."""
    supply_kw = np.full((len(other_kw), *(1 for _ in choices_kw)), np.inf)
    for axis_kw, window in zip(np.ix_(*choices_kw), ahead.windows.values(), strict=True):
        left_kw = np.add.outer(np.where(window.applies, -other_kw, np.inf), axis_kw)
        supply_kw = np.minimum(supply_kw, costing.ladder.cooling_kw(left_kw / costing.penalty))
    return supply_kw


@np.errstate(over="ignore")  # a need beyond the store may grow without bound
def needed_kwh(costing: Costing, hours: Floats, loads_kw: Floats, supply_kw: Floats) -> Floats:
    """For each guess, a grid of the least level that lasts through the slots, or infinity."""
    count, lead_h = len(hours), costing.facts.air_lead_h
    room_kwh = max(USABLE * costing.room_kwh - costing.last_kwh, 0.0)
    cells = math.prod(supply_kw.shape[1:])
    # Single precision doubles the speed of a replay's costliest loop.
    made_kwh = supply_kw.reshape(count, 1, cells) * (hours * GENEROUS)[:, None, None]
    drawn_kwh = (loads_kw * hours).T[..., None].astype(np.float32) - made_kwh.astype(np.float32)
    level_kwh, most_kwh, least_kwh = np.zeros((3, len(loads_kw), cells), np.float32)
    for slot_kwh, slot_h in zip(drawn_kwh[::-1], hours[::-1].tolist(), strict=True):
        if lead_h:  # the air must keep within its limits too
            level_kwh = np.maximum(level_kwh, slot_kwh * (lead_h / slot_h))
            least_kwh = np.maximum(level_kwh - (room_kwh - level_kwh) * (slot_h / lead_h), 0.0)
        level_kwh += slot_kwh
        level_kwh *= 1 + costing.loss_per_h * slot_h
        np.maximum(level_kwh, least_kwh, out=level_kwh)
        np.maximum(most_kwh, level_kwh, out=most_kwh)
    level_kwh += (level_kwh > 0) * np.float32(costing.last_kwh)
    return np.where(most_kwh > room_kwh, np.inf, level_kwh).reshape(-1, *supply_kw.shape[1:])


def energy_per_h(
    costing: Costing,
    ahead: Horizon,
    choices_kw: Sequence[Floats],
    load_kw: Floats,
    other_kw: Floats,
) -> Floats:
    """A grid of what the energy costs, over as many slots as there are loads.

    Take a price, and buy just in time all that is needed and costs no more. What a higher price
    adds to that is bought at the higher price. Slots that are alike are worked out once.
    """
    count, shape = len(load_kw), [len(kws) for kws in choices_kw]
    hours, applies = ahead.hours[:count], [w.applies[:count] for w in ahead.windows.values()]
    rows = np.column_stack([_few(ahead.per_kwh[:count]), *applies])
    kinds, kind_of = np.unique(rows, axis=0, return_inverse=True)
    caps_kw = np.reshape(np.meshgrid(*choices_kw, indexing="ij"), (len(shape), -1)).T
    caps_kw = np.where(kinds[:, 1:] > 0, caps_kw[:, None], np.inf).min(axis=-1)
    caps_kw, cell_of = np.unique(caps_kw, axis=0, return_inverse=True)
    others_kw = np.bincount(kind_of, other_kw[:count]) / np.bincount(kind_of)
    size_kw, kw_per_kw = costing.bands(caps_kw, others_kw)
    offers = kinds[:, :1] * kw_per_kw
    prices = np.sort(offers.reshape(len(caps_kw), -1), axis=1)
    supply_kw = np.einsum(
        "ckb,ckbp->kcp", size_kw, offers[..., None] <= prices[:, None, None] + TIE
    )

    level_kwh, bought_kwh = np.zeros((2, *prices.shape))
    # The first day also comes after the last, so that the store ends as it began.
    again = range(count, count + int(np.searchsorted(np.cumsum(hours), 24, side="right")))
    for turn in reversed(range(again.stop)):
        slot = turn % count
        level_kwh += load_kw[slot] * hours[slot]
        made_kwh = np.minimum(supply_kw[kind_of[slot]] * hours[slot], level_kwh)
        if turn not in again:
            bought_kwh += made_kwh
        level_kwh -= made_kwh
        level_kwh *= 1 + costing.loss_per_h * hours[slot]
        np.minimum(level_kwh, USABLE * costing.room_kwh, out=level_kwh)
    cost = (np.diff(bought_kwh, prepend=0.0) * prices).sum(axis=1)
    costliest = np.abs(kinds[:, 0]).max() * costing.ladder.costliest_kw_per_kw
    cost += np.maximum(load_kw @ hours - bought_kwh[:, -1], 0.0) * costliest
    return np.asarray(cost[cell_of].reshape(shape) / hours.sum())


def _few(per_kwh: Floats) -> Floats:
    """A market's many prices, each as the mean of its class."""
    if len(np.unique(per_kwh)) <= MOST_PRICES:
        return per_kwh
    classes = np.argsort(np.argsort(per_kwh)) * MOST_PRICES // len(per_kwh)
    return np.asarray(np.bincount(classes, per_kwh) / np.bincount(classes))[classes]
