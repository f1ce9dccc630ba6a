"""Reads a plant file, and lists all that is wrong with it at once."""

from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path

from pydantic import ValidationError

from coldshift_config.checks.devices import device_problems
from coldshift_config.checks.entries import read_entries
from coldshift_config.checks.machines import machine_problems
from coldshift_config.checks.placement import MapOf, placement_problems
from coldshift_config.checks.points import point_problems
from coldshift_config.checks.pressures import pressure_problems
from coldshift_config.checks.rooms import room_problems
from coldshift_config.checks.tables import plant_problems
from coldshift_config.checks.timing import timing_problems
from coldshift_config.errors import InputError
from coldshift_config.parsing.expansion import Expansion
from coldshift_config.parsing.problems import Problem, Tables, describe, field_problems, value_at
from coldshift_config.parsing.toml_text import parse_toml, read_text
from coldshift_config.parsing.written_units import written_units
from coldshift_config.schema.plant import Plant


def load_plant(path: Path) -> Plant:
    return parse_plant(read_text(path), str(path), path.parent)


def parse_plant(text: str, source: str = "plant.toml", folder: Path = Path()) -> Plant:
    """Raises InputError with a line for each problem, each beginning with `source`.

    Files that the text names are taken to be relative to `folder`.
    """
    written = parse_toml(text, source)
    full = Expansion(written)
    plant, problems = None, []
    context = {"folder": folder, "units": written_units(full.tables)}
    try:
        plant = Plant.model_validate(full.tables, context=context)
    except ValidationError as failure:
        problems = list(field_problems(full.tables, failure))
    problems += _cross_check(_without(full.tables, problems), full.map_of)
    problems = list(full.trace(problems))
    if plant is None or problems:
        raise InputError("\n".join(f"{source}: {line}" for line in describe(written, problems)))
    return plant


def _cross_check(tables: Tables, map_of: MapOf) -> Iterator[Problem]:
    entries, unknown_roles = read_entries(tables)
    yield from plant_problems(tables)
    yield from device_problems(tables)
    yield from machine_problems(tables)
    yield from room_problems(tables, entries)
    yield from pressure_problems(tables, entries)
    yield from unknown_roles
    for entry in entries:
        yield from point_problems(entry)
    yield from placement_problems(tables, entries, map_of)
    yield from timing_problems(tables, entries)


def _without(tables: Tables, problems: list[Problem]) -> Tables:
    """A copy in which every refused value is None."""
    sound = deepcopy(tables)
    for keys, _ in problems:
        if value_at(sound, keys) is not None:
            value_at(sound, keys[:-1])[keys[-1]] = None
    return sound
