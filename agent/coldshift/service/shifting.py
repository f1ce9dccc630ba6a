"""What shifting is doing with the plant as a whole, in an operator's words."""

from typing import Literal, NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.policies.choice import runs_down, shifts
from coldshift.control.step import State
from coldshift_config.schema.plant import STORING_POLICIES

ShiftingState = Literal["off", "idle", "charge", "release", "coast", "precool", "paused", "waiting"]

_STINTS: dict[str, tuple[ShiftingState, str]] = {
    "charge": ("charge", "cools the rooms, so that {} can stop"),
    "release": ("release", "raises the setpoints, so that {} can stop"),
    "coast": ("coast", "keeps {} stopped, on the rooms' stored cooling"),
}


class Shifting(NamedTuple):
    state: ShiftingState
    reason: str  # follows the word "shifting"
    machine: str | None = None  # the one that is to be spared
    until_s: float | None = None  # the end of a wait, on the control step's clock


_PLANNED = {
    "store": Shifting("charge", "keeps the rooms cold, for costlier hours"),
    "spend": Shifting("release", "raises the setpoints: stored cooling costs less than running"),
}


def shifting_of(model: Model, state: State) -> Shifting | None:
    """None under a policy that stores nothing."""
    if model.policy not in STORING_POLICIES:
        return None
    if hindrance := _hindrance(model):
        return Shifting("off", f"is off: {hindrance}")
    if not state.tenure.has_plant:
        return Shifting("off", "is off while the plant's own controls are in charge")
    if runs_down(model, state.picture.snapshot.utc_s):
        return Shifting("paused", "lets stored cooling run down, before the sequencer's turn")
    cycle, verdicts = state.memory.cycle, state.memory.verdicts
    if cycle and cycle.planned:
        return _PLANNED[cycle.stint.value]
    if state.time_s < verdicts.until_s:
        reason = f"waits, because at the last try {verdicts.why}"
        return Shifting("waiting", reason, until_s=verdicts.until_s)
    if not model.by_thermostats:
        return _precooling(state)
    if cycle and cycle.stage and cycle.stint.value in _STINTS:
        (stint, reason), name = _STINTS[cycle.stint.value], cycle.stage.machine.name
        return Shifting(stint, reason.format(name), name)
    return Shifting("idle", "is idle, until it would pay to stop a machine")


def _hindrance(model: Model) -> str:
    if shifts(model):
        return ""
    if model.store is None:
        return "no room may store cooling"
    if model.by_thermostats:
        return "it needs a suction pressure point"
    return "with these machines, storing costs more than it saves"


def _precooling(state: State) -> Shifting:
    if not state.memory.paused:
        return Shifting("precool", "precools: the evaporators hold suction, and the rooms store")
    if state.picture.snapshot.hold:
        return Shifting("paused", "pauses while hold is on")
    if state.picture.findings.outcomes.astray:
        return Shifting("paused", "pauses until every room is back in its band")
    return Shifting("paused", "pauses")
