"""Checks of each point against its role, its device and the other points.

As in checks.py, a value of None has been refused already.
"""

from collections.abc import Iterator
from typing import NamedTuple

from coldshift_config.devices import DEFAULT_UNIT_ID
from coldshift_config.endpoint import parse_endpoint
from coldshift_config.points import (
    ADDRESS_KEYS,
    LAST_ADDRESS,
    MACHINE_ROLES,
    PLANT_ROLES,
    Point,
    Role,
    role_of,
)
from coldshift_config.problems import Keys, Problem, Tables, choices, place, quoted, value_at
from coldshift_config.units import Kind, parse_unit

_WHOLE_NUMBERS = {
    "int16": (-(2**15), 2**15 - 1),
    "uint16": (0, 2**16 - 1),
    "int32": (-(2**31), 2**31 - 1),
    "uint32": (0, 2**32 - 1),
    "float32": (-(2**24), 2**24),  # those that it holds exactly
}
_CODING_KEYS = ("bit", "on", "off")
_SCALING_KEYS = ("scale", "offset", "unit")


class _Entry(NamedTuple):
    keys: Keys
    role: Role
    stated: Tables
    point: Point  # from the values that passed

    def problem(self, text: str, key: str | None = None) -> Problem:
        return Problem(self.keys if key is None else (*self.keys, key), text)

    def refused(self, *keys: str) -> bool:
        return any(key in self.stated and self.stated[key] is None for key in keys)

    @property
    def address_keys(self) -> list[str]:
        return [key for key in ADDRESS_KEYS if key in self.stated]

    @property
    def has_address(self) -> bool:
        return (
            len(self.address_keys) == 1 and not self.refused(*ADDRESS_KEYS) and self.point.is_modbus
        )


def point_problems(tables: Tables) -> Iterator[Problem]:
    groups: list[tuple[Keys, dict[str, Role]]] = [(("points",), PLANT_ROLES)]
    machines = tables.get("compressor") or []
    groups += [(("compressor", index, "points"), MACHINE_ROLES) for index in range(len(machines))]
    entries = []
    for keys, roles in groups:
        for name, stated in (value_at(tables, keys) or {}).items():
            role = name.partition("[")[0]
            if role not in roles:
                yield Problem((*keys, name), f"is not a known point. {choices(name, roles)}")
            elif stated is not None:
                point = Point.model_validate({k: v for k, v in stated.items() if v is not None})
                entries.append(_Entry((*keys, name), role_of(role, point, roles), stated, point))
    devices = tables.get("device", {})
    for entry in entries:
        yield from _address_problems(entry)
        yield from _flag_problems(entry) if entry.role.flag else _number_problems(entry)
        if devices is not None:
            yield from _device_problems(entry, devices)
    yield from _clashes(tables, entries)


def _address_problems(entry: _Entry) -> Iterator[Problem]:
    if len(entry.address_keys) > 1:
        yield entry.problem(f"has {' and '.join(entry.address_keys)}. Keep one address.")
    elif not entry.address_keys and None not in entry.stated.values():
        yield entry.problem(f"has no address. Add one of: {', '.join(ADDRESS_KEYS)}.")
    if not entry.has_address:
        return
    key = entry.address_keys[0]
    table, address = entry.point.modbus_address
    if not entry.role.flag and table in ("coil", "discrete"):
        use = "a holding register" if entry.role.output else "an input or holding register"
        yield entry.problem(
            f"is a single bit ({table}), but the point is a number. Use {use}.", key
        )
    elif entry.role.output and table in ("discrete", "input"):
        use = "a coil or a holding register" if entry.role.flag else "a holding register"
        yield entry.problem(f"is read-only ({table}), but the agent writes it. Use {use}.", key)
    if address + entry.point.width - 1 > LAST_ADDRESS:
        yield entry.problem("is the last address, and the type takes two. Use a lower one.", key)


def _idle_keys(entry: _Entry, keys: tuple[str, ...], where: str) -> Iterator[Problem]:
    """Keys that would be ignored, although the user expects something of them."""
    for key in keys:
        if entry.stated.get(key) is not None:
            yield entry.problem(f"has no meaning {where}. Remove it.", key)


def _flag_problems(entry: _Entry) -> Iterator[Problem]:
    yield from _idle_keys(entry, _SCALING_KEYS, "on a yes/no point")
    if not entry.has_address:
        return
    coding = [key for key in _CODING_KEYS if key in entry.stated]
    if entry.point.modbus_address[0] in ("coil", "discrete"):
        yield from _idle_keys(entry, ("type", "word_order", *_CODING_KEYS), "on a single bit")
    elif coding not in (
        ["bit"],
        ["on", "off"],
        *[["on"]] * (entry.keys[-1] in ("start", "stop") or "remote" in str(entry.keys[-1])),
    ):
        yield entry.problem(
            "is a yes/no point in a register. Give it either bit = N, or both on = N and off = N."
        )
    elif not entry.refused("type"):
        yield from _coding_problems(entry)


def _coding_problems(entry: _Entry) -> Iterator[Problem]:
    point = entry.point
    if point.bit is not None and point.type == "float32":
        yield entry.problem('cannot be taken from a float32. Use a type like "uint16".', "bit")
    elif point.bit is not None and point.bit >= 16 * point.width:
        yield entry.problem(f"is beyond {point.type}. Count the bits from 0 to 15.", "bit")
    if point.on is not None and point.on == point.off:
        yield entry.problem("is the same as on. Give them different codes.", "off")
    least, most = _WHOLE_NUMBERS[point.type]
    for key, code in (("on", point.on), ("off", point.off)):
        if code is not None and not least <= code <= most:
            yield entry.problem(
                f"does not fit {point.type}. Use {least} to {most}, or another type.", key
            )


def _number_problems(entry: _Entry) -> Iterator[Problem]:
    yield from _idle_keys(entry, _CODING_KEYS, "on a number")
    point, kind = entry.point, entry.role.kind
    if entry.keys[-1] == "heartbeat":
        yield from _idle_keys(entry, _SCALING_KEYS, "on a counter")
    elif point.unit is not None:
        try:
            parse_unit(point.unit, kind or Kind.SHARE)
        except ValueError as error:
            yield entry.problem(str(error), "unit")
    elif kind is not None and not entry.refused("unit"):
        yield entry.problem(f"has no unit. Add unit, with one of: {', '.join(kind.usual)}.")
    if entry.keys[-1] == "slide_setpoint" and not entry.refused("type", "scale", "offset"):
        least, most = _WHOLE_NUMBERS[point.type]
        empty, full = ((percent - point.offset) / point.scale for percent in (0, 100))
        if not all(least - 0.5 < raw < most + 0.5 for raw in (empty, full)):
            yield entry.problem(
                f"needs raw values from {empty:g} to {full:g} for 0 to 100 %, which {point.type} "
                "cannot hold. Change its type, scale or offset."
            )


def _device_problems(entry: _Entry, devices: Tables) -> Iterator[Problem]:
    name = entry.point.device
    if name is not None and name not in devices:
        remedy = choices(name, devices) if devices else "Add a [device.NAME] table for it."
        yield entry.problem(f"is not a known device. {remedy}", "device")
    elif "device" not in entry.stated and sum(d is not None for d in devices.values()) > 1:
        names = " or ".join(map(quoted, devices))
        yield entry.problem(f"names no device, and there are several. Add device = {names}.")


def _station(entry: _Entry, devices: Tables) -> object:
    """What tells one device from another, whatever the file calls it. None if that is unknown."""
    name = entry.point.device
    if name is None:
        if len(devices) > 1:
            return None
        name = next(iter(devices), "")
    device = devices.get(name) or {}
    if device.get("url") is None or device.get("unit_id", 0) is None:
        return name
    return parse_endpoint(device["url"]), device.get("unit_id", DEFAULT_UNIT_ID)


def _clashes(tables: Tables, entries: list[_Entry]) -> Iterator[Problem]:
    outputs: dict[object, list[_Entry]] = {}
    for entry in entries:
        station = _station(entry, tables.get("device") or {})
        is_placed = entry.has_address and not entry.refused("device", "bit", "word_order")
        if not entry.role.output or not is_placed or station is None or entry.keys[-1] == "stop":
            continue
        earlier = outputs.setdefault(station, [])
        if other := next((e for e in earlier if e.point.overlaps(entry.point)), None):
            table, address = entry.point.modbus_address
            yield entry.problem(
                f"writes to {table} {max(address, other.point.modbus_address[1])}, as does "
                f"{place(tables, other.keys)}. Give each output an address of its own."
            )
        earlier.append(entry)
