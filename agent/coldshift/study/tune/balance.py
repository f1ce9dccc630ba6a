"""A log of temperature and cooling, as the terms of the rooms' heat balance.

    kWh per K × warming  =  load  +  loss × stored  −  cooling

Every term passes through the same smoothing, so the balance still holds, while a sensor's noise
and its steps of 0.1 K fade.
"""

from dataclasses import dataclass

import numpy as np

from coldshift.arrays import Floats, Mask
from coldshift.readers.series import LoadSeries
from coldshift_config.durations import DAY_S, HOUR_S

FINEST_STEP_S = 120.0
BRIDGED_INTERVALS, BRIDGED_S = 3, 600.0  # a gap within either is filled with a straight line
LAGS_S = (120.0, 240.0, 480.0, 960.0, 1920.0, 3600.0)  # by which product may trail the air
DAILY_WAVES = 2
WILD_SPANS, LEAST_SPAN_K = 3, 1.0  # a reading this many usual spans outside them is no room's


@dataclass(frozen=True)
class StoreLog:
    """Columns on common times, with NaN where a value is missing."""

    times_s: Floats
    temperature_c: Floats
    cooling_kw: Floats  # what the compressors delivered
    load_kw: Floats | None = None  # the heat that came in, if that is metered apart

    @property
    def columns(self) -> list[Floats]:
        return [
            self.temperature_c,
            self.cooling_kw,
            *([] if self.load_kw is None else [self.load_kw]),
        ]


@dataclass(frozen=True)
class BalanceTerms:
    """A row for each window of the log that has no gap."""

    times_s: Floats
    warming_k_per_h: Floats
    cooling_kw: Floats
    temperature_c: Floats
    load: Floats  # the load is taken to be some mix of these columns
    leads: tuple[Floats, ...]  # for each lag, columns that explain how air runs ahead of product


class Balance:
    def __init__(self, log: StoreLog, last_s: float = np.inf) -> None:
        """Each column needs two values or more. Only the last `last_s` of the log is used."""
        known = [(log.times_s[np.isfinite(each)], each[np.isfinite(each)]) for each in log.columns]
        self.step_s = max(FINEST_STEP_S, *(LoadSeries(*each).usual_interval_s for each in known))
        end_s = min(times_s[-1] for times_s, _ in known)
        start_s = max(end_s - last_s, *(times_s[0] for times_s, _ in known))
        edges_s = np.arange(start_s, end_s + 1, self.step_s, dtype=np.float64)
        self.times_s = edges_s[1:-1]
        self._temperature_c, *self._flows_kw = (_means(*each, edges_s) for each in known)
        sound = np.logical_and.reduce([_covered(times_s, edges_s) for times_s, _ in known])
        self._holes = np.where(sound[1:] & sound[:-1], 0.0, np.nan)

    @property
    def metered(self) -> bool:
        return len(self._flows_kw) > 1

    @property
    def hours(self) -> float:
        return float(np.isfinite(self._holes).sum()) * self.step_s / HOUR_S

    @property
    def temperatures_c(self) -> Floats:
        return self._temperature_c[1:][np.isfinite(self._holes)]

    @property
    def abruptness(self) -> float:
        """How much of the cooling's movement is in its largest quarter of moves, as squares."""
        moves = np.sort(np.diff(self._flows_kw[0])[np.isfinite(self._holes)] ** 2)
        return float(moves[-(len(moves) // 4) :].sum() / moves.sum()) if moves.any() else 0.0

    def terms(self, window_s: float, *, changes: bool = False) -> BalanceTerms:
        """With `changes`, each row is a window less the one before, and a slow load drops out."""
        width = max(round(window_s / self.step_s), 1)
        kernel = np.convolve(np.ones(width), np.ones(width)) / width**2
        if changes:
            kernel = np.pad(kernel, (0, width)) - np.pad(kernel, (width, 0))
        stride = max(width // 2, 1)
        whole = np.isfinite(_windows(self._holes, kernel, stride))

        def smooth(*columns: Floats) -> Floats:
            return np.column_stack([_windows(each, kernel, stride)[whole] for each in columns])

        rates = [np.diff(flow_kw) for flow_kw in self._flows_kw]
        # The plain rates take up a sensor's delay, and stamps that mean an interval's either end.
        leads = (smooth(*rates, *(self._lagged(rate, lag_s) for rate in rates)) for lag_s in LAGS_S)
        return BalanceTerms(
            self.times_s[: len(whole) * stride : stride][whole],
            smooth(np.diff(self._temperature_c) * HOUR_S / self.step_s)[:, 0],
            smooth(_between(self._flows_kw[0]))[:, 0],
            smooth(_between(self._temperature_c))[:, 0],
            smooth(*self._load_columns()),
            (smooth(*rates), *leads),
        )

    def implied_load(self, kwh_per_k: float) -> LoadSeries:
        """The cooling, plus what the store gave up, smoothed over about an hour."""
        warming_kw = kwh_per_k * np.diff(self._temperature_c) * HOUR_S / self.step_s
        load_kw = _between(self._flows_kw[0]) + warming_kw
        sound = np.isfinite(self._holes)
        kernel = np.bartlett(2 * max(round(HOUR_S / self.step_s), 1) + 1)
        middle = slice(len(kernel) // 2, len(kernel) // 2 + len(sound))
        sums, weights = (np.convolve(x, kernel)[middle][sound] for x in (load_kw * sound, sound))
        return LoadSeries(self.times_s[sound], np.maximum(sums / weights, 0.0))

    def _load_columns(self) -> list[Floats]:
        """The meter's reading, or else a daily rhythm."""
        if self.metered:
            return [_between(self._flows_kw[1])]
        angles = 2 * np.pi * self.times_s / DAY_S
        return [wave(n * angles) for n in range(1, DAILY_WAVES + 1) for wave in (np.sin, np.cos)]

    def _lagged(self, values: Floats, lag_s: float) -> Floats:
        weights = np.exp(-np.arange(0.0, 6 * lag_s + 2 * self.step_s, self.step_s) / lag_s)
        return np.convolve(values, weights / weights.sum())[: len(values)]


def wild(temperature_c: Floats) -> Mask:
    """The readings of a failed sensor, such as 3276.7."""
    known_c = temperature_c[np.isfinite(temperature_c)]
    low_c, high_c = np.quantile(known_c, (0.05, 0.95)) if len(known_c) else (0.0, 0.0)
    reach_k = WILD_SPANS * max(high_c - low_c, LEAST_SPAN_K)
    return np.asarray((temperature_c < low_c - reach_k) | (temperature_c > high_c + reach_k))


def _between(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def _windows(values: Floats, kernel: Floats, stride: int) -> Floats:
    if len(values) < len(kernel):
        return values[:0]
    return np.convolve(values, kernel, "valid")[::stride]


def _means(times_s: Floats, values: Floats, edges_s: Floats) -> Floats:
    areas = np.concatenate([[0.0], np.cumsum(_between(values) * np.diff(times_s))])
    return np.asarray(np.diff(np.interp(edges_s, times_s, areas)) / np.diff(edges_s))


def _covered(times_s: Floats, edges_s: Floats) -> Mask:
    """For each step, whether it is clear of long gaps."""
    intervals_s = np.diff(times_s)
    long = intervals_s > max(BRIDGED_INTERVALS * float(np.median(intervals_s)), BRIDGED_S)
    missing_s = np.concatenate([[0.0], np.cumsum(intervals_s * long)])
    return np.asarray(np.diff(np.interp(edges_s, times_s, missing_s)) < 1e-3)
