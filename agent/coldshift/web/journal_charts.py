"""The charts' data, from the journal: in the user's units, and with the plant's own times."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from coldshift.service.journal import JournalReader, RunKind, Series
from coldshift.service.status.fields import Status
from coldshift.web.words import Words
from coldshift_config.durations import DAY_S, HOUR_S, QUARTER_S, WEEK_S

Grid = list[float | None]


class Span(NamedTuple):
    length_s: int
    step_s: int
    tick_s: int
    tick_form: str


class Chart(NamedTuple):
    title: str
    measure: str
    lines: dict[str, str]  # a sample's key, and its label
    limits: Mapping[str, str] = {}  # a key of the status's limits, and its label


# Each is a multiple of the journal's tier that serves it, so that no mean is split.
_STEPS_S = (10, 20, 60, 120, 300)
SPANS = {
    "hour": Span(HOUR_S, 10, 600, "%H:%M"),
    "day": Span(DAY_S, 300, 4 * HOUR_S, "%H:%M"),
    "week": Span(WEEK_S, 1800, DAY_S, "%a %d"),
}
CHARTS = (
    Chart("Cooling", "cooling", {"cooling_kw": "made", "load_kw": "load"}),
    Chart("Power", "power", {"power_kw": "plant", "shadow_power_kw": "coldshift would draw"}),
    Chart(
        "Temperature",
        "temperature",
        {"temperature_c": "rooms"},
        {"warm_c": "warm", "cold_c": "cold"},
    ),
    Chart(
        "Suction",
        "pressure",
        {"suction_kpa": "pressure"},
        {"suction_high_kpa": "high", "suction_low_kpa": "low"},
    ),
)


class JournalView(NamedTuple):
    folder: Path
    kind: RunKind
    first_cycle: int

    def charts(self, name: str, status: Status) -> dict[str, Any]:
        """A value for every step, and None in a gap. Raises InputError."""
        span, words = SPANS[name], Words(status)
        # A step shorter than two periods may hold no cycle, and would pass for a gap.
        least_s = max(span.step_s, 2 * status["period_s"])
        step_s = next(
            (s for s in _STEPS_S if s >= least_s), QUARTER_S * math.ceil(least_s / QUARTER_S)
        )
        count = math.ceil(span.length_s / step_s)
        until_s = (status["utc_s"] // step_s + 1) * step_s
        since_s = until_s - count * step_s
        lanes = {f"{machine['name']}.cooling_kw": machine for machine in status["machines"]}
        keys = [*(key for chart in CHARTS for key in chart.lines), *lanes]
        reader = JournalReader(self.folder, self.kind)
        series = reader.series(keys, since_s, until_s, count, self.first_cycle)
        grids = {key: _on_grid(series, key, since_s, count) for key in keys}
        charts = [_chart(chart, grids, words, status["limits"]) for chart in CHARTS]
        return {
            "times": [words.moment(since_s + n * step_s, "%a %H:%M") for n in range(count)],
            "ticks": list(_ticks(span, words, since_s, until_s)),
            "charts": [chart for chart in charts if chart["lines"]],
            "lanes": [
                {"label": machine["name"], "shares": _shares(grids[key], machine["most_kw"])}
                for key, machine in lanes.items()
            ],
        }


def _chart(chart: Chart, grids: dict[str, Grid], words: Words, limits: Status) -> dict[str, Any]:
    unit, decimals = words.units[chart.measure], words.decimals(chart.measure)

    def shown(value: float | None) -> float | None:
        return None if value is None else round(unit.from_inside(value), decimals + 1)

    return {
        "title": chart.title,
        "unit": unit.symbol,
        "decimals": decimals,
        "from_zero": not chart.limits,
        "lines": [
            {"label": label, "values": list(map(shown, grids[key]))}
            for key, label in chart.lines.items()
            if any(value is not None for value in grids[key])
        ],
        "limits": [
            {"label": label, "value": shown(limits[key])}
            for key, label in chart.limits.items()
            if limits[key] is not None
        ],
    }


def _shares(cooling_kw: Grid, most_kw: float) -> list[int | None]:
    """In percent of the machine's most."""
    return [None if kw is None else min(math.ceil(100 * kw / most_kw), 100) for kw in cooling_kw]


def _on_grid(series: Series, key: str, since_s: float, count: int) -> Grid:
    grid: Grid = [None] * count
    for utc_s, value in zip(series.utc_s, series.values[key], strict=True):
        grid[int((utc_s - since_s) // series.step_s)] = value
    return grid


def _ticks(span: Span, words: Words, since_s: float, until_s: float) -> Iterator[Status]:
    """At round times of the plant's clock, whatever its offset, and through a change of it."""
    for utc_s in range(math.ceil(since_s / 300) * 300, int(until_s), 300):
        local = datetime.fromtimestamp(utc_s, words.zone)
        if (HOUR_S * local.hour + 60 * local.minute) % span.tick_s == 0:
            at = (utc_s - since_s) / (until_s - since_s)
            yield {"at": round(at, 4), "label": local.strftime(span.tick_form)}
