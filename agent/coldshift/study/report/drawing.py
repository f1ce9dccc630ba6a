"""What every chart shares: its look, and names that stay text."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from coldshift.arrays import Floats
from coldshift.control.model.plant import Machine
from coldshift_config.display import Measure

Json = dict[str, Any]

INK, GREY, GOOD, BAD = "#1c2733", "#7b8794", "#0a7d5a", "#c2410c"
# The first seven are Okabe and Ito's, which colour-blind readers can tell apart.
COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00",
    "#c9b917", "#6a4c93", "#8c564b", "#1b9aaa", "#7f7f7f", "#88a61b",
)  # fmt: skip
LONGEST_LABEL = 40
# Plotly reads tags, entities, %{fields} and $formulas$ in any label.
_ENTITIES = {ord(mark): f"&#{ord(mark)};" for mark in "&<>%$"}


def label(name: str) -> str:
    """A user's name, as plotly must get it to show it unchanged. A long one loses its middle."""
    if len(name) > LONGEST_LABEL:
        name = f"{name[: LONGEST_LABEL // 2]}…{name[1 - LONGEST_LABEL // 2 :]}"
    return name.translate(_ENTITIES)


def values(numbers: ArrayLike) -> list[float | None]:
    return [None if np.isnan(x) else x for x in np.round(np.asarray(numbers, float), 2).tolist()]


def in_unit(measure: Measure, numbers: ArrayLike) -> Floats:
    """Of cooling, or of stored cooling."""
    return np.asarray(numbers, np.float64) / measure.unit.scale


def line(name: str, x: ArrayLike, y: ArrayLike, colour: str, **style: object) -> Json:
    return {
        "name": label(name),
        "x": values(x),
        "y": values(y),
        "mode": "lines",
        "line": {"color": colour, "width": 2, **style},
    }


def machine_line(machine: Machine, x: ArrayLike, y: ArrayLike) -> Json:
    return line(machine.name, x, y, COLOURS[machine.index % len(COLOURS)])


def machine_area(machine: Machine, x: ArrayLike, y: ArrayLike) -> Json:
    colour = COLOURS[machine.index % len(COLOURS)]
    area = line(machine.name, x, y, colour, width=0, shape="hv")
    return {**area, "stackgroup": "machines", "fillcolor": colour + "d9"}


def axis(title: str, **more: object) -> Json:
    return {
        "title": {"text": title, "standoff": 8},
        "gridcolor": "#e8ecf0",
        "zerolinecolor": "#c5ced6",
        "automargin": True,
        "fixedrange": True,
        **({} if more.get("type") == "date" else {"tickformat": ",~f", "hoverformat": ",.1~f"}),
        **more,
    }


def figure(traces: list[Json], x: Json, y: Json, **more: object) -> Json:
    layout = {
        "xaxis": x,
        "yaxis": {"rangemode": "tozero", **y},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "margin": {"l": 56, "r": 12, "t": 8, "b": 44},
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "showlegend": True,
        "hovermode": "x unified",
        "hoverlabel": {"namelength": -1},
        "dragmode": False,
    }
    return {"data": traces, "layout": {**layout, **more}}
