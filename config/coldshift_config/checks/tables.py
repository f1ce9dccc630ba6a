"""Checks of one key against another.

pydantic skips a table's validators once one of its fields has failed, which would hide these
problems until the next attempt. So they work on the file's own tables, in which the loader has set
every refused value to None. TOML has no null, so None always means "already reported".
"""

from collections.abc import Iterator

from coldshift_config.checks.rooms import may_store
from coldshift_config.parsing.problems import Problem, Tables, choices, quoted, value_at
from coldshift_config.schema.fields import plain_name
from coldshift_config.schema.plant import STORING_POLICIES
from coldshift_config.units import Kind, parse_quantity

MOST_MACHINES = MOST_ROOMS = 64
_SCHEDULE_COLUMNS = ("load", "power")  # a schedule has load_kw and power_kw beside NAME_kw
_ROUNDING = 1e-9  # "32 degF" equals "0 degC"


def plant_problems(tables: Tables) -> Iterator[Problem]:
    yield from _not_below(tables, "store", "cold", "warm", Kind.TEMPERATURE)
    reversed_band = list(_not_below(tables, "suction", "low", "high", Kind.PRESSURE))
    yield from reversed_band or _target_outside(tables)
    policy = value_at(tables, ("control", "policy"))
    rooms = tables.get("room", [])
    if policy in STORING_POLICIES and "store" not in tables and rooms is not None:
        if not rooms:
            yield Problem(
                ("control", "policy"), 'needs a [store] or a [[room]]. Add one, or write "fixed".'
            )
        elif not any(map(may_store, rooms)):
            remedy = 'Give one store = true and a cold below its usual, or write "fixed".'
            yield Problem(("control", "policy"), f"needs a room that stores. {remedy}")
    if policy == "plan" and "tariff" not in tables:
        yield Problem(("control", "policy"), 'needs a [tariff]. Add one, or write "shift".')
    names = _names(tables, "compressor")
    yield from _room_name_problems(_names(tables, "room"), names)
    if tables.get("compressor") is not None:
        yield from _name_problems(names)
        yield from _order_problems(value_at(tables, ("control", "order")), names)
        if 0 < len(names) < (value_at(tables, ("control", "always_run")) or 0):
            text = f"is more machines than the file has. Make it at most {len(names)}."
            yield Problem(("control", "always_run"), text)


def _names(tables: Tables, kind: str) -> list[str | None]:
    names = [owner and owner.get("name") for owner in tables.get(kind) or []]
    return [plain_name(name) if name else None for name in names]


def _below(tables: Tables, table: str, lower: str, upper: str, kind: Kind) -> bool:
    """True also where either is absent."""
    low, high = value_at(tables, (table, lower)), value_at(tables, (table, upper))
    if low is None or high is None:
        return True
    return parse_quantity(low, kind) < parse_quantity(high, kind) - _ROUNDING


def _not_below(tables: Tables, table: str, lower: str, upper: str, kind: Kind) -> Iterator[Problem]:
    if not _below(tables, table, lower, upper, kind):
        yield Problem(
            (table, lower),
            f"is not below {upper} = {quoted(tables[table][upper])}. "
            f"Lower {lower} or raise {upper}.",
        )


def _target_outside(tables: Tables) -> Iterator[Problem]:
    pairs = (("low", "target"), ("target", "high"))
    if not all(_below(tables, "suction", *pair, Kind.PRESSURE) for pair in pairs):
        yield Problem(
            ("suction", "target"), "is not between low and high. Move it there, or leave it out."
        )


def _name_problems(names: list[str | None]) -> Iterator[Problem]:
    if not names:
        yield Problem(("compressor",), "lists no machine. Add a [[compressor]] table for each.")
    if len(names) > MOST_MACHINES:
        yield Problem(
            ("compressor",),
            f"lists {len(names)} machines, and {MOST_MACHINES} is the most. "
            "Give each suction group a file of its own.",
        )
    taken = dict.fromkeys(
        _SCHEDULE_COLUMNS, "is taken by a column of the schedule. Choose another name."
    )
    yield from _repeated_names("compressor", names, taken)


def _room_name_problems(names: list[str | None], machines: list[str | None]) -> Iterator[Problem]:
    if len(names) > MOST_ROOMS:
        remedy = "Leave out those that matter least."
        yield Problem(
            ("room",), f"lists {len(names)} rooms, and {MOST_ROOMS} is the most. {remedy}"
        )
    text = "is also the name of a compressor. Give each its own."
    yield from _repeated_names("room", names, {name.casefold(): text for name in machines if name})


def _repeated_names(kind: str, names: list[str | None], taken: dict[str, str]) -> Iterator[Problem]:
    """`taken` has the objection to each name that is used elsewhere."""
    first_use: dict[str, int] = {}
    for index, name in enumerate(names):
        if name is None:
            continue
        keys = (kind, index, "name")
        if name.casefold() in taken:
            yield Problem(keys, taken[name.casefold()])
        if (first := first_use.setdefault(name.casefold(), index)) != index:
            yield Problem(keys, f"is also the name of {kind} {first + 1}. Give each its own.")


def _order_problems(stated: list[str | None] | None, names: list[str | None]) -> Iterator[Problem]:
    if stated is None or None in stated or None in names:
        return
    keys = ("control", "order")
    order = [plain_name(name) for name in stated if name]
    known = list(dict.fromkeys(filter(None, names)))
    left_out = [name for name in known if name not in order]
    for name in dict.fromkeys(order):
        if name not in known:
            remedy = choices(name, left_out)
            yield Problem(keys, f"names {quoted(name)}, which is no compressor. {remedy}")
        elif order.count(name) > 1:
            yield Problem(keys, f"names {quoted(name)} more than once. Name each machine once.")
    if left_out:
        listed = ", ".join(map(quoted, left_out))
        yield Problem(keys, f"leaves out {listed}. Name each machine once.")
