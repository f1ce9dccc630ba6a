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
    label,
    line,
    machine_area,
    machine_line,
)
from coldshift.study.report.store_sizes import StoreSizes
from coldshift.study.report.tables import number, running_slides_pct
from coldshift.study.report.timeline import Bins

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


def curves(model: Model) -> Json:
    """Figure 4. Like machines share a line."""
    alike: dict[tuple[tuple[float, ...], ...], list[Machine]] = {}
    for each in model.machines:
        if each.in_service:
            alike.setdefault((each.curve.coolings_kw, each.curve.powers_kw), []).append(each)
    traces = [
        {
            **machine_line(first, *points),
            "name": label(first.name) + (f" and {len(others)} like it" if others else ""),
            "mode": "lines+markers",
        }
        for points, (first, *others) in alike.items()
    ]
    x = axis("Cooling, kW", rangemode="tozero")
    return figure(traces, x, axis("Power, kW"), hovermode="closest")


def orders(model: Model, comparison: ComparedMethods) -> Json:
    """Figure 5."""
    loads_kw = _loads_kw(model)

    def power_kw(method: str) -> Floats:
        order = [comparison.names.index(name) for name in comparison.methods[method].order or ()]
        return paper.in_order(model, order, loads_kw).power_kw

    least_kw = paper.static_optimum(model, loads_kw).power_kw
    traces = [
        line("Worst order", loads_kw, power_kw("worst_order"), BAD),
        line("Best order", loads_kw, power_kw("best_order"), GOOD),
        line("Best split", loads_kw, least_kw, INK, width=1.5, dash="dot"),
    ]
    return figure(traces, axis("Load, kW"), axis("Power, kW"))


def staging(model: Model) -> Json:
    """Figure 6."""
    loads_kw = _loads_kw(model)
    made_kw = paper.static_optimum(model, loads_kw).cooling_kw
    traces = [machine_area(model.machines[i], loads_kw, made_kw[:, i]) for i in model.order]
    return figure(traces, axis("Load, kW"), axis("Cooling, kW"))


def _loads_kw(model: Model) -> Floats:
    return np.linspace(0.0, model.most_kw, LOADS + 1)[1:]


def load(steps: Steps, zone: ZoneInfo) -> Json:
    """Figure 7. Each point's range keeps the peaks that its mean would hide."""
    bins = Bins(steps, zone, LOAD_POINTS)
    after_gaps = np.flatnonzero(np.diff(bins.times_ms) > 1.5 * bins.width_ms + 3.6e6) + 1
    times_ms = np.insert(bins.times_ms, after_gaps, bins.times_ms[after_gaps] - bins.width_ms)
    least_kw, most_kw, mean_kw = (
        np.insert(kw, after_gaps, np.nan)
        for kw in (*bins.extremes(steps.load_kw), bins.means(steps.load_kw))
    )
    traces = [
        line("Highest", times_ms, most_kw, "#f0b48a", width=1),
        line("Lowest", times_ms, least_kw, "#a9d3ee", width=1),
        line("Mean", times_ms, mean_kw, COLOURS[0], width=1.5),
    ]
    varies = not np.allclose(least_kw, most_kw, equal_nan=True)
    x = axis("", type="date")
    return figure(traces if varies else traces[-1:], x, axis("Load, kW"), showlegend=varies)


def sizes(found: StoreSizes, comparison: ComparedMethods) -> Json:
    sizes_kwh = [row.capacity_kwh for row in found.rows]
    unlimited = [100 * comparison.methods["paper_optimum"].saving] * len(sizes_kwh)
    shift = line("shift", sizes_kwh, [100 * row.saving for row in found.rows], GOOD, width=3)
    traces = [
        {**shift, "mode": "lines+markers"},
        line("The bound", sizes_kwh, [100 * row.most_saving for row in found.rows], GREY),
        line("Endless, lossless store", sizes_kwh, unlimited, INK, width=1.5, dash="dot"),
    ]
    if found.stated:
        own = line("This plant", [found.own.capacity_kwh], [100 * found.own.saving], INK)
        marker = {"size": 15, "symbol": "circle-open", "color": INK, "line": {"width": 2}}
        traces.append({**own, "mode": "markers", "marker": marker})
    ticks = [number(kwh, 0 if kwh >= 10 else 2) for kwh in sizes_kwh]
    x = axis("Store, kWh of cooling", type="log", tickvals=sizes_kwh, ticktext=ticks)
    return figure(traces, x, axis("Saving, %"))
