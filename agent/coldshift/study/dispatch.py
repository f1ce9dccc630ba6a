"""One load's split, with no timers and no store."""

import math
from dataclasses import dataclass

from coldshift.control.model.filling import water_fill
from coldshift.control.model.plant import Model
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Plant


@dataclass(frozen=True)
class Dispatch:
    cooling_kw: dict[str, float]  # every machine by name, 0 when off
    power_kw: float
    unmet_kw: float


def dispatch(plant: Plant, load_kw: float, policy: str = "fixed") -> Dispatch:
    """Splits a load by the fixed order ("fixed") or for the least power ("optimal")."""
    if not 0 <= load_kw < math.inf:
        raise InputError(f"the load, {load_kw} kW, is out of range. Give 0 kW or more.")
    model = Model(plant)
    if policy == "fixed":
        split_kw = water_fill(model.machines, model.order, load_kw)
    elif policy == "optimal":
        split_kw = list(model.optimum.split(load_kw, 0, sum(1 << index for index in model.order)))
    else:
        raise InputError(f'"{policy}" cannot split a single load. Choose fixed or optimal.')
    return Dispatch(
        {machine.name: kw for machine, kw in zip(model.machines, split_kw, strict=True)},
        model.power_kw(split_kw),
        max(load_kw - model.most_kw, 0.0),
    )
