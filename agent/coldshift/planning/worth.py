"""What stored cooling is worth: the programme's answer without a solver, where the air has no lead.

Take a price, and buy all cooling that costs less once its leak is counted. Going back from the last
slot then gives the opening level up to which a kWh is worth that price. Only the prices that are on
offer need be tried, and all are tried at once.
"""

import numpy as np

from coldshift.arrays import Floats
from coldshift.planning.programme import SlotTerms, check_numbers

TIE = 1e-9  # where storing gains nothing, nothing is stored


class Worth:
    """`offer` and `level_worth` are those of PlanProgramme."""

    def __init__(self, terms: SlotTerms, loads_kw: Floats, weights: Floats) -> None:
        check_numbers(terms, loads_kw)
        self._terms, self._loads_kw, self._weights = terms, loads_kw, weights
        self._levels_kwh = self._per_kwh = np.zeros(0)  # the one falls as the other rises

    def offer(self, size_kw: Floats, kw_per_kw: Floats) -> None:
        terms = self._terms
        kept = np.exp(-terms.loss_per_h * terms.hours)
        left = np.cumprod(kept)
        held = np.append(0.0, np.cumsum(left * terms.per_held_kwh * terms.hours))
        offers = np.column_stack([terms.per_kwh[:, None] * kw_per_kw, terms.per_short_kwh])
        offers = offers * (left / np.sqrt(kept))[:, None] - held[:-1, None]
        prices = np.unique(np.append(offers, -held[-1]))
        cheaper = offers[..., None] < prices
        supply_kw = np.where(cheaper[:, -1], np.inf, (size_kw[:, None] @ cheaper[:, :-1])[:, 0])
        hours = terms.hours / np.sqrt(kept)
        drawn_kwh = (self._loads_kw * hours).T[..., None] - (supply_kw * hours[:, None])[:, None]

        levels_kwh = np.tile((prices <= -held[-1]) * terms.room_kwh, (len(self._weights), 1))
        empty_kwh, full_kwh = np.zeros_like(levels_kwh), np.full_like(levels_kwh, terms.room_kwh)
        for slot_kwh, share in zip(drawn_kwh[::-1], kept[::-1].tolist(), strict=True):
            levels_kwh *= 1 / share
            levels_kwh += slot_kwh
            np.maximum(levels_kwh, empty_kwh, out=levels_kwh)
            np.minimum(levels_kwh, full_kwh, out=levels_kwh)

        # Below each of those levels, one guess values a kWh by one step of the prices more.
        steps = np.append(prices[0], np.outer(self._weights, np.diff(prices)))
        edges_kwh = np.append(terms.room_kwh, levels_kwh[:, 1:])
        order = np.argsort(-edges_kwh, kind="stable")
        self._levels_kwh, self._per_kwh = np.append(edges_kwh[order], 0.0), np.cumsum(steps[order])

    def level_worth(self, per_kwh: float) -> float:
        return float(self._levels_kwh[np.searchsorted(self._per_kwh, per_kwh + TIE)])
