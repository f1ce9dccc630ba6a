"""A machine's power against its cooling."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence

_SAME_STEP_KW = 1e-6


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Piecewise linear, and level beyond the ends."""
    if x >= xs[-1]:
        return ys[-1]
    if not x > xs[0]:  # also true for NaN
        return ys[0]
    i = bisect_right(xs, x)
    return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1])


class Curve:
    """Straight lines between (cooling kW, electric kW) points. It may bend either way.

    A stepped machine can stand only at the points. The lines are then its mean over time.
    """

    __slots__ = (
        "best_kw",
        "best_kw_per_kw",
        "coolings_kw",
        "least_kw",
        "most_kw",
        "powers_kw",
        "stepped",
        "trims_well",
    )

    def __init__(self, points: Iterable[tuple[float, float]], *, stepped: bool = False) -> None:
        self.stepped = stepped
        pairs = [(float(cooling), float(power)) for cooling, power in points]
        self.coolings_kw = tuple(cooling for cooling, _ in pairs)
        self.powers_kw = tuple(power for _, power in pairs)
        self.least_kw = self.coolings_kw[0]
        self.most_kw = self.coolings_kw[-1]
        # The best point is always a corner. Of equals, the one that cools most.
        cooling, power = min(
            (pair for pair in pairs if pair[0] > 0), key=lambda pair: (pair[1] / pair[0], -pair[0])
        )
        self.best_kw = cooling
        self.best_kw_per_kw = power / cooling
        self.trims_well = cooling < self.most_kw  # as a variable-speed machine does

    def scaled(self, cooling: float, power: float) -> "Curve":
        points = zip(self.coolings_kw, self.powers_kw, strict=True)
        return Curve([(cooling * c, power * p) for c, p in points], stepped=self.stepped)

    def step_below(self, cooling_kw: float) -> float:
        """The highest point that cools no more than this, or else the least."""
        place = bisect_right(self.coolings_kw, cooling_kw + _SAME_STEP_KW)
        return self.coolings_kw[max(place - 1, 0)]

    def step_above(self, cooling_kw: float) -> float:
        """The lowest point that cools as much as this, or else the most."""
        place = bisect_left(self.coolings_kw, cooling_kw - _SAME_STEP_KW)
        return self.coolings_kw[min(place, len(self.coolings_kw) - 1)]

    def power_kw(self, cooling_kw: float) -> float:
        """The power of the running machine."""
        return interpolate(cooling_kw, self.coolings_kw, self.powers_kw)
