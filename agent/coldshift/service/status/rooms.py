"""Each [[room]] as plain data, and all of them as the one store of the plant-wide fields."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.rooms import Room
from coldshift.control.observe.rooms import RoomHabit
from coldshift.service.report import Mode, Report
from coldshift.service.shifting import Shifting
from coldshift_config.schema.plant import Plant

RoomState = Literal["watched", "left_out", "left_alone", "usual", "cooling", "giving_back"]


class Overall(NamedTuple):
    temperature_c: float | None
    warm_c: float | None
    cold_c: float | None


def rooms_shown(
    plant: Plant, model: Model, report: Report, shifting: Shifting | None
) -> list[dict[str, Any]]:
    snapshot, shown = report.snapshot, []
    habits = report.state.picture.findings.rooms or [RoomHabit()] * len(plant.rooms)
    asked_c = report.decision.setpoints_c if report.mode is Mode.CONTROL else ()
    alarms = {each.subject: each.kind for each in report.alarms if each.kind.startswith("too_")}
    for index, table in enumerate(plant.rooms):
        room, now_c = model.rooms[index], snapshot.temperatures_c[index]
        setpoint_c = asked_c[index] if asked_c and "setpoint" in table.points else None
        state, reason = _hindrance(room, habits[index], now_c, report.mode, shifting) or _use(
            room, habits[index], now_c, setpoint_c, shifting
        )
        shown.append(
            {
                "name": room.name,
                "state": state,
                "reason": reason,
                "temperature_c": now_c,
                "warm_c": room.warm_c,
                "cold_c": room.cold_c,
                "usual_c": room.usual_c,
                "setpoint_c": setpoint_c,
                "defrosting": snapshot.defrosting[index] if "defrost" in table.points else None,
                "coils_pct": snapshot.coils_pct[index],
                "alarm": alarms.get(room.name),
                "points": list(table.points),
            }
        )
    return shown


def _hindrance(
    room: Room, habit: RoomHabit, now_c: float | None, mode: Mode, shifting: Shifting | None
) -> tuple[RoomState, str] | None:
    if habit.failed or now_c is None:
        return "left_out", "is left out: its sensor has failed"
    if not room.stores:
        return "watched", "is only watched: it stores no cooling"
    if mode is Mode.SHADOW:
        return "watched", "is only watched, in shadow"
    if mode is not Mode.CONTROL or shifting is None or shifting.state == "off":
        return "watched", "is only watched: its own thermostat decides"
    return None


def _use(
    room: Room,
    habit: RoomHabit,
    now_c: float | None,
    setpoint_c: float | None,
    shifting: Shifting | None,
) -> tuple[RoomState, str]:
    usual_c = room.warm_c if room.usual_c is None else room.usual_c
    if setpoint_c is not None and setpoint_c < usual_c:
        if shifting and shifting.state == "charge":
            why = (
                f"so that {shifting.machine} can stop" if shifting.machine else "for costlier hours"
            )
            return "cooling", f"is being cooled, {why}"
        return "giving_back", "is giving its cooling back"
    at_cold = now_c is not None and now_c <= room.cold_c
    if at_cold or habit.floor_c(room) >= usual_c:
        return "left_alone", "is left alone: it runs colder than asked, too near its cold limit"
    return "usual", "is at its usual setpoint"


def overall(model: Model, report: Report) -> Overall:
    """With rooms: the means, by size, of those that store, or of all if none does."""
    if not model.by_thermostats:
        known_c, store = report.snapshot.known_temperatures_c, model.store
        mean_c = sum(known_c) / len(known_c) if known_c else None
        return Overall(mean_c, store.warm_c, store.cold_c) if store else Overall(mean_c, None, None)
    pairs = list(zip(model.rooms, report.state.picture.snapshot.temperatures_c, strict=True))
    pairs = [(room, c) for room, c in pairs if room.stores] or pairs
    warm_c = _by_size([(room, room.warm_c) for room, _ in pairs])
    # Counted from each room's limit, so that the mean does not jump when a freezer defrosts.
    read = [(room, c - room.warm_c) for room, c in pairs if c is not None]
    cold_c = _by_size([(room, room.cold_c) for room, _ in pairs])
    return Overall(warm_c + _by_size(read) if read else None, warm_c, cold_c)


def _by_size(values: Sequence[tuple[Room, float]]) -> float:
    size = sum(room.kwh_per_k for room, _ in values)
    return sum(room.kwh_per_k * value for room, value in values) / size
