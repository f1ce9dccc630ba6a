"""The mean power of water filling in any fixed order, and the best and worst of all orders.

Each machine in an order is the last to run for one band of loads. With the loads sorted and summed
once, a band's power takes a few look-ups, however long the history is. It depends only on the set
of machines before, and on the last few of them, which trim when the newcomer is at its least. So a
dynamic programme over sets finds what trying every order would.
"""

import random
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.curve import Curve
from coldshift.control.model.filling import TOLERANCE_KW
from coldshift.control.model.plant import Model

Order = tuple[int, ...]  # machines by their index in the plant file, first to start first
_Ranked = tuple[float, Order]

MOST_BANDS = 1_500_000  # that the exact search may price
SEARCH_BANDS = 500_000  # and each of the two searches that take its place
SAME_KW = 1e-7


@dataclass(frozen=True)
class Extremes:
    best: Order
    worst: Order
    exact: bool  # False where there were too many orders, and a local search found these


class Orders:
    """The fixed orders of the machines in service, on one load, with no timers and no store."""

    def __init__(self, model: Model, loads_kw: Floats) -> None:
        self._usual = model.order
        self._curves = [machine.curve for machine in model.machines]
        self._bends = [_bends(curve) for curve in self._curves]
        points = [(curve.coolings_kw, curve.powers_kw) for curve in self._curves]
        self._kinds = [points.index(each) for each in points]  # the first machine with that curve
        rising_kw = np.sort(np.clip(loads_kw, 0.0, model.most_kw))
        # A memoryview gives plain floats, at a list's speed and an array's size.
        self._loads_kw: Sequence[float] = rising_kw.data
        self._sums_kw: Sequence[float] = np.append(0.0, rising_kw.cumsum()).data

    def mean_kw(self, order: Sequence[int]) -> float:
        """The mean power of one order of all the machines in service."""
        total_kw = supply_kw = full_kw = 0.0
        for place, index in enumerate(order):
            if self._covers(supply_kw):
                break
            total_kw += self._band_kw(supply_kw, full_kw, order[:place], index)
            supply_kw += self._curves[index].most_kw
            full_kw += self._curves[index].powers_kw[-1]
        return total_kw

    def extremes(self) -> Extremes:
        """Of orders that cost the same, the best is the one nearest to the plant's own."""
        if found := self._exact():
            return found
        return Extremes(self._search(1), self._search(-1), exact=False)

    def _covers(self, supply_kw: float) -> bool:
        return supply_kw + TOLERANCE_KW >= self._loads_kw[-1]

    def _band_kw(
        self, supply_kw: float, full_kw: float, before: Sequence[int], index: int
    ) -> float:
        """What the loads for which this machine is the last to run add to the mean power."""
        loads_kw, sums_kw, curve = self._loads_kw, self._sums_kw, self._curves[index]
        first = bisect_right(loads_kw, supply_kw + TOLERANCE_KW)
        stop = bisect_right(loads_kw, supply_kw + curve.most_kw + TOLERANCE_KW, first)
        if first == stop:
            return 0.0
        total_kw = (full_kw + curve.powers_kw[-1]) * (stop - first)
        top_kw = supply_kw + curve.most_kw  # the load below which the next machine trims
        for trimmer in (index, *reversed(before)):
            if top_kw <= loads_kw[first]:
                break
            for down_kw, slope in self._bends[trimmer]:
                corner_kw = top_kw - down_kw
                at = bisect_right(loads_kw, corner_kw, first, stop)
                total_kw -= slope * (corner_kw * (at - first) - (sums_kw[at] - sums_kw[first]))
            top_kw -= self._curves[trimmer].most_kw - self._curves[trimmer].least_kw
        return total_kw / len(loads_kw)

    def _exact(self) -> Extremes | None:
        """A state is the set that has started, with the last of them that may yet have to trim."""
        states: dict[tuple[int, Order], tuple[_Ranked, _Ranked]] = {(0, ()): ((0.0, ()), (0.0, ()))}
        ends: list[tuple[_Ranked, _Ranked]] = []
        bands = 0
        while states:
            if bands + len(states) * len(self._next(next(iter(states))[0])) > MOST_BANDS:
                return None
            following: dict[tuple[int, Order], tuple[_Ranked, _Ranked]] = {}
            for (started, tail), (best, worst) in states.items():
                supply_kw = sum(self._curves[index].most_kw for index in best[1])
                if self._covers(supply_kw):
                    ends.append((best, worst))
                    continue
                full_kw = sum(self._curves[index].powers_kw[-1] for index in best[1])
                choices = self._next(started)
                reach_kw = max(self._curves[index].least_kw for index in choices)
                bands += len(choices)
                for index in choices:
                    band_kw = self._band_kw(supply_kw, full_kw, tail, index)
                    low = best[0] + band_kw, (*best[1], index)
                    high = worst[0] + band_kw, (*worst[1], index)
                    key = started | 1 << index, self._tail(tail, index, reach_kw)
                    if known := following.get(key):
                        low = low if low[0] < known[0][0] - SAME_KW else known[0]
                        high = high if high[0] > known[1][0] + SAME_KW else known[1]
                    following[key] = low, high
            states = following
        best_order = self._completed(min(best for best, _ in ends)[1])
        if self.mean_kw(self._usual) <= self.mean_kw(best_order) + SAME_KW:
            best_order = self._usual
        return Extremes(best_order, self._completed(max(worst for _, worst in ends)[1]), exact=True)

    def _next(self, started: int) -> list[int]:
        """The machines that could start next. Of like ones, only the first."""
        waiting: dict[int, int] = {}
        for index in self._usual:
            if not started >> index & 1:
                waiting.setdefault(self._kinds[index], index)
        return list(waiting.values())

    def _tail(self, tail: Order, index: int, reach_kw: float) -> Order:
        """The last machines, as many as it takes to trim by `reach_kw`."""
        kept: Order = ()
        for kind in (self._kinds[index], *reversed(tail)):
            if reach_kw <= 0:
                break
            if range_kw := self._curves[kind].most_kw - self._curves[kind].least_kw:
                kept = (kind, *kept)
                reach_kw -= range_kw
        return kept

    def _completed(self, order: Order) -> Order:
        return (*order, *(index for index in self._usual if index not in order))

    def _search(self, sign: int) -> Order:
        """Moves one machine at a time while that helps. Then swaps two, and tries again."""
        by_merit = sorted(self._usual, key=lambda index: sign * self._curves[index].best_kw_per_kw)
        best = now = min(
            (sign * self.mean_kw(order), order) for order in (self._usual, tuple(by_merit))
        )
        dice, moves, idle = random.Random(0), list(permutations(range(len(by_merit)), 2)), 0
        for _, (source, target) in zip(
            range(SEARCH_BANDS // len(by_merit)), _endless(moves, dice), strict=False
        ):
            moved = list(now[1])
            if stuck := idle >= len(moves):
                moved = list(best[1])
                moved[source], moved[target] = moved[target], moved[source]
            else:
                moved.insert(target, moved.pop(source))
            cost_kw, idle = sign * self.mean_kw(moved), idle + 1
            if stuck or cost_kw < now[0] - SAME_KW:
                now, idle = (cost_kw, tuple(moved)), 0
                best = min(best, now)
        return best[1]


def _endless(moves: list[tuple[int, int]], dice: random.Random) -> Iterator[tuple[int, int]]:
    while moves:
        yield from dice.sample(moves, len(moves))


def _bends(curve: Curve) -> list[tuple[float, float]]:
    """Each corner from the top: how far below full load it lies, and how the slope changes."""
    points = list(zip(curve.coolings_kw, curve.powers_kw, strict=True))[::-1]
    slopes = [(high[1] - low[1]) / (high[0] - low[0]) for high, low in pairwise(points)]
    changes = [below - above for above, below in pairwise([0.0, *slopes, 0.0])]
    return [(curve.most_kw - kw, change) for (kw, _), change in zip(points, changes, strict=True)]
