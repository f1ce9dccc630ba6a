"""The charts' data, from the journal: in the user's units, and with the plant's own times."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from coldshift.service.journal import JournalReader, RunKind, Series
from coldshift.service.status.fields import Status
from coldshift.web.room_order import Room, troubled_first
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
_BAND = {"warm_c": "warm", "cold_c": "cold"}
ROOM_STEPS = 2  # to each point of a room's chart, which is small
CHARTS = (
    Chart("Cooling", "cooling", {"cooling_kw": "made", "load_kw": "load"}),
    Chart("Power", "power", {"power_kw": "plant", "shadow_power_kw": "coldshift would draw"}),
    Chart("Temperature", "temperature", {"temperature_c": "rooms"}, _BAND),
    Chart(
        "Suction",
        "pressure",
        {"suction_kpa": "pressure"},
        {"suction_high_kpa": "high", "suction_low_kpa": "low"},
    ),
    Chart("Discharge", "pressure", {"discharge_kpa": "pressure"}),
    Chart("Wet bulb", "temperature", {"wet_bulb_c": "outdoors"}),
)


class JournalView(NamedTuple):
    folder: Path
    kind: RunKind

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
        rooms = [(_room_chart(room), room) for room in troubled_first(status["rooms"])]
        # Each room has a chart, which says more than their mean.
        plant = [chart for chart in CHARTS if not (rooms and chart.limits is _BAND)]
        room_keys = [key for chart, _ in rooms for key in chart.lines]
        keys = [*(key for chart in plant for key in chart.lines), *lanes, *room_keys]
        reader = JournalReader(self.folder, self.kind)
        series = reader.series(keys, since_s, until_s, count)
        grids = {key: _on_grid(series, key, since_s, count) for key in keys}
        grids |= {key: _coarser(grids[key]) for key in room_keys}
        charts = [_chart(chart, grids, words, status["limits"]) for chart in plant]
        return {
            "times": [words.moment(since_s + n * step_s, "%a %H:%M") for n in range(count)],
            "ticks": list(_ticks(span, words, since_s, until_s)),
            "charts": [chart for chart in charts if chart["lines"]],
            "rooms": [_chart(chart, grids, words, room) for chart, room in rooms],
            "lanes": [
                {"label": machine["name"], "shares": _shares(grids[key], machine["most_kw"])}
                for key, machine in lanes.items()
            ],
        }


def _room_chart(room: Room) -> Chart:
    name = room["name"]
    lines = {f"{name}.setpoint_c": "setpoint", f"{name}.temperature_c": "air"}
    return Chart(name, "temperature", lines, _BAND)


def _coarser(grid: Grid) -> Grid:
    groups = (grid[n : n + ROOM_STEPS] for n in range(0, len(grid), ROOM_STEPS))
    known = ([value for value in group if value is not None] for group in groups)
    return [sum(values) / len(values) if values else None for values in known]


def _chart(
    chart: Chart, grids: dict[str, Grid], words: Words, limits: Mapping[str, Any]
) -> dict[str, Any]:
    unit, decimals = words.units[chart.measure], words.decimals(chart.measure)

    def shown(value: float | None) -> float | None:
        return None if value is None else round(unit.from_inside(value), decimals + 1)

    return {
        "title": chart.title,
        "unit": unit.symbol,
        "decimals": decimals,
        "from_zero": chart.measure in ("cooling", "power"),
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
