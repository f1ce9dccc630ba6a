"""The paper's pictures for one plant, and the saving against the store's size."""

from zoneinfo import ZoneInfo

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.plant import Machine, Model
from coldshift.readers.series import Steps
from coldshift.study import paper
from coldshift.study.comparison import ComparedMethods, Method
from coldshift.study.report.drawing import (
    BAD,
    COLOURS,
    GOOD,
    GREY,
    INK,
    Json,
    axis,
    figure,
    in_unit,
    label,
    line,
    machine_area,
    machine_line,
)
from coldshift.study.report.store_sizes import StoreSizes
from coldshift.study.report.tables import number, running_slides_pct
from coldshift.study.report.timeline import Bins
from coldshift_config.display import Measure

LOADS = 600  # at which a chart by load is worked out
LOAD_POINTS = 800


def slides(model: Model, method: Method) -> Json:
    """The paper's Figure 2."""
    marks_pct = np.array([*range(100), 99.9, 100.0])
    traces = [
        machine_line(
            model.machines[index],
            marks_pct,
            100 * np.searchsorted(np.sort(slides_pct), marks_pct + 1e-6) / len(slides_pct),
        )
        for index, slides_pct in running_slides_pct(model, method).items()
        if len(slides_pct)
    ]
    x, y = axis("Slide, %", range=[0, 102]), axis("Running time at or below, %", range=[-2, 102])
    return figure(traces, x, y)


def curves(model: Model, cooling: Measure) -> Json:
    """Figure 4. Like machines share a line."""
    alike: dict[tuple[tuple[float, ...], ...], list[Machine]] = {}
    for each in model.machines:
        if each.in_service:
            alike.setdefault((each.curve.coolings_kw, each.curve.powers_kw), []).append(each)
    traces = [
        {
            **machine_line(first, in_unit(cooling, points[0]), points[1]),
            "name": label(first.name) + (f" and {len(others)} like it" if others else ""),
            "mode": "lines+markers",
        }
        for points, (first, *others) in alike.items()
    ]
    x = axis(f"Cooling, {cooling.symbol}", rangemode="tozero")
    return figure(traces, x, axis("Power, kW"), hovermode="closest")


def orders(model: Model, comparison: ComparedMethods, cooling: Measure) -> Json:
    """Figure 5."""
    loads_kw = _loads_kw(model)

    def power_kw(method: str) -> Floats:
        order = [comparison.names.index(name) for name in comparison.methods[method].order or ()]
        return paper.in_order(model, order, loads_kw).power_kw

    loads = in_unit(cooling, loads_kw)
    least_kw = paper.static_optimum(model, loads_kw).power_kw
    traces = [
        line("Worst order", loads, power_kw("worst_order"), BAD),
        line("Best order", loads, power_kw("best_order"), GOOD),
        line("Best split", loads, least_kw, INK, width=1.5, dash="dot"),
    ]
    return figure(traces, axis(f"Load, {cooling.symbol}"), axis("Power, kW"))


def staging(model: Model, cooling: Measure) -> Json:
    """Figure 6."""
    loads_kw = _loads_kw(model)
    loads = in_unit(cooling, loads_kw)
    made = in_unit(cooling, paper.static_optimum(model, loads_kw).cooling_kw)
    traces = [machine_area(model.machines[i], loads, made[:, i]) for i in model.order]
    return figure(traces, axis(f"Load, {cooling.symbol}"), axis(f"Cooling, {cooling.symbol}"))


def _loads_kw(model: Model) -> Floats:
    return np.linspace(0.0, model.most_kw, LOADS + 1)[1:]


def load(steps: Steps, zone: ZoneInfo, cooling: Measure) -> Json:
    """Figure 7. Each point's range keeps the peaks that its mean would hide."""
    bins = Bins(steps, zone, LOAD_POINTS)
    after_gaps = np.flatnonzero(np.diff(bins.times_ms) > 1.5 * bins.width_ms + 3.6e6) + 1
    times_ms = np.insert(bins.times_ms, after_gaps, bins.times_ms[after_gaps] - bins.width_ms)
    least, most, mean = (
        np.insert(in_unit(cooling, kw), after_gaps, np.nan)
        for kw in (*bins.extremes(steps.load_kw), bins.means(steps.load_kw))
    )
    traces = [
        line("Highest", times_ms, most, "#f0b48a", width=1),
        line("Lowest", times_ms, least, "#a9d3ee", width=1),
        line("Mean", times_ms, mean, COLOURS[0], width=1.5),
    ]
    varies = not np.allclose(least, most, equal_nan=True)
    x = axis("", type="date")
    return figure(
        traces if varies else traces[-1:], x, axis(f"Load, {cooling.symbol}"), showlegend=varies
    )


def sizes(found: StoreSizes, comparison: ComparedMethods, stored: Measure) -> Json:
    amounts = in_unit(stored, [row.capacity_kwh for row in found.rows]).tolist()
    unlimited = [100 * comparison.methods["paper_optimum"].saving] * len(amounts)
    shift = line("shift", amounts, [100 * row.saving for row in found.rows], GOOD, width=3)
    traces = [
        {**shift, "mode": "lines+markers"},
        line("The bound", amounts, [100 * row.most_saving for row in found.rows], GREY),
        line("Endless, lossless store", amounts, unlimited, INK, width=1.5, dash="dot"),
    ]
    if found.stated:
        own = line(
            "This plant", in_unit(stored, [found.own.capacity_kwh]), [100 * found.own.saving], INK
        )
        marker = {"size": 15, "symbol": "circle-open", "color": INK, "line": {"width": 2}}
        traces.append({**own, "mode": "markers", "marker": marker})
    ticks = [number(each, 0 if each >= 10 else 2) for each in amounts]
    x = axis(f"Stored cooling, {stored.symbol}", type="log", tickvals=amounts, ticktext=ticks)
    return figure(traces, x, axis("Saving, %"))
