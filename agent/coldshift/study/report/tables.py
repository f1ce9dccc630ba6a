"""The report's tables, as rows of text."""

from typing import NamedTuple

import numpy as np

from coldshift.control.model import Model
from coldshift.study.comparison import Comparison, Method
from coldshift.study.series import Floats

FULL_PCT = 99.0  # as in the paper

MEANINGS = {
    "worst_order": "The worst fixed order",
    "best_order": "The best fixed order",
    "optimal_static": "The best split of each load",
    "paper_online_as_printed": "Algorithm 2, as misprinted",
    "paper_online": "Algorithm 2, as meant",
    "paper_optimum": "The optimum with shifting",
    "fixed": "Fixed order: the baseline",
    "optimal": "The best split that timers allow",
    "shift": "Best point or off, with the store",
    "bound": "The most that this store allows",
}


class MethodRow(NamedTuple):
    name: str
    meaning: str
    cells: dict[str, str]  # by heading


def number(value: float, decimals: int = 0) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−")


def percent(share: float, decimals: int = 1) -> str:
    return number(100 * share, decimals) + "%"


def methods(comparison: Comparison) -> list[MethodRow]:
    days = comparison.steps.hours / 24
    return [
        MethodRow(
            name,
            MEANINGS.get(name, name),
            {
                "Saving": percent(each.saving),
                "Mean kW": number(each.mean_kw, 1),
                "MWh": number(each.energy_kwh / 1000, 1),
                "Starts a day": number(sum(each.starts.values()) / days, 1) if each.starts else "–",
                "Time in trim": percent(each.trim_share, 0),
                "Store, MWh": number(each.store_kwh / 1000, 1) if each.store_kwh else "–",
            },
        )
        for name, each in comparison.methods.items()
    ]


def running_slides_pct(model: Model, method: Method) -> dict[int, Floats]:
    """For each machine in service, its slide in every step in which it ran."""
    made_kw = np.asarray(method.cooling_kw).T
    return {
        each.index: np.interp(kw[kw > 0], each.coolings_kw, each.slides_pct)
        for each, kw in zip(model.machines, made_kw, strict=True)
        if each.in_service
    }


def duties(model: Model, *compared: Method) -> dict[str, list[str]]:
    """Each machine's share of the time off, part loaded and at full load, under each method."""
    rows: dict[str, list[str]] = {}
    for method in compared:
        count = len(np.asarray(method.cooling_kw))
        for index, slides_pct in running_slides_pct(model, method).items():
            full = int((slides_pct > FULL_PCT).sum())
            steps = (count - len(slides_pct), len(slides_pct) - full, full)
            rows.setdefault(model.machines[index].name, []).extend(
                percent(each / count, 0) for each in steps
            )
    return rows
