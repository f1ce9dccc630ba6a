"""Checks of each machine's data sheet, command styles and slide table."""

import math
from collections.abc import Iterator

from coldshift_config.parsing.problems import Keys, Problem, Tables
from coldshift_config.schema.data_sheet import WITH_DRIVE, DataSheet
from coldshift_config.wiring.points import STYLES, TIMED_ROLES, Styles, styles_in_words

_TABLE_TOLERANCE = 1e-3  # one end may be written in TR and the other, rounded, in kW


def machine_problems(tables: Tables) -> Iterator[Problem]:
    maps = tables.get("map") or {}
    faulty_maps = set()
    for name, points in maps.items():
        for styles in STYLES.values():
            for problem in _mixed_styles(("map", name), points or {}, styles):
                faulty_maps.add(name)
                yield problem
    for index, machine in enumerate(tables.get("compressor") or []):
        if machine is None:
            continue
        yield from _table_problems(("compressor", index), machine)
        points = machine.get("points") or {}
        yield from _sheet_problems(("compressor", index), machine, points)
        name = machine.get("map")
        if "map" in machine and (name not in maps or name in faulty_maps):
            continue
        for styles in STYLES.values():
            keys = ("compressor", index, "points")
            yield from _mixed_styles(keys, points, styles) or _half_pairs(keys, points, styles)
        yield from _idle_pulse_keys(("compressor", index), machine, points)


def _mixed_styles(keys: Keys, points: Tables, styles: Styles) -> list[Problem]:
    used = [role for style in styles if (role := next((r for r in style if r in points), None))]
    if len(used) < 2:
        return []
    remedy = f"Keep one style: {styles_in_words(styles)}."
    return [Problem(keys, f"has both {used[0]} and {used[1]}. {remedy}")]


def _half_pairs(keys: Keys, points: Tables, styles: Styles) -> Iterator[Problem]:
    for style in styles:
        present = [role for role in style if role in points]
        for role in style:
            if present and role not in points:
                yield Problem((*keys, present[0]), f"comes without {role}. Add that point.")


def _idle_pulse_keys(keys: Keys, machine: Tables, points: Tables) -> Iterator[Problem]:
    if "slide_setpoint" in points and not {"capacity_word", "load_pulse"} & points.keys():
        for key in ("shortest_pulse", "longest_pulse"):
            if machine.get(key) is not None:
                yield Problem((*keys, key), "has no meaning with a slide_setpoint. Remove it.")


def _table_problems(keys: Keys, machine: Tables) -> Iterator[Problem]:
    stated = {
        key: machine[key] for key in ("type", "rated", "curve", "min_speed") if key in machine
    }
    if machine.get("slide_table") is None or None in stated.values():
        return
    if "curve" not in stated and not {"type", "rated"} <= stated.keys():
        return
    sheet = DataSheet.model_validate(stated | {"slide_table": machine["slide_table"]})
    table, curve = sheet.slide_table, sheet.curve
    if not table or not curve:
        return
    for end, which in ((0, "least"), (-1, "most")):
        (slide, stated_kw), curve_kw = table[end], curve[end][0]
        if not math.isclose(stated_kw, curve_kw, rel_tol=_TABLE_TOLERANCE):
            yield Problem(
                (*keys, "slide_table"),
                f"gives {stated_kw:g} kW at {slide:g} %, but the curve's {which} cooling is "
                f"{curve_kw:g} kW. Make them the same.",
            )


def _sheet_problems(keys: Keys, machine: Tables, points: Tables) -> Iterator[Problem]:
    """A value that was refused is None here, and is not complained of again."""
    kind = machine.get("type")
    if "curve" not in machine:
        if kind and "rated" not in machine:
            yield Problem((*keys, "rated"), 'is missing. Add it, like ["210 TR", "480 BHP"].')
        if machine.get("rated") and "type" not in machine:
            yield Problem((*keys, "type"), 'is missing, and rated needs it. Add it, like "screw".')
    if kind in ("recip", "scroll") and "steps" not in machine:
        remedy = 'Add them, like ["50 %", "100 %"], or ["100 %"] if it cannot unload.'
        yield Problem((*keys, "steps"), f"is missing, and a {kind} needs it. {remedy}")
    if machine.get("min_speed") and machine.get("type", "") not in (None, *WITH_DRIVE):
        yield Problem(
            (*keys, "min_speed"), 'needs a drive. Write a type like "screw-vfd", or remove it.'
        )
    if machine.get("steps"):
        if kind in WITH_DRIVE:
            yield Problem((*keys, "steps"), "has no meaning with a drive. Remove it.")
        if machine.get("slide_table"):
            yield Problem((*keys, "slide_table"), "has no meaning with steps. Remove it.")
        if timed := [role for role in TIMED_ROLES if role in points]:
            remedy = "Use a slide_setpoint, which the PLC turns into steps."
            yield Problem((*keys, "steps"), f"cannot be chosen through {timed[0]}. {remedy}")
    motor = machine.get("motor", {})
    if "amps" in points and motor is not None and not {"volts", "full_load_amps"} <= motor.keys():
        remedy = "Write it like { volts = 460, full_load_amps = 560 }."
        yield Problem((*keys, "motor"), f"needs volts and full_load_amps, to read amps. {remedy}")
