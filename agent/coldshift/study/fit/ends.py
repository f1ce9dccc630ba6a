"""The least and the most cooling that a log shows, which stray rows and noise would widen."""

import numpy as np

from coldshift.arrays import Floats, Mask
from coldshift.study.fit.lines import Lines, Rows, scatter_kw

ON_THE_CURVE = 3.0  # deviations
SPARSE = 0.02  # of the mean density of rows: a thinner stretch at an end is stray rows
MOST_ON_A_RAMP = 0.2  # of the rows: where a machine spends more time, it is running
WINDOWS = (0.25, 0.6)  # of the range: an end's blur is measured in the first that holds it
WINDOW_BINS = 80
FEWEST_ROWS = 30  # in that window
BLURS = (0, 0.6, 1, 1.5, 2, 3, 4, 5.5, 7, 9, 12, 16)  # in bins
PILES = (0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85, 0.95)  # the share of rows that sit at the end
STRAY = 2e-4  # the chance of a bin that only outliers reach
EVIDENCE = 3.0  # in log-likelihood


def on_the_curve(lines: Lines, rows: Rows, deviations: float = ON_THE_CURVE) -> Mask:
    expected_kw = lines.continued(rows.cooling_kw)
    within_kw = lines.at(rows.cooling_kw)
    # Beyond an end the power goes on along the line, or stays level if only the meter is off.
    nearest_kw = np.clip(rows.power_kw, *np.sort([expected_kw, within_kw], axis=0))
    errors_kw: Floats = abs(rows.power_kw - nearest_kw)
    return errors_kw <= deviations * scatter_kw(within_kw, rows.power_kw)


def supported_range_kw(lines: Lines, rows: Rows) -> tuple[float, float]:
    """The stretch of cooling in which most rows lie on the curve."""
    rising = rows.only(rows.cooling_kw.argsort(kind="stable"))
    cooling_kw, count = rising.cooling_kw, len(rising.cooling_kw)
    expected_kw = lines.continued(cooling_kw)
    usual_kw = scatter_kw(lines.at(cooling_kw), rising.power_kw)
    votes = np.where(abs(rising.power_kw - expected_kw) <= ON_THE_CURVE * usual_kw, 1.0, -1.0)
    rows_per_kw = max(SPARSE * count, min(count / 10, 30)) / lines.corners_kw[-1]
    after = votes.cumsum() - rows_per_kw * cooling_kw
    before = after - votes
    last = int((after - np.minimum.accumulate(before)).argmax())
    return float(cooling_kw[before[: last + 1].argmin()]), float(cooling_kw[last])


def ramp_ends_kw(lines: Lines, rows: Rows) -> float | None:
    """Where a short, steep first line ends, if it points at zero: its few rows show starts."""
    corners_kw, slopes = lines.corners_kw, np.diff(lines.powers_kw) / np.diff(lines.corners_kw)
    if len(slopes) < 2 or corners_kw[1] > 0.35 * corners_kw[-1] or slopes[0] < 2 * slopes[1]:
        return None
    if (rows.cooling_kw < corners_kw[1]).mean() > MOST_ON_A_RAMP:
        return None
    idle_kw = lines.powers_kw[0] - slopes[0] * corners_kw[0]
    return float(corners_kw[1]) if idle_kw < 0.25 * lines.powers_kw[1] else None


def sharp_end(rows: Rows, side: int) -> tuple[float, float]:
    """The most cooling (side 1) or the least (side -1), and the meter's noise there.

    Noise spreads the rows at full load to both sides of the true end. So the last rows are matched
    to an even spread that ends in a pile, under a blur of unknown width.
    """
    outward_kw = side * rows.cooling_kw
    edge_kw = end_kw = float(outward_kw.max())
    blur_kw = 0.0
    for width_kw in np.multiply(WINDOWS, np.ptp(outward_kw)):
        near = outward_kw > edge_kw - width_kw
        if near.sum() < FEWEST_ROWS:
            break
        counts, bins_kw = np.histogram(outward_kw[near], WINDOW_BINS, (edge_kw - width_kw, edge_kw))
        place, blur = _blurred_edge(counts)
        if not blur:
            return side * float(outward_kw[outward_kw <= bins_kw[place + 1]].max()), 0.0
        middle_kw = (bins_kw[place] + bins_kw[place + 1]) / 2
        if _goes_on(Rows(outward_kw[near] - middle_kw, rows.power_kw[near])):
            return side * edge_kw, 0.0
        end_kw, blur_kw = float(middle_kw), float(blur * width_kw / WINDOW_BINS)
        if blur < BLURS[-1] and place > 2 * blur:
            break
    return side * end_kw, blur_kw


def _blurred_edge(counts: np.ndarray) -> tuple[int, float]:
    """The bin of the likeliest end, and its blur in bins. A blur and a pile each need evidence."""
    bins = np.arange(2 * WINDOW_BINS)  # as many again beyond the last row, and empty
    places = np.arange(WINDOW_BINS // 5, WINDOW_BINS)
    piles = np.array(PILES)[:, None, None]
    found = []
    for blur in BLURS:
        pile = np.exp(-0.5 * ((bins - places[:, None]) / (blur or 0.1)) ** 2)
        even = pile[:, ::-1].cumsum(axis=1)[:, ::-1]
        chances = piles * _shares(pile) + (1 - piles) * _shares(even)
        likelihood = np.log(chances[..., :WINDOW_BINS] + STRAY) @ counts
        likelihood[1:] -= EVIDENCE
        best = likelihood.max(axis=0) - (EVIDENCE if blur else 0.0)
        found.append((float(best.max()), int(places[best.argmax()]), blur))
    return max(found)[1:]


def _shares(amounts: Floats) -> Floats:
    shares: Floats = amounts / amounts.sum(axis=1, keepdims=True)
    return shares


def _goes_on(rows: Rows) -> bool:
    """Whether the power keeps to its slope past zero, so that the cooling there is real."""
    inside, outside = rows.only(rows.cooling_kw <= 0), rows.only(rows.cooling_kw > 0)
    if len(np.unique(inside.cooling_kw)) < 3:
        return False
    slope, level_kw = np.polyfit(*inside, 1)
    variance = np.var(inside.power_kw - slope * inside.cooling_kw)
    errors_kw = outside.power_kw - level_kw
    gain = (errors_kw**2).sum() - ((errors_kw - slope * outside.cooling_kw) ** 2).sum()
    return bool(gain > 2 * EVIDENCE * variance)
