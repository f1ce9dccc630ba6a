"""The units that a plant file's own quantities are written in, for where no point gives one."""

import re
from collections.abc import Mapping
from typing import Any

_UNIT = re.compile(r"\d\.?\s*(\D+?)\s*$")
PRESSURE_KEYS = {
    "suction": ("low", "target", "high", "float_to"),
    "condenser": ("floor", "ceiling", "defrost_floor"),
}
_PLACES = (
    *((key, (table, key)) for table, keys in PRESSURE_KEYS.items() for key in keys),
    ("load", ("compressor", 0, "rated", 0)),
    ("load", ("compressor", 0, "curve", -1, 0)),
    ("temperature", ("store", "warm")),
    ("temperature", ("room", 0, "warm")),
    ("suction_pressure", ("suction", "low")),
)


def written_units(tables: Mapping[str, Any]) -> dict[str, str]:
    """By key, or by the role of the point that they stand in for. The tables need not be valid."""
    units = {}
    for role, keys in _PLACES:
        value: Any = tables
        try:
            for key in keys:
                value = value[key]
        except (LookupError, TypeError):
            continue
        if isinstance(value, str) and (match := _UNIT.search(value)):
            units[role] = match[1]
    if "vac" in units.get("suction_pressure", "").lower():  # that scale ends at the atmosphere
        units["suction_pressure"] = "psig"
    return units
