"""Checks of one key against another.

pydantic skips a table's validators once one of its fields has failed, which would hide these
problems until the next attempt. So they work on the file's own tables, in which the loader has set
every refused value to None. TOML has no null, so None always means "already reported".
"""

from collections.abc import Iterator

from coldshift_config.parsing.problems import Problem, Tables, choices, quoted, value_at
from coldshift_config.schema.fields import plain_name
from coldshift_config.schema.plant import STORING_POLICIES
from coldshift_config.units import Kind, parse_quantity

MOST_MACHINES = 64
_SCHEDULE_COLUMNS = ("load", "power")  # a schedule has load_kw and power_kw beside NAME_kw
_ROUNDING = 1e-9  # "32 degF" equals "0 degC"


def plant_problems(tables: Tables) -> Iterator[Problem]:
    yield from _not_below(tables, "store", "cold", "warm", Kind.TEMPERATURE)
    reversed_band = list(_not_below(tables, "suction", "low", "high", Kind.PRESSURE))
    yield from reversed_band or _target_outside(tables)
    policy = value_at(tables, ("control", "policy"))
    if policy in STORING_POLICIES and "store" not in tables and "room" not in tables:
        yield Problem(("control", "policy"), 'needs a [store]. Add one, or write "fixed".')
    if policy == "plan" and "tariff" not in tables:
        yield Problem(("control", "policy"), 'needs a [tariff]. Add one, or write "shift".')
    if tables.get("compressor") is not None:
        names = [machine and machine.get("name") for machine in tables["compressor"]]
        names = [plain_name(name) if name else None for name in names]
        yield from _name_problems(names)
        yield from _order_problems(value_at(tables, ("control", "order")), names)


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
    first_use: dict[str, int] = {}
    for index, name in enumerate(names):
        if name is None:
            continue
        keys = ("compressor", index, "name")
        if name.casefold() in _SCHEDULE_COLUMNS:
            yield Problem(keys, "is taken by a column of the schedule. Choose another name.")
        if (first := first_use.setdefault(name.casefold(), index)) != index:
            yield Problem(keys, f"is also the name of compressor {first + 1}. Give each its own.")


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
