"""Checks of where the points live: on a device that can hold them, and clear of other outputs."""

from collections.abc import Callable, Iterator

from coldshift_config.checks.entries import Entry, endpoint_of
from coldshift_config.parsing.problems import (
    Keys,
    Problem,
    Tables,
    choices,
    owners_named,
    place,
    quoted,
    value_at,
)
from coldshift_config.wiring.devices import DEFAULT_UNIT_ID
from coldshift_config.wiring.nodes import NAME_MARK
from coldshift_config.wiring.points import ROLES_OF_OWNER

MapOf = Callable[[Keys], str | None]  # the map from which a machine or a room has a point
_ADDRESS_KINDS = {"node": "an OPC UA node", "tag": "an EtherNet/IP tag"}
_MODBUS_ADDRESSING = ("a Modbus address", "Modbus", "Give it a Modbus address")
_ADDRESSING = {
    "opc.tcp": (_ADDRESS_KINDS["node"], "OPC UA", 'Write node = "nsu=...;s=..."'),
    "enip": (_ADDRESS_KINDS["tag"], "EtherNet/IP", 'Write tag = "..."'),
}


def placement_problems(tables: Tables, entries: list[Entry], map_of: MapOf) -> Iterator[Problem]:
    if (devices := tables.get("device", {})) is not None:
        for kind in ROLES_OF_OWNER:
            for index, owner in enumerate(tables.get(kind) or []):
                yield from _unknown_device((kind, index), owner or {}, devices)
        for entry in entries:
            yield from _unknown_device(entry.keys, entry.stated, devices)
            yield from _unnamed_device(tables, entry, is_shared=map_of(entry.keys) is not None)
            yield from _protocol_problems(entry, devices.get(entry.device))
            yield from _size_problems(entry, devices.get(entry.device))
    yield from _clash_problems(tables, entries, map_of)


def _unknown_device(keys: Keys, stated: Tables, devices: Tables) -> Iterator[Problem]:
    name = stated.get("device")
    if name is not None and name not in devices:
        remedy = choices(name, devices) if devices else "Add a [device.NAME] table for it."
        yield Problem((*keys, "device"), f"is not a known device. {remedy}")


def _unnamed_device(tables: Tables, entry: Entry, *, is_shared: bool) -> Iterator[Problem]:
    devices = tables.get("device", {})
    owner = value_at(tables, entry.owner) if entry.keys[0] in ROLES_OF_OWNER else {}
    named = entry.keys[0] == "map" or "device" in entry.stated or "device" in owner
    if not named and sum(device is not None for device in devices.values()) > 1:
        names = " or ".join(map(quoted, devices))
        yield Problem(
            entry.owner if is_shared else entry.keys,
            f"names no device, and there are several. Add device = {names}.",
        )


def _protocol_problems(entry: Entry, device: Tables | None) -> Iterator[Problem]:
    endpoint = endpoint_of(device)
    if endpoint is None or not entry.has_address:
        return
    key = entry.address_keys[0]
    needed, protocol, remedy = _ADDRESSING.get(endpoint.scheme, _MODBUS_ADDRESSING)
    if (given := _ADDRESS_KINDS.get(key, _MODBUS_ADDRESSING[0])) != needed:
        yield entry.problem(
            f"is {given}, but its device speaks {protocol}. {remedy}, or name another device.", key
        )


def _size_problems(entry: Entry, device: Tables | None) -> Iterator[Problem]:
    most, width = (device or {}).get("max_read"), entry.point.width
    if most is not None and width > most:
        text = f"takes {width} registers, and its device's max_read is {most}. Raise max_read."
        yield entry.problem(text, "type")


def station_of(entry: Entry, devices: Tables) -> object:
    """What tells one device from another, whatever the file calls it. None if that is unknown."""
    if entry.keys[0] == "map":
        return entry.owner, entry.point.device
    device = devices.get(entry.device or "") or {}
    if device.get("url") is None or device.get("unit_id", 0) is None:
        return entry.device
    return endpoint_of(device), device.get("unit_id", DEFAULT_UNIT_ID), device.get("slot", 0)


def _clashes(tables: Tables, entries: list[Entry]) -> Iterator[tuple[Entry, Entry]]:
    """Each output that overlaps an earlier one, and that one."""
    outputs: dict[object, list[Entry]] = {}
    for entry in entries:
        station = station_of(entry, tables.get("device") or {})
        doubtful = entry.refused("device", "bit", "word_order", "byte_order", "on", "element")
        if not entry.role.output or not entry.has_address or doubtful or station is None:
            continue
        earlier = outputs.setdefault(station, [])
        rivals = (e for e in earlier if e.point.overlaps(entry.point) and not _take_turns(e, entry))
        if other := next(rivals, None):
            yield entry, other
        earlier.append(entry)


def _are_start_and_stop(first: Entry, second: Entry) -> bool:
    return first.owner == second.owner and {first.name, second.name} == {"start", "stop"}


def _take_turns(first: Entry, second: Entry) -> bool:
    """Whether they are one command word, in which neither's codes give the other's command."""
    one, other = first.point, second.point
    layouts = {
        (p.is_modbus and p.modbus_address, p.type, p.word_order, p.byte_order) for p in (one, other)
    }
    return (
        _are_start_and_stop(first, second)
        and len(layouts) == 1
        and not (one.invert or other.invert)
        and one.on not in (None, other.on, other.off)
        and other.on not in (None, one.off)
    )


def _clash_problems(tables: Tables, entries: list[Entry], map_of: MapOf) -> Iterator[Problem]:
    crowded: dict[str, list[tuple[Entry, Entry]]] = {}
    for entry, other in _clashes(tables, entries):
        shared = map_of(entry.keys)
        if shared is None or shared != map_of(other.keys):
            remedy = "Give each output an address of its own."
            if _are_start_and_stop(entry, other):
                remedy = "To share a word, give them one type, and each an on code of its own."
            yield entry.problem(
                f"{_writes(entry, other)}, as does {place(tables, other.keys)}. {remedy}"
            )
        elif entry.owner != other.owner or entry.point.device != other.point.device:
            crowded.setdefault(shared, []).append((entry, other))
        # What is left is a clash within the map, which the map's own entries show.
    for name, pairs in crowded.items():
        owners = sorted({entry.owner for pair in pairs for entry in pair})
        entry, other = pairs[0]
        each = "room" if entry.keys[0] == "room" else "machine"
        apart = "a device or an address_offset of its own"
        if not entry.point.is_modbus:
            names = "tags" if entry.point.tag else "node ids"
            apart = f"a device of its own, or put {NAME_MARK} in the {names}"
        yield Problem(
            ("map", name),
            f"gives overlapping outputs to {owners_named(tables, owners)}: more than one "
            f"{_writes(entry, other)}. Give each {each} {apart}.",
        )


def _writes(entry: Entry, other: Entry) -> str:
    if entry.point.tag:
        return f"writes to tag {quoted(entry.point.tag)}"
    if not entry.point.is_modbus:
        return f"writes to node {quoted(entry.point.node)}"
    table, address = entry.point.modbus_address
    return f"writes to {table} {max(address, other.point.modbus_address[1])}"
