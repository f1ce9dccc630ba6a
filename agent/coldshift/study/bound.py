"""The least mean power that any controller could reach with a given store.

The bound is a linear programme: the future is known, and each machine makes anything from nothing
to its most, at its best efficiency. With one store it needs no solver. Keep a list of all the
cooling that could have been made and stored by now, by price. Each step's load buys the cheapest,
and only then is it paid for. What the store could not have held drops off the costly end.
"""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.curve import Curve
from coldshift_config.durations import HOUR_S
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Store

RESCALE_ABOVE = 1e3


def bound_kw(
    curves: Sequence[Curve], store: Store | None, loads_kw: Floats, step_s: float
) -> float:
    """The store starts empty. Of a load beyond plant and store, as much is served as can be.

    `cold_penalty` is left out, which can only lower the bound.
    """
    if not len(loads_kw) or not np.isfinite(loads_kw).all():
        raise InputError("The bound needs a load in every step. Fill or leave out the gaps.")
    loads_kw = np.maximum(loads_kw, 0.0)
    machines = sorted((curve.best_kw_per_kw, curve.most_kw) for curve in curves)
    step_h = step_s / HOUR_S
    if store is None or store.loss_per_h * step_h >= 1:
        coolings_kw = np.cumsum([0.0, *(most_kw for _, most_kw in machines)])
        powers_kw = np.cumsum([0.0, *(price * most_kw for price, most_kw in machines)])
        return float(np.interp(loads_kw, coolings_kw, powers_kw).mean())

    kept = 1 - store.loss_per_h * step_h
    offers = _Offers(store.capacity_kwh / step_h)
    total_kw = 0.0
    for load_kw in map(float, loads_kw):
        offers.leak(kept)
        total_kw += offers.serve(load_kw, machines)
    return total_kw / len(loads_kw)


class _Offers:
    """Cooling that could be in store, cheapest first, counted in kW for one step.

    A leak shrinks every offer and raises its price alike. So it changes the unit, not the lists.
    """

    def __init__(self, capacity_kw: float) -> None:
        self._capacity_kw = capacity_kw
        self._units_per_kw = 1.0
        self._prices: list[float] = []
        self._amounts: list[float] = []
        self._total = 0.0

    def leak(self, kept: float) -> None:
        self._units_per_kw /= kept
        if self._units_per_kw > RESCALE_ABOVE:
            self._prices = [price * self._units_per_kw for price in self._prices]
            self._amounts = [amount / self._units_per_kw for amount in self._amounts]
            self._total = sum(self._amounts)
            self._units_per_kw = 1.0

    def serve(self, load_kw: float, machines: list[tuple[float, float]]) -> float:
        """Run one step, and give the power that its load costs."""
        load = load_kw * self._units_per_kw
        self._offer(machines, room=self._capacity_kw * self._units_per_kw + load)
        prices, amounts = self._prices, self._amounts
        self._total = max(self._total - load, 0.0)
        power_kw = 0.0
        while amounts and amounts[0] <= load:
            load -= amounts[0]
            power_kw += prices.pop(0) * amounts.pop(0)
        if amounts:
            amounts[0] -= load
            power_kw += prices[0] * load
        return power_kw

    def _offer(self, machines: list[tuple[float, float]], room: float) -> None:
        prices, amounts, total = self._prices, self._amounts, self._total
        for kw_per_kw, most_kw in machines:
            price, amount = kw_per_kw / self._units_per_kw, most_kw * self._units_per_kw
            at = bisect_left(prices, price)
            if at < len(prices) and prices[at] == price:
                amounts[at] += amount
            elif at < len(prices) or total < room:
                prices.insert(at, price)
                amounts.insert(at, amount)
            else:
                break
            total += amount
            while amounts and total - amounts[-1] >= room:
                prices.pop()
                total -= amounts.pop()
        if amounts and total > room:
            amounts[-1] -= total - room
            total = room
        self._total = total
