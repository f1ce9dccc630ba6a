"""The cooling that can be had under each cap on power, on the machines' real curves."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.plant import Model
from coldshift.control.policies.capped import ROUNDING_KW, stages_within, useful_caps_kw
from coldshift.control.policies.stages import Stage, stages_of

MOST_BANDS = 4
ALIKE = 0.03  # stages that differ less than this in power per unit of cooling plan as one
EVEN_RUNGS = 100
JUST_SHORT_KW = 1e-3


class Ladder:
    """Stages are merged into a few bands, so that a large plant plans as fast as a small one."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        useful_kw = np.array(useful_caps_kw(stages))
        self.top_kw = float(useful_kw[-1])
        # Cooling jumps where a machine can start, so there is a rung just short of each such cap.
        even_kw, short_kw = np.linspace(0, self.top_kw, EVEN_RUNGS), useful_kw[1:] - JUST_SHORT_KW
        self._caps_kw = np.unique(np.concatenate([useful_kw, even_kw, short_kw]))
        self._offered = ~np.isin(self._caps_kw, short_kw)
        bands = [_bands(stages_within(stages, cap_kw)) for cap_kw in self._caps_kw]
        table = np.zeros((2, len(bands), max(map(len, bands))))
        for rung, found in enumerate(bands):
            table[:, rung, : len(found)] = np.reshape(found, (-1, 2)).T
        self._size_kw, self._kw_per_kw = table
        self._cooling_kw = np.maximum.accumulate(self._size_kw.sum(axis=1))
        self._power_kw = (self._size_kw * self._kw_per_kw).sum(axis=1)
        self.uncapped: tuple[Floats, Floats] = self._size_kw[-1], self._kw_per_kw[-1]
        self._rungs_kw: dict[tuple[int, int], Floats] = {}
        self.costliest_kw_per_kw = float(self._kw_per_kw[-1].max())

    def under(self, caps_kw: Floats) -> tuple[Floats, Floats]:
        """The bands' cooling, and their power per unit of it, with a row for each cap."""
        rung = np.searchsorted(self._caps_kw, np.maximum(caps_kw, 0) + ROUNDING_KW / 2) - 1
        # Between two rungs, the bands of the lower are stretched.
        more_cooling, more_power = (
            np.interp(caps_kw + ROUNDING_KW / 2, self._caps_kw, kws)
            / np.maximum(kws[rung], ROUNDING_KW)
            for kws in (self._cooling_kw, self._power_kw)
        )
        costlier = more_power / np.maximum(more_cooling, ROUNDING_KW)
        return (
            self._size_kw[rung] * more_cooling[..., None],
            self._kw_per_kw[rung] * costlier[..., None],
        )

    def cooling_kw(self, caps_kw: Floats) -> Floats:
        return np.interp(caps_kw + ROUNDING_KW / 2, self._caps_kw, self._cooling_kw)

    def carrying_kw(self, load_kw: float) -> float:
        """The least cap under which this load is met."""
        rung = min(max(int(np.searchsorted(self._cooling_kw, load_kw)), 1), len(self._caps_kw) - 1)
        pair = slice(rung - 1, rung + 1)
        return float(np.interp(load_kw, self._cooling_kw[pair], self._caps_kw[pair]))

    def rungs_kw(self, above_kw: float, count: int) -> Floats:
        """Up to that many caps, which end with the whole plant's and lie closer where power is low.

        Those go first that add least cooling, so the caps of whole machines stay.
        """
        first = max(int(np.searchsorted(self._caps_kw, above_kw, side="right")), 1)
        if (first, count) not in self._rungs_kw:
            kept = np.append(first - 1, first + np.flatnonzero(self._offered[first:]))
            while len(kept) > max(count, 1) + 1:
                caps_kw, cooling_kw = self._caps_kw[kept], self._cooling_kw[kept]
                lost = np.diff(cooling_kw[:-1]) * np.diff(caps_kw[1:]) / caps_kw[1:-1] ** 2
                kept = np.delete(kept, 1 + np.argmin(lost))
            self._rungs_kw[first, count] = self._caps_kw[kept[1:]]
        return self._rungs_kw[first, count]


@lru_cache(maxsize=32)
def ladder_of(model: Model, order: tuple[int, ...]) -> Ladder:
    return Ladder(stages_of(model, order))


def _bands(stages: Sequence[Stage]) -> list[tuple[float, float]]:
    bands = sorted(((stage.size_kw, stage.kw_per_kw) for stage in stages), key=lambda b: b[1])
    while len(bands) > 1:
        apart, at = min((bands[i + 1][1] / bands[i][1] - 1, i) for i in range(len(bands) - 1))
        if apart > ALIKE and len(bands) <= MOST_BANDS:
            break
        (first_kw, first), (second_kw, second) = bands[at : at + 2]
        size_kw = first_kw + second_kw
        bands[at : at + 2] = [(size_kw, (first_kw * first + second_kw * second) / size_kw)]
    return bands
