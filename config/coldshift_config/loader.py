"""Reads a plant file, and lists all that is wrong with it at once."""

from copy import deepcopy
from pathlib import Path

from pydantic import ValidationError

from coldshift_config.checks import plant_problems
from coldshift_config.errors import InputError
from coldshift_config.expansion import unfold_lists
from coldshift_config.plant import Plant
from coldshift_config.point_checks import point_problems
from coldshift_config.problems import Problem, Tables, describe, field_problems, value_at
from coldshift_config.toml_text import parse_toml, read_text


def load_plant(path: Path) -> Plant:
    return parse_plant(read_text(path), str(path), path.parent)


def parse_plant(text: str, source: str = "plant.toml", folder: Path = Path()) -> Plant:
    """Raises InputError with a line for each problem, each beginning with `source`."""
    tables = parse_toml(text, source)
    unfold_lists(tables)
    try:
        plant = Plant.model_validate(tables, context={"folder": folder})
    except ValidationError as failure:
        problems = list(field_problems(tables, failure))
        problems += _cross_check(_without(tables, problems))
    else:
        problems = _cross_check(tables)
        if not problems:
            return plant
    raise InputError("\n".join(f"{source}: {line}" for line in describe(tables, problems)))


def _cross_check(tables: Tables) -> list[Problem]:
    return [*plant_problems(tables), *point_problems(tables)]


def _without(tables: Tables, problems: list[Problem]) -> Tables:
    """A copy in which every refused value is None."""
    sound = deepcopy(tables)
    for keys, _ in problems:
        if value_at(sound, keys) is not None:
            value_at(sound, keys[:-1])[keys[-1]] = None
    return sound
