"""The baseline: what the plant drew, and a plant file that agrees with it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.plant import Model
from coldshift.readers.series import LoadSeries, Steps
from coldshift.study.historian.curves import fit_machines
from coldshift.study.historian.machines import factors_at
from coldshift.study.historian.record import MachineHistory, PlantHistory
from coldshift_config.schema.plant import Compressor, Plant

DISAGREE = 0.05  # of the curve's power
MOSTLY = 0.9  # of the time


class MachineToday(NamedTuple):
    running_share: float
    starts: int
    mean_kw: float | None  # measured, while it ran
    curve_kw: float | None  # what its curve gives for the same times


@dataclass(frozen=True)
class Today:
    power_kw: Floats = field(repr=False)  # in each step
    hours: float
    measured_share: float  # of the time. The curves stand in for the rest.
    curves_kw: float | None  # the mean by the plant file's curves; None without machines' columns
    machines: dict[str, MachineToday]

    @property
    def mean_kw(self) -> float:
        return float(self.power_kw.mean())

    def summary(self) -> dict[str, Any]:
        return {
            "mean_kw": self.mean_kw,
            "energy_kwh": self.mean_kw * self.hours,
            "measured_share": self.measured_share,
            "curves_kw": self.curves_kw,
            "machines": {name: each._asdict() for name, each in self.machines.items()},
        }

    def doubts(self) -> Iterator[str]:
        if self.measured_share < MOSTLY:
            yield (
                f"Today's power is measured for only {self.measured_share:.0%} of the time, and "
                "estimated for the rest. Name each machine's amps or power."
            )
        pairs = {name: (each.mean_kw, each.curve_kw) for name, each in self.machines.items()}
        misses = [
            f"{name} drew {abs(drawn_kw / curve_kw - 1):.0%} "
            f"{'more' if drawn_kw > curve_kw else 'less'}"
            for name, (drawn_kw, curve_kw) in (
                pairs | {"the plant": (self.mean_kw, self.curves_kw)}
            ).items()
            if drawn_kw and curve_kw and abs(drawn_kw / curve_kw - 1) > DISAGREE
        ]
        if misses:
            yield (
                f"The curves disagree with the measured power: {', '.join(misses)}. The replays "
                "go by the measured power. Check motor and rated_at, and then run coldshift fit."
            )


def today_of(history: LoadSeries | None, steps: Steps) -> Today | None:
    """None unless the history tells of the plant's power."""
    if not isinstance(history, PlantHistory):
        return None
    power_kw = history.over(steps, _drawn_kw(history))
    if not (known := ~np.isnan(power_kw)).any() or not power_kw[known].any():
        return None
    per_kw = power_kw[known].sum() / (steps.load_kw[known].sum() or 1.0)
    curves_kw = history.over(steps, _total([each.curve_kw for each in history.machines.values()]))
    return Today(
        np.where(known, power_kw, per_kw * steps.load_kw),
        steps.hours,
        float(np.mean(~np.isnan(history.power_kw))),
        float(np.nanmean(curves_kw)) if np.mean(~np.isnan(curves_kw)) > MOSTLY else None,
        {
            name: _machine_today(each)
            for name, each in history.machines.items()
            if not np.isnan(each.running).all()
        },
    )


def as_it_ran(plant: Plant, history: LoadSeries | None) -> Plant:
    """For a replay: curves at the history's pressures, which give its load and its power.

    Otherwise a mild week, or a hopeful data sheet, would pass for a saving.
    """
    if not isinstance(history, PlantHistory):
        return plant
    ran, fitted = history.machines, fit_machines(plant, history)
    weights = history.load_kw + 1e-9
    made_kw = _total([each.cooling_kw for each in ran.values()])
    more_cooling = _ratio(history.load_kw, made_kw)
    curves, drawn_kw = [], []
    for each in plant.compressors:
        factors = factors_at(
            plant.site.refrigerant, each, history.suction_kpa, history.discharge_kpa
        )
        cooling, power = (float(np.average(factor, weights=weights)) for factor in factors)
        curves.append(curve := np.array(fitted[each.name].curve) * [cooling * more_cooling, power])
        own = ran[each.name]
        drawn_kw.append(own.running * np.interp(own.loading * curve[-1, 0], *curve.T))
    more_power = _ratio(_drawn_kw(history), _total(drawn_kw))
    machines = tuple(
        _with_curve(each, curve * [1.0, more_power])
        for each, curve in zip(plant.compressors, curves, strict=True)
    )
    restated = plant.model_copy(update={"compressors": machines})
    if Model(restated).order == (order := Model(plant).order):
        return restated
    names = [plant.compressors[index].name for index in order]
    names += [each.name for each in plant.compressors if each.out_of_service]
    control = plant.control.model_copy(update={"order": tuple(names)})
    return restated.model_copy(update={"control": control})


def _with_curve(machine: Compressor, curve: Floats) -> Compressor:
    larger = float(curve[-1, 0]) / machine.curve[-1][0]
    table = machine.slide_table and tuple((pct, larger * kw) for pct, kw in machine.slide_table)
    points = tuple((cooling_kw, power_kw) for cooling_kw, power_kw in curve.tolist())
    return machine.model_copy(update={"curve": points, "slide_table": table, "rated_at_kpa": None})


def _drawn_kw(history: PlantHistory) -> Floats:
    """Measured, and by a machine's curve where its own power is missing."""
    machines = history.machines.values()
    mixed_kw = _total([np.where(np.isnan(m.power_kw), m.curve_kw, m.power_kw) for m in machines])
    return np.where(np.isnan(history.power_kw), mixed_kw, history.power_kw)


def _total(series: list[Floats]) -> Floats:
    return np.asarray(np.sum(series, axis=0))


def _ratio(these: Floats, those: Floats) -> float:
    both = ~np.isnan(these + those)
    top, bottom = float(these[both].sum()), float(those[both].sum())
    return top / bottom if top and bottom else 1.0


def _machine_today(ran: MachineHistory) -> MachineToday:
    running = ran.running[~np.isnan(ran.running)]
    both = (ran.running == 1) & ~np.isnan(ran.power_kw + ran.curve_kw)
    mean_kw, curve_kw = (
        float(each[both].mean()) if both.any() else None for each in (ran.power_kw, ran.curve_kw)
    )
    return MachineToday(float(running.mean()), int((np.diff(running) > 0).sum()), mean_kw, curve_kw)
