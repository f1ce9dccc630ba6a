"""Reasons not to trust a fitted curve."""

from collections.abc import Iterator

import numpy as np

from coldshift.study.fit.lines import Lines, Rows

ENOUGH_ROWS = 30
ENOUGH_RANGE = 0.5  # of the most cooling
ENOUGH_COVER = 0.8  # of the range between ends that the user gave
WIDEST_HOLE = 0.4  # of the range
MANY_OUTLIERS = 0.15
LARGE_ERROR = 0.1
LARGE_BIAS = 0.02
LIKELY_COP = (0.7, 25.0)


def doubts_about(
    curve: Lines, seen_kw: tuple[float, float], used: Rows, steady_rows: int
) -> Iterator[str]:
    yield from _on_the_range(curve, seen_kw, used)
    count, mean_kw = len(used.power_kw), used.power_kw.mean()
    if count < ENOUGH_ROWS:
        yield f"only {count} rows could be used. Give a longer log."
    if (share := 1 - count / steady_rows) > MANY_OUTLIERS:
        yield f"{share:.0%} of the steady rows are outliers. Check the meters."
    if (share := curve.mean_error_kw(used) / mean_kw) > LARGE_ERROR:
        yield (
            f"the rows scatter widely, by {share:.0%} of the power. Try a stretch of the log with "
            "steady suction and head pressures."
        )
    if abs(share := mean_kw / curve.at(used.cooling_kw).mean() - 1) > LARGE_BIAS:
        yield (
            f"the scatter is lopsided: the log's mean power is {share:+.1%} from the curve's, "
            "which follows the typical row."
        )
    if curve.powers_kw[-1] <= curve.powers_kw[0]:
        yield "the power does not rise with the cooling. Check that both are this machine's."
    if not LIKELY_COP[0] < (cop := curve.corners_kw[-1] / curve.powers_kw[-1]) < LIKELY_COP[1]:
        yield (
            f"at full load the curve makes {cop:.3g} kW of cooling for each kW of power, which is "
            "unlikely. Check the units, and that --cooling and --power are not swapped."
        )


def _on_the_range(curve: Lines, seen_kw: tuple[float, float], used: Rows) -> Iterator[str]:
    (least_kw, most_kw), (low_kw, high_kw) = curve.corners_kw[[0, -1]], seen_kw
    seen = f"the log covers too little of the range: only {low_kw:,.0f} to {high_kw:,.0f} kW"
    if min(high_kw, most_kw) - max(low_kw, least_kw) < ENOUGH_COVER * (most_kw - least_kw):
        yield f"{seen} of cooling. Beyond that the curve is carried on straight, and is a guess."
    elif most_kw - least_kw < ENOUGH_RANGE * most_kw:
        yield (
            f"{seen} of cooling. Log the machine from its least load to its most, or give the "
            "data sheet's ends with --least and --most."
        )
    rising_kw = np.sort(used.cooling_kw)
    skip = 1 + len(rising_kw) // 500  # a few stray rows fill no hole
    holes_kw = rising_kw[skip:] - rising_kw[:-skip]
    if holes_kw.max(initial=0.0) > WIDEST_HOLE * (most_kw - least_kw):
        at = holes_kw.argmax()
        yield (
            f"the log covers too little of the range: next to nothing from {rising_kw[at]:,.0f} "
            f"to {rising_kw[at + skip]:,.0f} kW of cooling, so a bend there would not show."
        )
