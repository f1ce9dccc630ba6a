"""Energy for each interval, or a meter's total, as a mean power."""

import re

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers.stamps.intervals import lengths_s
from coldshift.readers.wording import folded
from coldshift_config.durations import HOUR_S

_TOTAL_NAME = re.compile("total|cumul|kumul|accum|counter|register|zahlerstand|index|reading")


def is_total(values: Floats, name: str) -> bool:
    """Whether they only rise, but for a few resets."""
    read = values[values > 0]
    steps = np.diff(read)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    resets = np.count_nonzero(read[1:] < 0.2 * read[:-1])
    fewest = 2 if _TOTAL_NAME.search(folded(name)) else 4
    return bool(rises >= fewest and rises >= 5 * resets and rises >= 50 * (falls - resets))


def from_total(times_s: Floats, kwh: Floats) -> Floats:
    """From each reading to the next. Around a fall there is no value."""
    # A meter that does not answer reads zero.
    rows = np.flatnonzero((kwh > 0) | ((kwh == 0) & (np.cumsum(kwh > 0) == 0)))
    means_kw = np.diff(kwh[rows]) * HOUR_S / np.diff(times_s[rows])
    fell = means_kw < 0
    means_kw[fell | np.append(False, fell[:-1])] = np.nan
    at = np.searchsorted(rows, np.arange(len(kwh)), side="right") - 1
    within = (at >= 0) & (np.arange(len(kwh)) <= rows[-1])
    return np.where(within, means_kw[np.minimum(at, len(means_kw) - 1)], np.nan)


def hours_of(times_s: Floats, stated_s: Floats) -> Floats:
    """Each row's interval: as the file states it, else as the stamps around it show."""
    most_s = np.append(np.diff(times_s), np.inf)
    return np.where(stated_s > 0, np.minimum(stated_s, most_s), lengths_s(times_s)) / HOUR_S
