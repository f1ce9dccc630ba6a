"""A load history through the real control step, on ideal machines."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.ideal import ideal_model, rested_state, step_ideal
from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Target
from coldshift.planning.pilot import Pilot, Seen
from coldshift.planning.planner import make_plan
from coldshift.planning.terms import PlanningError
from coldshift.readers.series import Steps
from coldshift.tariff.loading import load_rate
from coldshift.tariff.rate import Rate
from coldshift_config.durations import HOUR_S
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import STORING_POLICIES, Plant, PolicyName

Progress = Callable[[int], None]  # is told how many more steps are done
CHUNK_STEPS = 10_000


@dataclass(frozen=True)
class ReplayedSteps:
    """One row for each step. `stored_kwh` is the level at the step's end."""

    policy: str
    names: tuple[str, ...]
    steps: Steps
    cooling_kw: Floats  # a column for each machine
    power_kw: Floats
    stored_kwh: Floats
    fell_back_h: Mapping[str, float] = field(default_factory=dict)  # from `plan`, by the reason

    @property
    def mean_kw(self) -> float:
        return float(self.power_kw.mean())

    @property
    def starts(self) -> dict[str, int]:
        return starts_in(self.names, self.cooling_kw)

    @property
    def unmet_kwh(self) -> float:
        return round(unmet_in(self.stored_kwh), 3)

    def columns(self) -> dict[str, Floats]:
        """The schedule, less its times."""
        plant = {"stored_kwh": self.stored_kwh, "power_kw": self.power_kw}
        machines = zip(self.names, self.cooling_kw.T, strict=True)
        return {"load_kw": self.steps.load_kw, **plant, **{f"{n}_kw": kw for n, kw in machines}}

    def summary(self) -> dict[str, Any]:
        return {
            "policy": self.policy,
            "mean_kw": self.mean_kw,
            "energy_kwh": self.mean_kw * self.steps.hours,
            "starts": self.starts,
            "unmet_kwh": self.unmet_kwh,
            "fell_back_hours": dict(self.fell_back_h),
            "stored_kwh": {
                "least": float(self.stored_kwh.min()),
                "most": float(self.stored_kwh.max()),
                "end": float(self.stored_kwh[-1]),
            },
            "load": self.steps.summary(),
        }


def starts_in(names: tuple[str, ...], cooling_kw: Floats) -> dict[str, int]:
    running = cooling_kw > 0
    counts = running[0] + (running[1:] & ~running[:-1]).sum(axis=0)
    return dict(zip(names, counts.tolist(), strict=True))


def unmet_in(stored_kwh: Floats) -> float:
    """The kWh of cooling that neither the machines nor the store gave when it was needed."""
    owed_kwh = np.maximum(-stored_kwh, 0.0)
    return float(np.maximum(np.diff(owed_kwh, prepend=0.0), 0.0).sum())


def replay(
    plant: Plant,
    steps: Steps,
    policy: PolicyName | None = None,
    progress: Progress | None = None,
    *,
    rate: Rate | None = None,
) -> ReplayedSteps:
    """`rate` is the plant's tariff, if it is already read."""
    model = ideal_model(plant, policy, steps.step_s)
    if model.policy in STORING_POLICIES and plant.store is None:
        raise InputError(
            f"{model.policy} needs a [store] in the plant file. Add one, or replay fixed."
        )
    planning = _Planning(plant, model, rate) if model.policy == "plan" else None
    loss_per_h = plant.store.loss_per_h if plant.store else 0.0
    step_h = steps.step_s / HOUR_S
    available = [True] * len(model.machines)
    coolings, powers, levels = array("d"), array("d"), array("d")
    state, stored_kwh, power_kw = rested_state(model, 0.0), 0.0, 0.0
    for first in range(0, len(steps.load_kw), CHUNK_STEPS):
        chunk = slice(first, first + CHUNK_STEPS)
        rows = list(zip(steps.times_s[chunk].tolist(), steps.load_kw[chunk].tolist(), strict=True))
        for number, (utc_s, load_kw) in enumerate(rows, start=first):
            # Timers and the store stand still through a gap that is left out.
            time_s = number * steps.step_s
            target = planning.target(utc_s, load_kw, stored_kwh, power_kw) if planning else None
            state, decision = step_ideal(model, state, time_s, utc_s, load_kw, available, target)
            cooling_kw = [command.cooling_kw for command in decision.commands]
            powers.append(power_kw := model.power_kw(cooling_kw, stored_kwh))
            stored_kwh += (sum(cooling_kw) - load_kw - loss_per_h * max(stored_kwh, 0.0)) * step_h
            coolings.extend(cooling_kw)
            levels.append(stored_kwh)
        if progress:
            progress(len(rows))
    return ReplayedSteps(
        model.policy,
        tuple(machine.name for machine in model.machines),
        steps,
        np.frombuffer(coolings).reshape(-1, len(model.machines)),
        np.frombuffer(powers),
        np.frombuffer(levels),
        dict(planning.fell_back_h) if planning else {},
    )


class _Planning:
    """Time stands still while a plan is made."""

    def __init__(self, plant: Plant, model: Model, rate: Rate | None) -> None:
        if plant.tariff is None:
            raise InputError("plan needs a [tariff] in the plant file. Add one, or replay shift.")
        self._model, self._pilot = model, Pilot(model, rate or load_rate(plant))
        self.fell_back_h: defaultdict[str, float] = defaultdict(float)

    def target(
        self, utc_s: float, load_kw: float, stored_kwh: float, power_kw: float
    ) -> Target | None:
        model, pilot = self._model, self._pilot
        pilot.observe(Seen(utc_s, load_kw, stored_kwh, model.order, power_kw))
        if facts := pilot.due():
            try:
                pilot.adopt(make_plan(model, facts))
            except PlanningError as error:
                pilot.fail(str(error))
        if (target := pilot.target(utc_s)) is None:
            self.fell_back_h[pilot.problem] += model.period_s / HOUR_S
        return target
