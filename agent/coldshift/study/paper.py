"""The paper's methods on a whole load at once. None has timers, or a limit on the store."""

from array import array
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.curve import Curve
from coldshift.control.model.filling import TOLERANCE_KW, least_kw
from coldshift.control.model.optimum import Optimum
from coldshift.control.model.plant import Model, merit_order
from coldshift.readers.series import Steps
from coldshift_config.durations import HOUR_S


class Schedule(NamedTuple):
    """A row for each step."""

    cooling_kw: Floats  # a column for each machine in the plant file
    power_kw: Floats
    stored_kwh: Floats | None = None  # at the step's end; below zero, cooling is owed


def in_order(model: Model, order: Sequence[int], loads_kw: Floats) -> Schedule:
    """Algorithm 1, water filling."""
    cooling_kw = np.zeros((len(loads_kw), len(model.machines)), order="F")
    supply_kw = 0.0
    for index in order:
        most_kw = model.machines[index].curve.most_kw
        cooling_kw[loads_kw - TOLERANCE_KW > supply_kw, index] = most_kw
        supply_kw += most_kw
    surplus_kw = cooling_kw.sum(axis=1) - loads_kw
    for index in reversed(order):
        range_kw = np.maximum(cooling_kw[:, index] - least_kw(model.machines[index]), 0.0)
        cut_kw = np.clip(surplus_kw, 0.0, range_kw)
        cooling_kw[:, index] -= cut_kw
        surplus_kw -= cut_kw
    return Schedule(cooling_kw, _power_kw(model, cooling_kw))


def static_optimum(model: Model, loads_kw: Floats) -> Schedule:
    """Eq. 1: the least power for each load by itself."""
    optimum = Optimum(model.curves_in_service)
    distinct_kw, rows = np.unique(loads_kw, return_inverse=True)
    splits_kw = array("d")
    for load_kw in map(float, distinct_kw):
        splits_kw.extend(optimum.split(load_kw))
    cooling_kw = np.zeros((len(loads_kw), len(model.machines)), order="F")
    cooling_kw[:, model.order] = np.frombuffer(splits_kw).reshape(len(distinct_kw), -1)[rows]
    return Schedule(cooling_kw, _power_kw(model, cooling_kw))


def full_load_order(model: Model) -> tuple[int, ...]:
    """The order that Eq. 3 means: least power per unit of cooling at full load first."""
    return tuple(sorted(model.order, key=lambda i: full_kw_per_kw(model.machines[i].curve)))


def full_kw_per_kw(curve: Curve) -> float:
    return curve.powers_kw[-1] / curve.most_kw


def online(model: Model, steps: Steps, *, as_printed: bool) -> Schedule:
    """Algorithm 2: whole machines, against the larger of the backlog and the mean load.

    As printed, it rounds the mean up to whole machines, and so overcools without end. As meant,
    only the machines that fit wholly under the mean always run.
    """
    order = full_load_order(model)
    supplies_kw = np.cumsum([0.0, *(model.machines[index].curve.most_kw for index in order)])
    mean_kw = steps.load_kw.mean()
    if as_printed:
        always = min(int((supplies_kw < mean_kw - TOLERANCE_KW).sum()), len(order))
    else:
        always = int((supplies_kw[1:] <= mean_kw + TOLERANCE_KW).sum())
    stages_kw, backlog_kw, counts = supplies_kw.tolist(), 0.0, array("q")
    for load_kw in map(float, steps.load_kw):
        backlog_kw += load_kw
        count = bisect_left(stages_kw, backlog_kw - TOLERANCE_KW, always, len(order))
        backlog_kw -= stages_kw[count]
        counts.append(count)
    running = np.frombuffer(counts, dtype=np.int64)
    cooling_kw = np.zeros((len(running), len(model.machines)), order="F")
    for place, index in enumerate(order):
        cooling_kw[running > place, index] = model.machines[index].curve.most_kw
    return Schedule(cooling_kw, _power_kw(model, cooling_kw), _level_kwh(cooling_kw, steps))


def shifted_optimum(model: Model, steps: Steps) -> Schedule:
    """Eq. 2: the least power with the future known, and a store with no limit and no loss.

    As in the bound, every machine is at its best efficiency, and cycles freely within a step.
    A machine is needed until the cheaper ones are furthest behind the load. It runs flat out while
    a costlier one is needed too, and then as late as it can, which takes the smallest store.
    """
    loads_kw = steps.load_kw
    cooling_kw = np.zeros((len(loads_kw), len(model.machines)), order="F")
    power_kw = np.zeros(len(loads_kw))
    supply_kw, until = 0.0, len(loads_kw)
    for machine in merit_order(model.machines[index] for index in model.order):
        most_kw = machine.curve.most_kw
        behind_kw = np.append(0.0, np.cumsum(loads_kw[:until] - supply_kw - most_kw))
        flat_out = int(behind_kw.argmax())
        made_kw = cooling_kw[:, machine.index]
        made_kw[:flat_out] = most_kw
        made_kw[flat_out:until] = _just_in_time(loads_kw[flat_out:until] - supply_kw, most_kw)
        power_kw += made_kw * machine.curve.best_kw_per_kw
        supply_kw, until = supply_kw + most_kw, flat_out
    level_kwh = _level_kwh(cooling_kw, steps)
    # What the plant could not make in time is lost, and never made up.
    lost_kwh = np.minimum.accumulate(np.minimum(level_kwh, 0.0))
    return Schedule(cooling_kw, power_kw, level_kwh - lost_kwh)


def proposition_3(curves: Sequence[Curve]) -> float | None:
    """(Rmax - Rmin) / Rmin: the most that shifting can save, as a share of the shifted cost."""
    best = min(curve.best_kw_per_kw for curve in curves)
    points = [pair for c in curves for pair in zip(c.coolings_kw, c.powers_kw, strict=True)]
    if not best or any(power_kw and not cooling_kw for cooling_kw, power_kw in points):
        return None
    return max(power_kw / cooling_kw for cooling_kw, power_kw in points if cooling_kw) / best - 1


def _just_in_time(needs_kw: Floats, most_kw: float) -> Floats:
    due_kw = np.maximum.accumulate(np.append(0.0, needs_kw.cumsum()))
    ramp_kw = most_kw * np.arange(len(due_kw))
    made_kw = np.maximum.accumulate((due_kw - ramp_kw)[::-1])[::-1] + ramp_kw
    each_kw: Floats = np.clip(np.diff(made_kw).round(6), 0.0, most_kw)
    return each_kw


def _level_kwh(cooling_kw: Floats, steps: Steps) -> Floats:
    level_kwh: Floats = np.cumsum(cooling_kw.sum(axis=1) - steps.load_kw) * steps.step_s / HOUR_S
    return level_kwh


def _power_kw(model: Model, cooling_kw: Floats) -> Floats:
    power_kw = np.zeros(len(cooling_kw))
    for machine, made_kw in zip(model.machines, cooling_kw.T, strict=True):
        curve = machine.curve
        power_kw += (made_kw > 0) * np.interp(made_kw, curve.coolings_kw, curve.powers_kw)
    return power_kw
