"""Whether the agent is fit to hold the plant, and whether a take-over would move anything."""

import math
from enum import Enum
from typing import NamedTuple

from coldshift.control.model.plant import SHORTEST_WATCHDOG_S, WATCHDOG_PERIODS, Machine, Model
from coldshift.control.model.signals import Feedback
from coldshift.control.observe.machines.fleet import Fleet
from coldshift.control.observe.machines.states import OFF, RESTING, STOPPING
from coldshift.control.observe.machines.supervision import DISOBEDIENT
from coldshift.control.observe.picture import Picture

SEEMS_TO_RUN = 5.0  # percent of slide, or kW
RIVAL = "another master is changing the heartbeat"
COMMON_CAUSE = "two machines tripped: reset them, or switch enable off and on"


class Cause(Enum):
    """Of a hand-back. The values are saved."""

    READINGS = "readings"
    WRITES = "writes"
    HANDSHAKE = "handshake"
    RIVAL = "rival"
    TRIPS = "trips"
    DISOBEYED = "disobeyed"
    NOT_COOLING = "not cooling"


class Trouble(NamedTuple):
    cause: Cause
    why: str


def grave_trouble(model: Model, picture: Picture, *, holding: bool) -> Trouble | None:
    """What ends control at once, and bars a take-over while it lasts."""
    findings, fleet, now_s = picture.findings, picture.fleet, picture.snapshot.time_s
    earlier_s, latest_s = findings.beats.foreign_s
    if now_s - latest_s <= _quiet_s(model) and latest_s - earlier_s <= model.watchdog_s:
        return Trouble(Cause.RIVAL, RIVAL)
    # The tripped machines lose their `run` first, so that a reset cannot start them.
    if findings.trips.common and not (holding and _trip_is_new(picture)):
        return Trouble(Cause.TRIPS, COMMON_CAUSE)
    if why := findings.outcomes.wrong_picture:
        return Trouble(Cause.NOT_COOLING, why)
    names = [model.machines[i].name for i in model.order if fleet.health[i].fault in DISOBEDIENT]
    none_usable = not any(record.usable for record in fleet.records)
    if len(names) > 1 or (names and (none_usable or (holding and _is_starved(model, picture)))):
        return Trouble(Cause.DISOBEYED, f"commands are not obeyed by {' and '.join(names)}")
    if name := _pulls_unheard(model, picture):
        return Trouble(Cause.READINGS, f"suction pressure is low, and {name} cannot be reached")
    faults_s = [health.since_s for health in fleet.health if health.fault]
    if holding and none_usable and now_s - max(faults_s, default=math.inf) > model.patience_s:
        return Trouble(Cause.DISOBEYED, "no machine is available to the agent")
    return None


def _is_starved(model: Model, picture: Picture) -> bool:
    """A machine that disobeys may be the first sign of a PLC that acts on nothing."""
    fleet, now_s = picture.fleet, picture.snapshot.time_s
    # At low suction the panels would cut out before a stop had timed out.
    return model.is_low(picture.snapshot.suction_kpa) and any(
        health.fault == "no_stop"
        or (record.phase is STOPPING and now_s - record.since_s > machine.longest_lag_s)
        for machine, record, health in zip(model.machines, fleet.records, fleet.health, strict=True)
    )


def _pulls_unheard(model: Model, picture: Picture) -> str:
    """A silent machine that may be what pulls suction down. The PLC may still have a way to it."""
    fleet, now_s = picture.fleet, picture.snapshot.time_s
    if not model.is_low(picture.snapshot.suction_kpa):
        return ""
    no_other = not any(seen.running for seen in fleet.feedback)
    for index in model.order:
        since_s = fleet.health[index].unheard_since_s
        silent = since_s is not None and now_s - since_s > model.silence_s
        if silent and (no_other or fleet.records[index].on):
            return model.machines[index].name
    return ""


def _trip_is_new(picture: Picture) -> bool:
    latest = picture.findings.trips.latest
    return latest is not None and latest[0] == picture.snapshot.time_s


def bad_readings(model: Model, picture: Picture) -> str:
    """Why this cycle's readings cannot be acted on, or ""."""
    if fault := picture.snapshot.handshake.fault:
        return fault
    if doubted := picture.findings.doubted:
        return f"no good reading of {', '.join(doubted)}"
    seen = picture.snapshot.machines
    if all(seen[index].running is None for index in model.order):
        return "no machine can be read"
    return ""


def needs_another_look(model: Model, picture: Picture, *, resuming: bool) -> str:
    """Why the outputs cannot be matched just yet, or "". This passes by itself."""
    handshake, fleet, beats = picture.snapshot.handshake, picture.fleet, picture.findings.beats
    if not handshake.fresh or any(fleet.heard[index].odd for index in model.order):
        return "the machines are being read afresh"
    if resuming:
        return ""
    if any(record.under_way and record.usable for record in fleet.records):
        return "a start or a stop is under way"
    if _could_not_cool(model, fleet):
        return "no machine runs, and none may start yet"
    now_s = picture.snapshot.time_s
    # A silent panel bars nothing, so a poll that was merely lost must not pass for one.
    began_s = -math.inf if beats.shown is None else beats.watched_since_s
    for index in model.order:
        since_s = fleet.health[index].unheard_since_s
        if since_s is not None and now_s - max(since_s, began_s) < model.silence_s:
            return f"{model.machines[index].name} has only just fallen silent"
    heard_s = beats.foreign_s[1]
    if handshake.in_control is not False and beats.shown is not None:
        heard_s = max(heard_s, beats.watched_since_s)
    if now_s - heard_s < _quiet_s(model):
        return "the heartbeat is being watched for another master"
    return handshake.pause


def _could_not_cool(model: Model, fleet: Fleet) -> bool:
    """The sequencer may know that a rest is over, where the agent has to assume that it is not."""
    if model.on_a_bench:
        return False
    heard = [(fleet.records[index], fleet.feedback[index]) for index in model.order]
    return any(
        record.phase is RESTING and seen.running is False for record, seen in heard
    ) and not any(seen.running or (record.phase is OFF and record.usable) for record, seen in heard)


def _quiet_s(model: Model) -> float:
    return max(WATCHDOG_PERIODS * model.period_s, SHORTEST_WATCHDOG_S)


def unmatchable(model: Model, picture: Picture, *, resuming: bool) -> str:
    """Why a take-over might move a machine whose command cannot be matched, or ""."""
    for machine, seen in zip(model.machines, picture.snapshot.machines, strict=True):
        if not machine.in_service:
            if why := _spared_would_move(machine, seen):
                return why
        elif not resuming and (why := _unseen_would_move(machine, seen)):
            return why
    return ""


def _spared_would_move(machine: Machine, seen: Feedback) -> str:
    """The agent never writes to a machine that is out of service."""
    name = machine.name
    if seen.run:
        return f"{name} is out of service with its run command on: clear that in the PLC"
    # One of its commands is the agent's to give, and cannot be matched.
    commanded = seen.run is not None or seen.setpoint_pct is not None
    if commanded and seen.running and seen.available is not False:
        return f"{name} is out of service and runs, so a take-over would move it: put it in local"
    return ""


def _unseen_would_move(machine: Machine, seen: Feedback) -> str:
    name = machine.name
    if seen.running and seen.available and seen.slide_pct is None and seen.power_kw is None:
        return f"{name} runs, and neither its slide nor its power can be read"
    if seen.running is None and seen.run is not None:
        if seen.run:
            return f"{name} has its run command on, and whether it runs cannot be read"
        if max(seen.slide_pct or 0, seen.power_kw or 0) > SEEMS_TO_RUN:
            return f"{name} seems to run, and whether it does cannot be read"
    return ""
