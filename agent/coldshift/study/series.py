"""A load history, and its steps of equal length."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coldshift_config.errors import InputError

Floats = NDArray[np.float64]

LONG_GAP_INTERVALS = 4  # a gap is long when it exceeds this many usual intervals, and an hour
MOST_STEPS = 20_000_000


@dataclass(frozen=True)
class Steps:
    times_s: Floats  # each step's beginning, in seconds since 1970
    load_kw: Floats
    step_s: float

    @property
    def hours(self) -> float:
        return len(self.load_kw) * self.step_s / 3600

    def summary(self) -> dict[str, float]:
        return {
            "mean_kw": float(self.load_kw.mean()),
            "peak_kw": float(self.load_kw.max()),
            "hours": self.hours,
        }


@dataclass(frozen=True)
class History:
    """Samples of a cooling load. Each holds until the next, and the last for one usual interval."""

    times_s: Floats  # rising, in seconds since 1970
    load_kw: Floats
    notes: tuple[str, ...] = ()  # what was taken from the file, and what was dropped

    @property
    def usual_interval_s(self) -> float:
        return float(np.quantile(np.diff(self.times_s), 0.5, method="lower"))

    def gaps(self) -> list[tuple[float, float]]:
        """Where each long gap begins and ends."""
        usual_s = self.usual_interval_s
        return [
            (float(self.times_s[at - 1]) + usual_s, float(self.times_s[at]))
            for at in self._after_gaps()
        ]

    def steps(self, step_s: float) -> Steps:
        """The mean load over each step. Long gaps are left out."""
        usual_s, cuts = self.usual_interval_s, self._after_gaps()
        runs = list(zip(np.split(self.times_s, cuts), np.split(self.load_kw, cuts), strict=True))
        counts = [round((times_s[-1] + usual_s - times_s[0]) / step_s) for times_s, _ in runs]
        if not 0 < sum(counts) <= MOST_STEPS:
            remedy = "longer" if sum(counts) else "shorter"
            raise InputError(
                f"a step of {step_s:g} s cuts this history into {sum(counts):,} steps, and 1 to "
                f"{MOST_STEPS:,} can be replayed. Give a {remedy} --step."
            )
        parts = [_means(*run, count, step_s) for run, count in zip(runs, counts, strict=True)]
        times_s, load_kw = (np.concatenate(column) for column in zip(*parts, strict=True))
        return Steps(times_s, load_kw, step_s)

    def _after_gaps(self) -> NDArray[np.intp]:
        longest_s = max(LONG_GAP_INTERVALS * self.usual_interval_s, 3600)
        return np.flatnonzero(np.diff(self.times_s) > longest_s) + 1


def _means(times_s: Floats, load_kw: Floats, count: int, step_s: float) -> tuple[Floats, Floats]:
    edges_s = times_s[0] + step_s * np.arange(count + 1, dtype=np.float64)
    at = np.searchsorted(times_s, edges_s, side="right") - 1
    so_far = np.concatenate([[0.0], np.cumsum(load_kw[:-1] * np.diff(times_s))])
    means_kw = np.diff(so_far[at] + load_kw[at] * (edges_s - times_s[at])) / step_s
    # A step that lies within one sample takes its value exactly, free of the sum's rounding.
    within = np.searchsorted(times_s, edges_s[1:], side="left") - 1 == at[:-1]
    return edges_s[:-1], np.where(within, load_kw[at[:-1]], np.maximum(means_kw, 0.0))
