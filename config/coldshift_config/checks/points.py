"""Checks of each point's keys against its role and against each other."""

from collections.abc import Iterator

from coldshift_config.checks.entries import Entry
from coldshift_config.parsing.problems import Problem
from coldshift_config.units import Kind, parse_unit
from coldshift_config.wiring.nodes import NAME_MARK
from coldshift_config.wiring.points import ADDRESS_KEYS, HEARTBEATS, LAST_ADDRESS, WHOLE_NUMBERS
from coldshift_config.wiring.tags import parse_tag

_CODING_KEYS = ("bit", "on", "off")
_SCALING_KEYS = ("scale", "offset", "unit", "range")
_LAYOUT_KEYS = ("type", "word_order", "byte_order")
_WORD_CODES = ("load", "unload", "hold")
_MAY_ONLY_BE_SET = ("start", "stop", "remote")
_NEVER_REPEATED = ("start", "stop", "load_pulse", "unload_pulse", "heartbeat")
_ROLES_OF_KEY = {
    "pulse": ("start", "stop"),
    "dead_band": ("slide_setpoint",),
    **dict.fromkeys(_WORD_CODES, ("capacity_word",)),
}


def point_problems(entry: Entry) -> Iterator[Problem]:
    yield from _address_problems(entry)
    yield from _role_problems(entry)
    if entry.has_address and entry.point.node is None:
        yield from _idle_keys(entry, ("element",), "except on an OPC UA node")
    yield from _flag_problems(entry) if entry.role.flag else _number_problems(entry)


def _address_problems(entry: Entry) -> Iterator[Problem]:
    if len(entry.address_keys) > 1:
        yield entry.problem(f"has {' and '.join(entry.address_keys)}. Keep one address.")
    elif not entry.address_keys and None not in entry.stated.values():
        yield entry.problem(f"has no address. Add one of: {', '.join(ADDRESS_KEYS)}.")
    if entry.has_address:
        yield from _table_problems(entry) if entry.point.is_modbus else _node_problems(entry)


def _node_problems(entry: Entry) -> Iterator[Problem]:
    key = entry.address_keys[0]  # node or tag
    yield from _idle_keys(entry, ("exponent_at",), f"on a {key}")
    yield from _idle_keys(entry, _LAYOUT_KEYS, f"on a {key}, whose server knows its type")
    if key == "tag" and parse_tag(entry.stated[key]).bit is not None:
        yield from _idle_keys(entry, _CODING_KEYS, "on a single bit")
        if not entry.role.flag:
            yield entry.problem("is a single bit, but the point is a number. Name a number.", key)
    if entry.keys[0] == "points" and NAME_MARK in entry.stated[key]:
        yield entry.problem(
            f"has {NAME_MARK}, but belongs to no machine or room. Write it out.", key
        )


def _table_problems(entry: Entry) -> Iterator[Problem]:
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
        count = "two" if entry.point.width == 2 else "four"
        text = f"is too near the last address: the type takes {count}."
        yield entry.problem(f"{text} Use a lower one.", key)
    yield from _exponent_problems(entry)


def _exponent_problems(entry: Entry) -> Iterator[Problem]:
    point, key = entry.point, "exponent_at"
    table, first = point.modbus_address
    if entry.role.flag or entry.role.output or entry.name in HEARTBEATS:
        yield from _idle_keys(entry, (key,), "except on a measurement")
    elif point.exponent_at is None:
        return
    elif (address := point.exponent_address) is None:
        like = f"like the point's own {entry.address_keys[0]}"
        yield entry.problem(f"is not in the point's table ({table}). Write it {like}.", key)
    elif first <= address < first + point.width:
        yield entry.problem("is part of the value itself. Name the exponent's register.", key)


def _idle_keys(entry: Entry, keys: tuple[str, ...], where: str) -> Iterator[Problem]:
    """Keys that would be ignored, although the user expects something of them."""
    for key in keys:
        if entry.stated.get(key) is not None:
            yield entry.problem(f"has no meaning {where}. Remove it.", key)


def _role_problems(entry: Entry) -> Iterator[Problem]:
    for key, roles in _ROLES_OF_KEY.items():
        if entry.name not in roles:
            yield from _idle_keys(entry, (key,), f"except on {' and '.join(roles)}")
    if not entry.role.output:
        yield from _idle_keys(entry, ("refresh", "read_back"), "on a point that is only read")
    elif entry.name in _NEVER_REPEATED:
        yield from _idle_keys(entry, ("refresh",), f"on {entry.name}, which holds no steady value")


def _flag_problems(entry: Entry) -> Iterator[Problem]:
    yield from _idle_keys(entry, _SCALING_KEYS, "on a yes/no point")
    if not entry.has_address:
        return
    coding = [key for key in _CODING_KEYS if key in entry.stated]
    is_modbus = entry.point.is_modbus
    if is_modbus and entry.point.modbus_address[0] in ("coil", "discrete"):
        yield from _idle_keys(entry, (*_LAYOUT_KEYS, *_CODING_KEYS), "on a single bit")
    elif coding == ["on"] and entry.name in _MAY_ONLY_BE_SET:
        yield from _idle_keys(entry, ("invert", "pulse"), "on a word that is only ever set")
        yield from _code_problems(entry, ("on",))
    elif coding == ["on", "off"]:
        yield from _code_problems(entry, ("on", "off"))
    elif coding == ["bit"]:
        yield from _bit_problems(entry)
    elif is_modbus or coding:
        yield entry.problem(
            f"is a yes/no point in a {'register' if is_modbus else 'number'}. "
            "Give it either bit = N, or both on = N and off = N."
        )


def _bit_problems(entry: Entry) -> Iterator[Problem]:
    point = entry.point
    if point.bit is None or not point.is_modbus or entry.refused("type"):
        return
    if point.is_float:
        yield entry.problem(
            f'cannot be taken from a {point.type}. Use a type like "uint16".', "bit"
        )
    elif point.bit >= 16 * point.width:
        yield entry.problem(f"is beyond {point.type}. Count the bits from 0 to 15.", "bit")


def _code_problems(entry: Entry, keys: tuple[str, ...]) -> Iterator[Problem]:
    least, most = WHOLE_NUMBERS[entry.point.type]
    has_type = entry.point.is_modbus and not entry.refused("type")
    first_use: dict[int, str] = {}
    for key in keys:
        if (code := entry.stated.get(key)) is None:
            continue
        if (first := first_use.setdefault(code, key)) != key:
            yield entry.problem(f"is the same as {first}. Give them different codes.", key)
        if has_type and not least <= code <= most:
            yield entry.problem(
                f"does not fit {entry.point.type}. Use {least} to {most}, or another type.", key
            )


def _number_problems(entry: Entry) -> Iterator[Problem]:
    yield from _idle_keys(entry, (*_CODING_KEYS, "invert"), "on a number")
    if entry.name in HEARTBEATS:
        yield from _idle_keys(entry, _SCALING_KEYS, "on a counter")
    elif entry.name == "capacity_word":
        yield from _idle_keys(entry, _SCALING_KEYS, "on a word of codes")
        yield from _code_problems(entry, _WORD_CODES)
        if missing := [key for key in _WORD_CODES if key not in entry.stated]:
            yield entry.problem(
                f"has no code for {', '.join(missing)}. "
                "Add the panel's codes, like hold = 0, load = 1, unload = 2."
            )
    else:
        yield from _unit_problems(entry)
    if entry.name == "slide_setpoint":
        yield from _setpoint_problems(entry)


def _unit_problems(entry: Entry) -> Iterator[Problem]:
    unit, kind = entry.point.unit, entry.role.kind
    if unit is not None:
        try:
            parse_unit(unit, kind or Kind.SHARE)
        except ValueError as error:
            yield entry.problem(str(error), "unit")
    elif kind and kind is not Kind.CURRENT and not entry.refused("unit"):
        yield entry.problem(f"has no unit. Add unit, with one of: {', '.join(kind.usual)}.")


def _setpoint_problems(entry: Entry) -> Iterator[Problem]:
    point = entry.point
    if point.dead_band >= 50:
        yield entry.problem("is half the stroke or more. Write a few percent.", "dead_band")
    if point.valid_range and not (point.valid_range[0] <= 0 and point.valid_range[1] >= 100):
        yield entry.problem(
            "leaves out part of the 0 to 100 % that the agent writes. "
            "Remove it, and fit the panel's span with scale and offset.",
            "range",
        )
    if point.is_modbus and not entry.refused("type", "scale", "offset", "node", "tag"):
        least, most = WHOLE_NUMBERS[point.type]
        empty, full = ((percent - point.offset) / point.scale for percent in (0, 100))
        if not all(least - 0.5 < raw < most + 0.5 for raw in (empty, full)):
            yield entry.problem(
                f"needs raw values from {empty:g} to {full:g} for 0 to 100 %, which {point.type} "
                "cannot hold. Change its type, scale or offset."
            )
