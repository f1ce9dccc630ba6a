"""The steps in which `shift` adds cooling, and what it costs to store their output."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from coldshift.control.model.plant import Machine, Model
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Store

CAUTION = 1.5  # storing must pay this many times over, since its cost is only estimated


class Stage(NamedTuple):
    """A machine at its best point, or a boost from there toward its most."""

    machine: Machine
    size_kw: float
    reach_kw: float  # the machine's cooling with this stage on
    kw_per_kw: float
    boost: bool


def at_best(machine: Machine) -> Stage:
    curve = machine.curve
    return Stage(machine, curve.best_kw, curve.best_kw, curve.best_kw_per_kw, False)


def stages_of(model: Model, order: Sequence[int]) -> tuple[Stage, ...]:
    """The machines in order. A boost goes ahead of the first later machine that is costlier."""
    stages: list[Stage] = []
    boosts: list[Stage] = []
    for machine in (model.machines[index] for index in order):
        curve = machine.curve
        while boosts and boosts[0].kw_per_kw < curve.best_kw_per_kw:
            stages.append(boosts.pop(0))
        stages.append(at_best(machine))
        boosts = sorted([*boosts, *_boosts(machine)], key=lambda stage: stage.kw_per_kw)
    return (*stages, *boosts)


def _boosts(machine: Machine) -> Iterator[Stage]:
    """The curve's lower hull beyond its best point."""
    curve = machine.curve
    from_kw = curve.best_kw
    while from_kw < curve.most_kw:
        kw_per_kw, minus_to_kw = min(
            ((curve.power_kw(to_kw) - curve.power_kw(from_kw)) / (to_kw - from_kw), -to_kw)
            for to_kw in curve.coolings_kw
            if to_kw > from_kw
        )
        yield Stage(machine, -minus_to_kw - from_kw, -minus_to_kw, kw_per_kw, True)
        from_kw = -minus_to_kw


def holding_kw_per_kwh(store: Store, kw_per_kw: float, power_kw: float) -> float:
    """The power that each stored kWh costs: its leak, and the penalty on all that runs."""
    return store.loss_per_h * kw_per_kw + store.cold_penalty * power_kw / store.capacity_kwh


def swing_kwh(stage: Stage, share_kw: float, cycle_h: float) -> float:
    """How far the store swings while a stage covers `share_kw` by going on and off.

    It is sized by the load, to last `cycle_h`, and is no less than the timers force.
    """
    surplus_kw = stage.size_kw - share_kw
    swing_kwh = cycle_h * share_kw * surplus_kw / stage.size_kw
    if stage.boost:
        return swing_kwh
    machine = stage.machine
    return max(
        swing_kwh, surplus_kw * machine.min_run_s / HOUR_S, share_kw * machine.min_off_s / HOUR_S
    )


def trimming_kw(stage: Stage, share_kw: float) -> float:
    """The power that a machine wastes by trimming to `share_kw`."""
    return stage.machine.curve.power_kw(share_kw) - stage.kw_per_kw * share_kw


def storing_pays(model: Model, store: Store) -> bool:
    """Whether any machine, at half its load, is cheaper to cycle than to trim."""
    power_kw = 0.0
    for stage in stages_of(model, model.order):
        half_kw = stage.size_kw / 2
        holding = holding_kw_per_kwh(store, stage.kw_per_kw, power_kw + half_kw * stage.kw_per_kw)
        swing = min(swing_kwh(stage, half_kw, model.cycle_h), store.capacity_kwh)
        if not stage.boost and CAUTION * holding * swing / 2 <= trimming_kw(stage, half_kw):
            return True
        power_kw += stage.size_kw * stage.kw_per_kw
    return False
