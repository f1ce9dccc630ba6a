"""From a log's rows to a curve that the plant file accepts, with its error."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from coldshift.arrays import Floats
from coldshift.study.fit import ends
from coldshift.study.fit.bends import bent_fit
from coldshift.study.fit.doubts import doubts_about
from coldshift.study.fit.lines import (
    FARTHEST,
    NORMAL_PER_MEDIAN,
    Lines,
    Rows,
    least_absolute,
    robust,
)
from coldshift.study.fit.rows import running_rows, steady_rows
from coldshift_config.errors import InputError

FEWEST_ROWS = 4
MOST_ROWS = 100_000  # a longer log is sampled for the fit, and counted in full
WIDE_SCATTER = 0.05  # of the power
NARROWEST = 0.002  # of the most cooling: a range that rounding leaves intact


@dataclass(frozen=True)
class Fit:
    curve: tuple[tuple[float, float], ...]  # (cooling kW, electric kW)
    seen_kw: tuple[float, float]  # the least and most cooling that the log shows
    error_kw: float  # mean absolute, over the rows used
    error_share: float  # of their mean power
    running_error_kw: float  # the same over every running row, outliers and starts too
    line_error_kw: float  # and that of a least-squares line
    rows: dict[str, int]  # used, outliers, starting, stopped and blank
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return asdict(self)


def fit_curve(
    cooling_kw: Floats,
    power_kw: Floats,
    times_s: Floats | None = None,
    *,
    least_kw: float | None = None,
    most_kw: float | None = None,
) -> Fit:
    """NaN is a missing value. `least_kw` and `most_kw` set the curve's ends in the log's place."""
    log, known = Rows(cooling_kw, power_kw), np.isfinite(cooling_kw) & np.isfinite(power_kw)
    runs = known.copy()
    runs[known] = running_rows(*log.only(known))
    if runs.sum() < FEWEST_ROWS:
        raise InputError(
            f"the machine runs in {runs.sum():,} of {len(runs):,} rows, and a curve needs "
            f"{FEWEST_ROWS} or more. Check --cooling and --power, or give a longer log."
        )
    settled = steady_rows(runs, known & ~runs, times_s)
    running, steady = log.only(runs), log.only(settled)
    sample = _sampled(steady)
    lines = _no_worse_than_a_line(_fitted(sample), sample, _sampled(log.only(runs & ~settled)))
    seen_kw = float(lines.corners_kw[0]), float(lines.corners_kw[-1])
    good = ends.on_the_curve(lines, steady, FARTHEST) & _near(lines, steady)
    used = steady.only(good)
    curve = _for_the_plant_file(_with_ends(lines, least_kw, most_kw))
    counts = {
        "used": good.sum(),
        "outliers": (~good).sum(),
        "starting": runs.sum() - len(good),
        "stopped": (known & ~runs).sum(),
        "blank": (~known).sum(),
    }
    return Fit(
        curve=tuple(zip(curve.corners_kw.tolist(), curve.powers_kw.tolist(), strict=True)),
        seen_kw=seen_kw,
        error_kw=curve.mean_error_kw(used),
        error_share=curve.mean_error_kw(used) / float(used.power_kw.mean()),
        running_error_kw=curve.mean_error_kw(running),
        line_error_kw=_line_error_kw(running),
        rows={name: int(count) for name, count in counts.items()},
        warnings=tuple(doubts_about(curve, seen_kw, used, len(good))),
    )


def _sampled(rows: Rows) -> Rows:
    if (count := len(rows.power_kw)) <= MOST_ROWS:
        return rows
    return rows.only(np.sort(np.random.default_rng(0).choice(count, MOST_ROWS, replace=False)))


def _fitted(rows: Rows) -> Lines:
    """The range and the curve each depend on the other, so they are found by turns."""
    least_kw, most_kw = np.quantile(rows.cooling_kw, [0.01, 0.99])
    most_kw = min(most_kw, 2 * np.quantile(rows.cooling_kw, 0.85))
    if most_kw - least_kw < NARROWEST * most_kw:
        least_kw, most_kw = _ends_kw(rows)
    if most_kw - least_kw < NARROWEST * most_kw:
        raise InputError(
            f"the cooling is {most_kw:,.6g} kW whenever the machine runs, which is one point and "
            "no curve. Check --cooling, or give a log with some part load."
        )
    for _ in range(2):
        lines = bent_fit(_between(rows, least_kw, most_kw), least_kw, most_kw)
        if ramp_kw := ends.ramp_ends_kw(lines, rows):
            rows = _between(rows, ramp_kw, math.inf)
            lines = Lines(lines.corners_kw[1:], lines.powers_kw[1:])
        low_kw, high_kw = ends.supported_range_kw(lines, rows)
        if high_kw - low_kw < NARROWEST * high_kw:
            return robust(lines.corners_kw[[0, -1]], rows)
        least_kw, most_kw = low_kw, high_kw
    return _between_sharp_ends(lines, _between(rows, least_kw, most_kw))


def _between_sharp_ends(lines: Lines, rows: Rows) -> Lines:
    good = rows.only(ends.on_the_curve(lines, rows))
    if not len(good.cooling_kw) or np.ptp(good.cooling_kw) < NARROWEST * good.cooling_kw.max():
        return lines
    cooling_kw, ends_kw = rows.cooling_kw.copy(), []
    for side in (-1, 1):
        end_kw, blur_kw = ends.sharp_end(good, side)
        # Rows that only the meter's noise sets apart would bend the end level. As one, they do not.
        blurred = side * (rows.cooling_kw - end_kw) >= -2.5 * blur_kw
        cooling_kw[blurred] = rows.cooling_kw[blurred].mean()
        ends_kw.append(end_kw)
    return bent_fit(Rows(cooling_kw, rows.power_kw), *ends_kw)


def _no_worse_than_a_line(lines: Lines, steady: Rows, starting: Rows) -> Lines:
    """In a wide scatter no row is plainly wrong, so the fit is that of least error on them all."""
    shares = abs(steady.power_kw - lines.at(steady.cooling_kw)) / steady.power_kw
    if NORMAL_PER_MEDIAN * np.median(shares) < WIDE_SCATTER:
        return lines
    # A row after a start that lies among the others is as good as they are.
    every = Rows(*map(np.append, steady, starting))
    kept = ends.on_the_curve(lines, every, FARTHEST) & (every.cooling_kw >= lines.corners_kw[0])
    kept[: len(steady.power_kw)] = True
    likely = every.only(kept & _near(lines, every))
    # Each trial gives up more of the robust fit. The last cannot lose to a line on every row.
    for corners_kw, rows in (
        (lines.corners_kw, likely),
        (np.union1d(_ends_kw(likely), lines.corners_kw[1:-1]), likely),
        (_ends_kw(likely), likely),
        (_ends_kw(every), every),
    ):
        trial = least_absolute(corners_kw, rows, rounds=60)
        written = _for_the_plant_file(trial)
        if all(written.mean_error_kw(each) <= _line_error_kw(each) for each in (likely, every)):
            break
    return trial


def _ends_kw(rows: Rows) -> Floats:
    return np.array([rows.cooling_kw.min(), rows.cooling_kw.max()])


def _between(rows: Rows, least_kw: float, most_kw: float) -> Rows:
    inside = (rows.cooling_kw >= least_kw) & (rows.cooling_kw <= most_kw)
    return rows.only(inside) if inside.sum() >= FEWEST_ROWS else rows


def _near(lines: Lines, rows: Rows) -> np.ndarray:
    """The rows that a noisy meter could have read from within the curve's range."""
    least_kw, most_kw = lines.corners_kw[[0, -1]]
    near: np.ndarray = abs(rows.cooling_kw.clip(least_kw, most_kw) - rows.cooling_kw) < most_kw / 4
    return near


def _line_error_kw(rows: Rows) -> float:
    columns = np.column_stack([np.ones(len(rows.power_kw)), rows.cooling_kw])
    line_kw = columns @ np.linalg.lstsq(columns, rows.power_kw, rcond=None)[0]
    return float(abs(rows.power_kw - line_kw).mean())


def _with_ends(lines: Lines, least_kw: float | None, most_kw: float | None) -> Lines:
    low_kw = lines.corners_kw[0] if least_kw is None else least_kw
    high_kw = lines.corners_kw[-1] if most_kw is None else most_kw
    if not 0 <= low_kw <= (1 - NARROWEST) * high_kw or not high_kw:
        raise InputError(
            f"the curve would run from {low_kw:,.6g} to {high_kw:,.6g} kW of cooling. "
            "Give a --least of 0 or more that is below the --most."
        )
    bends_kw, gap_kw = lines.corners_kw[1:-1], NARROWEST * high_kw
    kept_kw = bends_kw[(bends_kw > low_kw + gap_kw) & (bends_kw < high_kw - gap_kw)]
    corners_kw = np.array([low_kw, *kept_kw, high_kw])
    return Lines(corners_kw, lines.continued(corners_kw))


def _rising(lines: Lines) -> Lines:
    """A plant file's power is above zero and never falls. A dip is levelled about its middle."""
    powers_kw = lines.powers_kw
    above, below = np.maximum.accumulate(powers_kw), np.minimum.accumulate(powers_kw[::-1])[::-1]
    return Lines(lines.corners_kw, np.maximum((above + below) / 2, 1e-3 * abs(powers_kw).max()))


def _for_the_plant_file(lines: Lines) -> Lines:
    """To five figures of the largest value."""
    return Lines(*(kw.round(4 - math.floor(math.log10(kw[-1]))) for kw in _rising(lines)))
