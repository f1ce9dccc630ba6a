"""An ideal plant, for replays and shadow mode: other constants, and fewer sensors.

Its machines follow their commands at once. Nothing is measured but the load, and that exactly.
"""

import math
from collections.abc import Sequence

from coldshift.control.authority.tenure import IN_COMMAND
from coldshift.control.model.plant import Model
from coldshift.control.model.signals import STOP, Decision, Feedback, Snapshot, Target
from coldshift.control.observe.load_correction import Estimate
from coldshift.control.observe.machines.states import OFF
from coldshift.control.observe.machines.timers import MachineRecord
from coldshift.control.observe.picture import Findings
from coldshift.control.observe.store_filter import StoreFilter
from coldshift.control.step import State, fresh_state, step
from coldshift_config.schema.plant import Plant, PolicyName

_AT_ONCE = {"slide_travel_s": 0.0, "stated_ramp_s": 0.0, "stated_start_timeout_s": 0.0}
_FEEDBACK = {
    (running, available): Feedback(running and available, available, None)
    for running in (False, True)
    for available in (False, True)
}


def ideal_model(plant: Plant, policy: PolicyName | None, step_s: float) -> Model:
    control = {
        "period_s": step_s,
        "load_filter_s": 0.0,
        "load_from": "meter",
        "stated_always_run": plant.always_run,
    }
    changes = {
        "points": {},
        "rooms": (),
        "control": plant.control.model_copy(update=control),
        "compressors": tuple(each.model_copy(update=_AT_ONCE) for each in plant.compressors),
    }
    model = Model(plant.model_copy(update=changes), policy)
    model.head, model.floats = None, False
    model.meter_error = model.margin_kwh = 0.0
    model.silence_s = model.watchdog_s = math.inf
    return model


def rested_state(model: Model, time_s: float) -> State:
    """An empty store, every machine off and free to start, and the agent in command."""
    count = len(model.machines)
    records = [MachineRecord(OFF, -math.inf, -math.inf)] * count
    return fresh_state(time_s, records, [STOP] * count)._replace(tenure=IN_COMMAND)


def step_ideal(
    model: Model,
    state: State,
    time_s: float,
    utc_s: float,
    load_kw: float,
    available: Sequence[bool],
    target: Target | None = None,
    peak_kw: float = math.inf,
) -> tuple[State, Decision]:
    feedback = [
        _FEEDBACK[command.run, usable]
        for command, usable in zip(state.fleet.commands, available, strict=True)
    ]
    snapshot = Snapshot(time_s, utc_s, tuple(feedback), load_kw, target=target, peak_kw=peak_kw)
    return step(model, state, snapshot)


def twin_of(real: State) -> State:
    """A state for ideal machines that begins where the real plant stands."""
    found = Estimate(store=StoreFilter(stored_kwh=real.estimate.store.stored_kwh))
    picture = real.picture._replace(estimate=found, findings=Findings())
    return real._replace(picture=picture, tenure=IN_COMMAND)
