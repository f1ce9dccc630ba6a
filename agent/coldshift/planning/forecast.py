"""What the load may do, judged from the plant's own past by the wall clock.

The daily pattern is taken out, and the weekly one as far as it repeats. The past weeks then show
how departures from the pattern go together: how a heavy morning went on, and how a humid night did.
The last day's departures are carried forward by that covariance, which gives the error too.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats, Ints
from coldshift.control.observe.load_history import LoadHistory
from coldshift.tariff.local_time import local_hours
from coldshift_config.durations import HOUR_S, WEEK_H

KEPT_HOURS = 4 * WEEK_H
BACK_H, AHEAD_H = 26, 48  # the hours that are looked at, and those that they tell of
FADE_H = 36.0  # of a departure, where the past does not show how it fades
THIS_HOURS = 0.7  # of the covariance, from this time of day. The rest is from all hours.
NOISE = 0.01  # of the variance. It keeps the fit from following chance.
FIRST_ERROR = 0.25  # of the load, on the first day
PRESUMED_WEEKLY = 0.6  # the share of one week's pattern that is taken to repeat, until it is seen
WEEKLY_BY_CHANCE = 0.4  # as much seems to repeat in the weather alone

# Guesses at the next days, in usual errors. Their chances have the long tail of Laplace's law.
ERRORS = np.array([-1.2, -0.3, 0.4, 1.0, 1.6, 2.3, 3.2, 4.5, 7.0])
_EDGES = (ERRORS[1:] + ERRORS[:-1]) / 2 / 0.7
CHANCES = np.diff([0, *(0.5 - np.sign(_EDGES) * np.expm1(-abs(_EDGES)) / 2), 1])

# Guesses at the next weeks, all as likely: the past days in other orders, lighter or heavier by
# this many times the spread of their means. The first begins with last week as it was.
SEASONS = np.array([0.0, -2.4, 1.4, -0.7, 2.4, -1.4, 0.7])
SEASON_DAYS = 14

_SPAN = np.arange(BACK_H + AHEAD_H - 1)
_FADE = np.exp(-_SPAN / FADE_H)
_APART = abs(_SPAN[:, None] - _SPAN)


class Forecast(NamedTuple):
    """A column for each hour, beginning with the present one."""

    hour: int  # counted from 1970
    mean_kw: Floats
    error_kw: Floats  # the usual one

    @property
    def guesses_kw(self) -> Floats:
        """A row for each of CHANCES."""
        return np.asarray(np.maximum(self.mean_kw + np.outer(ERRORS, self.error_kw), 0.0))


class _Past(NamedTuple):
    plain_kw: Floats  # up to the present hour, without the weekly pattern
    weekly_kw: Floats  # for each coming hour
    ahead: Ints  # how far on the wall clock each coming hour is
    first_error_kw: float  # what is presumed while little is known


def forecast(past: LoadHistory, now_kw: float, hours: int, timezone: str) -> Forecast:
    if not now_kw and not any(past.hourly_kw):
        return Forecast(past.hour, np.zeros(hours), np.zeros(hours))
    plain_kw, weekly_kw, ahead, first_error_kw = _past(past, now_kw, hours, timezone)
    count = len(plain_kw)
    of_day = np.arange(1 - count, 1) % 24
    usual_kw = np.full(24, plain_kw.mean())
    if count > 24:
        usual_kw = np.bincount(of_day[:-1], plain_kw[:-1]) / np.bincount(of_day[:-1])
    apart_kw, error_kw = _carried_on(plain_kw - usual_kw[of_day], first_error_kw)
    fade = np.exp(-np.maximum(ahead - AHEAD_H + 1, 0) / FADE_H)
    told = np.where(ahead < AHEAD_H, ahead, AHEAD_H - 24 + ahead % 24)
    mean_kw = np.maximum(usual_kw[ahead % 24] + weekly_kw + fade * apart_kw[told], 0.0)
    heavy = mean_kw[:24].mean() / max(plain_kw.mean(), 1.0)  # a heavy day strays further
    return Forecast(past.hour, mean_kw, heavy * fade * error_kw[told])


def seasons_kw(past: LoadHistory, now_kw: float, hours: int, timezone: str) -> Floats:
    """A row for each of SEASONS, and a column for each hour from the present one."""
    plain_kw, weekly_kw, ahead, first_error_kw = _past(past, now_kw, hours, timezone)
    if len(plain_kw) < 24:
        plain_kw = np.full(24, plain_kw.mean())
    days_kw = plain_kw[len(plain_kw) % 24 :].reshape(-1, 24)
    spread = np.hypot(days_kw.mean(axis=1).std(), first_error_kw / 2) / max(days_kw.mean(), 1.0)
    days_kw = days_kw[-SEASON_DAYS:]
    first_day = np.arange(len(SEASONS)) * len(days_kw) // len(SEASONS) - 7
    again_kw = days_kw.take(24 * first_day[:, None] + ahead - 1, mode="wrap") + weekly_kw
    return np.asarray(np.maximum(again_kw, 0.0) * np.exp(spread * SEASONS[:, None]))


def _past(past: LoadHistory, now_kw: float, hours: int, timezone: str) -> _Past:
    known = len(past.hourly_kw) + 1
    # Summer time skips an hour, or repeats one.
    times_s = (past.hour + np.arange(1.0 - known, hours)) * HOUR_S
    wall = np.maximum.accumulate(local_hours(times_s, timezone))
    grid = np.arange(wall[0], wall[known - 1] + 1)
    seen_kw = np.interp(grid, wall[:known], np.fromiter((*past.hourly_kw, now_kw), float, known))
    seen_kw[-1] = now_kw
    weekly_kw = _weekly_kw(seen_kw, grid % WEEK_H)
    # A load that has never moved is not expected to.
    first_error_kw = min(FIRST_ERROR * seen_kw.mean(), 10 * seen_kw.std()) / max(known / 24, 1)
    return _Past(
        seen_kw - weekly_kw[grid % WEEK_H],
        weekly_kw[wall[known - 1 :] % WEEK_H],
        wall[known - 1 :] - wall[known - 1],
        float(first_error_kw),
    )


def _carried_on(apart_kw: Floats, first_error_kw: float) -> tuple[Floats, Floats]:
    """The coming departures, and their usual error."""
    count, span = len(apart_kw), len(_SPAN)
    # Cut off at the present, the past would seem to show that departures end abruptly.
    faded_kw = np.concatenate([apart_kw, apart_kw[-1] * _FADE[1:], np.zeros(span - 1)])
    by_lag = np.correlate(faded_kw, faded_kw[: 1 - span], "valid") / count
    covariance = by_lag[_APART]
    firsts = np.arange(count - BACK_H - 49, -1, -24)
    # Each past day counts from an hour before this one, and from an hour after, too.
    if len(firsts):
        days_kw = apart_kw[firsts[:, None] + np.arange(span + 2)]
        wide = days_kw.T @ days_kw
        own = (wide[:-2, :-2] + wide[1:-1, 1:-1] + wide[2:, 2:]) / (3 * len(firsts))
        covariance += THIS_HOURS * (own - covariance)
    # A short past shows too little, so a plain fading stands in.
    trust = min(max(count - WEEK_H, 0) / (KEPT_HOURS - WEEK_H), 1.0)
    presumed = ((1 - trust) * by_lag[0] + first_error_kw**2) * _FADE
    covariance = trust * covariance + presumed[_APART]

    seen, coming = slice(max(BACK_H - count, 0), BACK_H), slice(BACK_H - 1, None)
    last_kw = apart_kw[-BACK_H:]
    noise = (NOISE * covariance[0, 0] + 1e-6) * np.eye(len(last_kw))
    weights = np.linalg.solve(covariance[seen, seen] + noise, covariance[seen, coming])
    coming_kw = last_kw @ weights
    left = covariance[coming, coming] - covariance[coming, seen] @ weights
    coming_kw[0], left[0], left[:, 0] = last_kw[-1], 0.0, 0.0
    # A store evens out an error that lasts an hour. So the error of the sum so far counts for half.
    hours_kw, sums_kw = (
        np.sqrt(np.maximum(each.diagonal(), 0.0)) for each in (left, left.cumsum(0).cumsum(1))
    )
    return coming_kw, np.maximum(hours_kw + np.diff(sums_kw, prepend=0.0), 0.0) / 2


@lru_cache(maxsize=4)
def _days_around(count: int) -> Ints:
    first = np.arange(count) - 72
    first += 24 * -(np.minimum(first, 0) // 24)
    first -= 24 * -(np.minimum(count - 1 - (first + 144), 0) // 24)
    return first + 24 * np.arange(7)[:, None]


def _weekly_kw(seen_kw: Floats, of_week: Ints) -> Floats:
    """By hour of the week: how far the load stands from that hour of other days."""
    count = len(seen_kw)
    if count < WEEK_H:
        return np.zeros(WEEK_H)
    # Each hour is held against the same hour of the seven days around it, which removes a trend.
    apart_kw = seen_kw - seen_kw[_days_around(count)].mean(axis=0)
    weeks = np.bincount(of_week, minlength=WEEK_H)
    repeats = PRESUMED_WEEKLY
    later, earlier = apart_kw[WEEK_H:], apart_kw[:-WEEK_H]
    if spread := float(later @ later + earlier @ earlier) / 2:
        weight = min(len(later) / WEEK_H, 1.0)
        seen = (float(later @ earlier) / spread - WEEKLY_BY_CHANCE) / (1 - WEEKLY_BY_CHANCE)
        repeats += weight * (max(seen, 0.0) - PRESUMED_WEEKLY)
    believed = weeks * repeats / (1 + (weeks - 1) * repeats)
    return np.asarray(believed * np.bincount(of_week, apart_kw, WEEK_H) / weeks)
