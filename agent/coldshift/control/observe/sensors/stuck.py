"""Notices a sensor that stands still, or only flickers, while what it measures must have moved."""

import math
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.rooms import Room
from coldshift.control.model.signals import Requests, Snapshot
from coldshift.control.observe.demand import suction_error
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Suction

ROOM_NOISE_K = 0.25
# How far a room must have moved, for a sensor that stands quite still and for one that flickers.
STILL_ROOM_K, FLICKERING_ROOM_K = 0.75, 1.25
FORGETS_S = 4 * HOUR_S  # so that an error in the load cannot add up without end
SUCTION_NOISE = 0.015  # of the span from low to high
COOLING_MOVE = 0.5  # of the largest machine
COOLING_SHARE = 0.35  # and of the cooling, where many machines run
LOADING_SHARE = 0.15  # of the cooling, far above `high`: little more may be left to add
FAR_HIGH = 0.4  # of the span. Nearer, rooms that switch as a whole can hold it still for a while
LEAST_MOVE = 0.1  # of the largest machine, where all that can be done is to unload or to load
ROOM_DRIFT_K = 0.15
SUCTION_HASTE = 6  # pressure answers this much sooner than temperature
CHASE_HASTE = 4  # and sooner again off its target, since the agent then acts until it moves
# Times the time-out, for a room with its own thermostat. The last is for one not asked to move.
STILL_PATIENCE, FLICKER_PATIENCE, UNASKED_PATIENCE = 2, 6, 8
STANDS_STILL = "stands still while the plant moves"


class Still(NamedTuple):
    """A reading since it last moved by more than noise."""

    least: float
    most: float
    since_s: float
    last: float
    changed_s: float  # when it last changed at all
    basis: float  # the load reading's error, the setpoint or the cooling, at `since_s`
    rooms_c: tuple[float | None, ...]  # at `since_s`
    moved: float = 0.0  # what should have moved it since
    frozen: bool = False
    due_s: float = math.inf  # since when that has been enough


class Stillness(NamedTuple):
    rooms: tuple[Still | None, ...] = ()
    suction: Still | None = None


def frozen_alarms(model: Model, stillness: Stillness) -> list[Alarm]:
    sensors = [*(room.sensor for room in model.rooms), model.suction_sensor]
    stills = [*(stillness.rooms or [None] * len(model.rooms)), stillness.suction]
    pairs = zip(sensors, stills, strict=True)
    return [
        Alarm("frozen", STANDS_STILL, each.name) for each, still in pairs if still and still.frozen
    ]


def watch(
    model: Model,
    past: Stillness,
    snapshot: Snapshot,
    cooling_kw: float,
    load_kw: float,
    elapsed_s: float,
    asked: Requests,
) -> Stillness:
    """`load_kw` is believed only as it stood when a room last moved: a stuck sensor misleads it."""
    if not snapshot.handshake.enabled:  # the operator's switch gives every sensor another try
        return Stillness()
    rooms = list(past.rooms or [None] * len(model.rooms))
    metered_kw, precooling = snapshot.load_kw or 0.0, asked.precool and not snapshot.hold
    for index, (room, reading_c) in enumerate(
        zip(model.rooms, snapshot.temperatures_c, strict=False)
    ):
        if reading_c is None:
            continue
        noise_k = _noise_k(room)
        if _gets_another_try(model, rooms[index], snapshot.time_s):
            rooms[index] = None
        if room.usual_c is not None:
            setpoint_c = asked.setpoints_c[index] if asked.setpoints_c else None
            setpoint_c = room.usual_c if setpoint_c is None else setpoint_c
            still = _followed(rooms[index], reading_c, noise_k, setpoint_c, snapshot)
            rooms[index] = _judged_by_thermostat(model, index, still, snapshot, setpoint_c)
            continue
        error_kw = load_kw - metered_kw if load_kw else 0.0  # the first cycle has no estimate
        still = _followed(rooms[index], reading_c, noise_k, error_kw, snapshot)
        # Only while precooling does a surplus have to show in the rooms.
        surplus_kw = cooling_kw - metered_kw - still.basis if precooling else 0.0
        rooms[index] = _judged_room(model, index, still, snapshot, surplus_kw, elapsed_s)
    suction = past.suction
    lowered = any(
        c != room.usual_c for room, c in zip(model.rooms, asked.setpoints_c, strict=False)
    )
    if model.suction and snapshot.suction_kpa is not None:
        noise_kpa = max(SUCTION_NOISE * model.suction.span_kpa, model.suction_sensor.flicker)
        suction = _followed(suction, snapshot.suction_kpa, noise_kpa, cooling_kw, snapshot)
        suction = _judged_suction(
            model,
            asked.suction or model.suction,
            suction,
            snapshot,
            cooling_kw,
            precooling or lowered,
        )
    return Stillness(tuple(rooms), suction)


def _gets_another_try(model: Model, still: Still | None, now_s: float) -> bool:
    """A sound sensor in a steady room flickers too, so that verdict does not stand for ever."""
    if still is None or not still.frozen or now_s - still.changed_s >= model.sensor_timeout_s:
        return False
    return now_s - still.since_s > UNASKED_PATIENCE * model.sensor_timeout_s


def _noise_k(room: Room) -> float:
    return max(ROOM_NOISE_K, room.sensor.flicker)


def _followed(
    past: Still | None, reading: float, noise: float, basis: float, snapshot: Snapshot
) -> Still:
    now_s = snapshot.time_s
    if past is None or max(past.most, reading) - min(past.least, reading) > noise:
        return Still(reading, reading, now_s, reading, now_s, basis, snapshot.temperatures_c)
    if reading == past.last:
        return past
    least, most = min(past.least, reading), max(past.most, reading)
    return past._replace(least=least, most=most, last=reading, changed_s=now_s)


def _judged_room(
    model: Model, index: int, still: Still, snapshot: Snapshot, surplus_kw: float, elapsed_s: float
) -> Still:
    if still.frozen or still.since_s == snapshot.time_s:
        return still
    moved_k = still.moved * FORGETS_S / (FORGETS_S + elapsed_s)
    moved_k += surplus_kw * elapsed_s / HOUR_S / model.kwh_per_k
    frozen = False
    if snapshot.time_s - still.since_s >= model.sensor_timeout_s:
        quite_still = snapshot.time_s - still.changed_s >= model.sensor_timeout_s
        others_k = _rooms_moved_k(still, snapshot, but=index)
        frozen = max(abs(moved_k), others_k) >= (STILL_ROOM_K if quite_still else FLICKERING_ROOM_K)
        if frozen and quite_still:
            # A move of half the noise shows it mended: thermostats may never make a larger one.
            half_k = 0.49 * _noise_k(model.rooms[index])
            still = still._replace(least=still.last - half_k, most=still.last + half_k)
    return still._replace(moved=moved_k, frozen=frozen)


def _judged_by_thermostat(
    model: Model, index: int, still: Still, snapshot: Snapshot, setpoint_c: float
) -> Still:
    """A room with a thermostat of its own may rightly stand still while the others move."""
    if still.frozen or still.since_s == snapshot.time_s:
        return still
    others_k = _rooms_moved_k(still, snapshot, but=index)
    moved_k = max(still.moved, min(abs(setpoint_c - still.basis), others_k))
    # So may one whose coils are all open, whatever its setpoint. But not for hours.
    ages = [
        (snapshot.time_s - since_s) / model.sensor_timeout_s
        for since_s in (still.changed_s, still.since_s)
    ]
    frozen = (
        (ages[0] >= STILL_PATIENCE and moved_k >= STILL_ROOM_K)
        or (ages[1] >= FLICKER_PATIENCE and moved_k >= FLICKERING_ROOM_K)
        or (ages[0] >= UNASKED_PATIENCE and others_k > 0)
    )
    return still._replace(moved=moved_k, frozen=frozen)


def _rooms_moved_k(still: Still, snapshot: Snapshot, but: int | None = None) -> float:
    """How far most of the rooms have moved."""
    pairs = enumerate(zip(still.rooms_c, snapshot.temperatures_c, strict=False))
    moves_k = sorted(
        abs(now - then)
        for i, (then, now) in pairs
        if i != but and then is not None and now is not None
    )
    return moves_k[(len(moves_k) - 1) // 2] if moves_k else 0.0


def _judged_suction(
    model: Model,
    limits: Suction,
    still: Still,
    snapshot: Snapshot,
    cooling_kw: float,
    precooling: bool,
) -> Still:
    if still.frozen or still.since_s == snapshot.time_s:
        return still
    moved_kw = max(still.moved, abs(cooling_kw - still.basis))
    age_s, quite_still_s = snapshot.time_s - still.since_s, snapshot.time_s - still.changed_s
    timeout_s, enough_kw = model.sensor_timeout_s, COOLING_MOVE * model.largest_kw
    enough_kw = max(enough_kw, COOLING_SHARE * still.basis)
    error = suction_error(limits, still.last)
    if error < 0:
        enough_kw = min(enough_kw, max(still.basis / 2, LEAST_MOVE * model.largest_kw))
    elif still.last >= limits.high_kpa + FAR_HIGH * limits.span_kpa:
        enough_kw = max(LOADING_SHARE * still.basis, LEAST_MOVE * model.largest_kw)
    # While precooling, the evaporators may rightly hold it anywhere between its limits.
    chased = not limits.low_kpa < still.last < limits.high_kpa if precooling else error != 0
    # Rooms' thermostats may shut as fast as the machines unload, and so hold it below its target.
    shutting = model.by_thermostats and error < 0 and still.last > limits.low_kpa
    due_s, chase_s = still.due_s, timeout_s / SUCTION_HASTE / (1 if shutting else CHASE_HASTE)
    if moved_kw >= enough_kw:
        # At the turn of a swing the pressure rests too, but not for long after the cooling moved.
        due_s = min(due_s, snapshot.time_s)
        frozen = (
            quite_still_s >= timeout_s / SUCTION_HASTE
            or (chased and snapshot.time_s - due_s >= chase_s)
            or (age_s >= timeout_s and _out_of_band(model, snapshot) and not precooling)
        )
    else:
        # With no meter, the cooling follows this very reading, and stands still with it.
        frozen = model.load_from != "meter" and (
            (quite_still_s >= timeout_s and _rooms_moved_k(still, snapshot) >= ROOM_DRIFT_K)
            or (
                age_s >= timeout_s
                and _rooms_moved_k(still, snapshot) >= STILL_ROOM_K
                and _out_of_band(model, snapshot)
                and not precooling
            )
        )
    return still._replace(moved=moved_kw, frozen=frozen, due_s=due_s)


def _out_of_band(model: Model, snapshot: Snapshot) -> bool:
    pairs = zip(model.rooms, snapshot.temperatures_c, strict=False)
    return any(c is not None and not room.cold_c <= c <= room.warm_c for room, c in pairs)
