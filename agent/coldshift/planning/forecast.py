"""What the load may do, judged from the plant's own past by the wall clock.

The weekly pattern is taken out as far as it repeats. Each of several past days, from this hour on,
is then one guess, moved to begin where the load now stands. Their spread is the forecast's error.
"""

from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats, Ints
from coldshift.control.observe.load_history import LoadHistory
from coldshift.tariff.local_time import local_time
from coldshift_config.durations import HOUR_S, WEEK_H

KEPT_HOURS = 4 * WEEK_H
DAYS_AGO = (1, 2, 3, 4, 5, 7)
QUICK_FADE_H = 9.0  # of this hour's departure from a past day
SLOW_FADE_H = 48.0  # of the last day's
PRESUMED_WEEKLY = 0.6  # the share of one week's pattern that is taken to repeat, until it is seen
FIRST_DAY_SPREAD = (0.85, 1.0, 1.25)


class Forecast(NamedTuple):
    """A column for each hour, beginning with the present one."""

    hour: int  # counted from 1970
    guesses_kw: Floats  # a row for each, all about as likely
    long_run_kw: Floats  # a sample of the coming weeks: likely at first, then with their busy days

    @property
    def mean_kw(self) -> Floats:
        return np.asarray(self.guesses_kw.mean(axis=0))


def forecast(past: LoadHistory, now_kw: float, hours: int, timezone: str) -> Forecast:
    if not now_kw and not any(past.hourly_kw):
        return Forecast(past.hour, np.zeros((1, hours)), np.zeros(hours))
    known = len(past.hourly_kw) + 1
    wall = _wall_hours(past.hour - known + 1, known + hours - 1, timezone)
    grid = np.arange(wall[0], wall[known - 1] + 1)
    seen_kw = np.interp(grid, wall[:known], [*past.hourly_kw, now_kw])
    seen_kw[-1] = now_kw
    ahead = wall[known - 1 :] - wall[known - 1]
    days = (len(seen_kw) - 1) // 24
    if not days:
        fade = np.exp(-ahead / QUICK_FADE_H)
        guesses_kw = now_kw * fade + np.outer(FIRST_DAY_SPREAD, seen_kw.mean() * (1 - fade))
        return Forecast(past.hour, guesses_kw, np.median(guesses_kw, axis=0))

    weekly_kw = _weekly_kw(seen_kw, grid % WEEK_H)
    plain_kw, coming_kw = seen_kw - weekly_kw[grid % WEEK_H], weekly_kw[wall[known - 1 :] % WEEK_H]
    guesses_kw = np.array([_like(plain_kw, ago, ahead) for ago in DAYS_AGO if ago <= days])
    trust = np.exp(-((ahead / 36) ** 2))
    sample_kw = _like(plain_kw, min(days, 14) if days < 7 else min(days // 7, 2) * 7, ahead)
    long_run_kw = trust * guesses_kw.mean(axis=0) + (1 - trust) * sample_kw
    return Forecast(
        past.hour, np.maximum(guesses_kw + coming_kw, 0), np.maximum(long_run_kw + coming_kw, 0)
    )


def _wall_hours(first: int, count: int, timezone: str) -> Ints:
    """The wall clock's hours since a Monday began. Summer time skips one, or repeats one."""
    hours = np.arange(first, first + count, dtype=np.float64)
    _, weekday, quarter = local_time(hours * HOUR_S, timezone)
    of_week = weekday * 24 + quarter // 4
    steps = (np.diff(of_week) + 1) % WEEK_H - 1
    return np.cumsum(np.append(of_week[0], np.maximum(steps, 0)))


def _weekly_kw(seen_kw: Floats, of_week: Ints) -> Floats:
    """By hour of the week: how far the load stands from that hour of other days."""
    count = len(seen_kw)
    if count < WEEK_H:
        return np.zeros(WEEK_H)
    # Each hour is held against the same hour of the seven days around it, which removes a trend.
    at = np.arange(count)
    first = at - 72
    first += 24 * -(np.minimum(first, 0) // 24)
    first -= 24 * -(np.minimum(count - 1 - (first + 144), 0) // 24)
    apart_kw = seen_kw - seen_kw[first[:, None] + 24 * np.arange(7)].mean(axis=1)
    weeks = np.bincount(of_week, minlength=WEEK_H)
    repeats = PRESUMED_WEEKLY
    later, earlier = apart_kw[WEEK_H:], apart_kw[:-WEEK_H]
    if spread := float(later @ later + earlier @ earlier) / 2:
        weight = min(len(later) / WEEK_H, 1.0)
        repeats += weight * (max(float(later @ earlier) / spread, 0.0) - PRESUMED_WEEKLY)
    believed = weeks * repeats / (1 + (weeks - 1) * repeats)
    return np.asarray(believed * np.bincount(of_week, apart_kw, WEEK_H) / weeks)


def _like(plain_kw: Floats, days_ago: int, ahead: Ints) -> Floats:
    """The days since then, over and over."""
    lag = 24 * days_ago
    apart_kw = (plain_kw[lag:] - plain_kw[:-lag])[-24:]
    slow_kw = float(apart_kw.mean())
    quick_kw = float(apart_kw[-1]) - slow_kw
    # After one round it has caught up with the present, and needs no moving.
    left = np.maximum(1 - ahead / lag, 0.0)
    moved_kw = slow_kw * np.exp(-ahead / SLOW_FADE_H) * np.minimum(2 * left, 1.0)
    moved_kw += quick_kw * np.exp(-ahead / QUICK_FADE_H)
    then = len(plain_kw) - 1 - lag + np.where(ahead > 0, (ahead - 1) % lag + 1, 0)
    return np.asarray(plain_kw[then] + moved_kw)
