"""Cuts a trial into periods, and lists all but the agent that could have moved their power."""

from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats, Ints
from coldshift.study.savings.blocks import Runs, runs_of
from coldshift.study.savings.record import PowerRecord
from coldshift.tariff.local_time import local_time
from coldshift_config.durations import DAY_S, QUARTER_S, WEEK_S

PARTS = 4  # of a day, where the rows are fine enough to show a change-over
FADES = (1 / 16, 1 / 8, 1 / 5, 1 / 3, 1 / 2)  # how fast cold may fade after a switch, in days
DRIFT_S = 3 * WEEK_S  # for each bend in the slow drift
MOST_BENDS = 24
LEAST_WEATHER = 0.5  # the share of the time for which it must be known


class Climate(NamedTuple):
    """The weather that the trial saw."""

    mean: float
    spread: float
    least: float
    most: float

    def scaled(self, weather: Floats) -> Floats:
        """Nothing is assumed of weather beyond the trial's."""
        return np.asarray((np.clip(weather, self.least, self.most) - self.mean) / self.spread)


class Terms(NamedTuple):
    """One row for each period. With blocks shorter than a day, a block stands for the day."""

    of_slice: Ints
    spans_s: Floats
    days: Floats  # the number of the period's day
    on: Floats
    weather: Floats  # the first column is how the saving changes with it
    calendar: Floats
    change_overs: list[Floats]  # rival accounts of the cold that crosses a switch
    climate: Climate | None


def terms_of(record: PowerRecord, block_s: float, timezone: str) -> Terms:
    runs, day_s = runs_of(record, block_s), min(block_s, DAY_S)
    day_s = max(day_s, row_s := float(np.median(record.rows_s)))
    parts = PARTS if row_s * PARTS <= 1.01 * day_s else 1
    middles_s = record.times_s + record.spans_s / 2
    since_s = middles_s - runs.begins_s[runs.of_slice]
    lengths_s = runs.ends_s - runs.begins_s
    counts = np.maximum(np.round(lengths_s / day_s), 1)
    earlier = np.cumsum(counts) - counts
    place = earlier[runs.of_slice] + since_s * (counts / lengths_s)[runs.of_slice]
    numbers, of_slice = np.unique(np.floor(place * parts), return_inverse=True)
    spans_s = np.bincount(of_slice, record.spans_s).astype(np.float64)

    def means(columns: list[Floats]) -> Floats:
        sums = [np.bincount(of_slice, each * record.spans_s) / spans_s for each in columns]
        return np.array(sums).reshape(len(columns), len(spans_s)).T

    on = record.on.astype(np.float64)
    weather, climate = _weather(record, np.unique(np.floor(place), return_inverse=True)[1])
    overs = _change_overs(runs, middles_s, day_s, block_s, fine=parts > 1)
    return Terms(
        of_slice,
        spans_s,
        numbers // parts,
        means([on])[:, 0],
        means(weather),
        means(_calendar(middles_s, timezone)),
        [each / np.abs(each).max(axis=0).clip(1e-9) for each in map(means, overs)],
        climate,
    )


def _weather(record: PowerRecord, day: Ints) -> tuple[list[Floats], Climate | None]:
    known, spans_s = ~np.isnan(record.weather), record.spans_s
    if spans_s[known].sum() < LEAST_WEATHER * spans_s.sum() or not np.ptp(record.weather[known]):
        return [], None
    filled = np.interp(record.times_s, record.times_s[known], record.weather[known])
    mean = float(np.average(filled, weights=spans_s))
    climate = Climate(mean, float(filled.std()), float(filled.min()), float(filled.max()))
    now = climate.scaled(filled)
    # A building answers to the day's weather otherwise than to the hour's.
    daily = (np.bincount(day, now * spans_s) / np.bincount(day, spans_s))[day]
    # A head's gain bends at its floor. With a mean of nil, this leaves the saving the trial's.
    bend = (now**2 - np.average(now**2, weights=spans_s)) / 2
    return [now * record.on, now, now**2 / 2, daily, bend * record.on], climate


def _calendar(times_s: Floats, timezone: str) -> list[Floats]:
    """Weekdays, the time of day and slow drift, as far as the trial is long enough to have them."""
    length_s = float(np.ptp(times_s)) or 1.0
    along = (times_s - times_s[0]) / length_s
    bends = range(1, min(int(length_s / DRIFT_S), MOST_BENDS) + 1)
    columns = [2 * along - 1, *(np.cos(np.pi * n * along) / n for n in bends)]
    if length_s > DAY_S / 2:
        _, weekday, quarter = local_time(times_s, timezone)
        angle, weekend = 2 * np.pi * quarter * QUARTER_S / DAY_S, 1.0 * (weekday >= 5)
        waves = [wave(n * angle) for n in (1, 2) for wave in (np.sin, np.cos)]
        columns += [1.0 * (weekday == day) for day in range(7)]
        columns += [4 * weekend, *(4 * wave for wave in waves)]
        columns += [weekend * wave for wave in waves]
    return columns


def _change_overs(
    runs: Runs, times_s: Floats, day_s: float, block_s: float, *, fine: bool
) -> list[list[Floats]]:
    """The agent stores cold as its turn begins. That comes back as its turn ends, or after it."""
    run = runs.of_slice
    on, since = runs.on[run], (times_s - runs.begins_s[run]) / day_s
    switched = np.append(runs.on[0], runs.on[1:] != runs.on[:-1])[run]
    left = np.where(on & (run < run[-1]), (runs.ends_s[run] - times_s) / day_s, np.inf)
    fades = FADES if fine else FADES[-1:] if block_s > 1.5 * day_s else ()
    first = switched * 1.0 * (since < 1)
    shapes = [first, *(switched * np.exp(-since / fade) for fade in fades)]
    accounts = [[shape * on, shape * ~on] for shape in shapes]
    if fine:
        return [[*each, (left < 1 / PARTS).astype(np.float64)] for each in accounts]
    run_down = np.asarray(first * on - (left < 1), np.float64)
    return [*accounts, [run_down, np.zeros(len(on))]]
