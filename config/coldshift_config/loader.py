"""Reads a plant file."""

import tomllib
from pathlib import Path

from coldshift_config.plant import Plant


def parse_plant(text: str, source: str = "plant.toml") -> Plant:
    return Plant.model_validate(tomllib.loads(text))


def load_plant(path: Path) -> Plant:
    return parse_plant(path.read_text(encoding="utf-8"), str(path))
