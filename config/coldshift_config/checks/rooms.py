"""Checks of the rooms' limits, and of the points that carry their setpoints."""

import math
from collections.abc import Iterator

from coldshift_config.checks.entries import Entry
from coldshift_config.checks.placement import station_of
from coldshift_config.errors import closest
from coldshift_config.parsing.problems import Keys, Problem, Tables, place, quoted, value_at
from coldshift_config.units import Kind, parse_quantity, parse_unit
from coldshift_config.wiring.points import WHOLE_NUMBERS, counts_between

_ROUNDING_K = 1e-9  # "32 degF" equals "0 degC"
_MEANINGS = {"usual": "the thermostat's setting today", "cold": "the coldest that the room may be"}
_GIVE_WAY = {
    ("store",): "Remove it: the rooms are the store, and each states its own limits.",
    ("points", "temperature"): "Move it to its room, under [room.points].",
    ("points", "precool"): "Remove it: each room's setpoint takes its place.",
}


def room_problems(tables: Tables, entries: list[Entry]) -> Iterator[Problem]:
    if not (rooms := tables.get("room")):
        return
    for keys, remedy in _GIVE_WAY.items():
        if value_at(tables, keys) is not None:
            yield Problem(keys, f"cannot stand beside [[room]]. {remedy}")
    for index, room in enumerate(rooms):
        if room is not None:
            yield from _missing_limits(("room", index), room)
            yield from _limit_problems(("room", index), room)
    for entry in entries:
        if entry.keys[0] == "room" and entry.name == "setpoint" and entry.has_address:
            yield from _setpoint_problems(entry, value_at(tables, entry.owner))
            yield from overwritten_inputs(tables, entry, entries)


def may_store(room: Tables | None) -> bool:
    """True also where that cannot be told."""
    if room is None:
        return True
    at_cold = abs(_celsius(room, "usual") - _celsius(room, "cold")) <= _ROUNDING_K
    return room.get("store") is not False and not at_cold


def _celsius(room: Tables, key: str) -> float:
    """NaN for a value that is absent or refused, so that no comparison with it holds."""
    return math.nan if room.get(key) is None else parse_quantity(room[key], Kind.TEMPERATURE)


def _missing_limits(keys: Keys, room: Tables) -> Iterator[Problem]:
    misspelt = {closest(key, _MEANINGS) for key, value in room.items() if value is None}
    missing = [key for key in _MEANINGS if key not in room and key not in misspelt]
    if room.get("store", True):
        for key in missing:
            remedy = f"Add {_MEANINGS[key]}, or write store = false to have it only watched."
            yield Problem((*keys, key), f"is missing. {remedy}")
    elif "usual" in missing and "setpoint" in (room.get("points") or {}):
        remedy = f"Add {_MEANINGS['usual']}, or remove the point."
        yield Problem((*keys, "usual"), f"is missing, and is written to setpoint. {remedy}")


def _limit_problems(keys: Keys, room: Tables) -> Iterator[Problem]:
    cold_c, usual_c, warm_c = (_celsius(room, key) for key in ("cold", "usual", "warm"))
    if cold_c >= warm_c - _ROUNDING_K:
        text = f"is not below warm = {quoted(room['warm'])}. Lower cold or raise warm."
        yield Problem((*keys, "cold"), text)
    elif usual_c > warm_c + _ROUNDING_K or usual_c < cold_c - _ROUNDING_K:
        side, limit = ("above", "warm") if usual_c > warm_c else ("below", "cold")
        remedy = "The thermostat's setting must lie from cold to warm."
        yield Problem((*keys, "usual"), f"is {side} {limit} = {quoted(room[limit])}. {remedy}")
    if "capacity" in room and room.get("product") is not None:
        yield Problem((*keys, "product"), "stands beside capacity. Keep one of them.")


def _setpoint_problems(entry: Entry, room: Tables) -> Iterator[Problem]:
    point, usual_c = entry.point, _celsius(room, "usual")
    cold_c = _celsius(room, "cold") if "cold" in room else usual_c - 1
    if entry.refused("type", "scale", "offset") or not cold_c <= usual_c + _ROUNDING_K:
        return
    try:
        unit = parse_unit(point.unit or "", Kind.TEMPERATURE)
    except ValueError:
        return  # the point's own checks tell of it
    stores = may_store(room)
    low, high = unit.from_inside(cold_c if stores else usual_c), unit.from_inside(usual_c)
    span = f"{low:g} to {high:g} {unit.symbol}" if stores else f"{high:g} {unit.symbol}"
    problems = list(unheld(entry, low, high, span))
    yield from problems
    if problems or not point.is_modbus or point.is_float:
        return
    first, last = counts_between(point, unit.from_inside(cold_c), high)
    if last - first < int(stores):
        yield entry.problem(
            f"moves in steps of {abs(point.scale):g} {unit.symbol}, too coarse for {span}. "
            "If the PLC counts tenths of a degree, write scale = 0.1."
        )


def unheld(entry: Entry, low: float, high: float, span: str) -> Iterator[Problem]:
    """Why a setpoint's point cannot hold these ends, which are in its own unit."""
    point = entry.point
    if (ends := point.valid_range) and not (ends[0] - 1e-6 <= low and high <= ends[1] + 1e-6):
        yield entry.problem(f"leaves out some of what is written, {span}. Widen it.", "range")
    if not point.is_modbus or point.is_float:
        return
    least, most = WHOLE_NUMBERS[point.type]
    raws = [(value - point.offset) / point.scale for value in (low, high)]
    if not all(least - 0.5 < raw < most + 0.5 for raw in raws):
        signed = not least and min(raws) < 0
        remedy = f'Write type = "{point.type[1:]}".' if signed else "Change its type or scale."
        yield entry.problem(f"must hold {span}, which {point.type} cannot. {remedy}")


def overwritten_inputs(tables: Tables, setpoint: Entry, entries: list[Entry]) -> Iterator[Problem]:
    devices = tables.get("device") or {}
    for entry in entries:
        is_read = entry.keys[0] != "map" and not entry.role.output and entry.has_address
        if (
            is_read
            and entry.point.overlaps(setpoint.point)
            and (station := station_of(entry, devices)) is not None
            and station == station_of(setpoint, devices)
        ):
            own = entry.owner == setpoint.owner and entry.keys[0] == "room"
            whose = f"the room's own {entry.name}" if own else place(tables, entry.keys)
            yield setpoint.problem(f"would overwrite {whose}. Give it an address of its own.")
            return
