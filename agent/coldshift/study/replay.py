"""A load history through the real control step, on ideal machines."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.ideal import ideal_model
from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Target
from coldshift.planning.pilot import Pilot, Seen
from coldshift.planning.planner import make_plan
from coldshift.planning.terms import PlanningError
from coldshift.readers.series import Steps
from coldshift.study.stretches import IdealRun, stretch_edges
from coldshift.tariff.loading import load_rate
from coldshift.tariff.past_load import read_past_load
from coldshift.tariff.rate import Rate
from coldshift_config.durations import HOUR_S, QUARTER_S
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
            f"{model.policy} needs a [store] in the plant file, or a room with a cold below its "
            "usual. Add either, or replay fixed."
        )
    if model.policy == "plan" and plant.tariff is None:
        raise InputError("plan needs a [tariff] in the plant file. Add one, or replay shift.")
    billing = None
    if model.policy in STORING_POLICIES and plant.tariff:
        rate = rate or load_rate(plant)
        if model.policy == "plan" or rate.charges:
            pilot = Pilot(model, rate, last_peak_kw=plant.tariff.last_peak_kw)
            if model.policy == "plan" and plant.tariff.history:
                past = read_past_load(plant.tariff.history, plant)
                pilot.past = past.times_s, past.load_kw
            billing = _Billing(model, pilot)
    run, told = IdealRun(model, billing.asks if billing else None), 0
    for first, end in pairwise(stretch_edges(steps, QUARTER_S if billing else HOUR_S)):
        utc_s, load_kw = steps.times_s.item(first), steps.load_kw.item(first)
        if billing:
            billing.through(run, utc_s, load_kw, end - first)
        else:
            run.through(utc_s, load_kw, end - first)
        if progress and (end - told >= CHUNK_STEPS or end == len(steps.load_kw)):
            progress(end - told)
            told = end
    return ReplayedSteps(
        model.policy,
        tuple(machine.name for machine in model.machines),
        steps,
        np.frombuffer(run.coolings_kw).reshape(-1, len(model.machines)),
        np.frombuffer(run.powers_kw),
        np.frombuffer(run.levels_kwh),
        dict(billing.fell_back_h) if billing else {},
    )


class _Billing:
    """The month's peaks and, under `plan`, the plans. Time stands still while one is made."""

    def __init__(self, model: Model, pilot: Pilot) -> None:
        self._model, self._pilot = model, pilot
        self._plans = model.policy == "plan"
        self.fell_back_h: defaultdict[str, float] = defaultdict(float)

    def through(self, run: IdealRun, utc_s: float, load_kw: float, count: int) -> None:
        model, pilot = self._model, self._pilot
        power_kw = run.powers_kw[-1] if run.powers_kw else 0.0
        pilot.observe(Seen(utc_s, load_kw, run.stored_kwh, model.order, power_kw))
        if self._plans and (facts := pilot.due()):
            run.unsettle()
            try:
                pilot.adopt(make_plan(model, facts, shown=False))
            except PlanningError as error:
                pilot.fail(str(error))
        run.through(utc_s, load_kw, count)
        if more := count - 1:
            mean_kw = sum(run.powers_kw[-count:-1]) / more
            pilot.observe_more(utc_s + more * model.period_s, more, load_kw, mean_kw)
        if pilot.problem:
            self.fell_back_h[pilot.problem] += count * model.period_s / HOUR_S

    def asks(self, utc_s: float) -> tuple[Target | None, float]:
        target = self._pilot.target(utc_s) if self._plans else None
        return target, math.inf if target else self._pilot.peak_kw(utc_s)
