"""What one cycle found and did, and what changed since the cycle before."""

from collections.abc import Iterator, Mapping
from enum import Enum
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm, spoken
from coldshift.control.model.signals import Decision, Snapshot
from coldshift.control.policies.floating.suction import IS_BEHIND, NO_ROOM
from coldshift.control.step import State
from coldshift.service.shifting import shifting_of


class Mode(Enum):
    WAITING = "waiting"  # for a device or a reading
    STANDBY = "standby"  # the plant's own sequencer has it
    CONTROL = "control"
    SHADOW = "shadow"
    STOPPED = "stopped"


class Report(NamedTuple):
    mode: Mode
    why: str
    snapshot: Snapshot
    state: State
    decision: Decision  # in shadow mode, what the agent would do
    alarms: tuple[Alarm, ...]
    links: Mapping[str, str]  # each device's problem, or ""


class Event(NamedTuple):
    kind: str  # mode, start, stop, setpoint, reason, shifting, suction, reload, alarm or cleared
    subject: str
    text: str
    alarm: str = ""  # the kind of one that is raised or cleared


def events_between(model: Model, before: Report | None, report: Report) -> Iterator[Event]:
    if before is None or (before.mode, before.why) != (report.mode, report.why):
        yield Event("mode", report.mode.value, report.why)

    old = {(alarm.kind, alarm.subject): alarm for alarm in before.alarms} if before else {}
    for alarm in report.alarms:
        if old.pop((alarm.kind, alarm.subject), None) is None:
            yield Event("alarm", alarm.subject, str(alarm), alarm.kind)
    for alarm in old.values():
        yield Event("cleared", alarm.subject, f"cleared: {alarm}", alarm.kind)

    yield from _shifting_events(model, before, report)
    # The target's small steps up and down are in the samples. Only a quick fall is news.
    why = report.state.lift.why
    if before and why in (IS_BEHIND, NO_ROOM) and why != before.state.lift.why:
        yield Event("suction", "", f"suction target falls: {suction_reason(model, report.state)}")
    for machine in model.machines:
        name, index = machine.name, machine.index
        run, reason = report.decision.commands[index].run, report.decision.reasons[index]
        if before and run != before.decision.commands[index].run:
            verb = "start" if run else "stop"
            text = f"{name} {reason}"
            if not reason.text.startswith(verb):
                text = f"{name} {verb}s, and {reason}"
            yield Event(verb, name, text)
        elif before and report.mode is Mode.CONTROL and _moved(before, report, index):
            slide_pct = report.decision.commands[index].slide_pct
            yield Event("setpoint", name, f"{name} slide to {slide_pct:.1f} %: it {reason}")
        elif before and reason.text != before.decision.reasons[index].text:
            yield Event("reason", name, f"{name} {reason}")


def suction_reason(model: Model, state: State) -> str:
    """Why a floating target stands where it does."""
    neediest = state.lift.neediest
    return state.lift.why.format("a room" if neediest is None else model.rooms[neediest].name)


def _shifting_events(model: Model, before: Report | None, report: Report) -> Iterator[Event]:
    """Out of control it is always off, which the mode's own event tells."""
    now = shifting_of(model, report.state) if report.mode is Mode.CONTROL else None
    if now and not (before and now == shifting_of(model, before.state)):
        wait = (
            f". It may try again in {spoken(now.until_s - report.state.time_s)}"
            if now.until_s
            else ""
        )
        yield Event("shifting", now.machine or "", f"shifting {now.reason}{wait}")


def _moved(before: Report, report: Report, index: int) -> bool:
    return before.decision.commands[index].slide_pct != report.decision.commands[index].slide_pct
