"""The report's tables, as rows of text."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.plant import Model
from coldshift.study.comparison import ComparedMethods, Method
from coldshift_config.display import Measure

FULL_PCT = 99.0  # as in the paper

MEANINGS = {
    "fixed": "Fixed order: the baseline",
    "optimal": "The best split that timers allow",
    "shift": "Best point or off, with the store",
    "plan": "As shift, but following the tariff",
    "bound": "The most that this store allows",
    "worst_order": "The worst fixed order",
    "best_order": "The best fixed order",
    "optimal_static": "The best split of each load",
    "paper_online_as_printed": "Algorithm 2, as printed",
    "paper_online": "Algorithm 2, as meant",
    "paper_optimum": "The optimum with shifting",
}


class Duty(NamedTuple):
    """Shares of the time."""

    full: float
    part: float
    off: float


def number(value: float, decimals: int = 0) -> str:
    return minus(f"{value:z,.{decimals}f}")


def minus(text: str) -> str:
    return text.replace("-", "−")


def degrees(text: str) -> str:
    return text.replace("deg", "°")


def about(value: float) -> str:
    """An estimate, to two figures."""
    return number(float(f"{value:.2g}"), int(abs(value) < 9.95))


def change(share: float) -> str:
    return "+" * (share >= 0.0005) + percent(share)


def amount(value: float) -> str:
    """With at least three figures, down to a hundredth."""
    return number(value, sum(abs(value) < limit for limit in (9.995, 99.95)))


def day(moment: datetime) -> str:
    return f"{moment.day} {moment:%B %Y}"


def percent(share: float, decimals: int = 1) -> str:
    return number(100 * share, decimals) + "%"


def methods(comparison: ComparedMethods, stored: Measure) -> dict[str, dict[str, str]]:
    """Each method's cells, by heading."""
    days = comparison.steps.hours / 24
    return {
        name: {
            "Saving": percent(each.saving),
            "Mean kW": number(each.mean_kw, 1),
            "MWh": amount(each.energy_kwh / 1000),
            "Starts a day": number(sum(each.starts.values()) / days, 1) if each.starts else "–",
            "Time in trim": percent(each.trim_share, 0),
            f"Store, {stored.symbol}": stored.number(each.store_kwh) if each.store_kwh else "–",
        }
        for name, each in comparison.methods.items()
    }


def running_slides_pct(model: Model, method: Method) -> dict[int, Floats]:
    """For each machine in service, its slide in every step in which it ran."""
    made_kw = np.asarray(method.cooling_kw).T
    return {
        each.index: np.interp(kw[kw > 0], each.coolings_kw, each.slides_pct)
        for each, kw in zip(model.machines, made_kw, strict=True)
        if each.in_service
    }


def duties(model: Model, *compared: Method) -> dict[str, list[Duty]]:
    """Each machine's share of the time off, part loaded and at full load, under each method."""
    rows: dict[str, list[Duty]] = {}
    for method in compared:
        count = len(np.asarray(method.cooling_kw))
        for index, slides_pct in running_slides_pct(model, method).items():
            full = int((slides_pct > FULL_PCT).sum())
            duty = Duty(full / count, (len(slides_pct) - full) / count, 1 - len(slides_pct) / count)
            rows.setdefault(model.machines[index].name, []).append(duty)
    return rows
