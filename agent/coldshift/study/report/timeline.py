"""Staging and store through time, at a size that does not grow with the history."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.plant import Model
from coldshift.readers.series import Steps
from coldshift.study.comparison import Method
from coldshift.study.report.drawing import (
    COLOURS,
    INK,
    Json,
    axis,
    figure,
    in_unit,
    line,
    machine_area,
)
from coldshift_config.display import Measure

MOST_BYTES = 3_000_000
LEVELS = 65535  # a value is kept in two bytes
CLOCK_CHANGES_S = 900  # clocks change only on a quarter of an hour
WIDENING = (1, 2, 3, 5, 10, 15, 20, 30, 60, 120, 180, 360, 1440)  # steps to a bin


class Bins:
    """About `most` equal spans of the plant's clock. The hour that autumn repeats is one hour."""

    def __init__(self, steps: Steps, zone: ZoneInfo, most: int) -> None:
        needed = -(-len(steps.times_s) // most)
        width_s = steps.step_s * next((each for each in WIDENING if each >= needed), needed)
        clock_s = _on_the_clock(steps.times_s, zone)
        numbers, self._bins = np.unique(
            np.floor((clock_s - clock_s[0]) / width_s + 1e-6), return_inverse=True
        )
        self.width_ms = 1000 * width_s
        self.times_ms: Floats = 1000 * clock_s[0] + self.width_ms * numbers

    def means(self, series: Floats) -> Floats:
        return np.bincount(self._bins, series) / np.bincount(self._bins)

    def extremes(self, series: Floats) -> tuple[Floats, Floats]:
        least, most = np.full(len(self.times_ms), np.inf), np.full(len(self.times_ms), -np.inf)
        np.minimum.at(least, self._bins, series)
        np.maximum.at(most, self._bins, series)
        return least, most


def _on_the_clock(times_s: Floats, zone: ZoneInfo) -> Floats:
    """Plotly knows no zones, so it gets the plant's clock as if that were UTC."""
    quarters, at = np.unique(times_s // CLOCK_CHANGES_S, return_inverse=True)
    offsets = (datetime.fromtimestamp(q * CLOCK_CHANGES_S, zone).utcoffset() for q in quarters)
    offsets_s: Floats = np.array([each.total_seconds() if each else 0.0 for each in offsets])[at]
    return times_s + offsets_s


def timeline(
    model: Model, steps: Steps, methods: Sequence[Method], zone: ZoneInfo, cooling: Measure
) -> Json:
    """An empty figure, and each method's series by trace. The page fills in the span shown."""
    traces = [machine_area(model.machines[index], [], []) for index in model.order]
    traces.append(line("Load", [], [], INK, width=1.3, shape="hv"))
    x, y, more = axis("", type="date", fixedrange=False), axis(f"Cooling, {cooling.symbol}"), {}
    if model.store:
        store = line("Store", [], [], COLOURS[7], width=1.5)
        traces.append({**store, "yaxis": "y2", "showlegend": False})
        least_kwh = min(float(np.min(np.asarray(each.stored_kwh))) for each in methods)
        span = [max(min(100 * least_kwh / model.store.capacity_kwh, 0.0), -100.0) - 4, 104]
        x["anchor"], y["domain"] = "y2", [0.32, 1]
        more = {"yaxis2": axis("Store, %", domain=[0, 0.26], range=span), "hoversubplots": "axis"}
    bins = Bins(steps, zone, MOST_BYTES // (8 + 2 * len(traces) * len(methods)))
    return {
        "figure": figure(traces, x, y, dragmode="zoom", **more),
        "width_ms": bins.width_ms,
        "times_ms": b64encode(bins.times_ms.astype("<f8").tobytes()).decode(),
        "methods": {
            method.name: [
                _packed(bins.means(each)) for each in _series(model, steps, method, cooling)
            ]
            for method in methods
        },
    }


def _series(model: Model, steps: Steps, method: Method, cooling: Measure) -> Iterator[Floats]:
    for index in model.order:
        yield in_unit(cooling, np.asarray(method.cooling_kw)[:, index])
    yield in_unit(cooling, steps.load_kw)
    if model.store:
        yield 100 * np.asarray(method.stored_kwh) / model.store.capacity_kwh


def _packed(series: Floats) -> Json:
    least = min(float(series.min()), 0.0)
    unit = (float(series.max()) - least) / LEVELS or 1.0
    levels = np.round((series - least) / unit).astype("<u2")
    return {"least": least, "unit": unit, "levels": b64encode(levels.tobytes()).decode()}
