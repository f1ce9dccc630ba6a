"""The plant as it ran."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from coldshift.arrays import Floats, Mask
from coldshift.readers.series import LoadSeries, Steps


@dataclass(frozen=True)
class MachineHistory:
    """A value for each of the plant's times, and NaN where it is not known."""

    running: Floats  # 1 or 0
    slide_pct: Floats
    power_kw: Floats  # measured, or from its amps
    cooling_kw: Floats  # worked out, at the pressures of the moment
    loading: Floats  # its cooling as a share of the most at those pressures
    curve_kw: Floats  # the power that its curve gives for that, at those pressures
    rated_kw: Floats  # the measured power, brought to the pressures of its curve
    basis: str  # what its cooling was worked out from
    # (slide %, loading), where the measured power has shown it
    slide_shape: tuple[tuple[float, float], ...] = ()

    def at(self, rows: Mask) -> Self:
        series = {key: each for key, each in vars(self).items() if isinstance(each, np.ndarray)}
        kept: dict[str, Any] = {key: each[rows] for key, each in series.items()}
        return replace(self, **kept)


@dataclass(frozen=True, kw_only=True)
class PlantHistory(LoadSeries):
    """Only times with a known load are kept. Any other reading is NaN where it is missing."""

    power_kw: Floats = field(repr=False)  # of all the compressors, measured
    suction_kpa: Floats = field(repr=False)
    discharge_kpa: Floats = field(repr=False)
    wet_bulb_c: Floats = field(repr=False)
    machines: dict[str, MachineHistory] = field(repr=False)  # each one in the plant file
    rooms_c: dict[str, Floats] = field(repr=False)  # likewise
    load_measured: bool  # or else worked out from the machines

    def over(self, steps: Steps, values: Floats) -> Floats:
        """A reading's mean over each step, from the values that are known in it, or else NaN."""
        known = ~np.isnan(values)
        least = values[known].min(initial=0.0)  # a load's steps are never below zero

        def means(each: Floats) -> Floats:
            own = LoadSeries(self.times_s, each, hold_s=self.hold_s).steps(steps.step_s)
            return np.interp(steps.times_s, own.times_s, own.load_kw)

        sums, shares = means(np.where(known, values - least, 0.0)), means(known.astype(np.float64))
        return np.asarray(sums / np.where(shares > 1e-6, shares, np.nan) + least)
