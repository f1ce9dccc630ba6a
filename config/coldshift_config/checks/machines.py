"""Checks of each machine's command styles and slide table."""

import math
from collections.abc import Iterator

from coldshift_config.parsing.problems import Keys, Problem, Tables
from coldshift_config.schema.curves import parse_curve, parse_slide_table
from coldshift_config.wiring.points import STYLES, Styles, styles_in_words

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
    if machine.get("slide_table") is None or machine.get("curve") is None:
        return
    table, curve = parse_slide_table(machine["slide_table"]), parse_curve(machine["curve"])
    for end, which in ((0, "least"), (-1, "most")):
        (slide, stated_kw), curve_kw = table[end], curve[end][0]
        if not math.isclose(stated_kw, curve_kw, rel_tol=_TABLE_TOLERANCE):
            yield Problem(
                (*keys, "slide_table"),
                f"gives {stated_kw:g} kW at {slide:g} %, but the curve's {which} cooling is "
                f"{curve_kw:g} kW. Make them the same.",
            )
