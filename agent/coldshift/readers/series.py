"""A load history, and its steps of equal length."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coldshift.arrays import Floats
from coldshift_config.durations import DAY_S, HOUR_S, WEEK_S
from coldshift_config.errors import InputError

RECENT_INTERVALS = 9  # their median is the usual interval at a sample
SHORTEST_GAP_S = HOUR_S
LONG_GAP_INTERVALS = 4  # usual intervals, for which a sample may hold
SILENT_INTERVALS = 24  # the same in a log of changes, of its second longest recent interval
LONGEST_SILENCE_S = DAY_S
LONGEST_INTERVAL_S = WEEK_S + HOUR_S  # a week in which the clocks go back
MOST_STEPS = 20_000_000


@dataclass(frozen=True)
class Steps:
    times_s: Floats  # each step's beginning, in seconds since 1970
    load_kw: Floats
    step_s: float

    @property
    def hours(self) -> float:
        return len(self.load_kw) * self.step_s / HOUR_S

    def summary(self) -> dict[str, float]:
        return {
            "mean_kw": float(self.load_kw.mean()),
            "peak_kw": float(self.load_kw.max()),
            "hours": self.hours,
        }


@dataclass(frozen=True)
class LoadSeries:
    """Samples of a cooling load. Each holds until the next, and the last for one usual interval."""

    times_s: Floats  # rising, in seconds since 1970
    load_kw: Floats
    notes: tuple[str, ...] = ()  # what was taken from the file, and what was dropped
    hold_s: float | None = None  # a longer interval is a gap; None leaves that to the log's rhythm

    @property
    def usual_interval_s(self) -> float:
        """Of the whole history. Gaps and holds go by the intervals just before them."""
        return float(np.quantile(np.diff(self.times_s), 0.5, method="lower"))

    def gaps(self) -> list[tuple[float, float]]:
        """Where each long gap begins and ends."""
        lasts, ends_s = self._runs()
        return list(zip(ends_s[:-1].tolist(), self.times_s[lasts[:-1] + 1].tolist(), strict=True))

    def held_at(self, times_s: Floats) -> Floats:
        """The sample that holds at each time, and NaN where none does."""
        lasts, ends_s = self._runs()
        at = np.searchsorted(self.times_s, times_s, side="right") - 1
        holds = (at >= 0) & (times_s < ends_s[np.searchsorted(lasts, at)])
        return np.where(holds, self.load_kw[at], np.nan)

    def steps(self, step_s: float) -> Steps:
        """The mean load over each step. Long gaps are left out."""
        lasts, ends_s = self._runs()
        cuts = lasts[:-1] + 1
        runs = list(zip(np.split(self.times_s, cuts), np.split(self.load_kw, cuts), strict=True))
        counts = [round(each / step_s) for each in (ends_s - self.times_s[[0, *cuts]]).tolist()]
        if not 0 < sum(counts) <= MOST_STEPS:
            remedy = "longer" if sum(counts) else "shorter"
            raise InputError(
                f"a step of {step_s:g} s cuts this history into {sum(counts):,} steps, and 1 to "
                f"{MOST_STEPS:,} can be replayed. Give a {remedy} --step."
            )
        parts = [_means(*run, count, step_s) for run, count in zip(runs, counts, strict=True)]
        times_s, load_kw = (np.concatenate(column) for column in zip(*parts, strict=True))
        return Steps(times_s, load_kw, step_s)

    def _runs(self) -> tuple[NDArray[np.intp], Floats]:
        """The last sample of each run between long gaps, and the time until which it holds."""
        intervals_s = np.diff(self.times_s)
        if not len(intervals_s):
            return np.zeros(1, np.intp), self.times_s + 1
        lasts = np.flatnonzero(intervals_s > (self.hold_s or SHORTEST_GAP_S))
        if self.hold_s is None:
            lasts = lasts[intervals_s[lasts] > _longest_holds_s(intervals_s, lasts)]
        lasts = np.append(lasts, len(intervals_s))
        usual_s = _usual_s(_recent_s(intervals_s, lasts))
        return lasts, self.times_s[lasts] + np.minimum(usual_s, self.hold_s or LONGEST_INTERVAL_S)


def _recent_s(intervals_s: Floats, samples: NDArray[np.intp]) -> Floats:
    """The intervals before each sample, sorted. The first few samples share the first few."""
    count = min(RECENT_INTERVALS, len(intervals_s))
    return np.sort(intervals_s[np.maximum(samples - count, 0)[:, None] + np.arange(count)])


def _usual_s(recent_s: Floats) -> Floats:
    return recent_s[:, (recent_s.shape[1] - 1) // 2]


def _longest_holds_s(intervals_s: Floats, samples: NDArray[np.intp]) -> Floats:
    """How long each of these samples may hold, going by the intervals before it."""
    recent_s = _recent_s(intervals_s, samples)
    usual_s = _usual_s(recent_s)
    # A log of changes has no beat, and is silent for as long as the load is steady.
    on_beat = np.isclose(recent_s, usual_s[:, None], rtol=0.1).mean(axis=1) >= 0.5
    silent_s = np.minimum(SILENT_INTERVALS * recent_s[:, -2:][:, 0], LONGEST_SILENCE_S)
    # The same long interval twice running is a new, slower beat.
    slower = (samples > 0) & np.isclose(intervals_s[samples], intervals_s[samples - 1], rtol=0.01)
    longest_s = np.maximum(LONG_GAP_INTERVALS * usual_s, np.where(on_beat, 0.0, silent_s))
    return np.where(slower, LONGEST_INTERVAL_S, np.minimum(longest_s, LONGEST_INTERVAL_S))


def _means(times_s: Floats, load_kw: Floats, count: int, step_s: float) -> tuple[Floats, Floats]:
    edges_s = times_s[0] + step_s * np.arange(count + 1, dtype=np.float64)
    at = np.searchsorted(times_s, edges_s, side="right") - 1
    so_far = np.concatenate([[0.0], np.cumsum(load_kw[:-1] * np.diff(times_s))])
    means_kw = np.diff(so_far[at] + load_kw[at] * (edges_s - times_s[at])) / step_s
    # A step that lies within one sample takes its value exactly, free of the sum's rounding.
    within = np.searchsorted(times_s, edges_s[1:], side="left") - 1 == at[:-1]
    return edges_s[:-1], np.where(within, load_kw[at[:-1]], np.maximum(means_kw, 0.0))
