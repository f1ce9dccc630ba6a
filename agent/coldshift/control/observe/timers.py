"""Each machine's phase and timers, kept in step with its commands and its feedback."""

from enum import Enum
from typing import NamedTuple

from coldshift.control.model.plant import Machine, Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Feedback
from coldshift_config.durations import DAY_S, HOUR_S


class Phase(Enum):
    OFF = "off"
    STARTING = "starting"  # told to run, and not yet seen running
    RUNNING = "running"
    UNLOADING = "unloading"  # on its way to a stop
    STOPPING = "stopping"  # told to stop, and still seen running


# Bare names, because looking up an enum's member is slow and a replay does it millions of times.
OFF, STARTING, RUNNING, UNLOADING, STOPPING = Phase

LONG_ABSENCE_S = 300.0


class MachineRecord(NamedTuple):
    phase: Phase
    since_s: float  # when the phase began
    free_s: float  # when the timers let it stop, if it is on, or start, if it is off
    starts_s: tuple[float, ...] = ()  # its starts, back to a day before the latest
    usable: bool = True  # whether the agent may command it
    why_stopping: Reason | None = None

    @property
    def on(self) -> bool:
        """Whether its `run` command is on."""
        return self.phase is not OFF and self.phase is not STOPPING


def first_sight(machine: Machine, running: bool, now_s: float) -> MachineRecord:
    """With nothing known of its past, a machine's run or rest has just begun."""
    if running:
        return MachineRecord(RUNNING, now_s, now_s + machine.min_run_s)
    return MachineRecord(OFF, now_s, now_s + machine.min_off_s)


def next_start_s(machine: Machine, starts_s: tuple[float, ...], stopped_s: float) -> float:
    """When a machine that stops at `stopped_s` may start again."""
    rested_s = stopped_s + machine.min_off_s
    if len(starts_s) < machine.max_starts_per_hour:
        return rested_s
    # A hair over the hour, so that both ends of any hour may be counted.
    return max(rested_s, starts_s[-machine.max_starts_per_hour] + HOUR_S + 1e-3)


def started(machine: Machine, record: MachineRecord, now_s: float, phase: Phase) -> MachineRecord:
    """Timers run from the command, and again from the feedback that confirms it."""
    earlier_s = record.starts_s[:-1] if record.phase is STARTING else record.starts_s
    starts_s = (*(start_s for start_s in earlier_s if start_s > now_s - DAY_S), now_s)
    return record._replace(
        phase=phase,
        since_s=now_s,
        free_s=now_s + machine.min_run_s,
        starts_s=starts_s,
        why_stopping=None,
    )


def stopped(machine: Machine, record: MachineRecord, now_s: float, phase: Phase) -> MachineRecord:
    free_s = next_start_s(machine, record.starts_s, now_s)
    return record._replace(phase=phase, since_s=now_s, free_s=free_s)


def follow(
    machine: Machine,
    record: MachineRecord,
    seen: Feedback,
    now_s: float,
    commanding: bool,
    sound: bool,
) -> MachineRecord:
    """The record, corrected by what the panel reports. `sound` is supervision's verdict."""
    ours = commanding and seen.available is True
    usable = sound and seen.available is True and seen.running is not None
    if usable is not record.usable:
        record = record._replace(usable=usable)
    phase = record.phase
    if seen.running:
        if phase is OFF or phase is STARTING:
            return started(machine, record, now_s, RUNNING)
        if phase is not RUNNING and not ours:
            return record._replace(phase=RUNNING, free_s=min(record.free_s, now_s))
    elif seen.running is not None:
        if phase is not OFF and not (phase is STARTING and ours and usable):
            record = stopped(machine, record, now_s, OFF)
        if seen.wait_s and record.phase is OFF and now_s + seen.wait_s > record.free_s:
            return record._replace(free_s=now_s + seen.wait_s)
    return record


def after_absence(
    machine: Machine, record: MachineRecord, absent_s: float, now_s: float
) -> MachineRecord:
    """A machine that went unseen for long may have been started and stopped meanwhile."""
    round_trip_s = machine.min_off_s if record.on else machine.min_run_s
    if absent_s < max(round_trip_s, LONG_ABSENCE_S):
        return record
    timer_s = machine.min_run_s if record.on else machine.min_off_s
    return record._replace(since_s=now_s, free_s=max(record.free_s, now_s + timer_s))


def spacing_ends_s(model: Model, records: tuple[MachineRecord, ...], now_s: float) -> float:
    """When the next motor may start. While one is starting, the spacing has not yet begun."""
    latest_s = -float("inf")
    for index, record in enumerate(records):
        timeout_s = model.machines[index].start_timeout_s
        if record.phase is STARTING and now_s - record.since_s <= timeout_s:
            return now_s + model.start_spacing_s
        if record.starts_s and record.starts_s[-1] > latest_s:
            latest_s = record.starts_s[-1]
    return latest_s + model.start_spacing_s
