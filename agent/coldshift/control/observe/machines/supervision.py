"""Whether each machine does as it is told."""

import math
from typing import NamedTuple

from coldshift.control.model.plant import Machine, Model
from coldshift.control.model.reasons import Alarm, MachineFault
from coldshift.control.model.signals import Command, Feedback, Snapshot
from coldshift.control.observe.machines.states import RUNNING, STARTING, STOPPING, UNLOADING
from coldshift.control.observe.machines.timers import MachineRecord

FAULT_TEXT: dict[MachineFault, str] = {
    "tripped": "has tripped: inspect it, and reset it at its panel",
    "local": "is not available: its panel is in local, or blocks it",
    "no_start": "failed to start",
    "no_stop": "failed to stop, and still runs",
    "stuck": "has a stuck slide",
    "dropped": "stopped without a command",
}
OUT_OF_USE: tuple[MachineFault, ...] = ("tripped", "no_start", "no_stop", "stuck")
DISOBEDIENT: tuple[MachineFault, ...] = ("no_start", "no_stop", "stuck", "dropped")
ASTRAY_PCT = 15.0  # a slide this far from its setpoint must be moving
MOVED_PCT = 2.0
LOW_SUCTION_HASTE = 3  # the panels cut out soon after, so a slide that stays loaded gets less time
COMMON_CAUSE_S = 600.0


class MachineHealth(NamedTuple):
    fault: MachineFault | None = None
    since_s: float = -math.inf
    astray: tuple[float, float] | None = None  # since when the slide has stood astray, and where
    unheard_since_s: float | None = None


WELL = MachineHealth()


class Trips(NamedTuple):
    latest: tuple[float, int] | None = None  # when, and which machine
    common: tuple[int, ...] = ()  # machines whose trips suggest a common cause, until reset


def examine(
    model: Model,
    machine: Machine,
    past: MachineHealth,
    record: MachineRecord,
    told: Command,
    seen: Feedback,
    snapshot: Snapshot,
    commanding: bool,
) -> MachineHealth:
    """`record` and `told` are as the last cycle left them."""
    now_s = snapshot.time_s
    if seen.running is None:
        heard_last = past.unheard_since_s is None
        return past._replace(astray=None, unheard_since_s=now_s) if heard_last else past
    # What happened unseen, or under another master, was no disobedience.
    watched = past.unheard_since_s is None
    told_to_run = watched and record.on and record.phase is not UNLOADING
    dropped = watched and not seen.running and record.phase in (RUNNING, UNLOADING)
    astray = None
    fault: MachineFault | None
    if seen.tripped or seen.available is False:
        # `running` and `available` may fall a cycle apart.
        fresh = now_s - past.since_s <= 2 * model.period_s + 2
        fell = dropped or (record.phase is STARTING and watched and not seen.running)
        together = (fell and (past.fault != "local" or fresh)) or (
            past.fault == "dropped" and fresh
        )
        guessed = seen.tripped is None and (together or past.fault == "tripped")
        fault = "tripped" if seen.tripped or guessed else "local"
    elif not commanding:
        fault = _lasting(machine, past, seen, snapshot, commanding)
    elif dropped and told_to_run:
        fault = "dropped"
    else:
        if seen.running and record.phase is RUNNING and record.usable and not seen.limited:
            astray = _astray(past.astray, told, seen, now_s)
        stuck = astray and now_s - astray[0] > _patience_s(
            model, machine, told, astray[1], snapshot
        )
        fault = "stuck" if stuck else _overdue(machine, record, seen, now_s)
        fault = fault or _lasting(machine, past, seen, snapshot, commanding)
    if fault is None and astray is None:
        return WELL
    return MachineHealth(fault, past.since_s if fault == past.fault else now_s, astray)


def _astray(
    past: tuple[float, float] | None, told: Command, seen: Feedback, now_s: float
) -> tuple[float, float] | None:
    if seen.slide_pct is None or abs(seen.slide_pct - told.slide_pct) <= ASTRAY_PCT:
        return None
    if past is None or abs(seen.slide_pct - past[1]) > MOVED_PCT:
        return now_s, seen.slide_pct
    return past


def _patience_s(
    model: Model, machine: Machine, told: Command, slide_pct: float, snapshot: Snapshot
) -> float:
    pressing = slide_pct > told.slide_pct and model.is_low(snapshot.suction_kpa)
    return machine.patience_s / (LOW_SUCTION_HASTE if pressing else 1)


def _overdue(
    machine: Machine, record: MachineRecord, seen: Feedback, now_s: float
) -> MachineFault | None:
    if now_s - record.since_s > machine.start_timeout_s:
        if record.phase is STARTING and not seen.running:
            return "no_start"
        if record.phase is STOPPING and seen.running:
            return "no_stop"
    return None


def _lasting(
    machine: Machine, past: MachineHealth, seen: Feedback, snapshot: Snapshot, commanding: bool
) -> MachineFault | None:
    """A machine gets another try after a long while, or when the operator switches `enable` off."""
    age_s = snapshot.time_s - past.since_s
    if seen.available is None:
        return past.fault
    if not snapshot.handshake.enabled:
        return None
    match past.fault:
        case "no_stop":
            lasts = bool(seen.running) and commanding
        case "no_start":
            lasts = not seen.running and age_s < machine.retry_s
        case "stuck":
            lasts = age_s < machine.retry_s
        case "dropped":
            lasts = not seen.running and age_s < max(machine.min_off_s, machine.patience_s)
        case _:
            lasts = False
    return past.fault if lasts else None


def count_trips(
    past: Trips,
    before: tuple[MachineHealth, ...],
    health: tuple[MachineHealth, ...],
    snapshot: Snapshot,
) -> Trips:
    if not snapshot.handshake.enabled:
        return Trips()
    latest, common = past
    for index, (old, new) in enumerate(zip(before, health, strict=True)):
        if new.fault == "tripped" and old.fault != "tripped" and old.unheard_since_s is None:
            if latest and snapshot.time_s - latest[0] <= COMMON_CAUSE_S:
                common = tuple(sorted({*common, latest[1], index}))
            latest = snapshot.time_s, index
    if common and not any(health[index].fault == "tripped" for index in common):
        return Trips()
    return Trips(latest, common)


def alarms_of(
    model: Model, health: tuple[MachineHealth, ...], trips: Trips, commanding: bool
) -> tuple[Alarm, ...]:
    alarms = [
        Alarm(fault, FAULT_TEXT[fault], machine.name)
        for machine in model.machines
        # Many panels show as local whenever the agent does not command them.
        if (fault := health[machine.index].fault) and (fault != "local" or commanding)
    ]
    if trips.common:
        names = " and ".join(model.machines[index].name for index in trips.common)
        text = f"two trips within ten minutes ({names}) suggest a common cause"
        alarms.append(Alarm("common_cause", text))
    return tuple(alarms)
