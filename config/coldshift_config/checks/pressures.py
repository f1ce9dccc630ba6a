"""Checks of the limits within which pressures float, and of the point that carries the head."""

import math
from collections.abc import Iterator

from coldshift_config.checks.entries import Entry
from coldshift_config.checks.rooms import overwritten_inputs, unheld
from coldshift_config.parsing.problems import Problem, Tables, quoted, value_at
from coldshift_config.units import Kind, parse_quantity, parse_unit
from coldshift_config.wiring.points import counts_between

_HEAD_KEYS = ("floor", "ceiling", "approach_k")
_SPARE = 0.2  # of the way from target to high: suction swings about its target
_ROUNDING_KPA = 1e-6


def pressure_problems(tables: Tables, entries: list[Entry]) -> Iterator[Problem]:
    yield from _suction_problems(tables)
    yield from _head_problems(tables)
    for entry in entries:
        if entry.keys == ("points", "discharge_setpoint") and entry.has_address:
            yield from _setpoint_problems(tables, entry)
            yield from overwritten_inputs(tables, entry, entries)


def _kpa(tables: Tables, *keys: str) -> float:
    """NaN for a value that is absent or refused, so that no comparison with it holds."""
    stated = value_at(tables, keys)
    return math.nan if stated is None else parse_quantity(stated, Kind.PRESSURE)


def _suction_problems(tables: Tables) -> Iterator[Problem]:
    keys, suction = ("suction", "float_to"), tables.get("suction") or {}
    low, target, high, most = (
        _kpa(tables, "suction", key) for key in ("low", "target", "high", "float_to")
    )
    if "target" not in suction:
        target = (low + high) / 2
    if not low < target < high:
        return
    if most <= target + _ROUNDING_KPA:
        what = f"= {quoted(suction['target'])}" if "target" in suction else "(midway by default)"
        yield Problem(keys, f"is not above target {what}. Raise it, or leave it out.")
    elif most > high - _SPARE * (high - target) + _ROUNDING_KPA:
        yield Problem(
            keys,
            f"leaves suction no room to swing below high = {quoted(suction['high'])}. "
            f"Keep it within {1 - _SPARE:.0%} of the way from target to high.",
        )


def _head_problems(tables: Tables) -> Iterator[Problem]:
    table = tables.get("condenser") or {}
    if table.keys() & {*_HEAD_KEYS, "defrost_floor"}:
        remedy = "To float the head, state floor, ceiling and approach_k. Otherwise state none."
        for key in _HEAD_KEYS:
            if key not in table:
                yield Problem(("condenser", key), f"is missing. {remedy}")
    floor, defrost, ceiling = (
        _kpa(tables, "condenser", key) for key in ("floor", "defrost_floor", "ceiling")
    )
    if floor >= ceiling - _ROUNDING_KPA:
        text = f"is not below ceiling = {quoted(table['ceiling'])}. Lower floor or raise ceiling."
        yield Problem(("condenser", "floor"), text)
    elif defrost < floor - _ROUNDING_KPA or defrost > ceiling + _ROUNDING_KPA:
        text = "is not from floor to ceiling. Move it there, or leave it out."
        yield Problem(("condenser", "defrost_floor"), text)
    if floor <= _kpa(tables, "suction", "high"):
        text = "is not above the suction's high. Check the units: psig and barg are gauge."
        yield Problem(("condenser", "floor"), text)


def _setpoint_problems(tables: Tables, entry: Entry) -> Iterator[Problem]:
    point = entry.point
    try:
        unit = parse_unit(point.unit or "", Kind.PRESSURE)
    except ValueError:
        return  # the point's own checks tell of it
    floor, defrost, ceiling = (
        unit.from_inside(_kpa(tables, "condenser", key))
        for key in ("floor", "defrost_floor", "ceiling")
    )
    if entry.refused("type", "scale", "offset") or not floor < ceiling:
        return
    span = f"{floor:g} to {ceiling:g} {unit.symbol}"
    if problems := list(unheld(entry, floor, ceiling, span)):
        yield from problems
    elif point.is_modbus and not point.is_float:
        first, last = counts_between(point, floor, ceiling)
        lowest, highest = counts_between(point, defrost if defrost <= ceiling else floor, ceiling)
        if first >= last or lowest > highest:
            yield entry.problem(
                f"moves in steps of {abs(point.scale):g} {unit.symbol}, too coarse for the limits "
                "under [condenser]. If the PLC counts tenths, write scale = 0.1."
            )
