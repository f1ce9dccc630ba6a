"""The control step on ideal machines, which follow their curves at once."""

import math
from collections.abc import Sequence

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import STOP, Decision, Feedback, Snapshot, Target
from coldshift.control.observe.load_correction import Estimate
from coldshift.control.observe.store_filter import StoreFilter
from coldshift.control.observe.timers import OFF, MachineRecord
from coldshift.control.step import State, fresh_state, step

_FEEDBACK = {
    (running, available): Feedback(running and available, available, None)
    for running in (False, True)
    for available in (False, True)
}


def rested_state(model: Model, time_s: float) -> State:
    """An empty store, and every machine off and free to start."""
    count = len(model.machines)
    return fresh_state(time_s, [MachineRecord(OFF, -math.inf, -math.inf)] * count, [STOP] * count)


def step_ideal(
    model: Model,
    state: State,
    time_s: float,
    utc_s: float,
    load_kw: float,
    available: Sequence[bool],
    target: Target | None = None,
) -> tuple[State, Decision]:
    feedback = [
        _FEEDBACK[command.run, usable]
        for command, usable in zip(state.fleet.commands, available, strict=True)
    ]
    return step(model, state, Snapshot(time_s, utc_s, tuple(feedback), load_kw, target=target))


def twin_of(real: State) -> State:
    """A state for ideal machines that begins where the real plant stands."""
    store = StoreFilter(stored_kwh=real.estimate.store.stored_kwh)
    return real._replace(estimate=Estimate(store=store))
