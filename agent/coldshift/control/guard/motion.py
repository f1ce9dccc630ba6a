"""From cooling to commands: start unloaded, move at the ramp, unload before a stop."""

from coldshift.control.guard.draft import Draft
from coldshift.control.guard.steps import keep_to_steps
from coldshift.control.guard.suction import CUT_SHORT
from coldshift.control.model.reasons import Alarm, Reason
from coldshift.control.model.signals import STOP, Command
from coldshift.control.observe.machines.states import RUNNING, STARTING, UNLOADING, MachineEvent
from coldshift.control.observe.machines.supervision import FAULT_TEXT
from coldshift.control.observe.machines.timers import MachineRecord, after, matching, told

UNLOADED_PCT = 5.0
DEAD_BAND_PCT = 1.0  # a smaller move is not worth a write, while the aim wavers
STEADY_PCT = 0.01
UNLOADING_PACE = 2.0  # of the ramp: part load is wasteful, and unloading cannot pull suction down

NOT_AVAILABLE = Reason("is not available")
OUT_OF_SERVICE = Reason("is out of service")
NOT_HEARD = Reason("cannot be read, and is left as it is")


def move(draft: Draft) -> tuple[tuple[Command, ...], tuple[MachineRecord, ...]]:
    view = draft.view
    commands, records = list(view.last), keep_to_steps(draft)
    for index, cooling_kw in enumerate(draft.cooling_kw):
        record = records[index]
        if not record.usable:
            commands[index], records[index] = _leave_alone(draft, index)
        elif cooling_kw:
            if record.phase is not RUNNING or cooling_kw != commands[index].cooling_kw:
                commands[index], records[index] = _run(draft, index, record, cooling_kw)
        elif record.on:
            commands[index], records[index] = _wind_down(draft, index)
        else:
            commands[index] = STOP
    return tuple(commands), tuple(records)


def _leave_alone(draft: Draft, index: int) -> tuple[Command, MachineRecord]:
    """A machine that is not usable is never started or loaded. A stuck one may be stopped."""
    view, machine = draft.view, draft.model.machines[index]
    seen, record, fault = view.feedback[index], view.records[index], view.health[index].fault
    command = matching(machine, record, seen, view.last[index])
    if not machine.in_service:
        draft.reasons[index] = OUT_OF_SERVICE
    elif seen.running is None or seen.available is None:
        draft.reasons[index] = NOT_HEARD
    else:
        draft.reasons[index] = Reason(FAULT_TEXT[fault]) if fault else NOT_AVAILABLE
        if (
            fault == "stuck"
            and record.phase is RUNNING
            and _can_spare(draft, record, command.cooling_kw)
        ):
            draft.forced_stop = index
            if record.free_s > view.now_s:
                draft.alarms.append(Alarm("min_run", CUT_SHORT, machine.name))
            return STOP, told(machine, record, run=False, now_s=view.now_s)
    return command, record


def _can_spare(draft: Draft, record: MachineRecord, cooling_kw: float) -> bool:
    view = draft.view
    if draft.forced_stop is not None:  # one stop may be enough
        return False
    if draft.model.is_low(view.snapshot.suction_kpa) and all(map(draft.is_unloaded, view.order)):
        return True
    spare_kw = sum(
        draft.model.machines[index].curve.most_kw
        for index in view.order
        if view.records[index].phase is RUNNING and draft.cooling_kw[index]
    )
    # What is asked of the others already leaves this machine's cooling out.
    needed_kw = min(view.load_kw + cooling_kw, view.whole_load_kw)
    unneeded = (view.at_cold and not draft.model.by_thermostats) or (
        spare_kw >= needed_kw and not view.at_warm
    )
    return unneeded and record.free_s <= view.now_s


def _run(
    draft: Draft, index: int, record: MachineRecord, cooling_kw: float
) -> tuple[Command, MachineRecord]:
    view, machine = draft.view, draft.model.machines[index]
    if record.phase is not RUNNING:
        record = told(machine, record, run=True, now_s=view.now_s)
    if record.phase is STARTING:
        return Command(True, machine.unloaded_pct, machine.cooling_at(0.0)), record
    if machine.curve.stepped or not (machine.slide_travel_s or machine.ramp_s):
        return Command(True, machine.slide_for(cooling_kw), cooling_kw), record
    aim_pct, last = machine.slide_for(cooling_kw), view.last[index]
    if abs(aim_pct - last.slide_pct) < DEAD_BAND_PCT and 0.01 < aim_pct < 100 and not draft.urgent:
        steady = abs(aim_pct - machine.slide_for(view.aims_kw[index])) < STEADY_PCT
        needed = view.at_warm and aim_pct > last.slide_pct
        if not (steady or needed) or abs(aim_pct - last.slide_pct) < 5 * STEADY_PCT:
            return last, record
    return _toward(draft, index, aim_pct), record


def _toward(draft: Draft, index: int, aim_pct: float) -> Command:
    machine, last = draft.model.machines[index], draft.view.last[index]
    change_pct = aim_pct - last.slide_pct
    if machine.ramp_s and not (draft.urgent and change_pct < 0):
        stride_pct = 100 * draft.model.period_s / machine.ramp_s
        if change_pct < 0:
            stride_pct *= UNLOADING_PACE
        if abs(change_pct) > stride_pct:
            aim_pct = last.slide_pct + (stride_pct if change_pct > 0 else -stride_pct)
    return Command(True, aim_pct, machine.cooling_at(aim_pct))


def _wind_down(draft: Draft, index: int) -> tuple[Command, MachineRecord]:
    model, view = draft.model, draft.view
    machine, record = model.machines[index], view.records[index]
    if record.phase is not UNLOADING:
        why = draft.reasons[index]
        record = after(machine, record, MachineEvent.TOLD_TO_UNLOAD, view.now_s)
        record = record._replace(since_s=view.now_s, why_stopping=why)
    if record.why_stopping and index != draft.forced_stop:
        draft.reasons[index] = record.why_stopping
    seen_pct = view.feedback[index].slide_pct
    unloaded = seen_pct is not None and seen_pct <= machine.unloaded_pct + UNLOADED_PCT
    # A slide that never reports the bottom of its stroke must not keep the motor running.
    overdue = view.now_s - record.since_s >= machine.ramp_s + 2 * machine.slide_travel_s
    asked = draft.is_unloaded(index) or not machine.start_timeout_s
    if asked and (unloaded or overdue or index == draft.forced_stop):
        return STOP, told(machine, record, run=False, now_s=view.now_s)
    if machine.curve.stepped:
        return Command(True, machine.unloaded_pct, machine.cooling_at(0.0)), record
    return _toward(draft, index, 0.0), record
