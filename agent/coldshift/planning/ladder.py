"""The cooling that can be had under each cap on power, on the machines' real curves."""

from collections.abc import Sequence

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.policies.capped import ROUNDING_KW, stages_within, useful_caps_kw
from coldshift.control.policies.stages import Stage

MOST_BANDS = 4
ALIKE = 0.03  # stages that differ less than this in power per unit of cooling plan as one
EVEN_RUNGS = 100


class Ladder:
    """Stages are merged into a few bands, so that a large plant plans as fast as a small one."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self.useful_caps_kw = np.array(useful_caps_kw(stages))
        self.top_kw = float(self.useful_caps_kw[-1])
        self._caps_kw = np.union1d(self.useful_caps_kw, np.linspace(0, self.top_kw, EVEN_RUNGS))
        bands = [_bands(stages_within(stages, cap_kw)) for cap_kw in self._caps_kw]
        table = np.zeros((2, len(bands), max(map(len, bands))))
        for rung, found in enumerate(bands):
            table[:, rung, : len(found)] = np.reshape(found, (-1, 2)).T
        self._size_kw, self._kw_per_kw = table
        self.dearest_kw_per_kw = float(self._kw_per_kw[-1].max())

    def under(self, caps_kw: Floats) -> tuple[Floats, Floats]:
        """The bands' cooling, and their power per unit of it, with a row for each cap."""
        rung = np.searchsorted(self._caps_kw, np.maximum(caps_kw, 0) + ROUNDING_KW / 2) - 1
        return self._size_kw[rung], self._kw_per_kw[rung]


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
