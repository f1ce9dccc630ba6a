"""Each machine's phase and timers, kept in step with its commands and its feedback."""

import math
from typing import NamedTuple

from coldshift.control.model.plant import Machine, Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import OURS, STOP, UNSURE, Command, Feedback, Mastery
from coldshift.control.observe.machines.states import (
    OFF,
    RESTING,
    RUNNING,
    STARTING,
    STOPPING,
    TRANSITIONS,
    UNLOADING,
    MachineEvent,
    Phase,
    Timer,
)
from coldshift_config.durations import DAY_S, HOUR_S

LONG_ABSENCE_S = 300.0


class MachineRecord(NamedTuple):
    phase: Phase
    since_s: float  # when the phase began
    free_s: float  # when the timers let it stop, if it is on, or start, if it is off
    starts_s: tuple[float, ...] = ()  # its starts, back to a day before the latest
    usable: bool = True  # whether the agent may command it
    why_stopping: Reason | None = None
    step_wish: tuple[bool, float] | None = None  # whether for a higher step, and since when

    @property
    def on(self) -> bool:
        """Whether its `run` command is on."""
        phase = self.phase
        return phase is RUNNING or phase is STARTING or phase is UNLOADING

    @property
    def under_way(self) -> bool:
        """Whether a start or a stop waits for its feedback."""
        return self.phase is STARTING or self.phase is STOPPING

    @property
    def still(self) -> bool:
        """Whether its motor stands, and is not told to run."""
        return self.phase is OFF or self.phase is RESTING


def first_sight(machine: Machine, running: bool, now_s: float) -> MachineRecord:
    """With nothing known of its past, a machine's run or rest has just begun."""
    if running:
        return MachineRecord(RUNNING, now_s, now_s + machine.min_run_s)
    return MachineRecord(RESTING, now_s, now_s + machine.min_off_s)


def next_start_s(machine: Machine, starts_s: tuple[float, ...], stopped_s: float) -> float:
    """When a machine that stops at `stopped_s` may start again."""
    rested_s = stopped_s + machine.min_off_s
    if len(starts_s) < machine.max_starts_per_hour:
        return rested_s
    # A hair over the hour, so that both ends of any hour may be counted.
    return max(rested_s, starts_s[-machine.max_starts_per_hour] + HOUR_S + 1e-3)


def after(
    machine: Machine, record: MachineRecord, event: MachineEvent, now_s: float
) -> MachineRecord:
    """Timers run from a command, and again from the feedback that confirms it."""
    if (transition := TRANSITIONS.get((record.phase, event))) is None:
        return record
    phase, timer = transition
    match timer:
        case Timer.COUNT_START | Timer.MOVE_START:
            earlier_s = record.starts_s[:-1] if timer is Timer.MOVE_START else record.starts_s
            starts_s = (*(start_s for start_s in earlier_s if start_s > now_s - DAY_S), now_s)
            return MachineRecord(phase, now_s, now_s + machine.min_run_s, starts_s, record.usable)
        case Timer.BEGIN_REST:
            free_s = next_start_s(machine, record.starts_s, now_s)
            return record._replace(phase=phase, since_s=now_s, free_s=free_s)
        case Timer.FREE:
            return record._replace(phase=phase, free_s=min(record.free_s, now_s))
    return record._replace(phase=phase)


def told(machine: Machine, record: MachineRecord, *, run: bool, now_s: float) -> MachineRecord:
    """The record once `run` is commanded. With no `start_timeout`, no feedback is waited for."""
    event = MachineEvent.TOLD_TO_RUN if run else MachineEvent.TOLD_TO_STOP
    record = after(machine, record, event, now_s)
    if machine.start_timeout_s:
        return record
    return after(
        machine, record, MachineEvent.SEEN_RUNNING if run else MachineEvent.SEEN_STOPPED, now_s
    )


def follow(
    machine: Machine,
    record: MachineRecord,
    seen: Feedback,
    now_s: float,
    mastery: Mastery,
    sound: bool,
) -> MachineRecord:
    """The record, corrected by what the panel reports. `sound` is supervision's verdict."""
    usable = sound and seen.available is True and seen.running is not None
    ours_throughout = mastery is OURS and usable and record.usable
    if usable is not record.usable:
        record = record._replace(usable=usable)
    if seen.running is None or (
        record.phase is (RUNNING if seen.running else OFF) and seen.wait_s is None
    ):
        return record
    if record.phase is not RUNNING if seen.running else not record.still:
        event = MachineEvent.SEEN_RUNNING if seen.running else MachineEvent.SEEN_STOPPED
        # If this `running` is false, to match it would really start the motor. So the stop stands.
        unasked = ours_throughout and record.still and seen.run is False
        record = after(machine, record, event, now_s)
        if unasked:
            record = after(machine, record, MachineEvent.TOLD_TO_STOP, now_s)
        elif _lapses(machine, record, seen, now_s, mastery, sound):
            record = after(machine, record, MachineEvent.COMMAND_LAPSED, now_s)
    if seen.wait_s is not None and record.still:
        record = _with_panels_wait(machine, record, seen.wait_s, now_s)
    if record.phase is RESTING and record.free_s <= now_s:
        return after(machine, record, MachineEvent.RESTED, now_s)
    return record


def _lapses(
    machine: Machine,
    record: MachineRecord,
    seen: Feedback,
    now_s: float,
    mastery: Mastery,
    sound: bool,
) -> bool:
    """A start or a stop stands until it times out, or another master has had time to undo it."""
    out_of_reach = seen.available is False
    if not record.under_way:
        return mastery is not OURS or out_of_reach
    if record.phase is STARTING and (out_of_reach or not sound):
        return True
    age_s = now_s - record.since_s
    if mastery is OURS:
        return out_of_reach and age_s > machine.start_timeout_s
    never_sent = seen.run is not None and seen.run is not record.on
    lasts_s = machine.start_timeout_s if mastery is UNSURE else machine.longest_lag_s
    return never_sent or age_s > lasts_s


def _with_panels_wait(
    machine: Machine, record: MachineRecord, wait_s: float, now_s: float
) -> MachineRecord:
    """The panel's own timer holds only while it is shown, so a wrong reading leaves no trace."""
    free_s = next_start_s(machine, record.starts_s, record.since_s)
    if wait_s > 0:
        record = after(machine, record, MachineEvent.PANEL_WAITS, now_s)
        free_s = max(free_s, now_s + wait_s)
    return record._replace(free_s=free_s)


def matching(machine: Machine, record: MachineRecord, seen: Feedback, last: Command) -> Command:
    """The command that changes nothing. One that is under way stands."""
    if seen.running is None or record.under_way:
        return last
    if not seen.running:
        return STOP
    slide_pct = machine.nearest_pct(last.slide_pct if seen.slide_pct is None else seen.slide_pct)
    return Command(True, slide_pct, machine.cooling_at(slide_pct))


def after_absence(
    machine: Machine, record: MachineRecord, absent_s: float, now_s: float
) -> MachineRecord:
    """A machine that went unseen for long may have been started and stopped meanwhile."""
    round_trip_s = machine.min_run_s if record.still else machine.min_off_s
    if absent_s < max(round_trip_s, LONG_ABSENCE_S):
        return record
    if record.phase is STOPPING:  # if it is now seen running, that may be a new start
        record = after(machine, record, MachineEvent.COMMAND_LAPSED, now_s)
    timer_s = machine.min_run_s if record.on else machine.min_off_s
    phase = RESTING if record.still else record.phase
    return record._replace(phase=phase, since_s=now_s, free_s=max(record.free_s, now_s + timer_s))


def spacing_ends_s(model: Model, records: tuple[MachineRecord, ...], now_s: float) -> float:
    """When the next motor may start. While one is starting, the spacing has not yet begun."""
    latest_s = -math.inf
    for index, record in enumerate(records):
        if (
            record.phase is STARTING
            and now_s - record.since_s <= model.machines[index].start_timeout_s
        ):
            return now_s + model.start_spacing_s
        if (starts_s := record.starts_s) and starts_s[-1] > latest_s:
            latest_s = starts_s[-1]
    return latest_s + model.start_spacing_s


def may_stop(record: MachineRecord, now_s: float) -> bool:
    return record.free_s <= now_s and record.phase is not STARTING
