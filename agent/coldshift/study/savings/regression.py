"""The agent's effect on a series, by a regression whose errors resemble their neighbours.

Each day has an error that it passes on in part to the next, and each period one of its own. How
much of each, and how cold fades after a switch, is not known. So every account of them is fitted,
and weighed by how well it explains the record. The interval thus holds that doubt too.
"""

from itertools import product
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.study.savings.terms import Terms

CONFIDENCE = 0.9
PASSED_ON = (0.0, 0.25, 0.5, 0.7, 0.85, 0.95)
OWN_SHARES = (0.003, 0.03, 0.15, 0.4, 0.7, 0.95)  # of the error's variance
# How large a term may be, in errors. Such loose bounds let a short trial be fitted at all.
LOOSE, CALENDAR_SIZES = 20.0, (0.3, 2.0, 20.0)
FREE = 1e4


class Effect(NamedTuple):
    """In the series' unit: in the trial's mean weather, and for each step of scaled weather."""

    means: Floats
    covariance: Floats
    freedom: float

    def at(self, weather: float = 0.0) -> tuple[float, float]:
        """The effect, and half the width of its interval."""
        along = np.array([1.0, weather])[: len(self.means)]
        error = np.sqrt(max(along @ self.covariance @ along, 0.0))
        return float(along @ self.means), float(student((1 + CONFIDENCE) / 2, self.freedom) * error)


def student(share: float, freedom: float) -> float:
    """A quantile of Student's t, by Abramowitz and Stegun 26.7.5."""
    z = NormalDist().inv_cdf(share)
    steps = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
    )
    return z + sum(step / freedom**n for n, step in enumerate(steps, 1))


def effect_on(terms: Terms, series: Floats) -> Effect:
    """`series` has a mean for each period."""
    count, scale = len(series), float(series.std()) or 1.0
    shared = np.column_stack([terms.on, terms.weather, np.ones(count), terms.calendar])
    columns = np.column_stack([shared, *terms.change_overs, (series - series.mean()) / scale])
    products, log_spread = _whitened(terms, columns)
    width, each = shared.shape[1], terms.change_overs[0].shape[1]
    wanted = 2 if terms.climate else 1
    fits = []
    for account, size in product(range(len(terms.change_overs)), CALENDAR_SIZES):
        used = [*range(width), *range(width + account * each, width + (account + 1) * each)]
        sizes = np.array(
            [FREE, *[LOOSE] * terms.weather.shape[1], FREE]
            + [size] * terms.calendar.shape[1]
            + [LOOSE / 3] * each
        )
        normal = products[:, used][:, :, used] + np.diag(sizes**-2.0)
        inverse, moments = np.linalg.inv(normal), products[:, used, -1]
        slopes = np.einsum("gij,gj->gi", inverse, moments)
        squares = np.maximum(products[:, -1, -1] - (slopes * moments).sum(axis=1), 1e-12)
        misfit = log_spread + np.linalg.slogdet(normal)[1] + 2 * np.log(sizes).sum()
        misfit += (count - 2) * np.log(squares)
        spread = inverse[:, :wanted, :wanted] * (squares / (count - 2))[:, None, None]
        fits.append((misfit, slopes[:, :wanted], spread))
    misfit, slopes, spread = map(np.concatenate, zip(*fits, strict=True))
    weights = np.exp((misfit.min() - misfit) / 2)
    means = np.average(slopes, axis=0, weights=weights)
    apart = np.einsum("gi,gj->gij", slopes - means, slopes - means)
    covariance = np.average(spread + apart, axis=0, weights=weights)
    return Effect(scale * means, scale**2 * covariance, max(len(np.unique(terms.days)) - 4, 3))


def _whitened(terms: Terms, columns: Floats) -> tuple[Floats, Floats]:
    """For each account of the errors: the columns' products, once a Kalman filter has taken out
    what the earlier periods foretold, and the log determinant of the errors' covariance."""
    passed, own = np.array(list(product(PASSED_ON, OWN_SHARES))).T
    level, doubt = np.zeros((len(own), columns.shape[1])), 1 - own
    news, log_spread = np.empty((len(own), *columns.shape)), np.zeros(len(own))
    shortness = np.median(terms.spans_s) / terms.spans_s
    for at, days in enumerate(np.diff(terms.days, prepend=terms.days[0])):
        kept = passed**days
        level, doubt = level * kept[:, None], doubt * kept**2 + (1 - own) * (1 - kept**2)
        # The mean of a period that is mostly a gap says little.
        variance = doubt + own + max(shortness[at] - 1.1, 0.0)
        surprise, gain = columns[at] - level, doubt / variance
        news[:, at] = surprise / np.sqrt(variance)[:, None]
        level, doubt = level + gain[:, None] * surprise, doubt * (1 - gain)
        log_spread += np.log(variance)
    return news.transpose(0, 2, 1) @ news, log_spread
