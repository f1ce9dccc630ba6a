"""The peaks worth paying for, by branch and bound.

A machine's power jumps as it starts, so the choice is not convex. But a higher cap never makes the
energy dearer. So within any box of caps, the bill is at least the demand charges at the lowest
corner plus the energy at the highest.
"""

from collections.abc import Callable, Sequence
from functools import cache
from heapq import heappop, heappush

from coldshift.arrays import Floats

CLOSE_ENOUGH = 0.002
MOST_SOLVES = 120

Corner = tuple[int, ...]


def cheapest_caps_kw(
    choices_kw: Sequence[Floats], per_kw: Sequence[float], energy: Callable[[list[float]], float]
) -> list[float]:
    """One of each charge's rising choices. `energy` gives the rest of the bill under those caps."""

    def caps_kw(corner: Corner) -> list[float]:
        return [float(kws[at]) for kws, at in zip(choices_kw, corner, strict=True)]

    def demand(corner: Corner) -> float:
        return sum(kw * price for kw, price in zip(caps_kw(corner), per_kw, strict=True))

    energy_at = cache(lambda corner: energy(caps_kw(corner)))
    low, best = (0,) * len(per_kw), tuple(len(kws) - 1 for kws in choices_kw)
    least = demand(best) + energy_at(best)
    boxes = [(demand(low) + energy_at(best), low, best)]
    while boxes and energy_at.cache_info().currsize < MOST_SOLVES:
        bound, low, high = heappop(boxes)
        if bound >= least - CLOSE_ENOUGH * abs(demand(best)):
            break
        spans = zip(caps_kw(low), caps_kw(high), per_kw, strict=True)
        _, axis = max(
            ((most - fewest) * price, at) for at, (fewest, most, price) in enumerate(spans)
        )
        middle = (low[axis] + high[axis]) // 2
        halves = (low, _with(high, axis, middle)), (_with(low, axis, middle + 1), high)
        for low, high in halves:
            if (total := demand(high) + energy_at(high)) < least:
                least, best = total, high
            if low != high:
                heappush(boxes, (demand(low) + energy_at(high), low, high))
    return caps_kw(best)


def _with(corner: Corner, axis: int, at: int) -> Corner:
    return (*corner[:axis], at, *corner[axis + 1 :])
