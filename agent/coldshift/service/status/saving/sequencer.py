"""A well-run sequencer: it holds suction, and wastes nothing on timers or on noise."""

from collections.abc import Sequence

from coldshift.control.model.curve import Curve

STRETCH = 1.03  # it lets suction rise a little before it starts another machine


def sequenced_kw(curves: Sequence[Curve], load_kw: float, stretch: float = 1.0) -> float:
    """The power of the fewest machines, in this order, of which the last trims."""
    used: list[Curve] = []
    for curve in curves:
        if load_kw > max(stretch, STRETCH) * sum(each.most_kw for each in used):
            used.append(curve)
    least_kw = sum(curve.least_kw for curve in used)
    if 0 < load_kw < least_kw:  # they run for a part of the time
        return sum(curve.powers_kw[0] for curve in used) * load_kw / least_kw
    power_kw, left_kw = 0.0, load_kw - least_kw
    for curve in used:
        power_kw += curve.power_kw(curve.least_kw + left_kw)
        left_kw -= curve.most_kw - curve.least_kw
    return power_kw
