"""The columns that a plant file names, read from a file and cleared of impossible values."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers.hints import Hints
from coldshift.readers.log import read_log
from coldshift.readers.request import Wanted
from coldshift.readers.values.units import unit_in
from coldshift.readers.wording import counted, quoted
from coldshift.study.historian.machines import Readings
from coldshift_config.errors import InputError
from coldshift_config.schema.columns import Column, stated
from coldshift_config.schema.plant import Compressor, Plant
from coldshift_config.units import Kind

_KINDS = {
    "load": Kind.POWER,
    "power": Kind.POWER,
    "suction_pressure": Kind.PRESSURE,
    "discharge_pressure": Kind.PRESSURE,
    "wet_bulb": Kind.TEMPERATURE,
    "temperature": Kind.TEMPERATURE,
}
MOST_POWER = 2.5  # times a curve's most
PLANT = "[columns]"


class Key(NamedTuple):
    owner: str  # as a message names it
    role: str

    def __str__(self) -> str:
        return f"{self.owner}: {'' if self.owner == PLANT else 'columns.'}{self.role}"


def owner(kind: str, name: str) -> str:
    return f'{kind} "{name}"'


def columns_of(plant: Plant) -> dict[Key, Column]:
    owners = {
        PLANT: plant.columns,
        **{owner("room", each.name): each.columns for each in plant.rooms},
        **{owner("compressor", each.name): each.columns for each in plant.compressors},
    }
    return {
        Key(name, role): column
        for name, columns in owners.items()
        for role, column in stated(columns).items()
    }


class Logged:
    """Every reading has a value, or NaN, for each of `times_s`."""

    def __init__(self, path: Path, plant: Plant, columns: dict[Key, Column], hints: Hints) -> None:
        self._path, self._columns = path, columns
        wanted = {str(key): _wanted(plant, key, column, hints) for key, column in columns.items()}
        self._log = read_log(path, wanted, hints)
        self.times_s = np.asarray(self._log.times_s, np.float64)
        self.notes = [line for line in self._log.notes if not line.startswith("took ")]
        self.notes.insert(0, f"took the {counted(len(wanted), 'column')} that the plant file names")

    def within(self, key: Key, least: float, most: float, scale: float = 1.0) -> Floats:
        """What lies outside these bounds is a failed sensor, and counts as missing."""
        if key not in self._columns:
            return np.full(len(self.times_s), np.nan)
        values, header = scale * self._log.values[str(key)], quoted(self._columns[key].header)
        bad = (values < least) | (values > most)
        if 2 * bad.sum() > np.count_nonzero(~np.isnan(values)):
            raise InputError(
                f"{self._path}: most values of {header} cannot be right for {key}. Check that it "
                "is the right column, its unit, and the plant file's figures."
            )
        if bad.any():
            self.notes.append(f"{header}: left out {counted(int(bad.sum()), 'impossible value')}")
        return np.where(bad, np.nan, values)

    def of_machine(self, machine: Compressor) -> Readings:
        name, most_kw = owner("compressor", machine.name), MOST_POWER * machine.curve[-1][1]
        power_kw = self.within(Key(name, "power"), 0, most_kw)
        if column := machine.columns.power:
            unit = column.unit or next(self._units(Key(name, "power")), "kW")
            power_kw *= machine.electric_per_kw(unit)
        if machine.columns.amps:
            from_amps_kw = machine.power_from_amps(self._amps(Key(name, "amps"), machine))
            power_kw = np.where(np.isnan(power_kw), from_amps_kw, power_kw)
        slide_pct, speed_pct = (self._percent(Key(name, role)) for role in ("slide", "speed"))
        running = self.within(Key(name, "running"), -1, np.inf)
        return Readings(np.minimum(slide_pct, 100), speed_pct, power_kw, running)

    def _units(self, key: Key) -> Iterator[str]:
        labels = self._log.labels.get(str(key), ())
        return (found.text.lower() for found in map(unit_in, labels) if found)

    def _amps(self, key: Key, machine: Compressor) -> Floats:
        full = machine.motor.full_load_amps or 0.0
        self._refuse(key, ("kw", "hp"), "Name it as power")
        in_percent = any("%" in label for label in self._log.labels[str(key)])
        if in_percent:
            self.notes.append(
                f"{quoted(self._columns[key].header)} is taken as % of full_load_amps"
            )
        return self.within(key, -0.05 * full, 1.6 * full, full / 100 if in_percent else 1.0)

    def _percent(self, key: Key) -> Floats:
        self._refuse(key, ("hz", "rpm", "amps", "kw"), "Name a column in %, or leave the key out")
        values = self.within(key, -10, 125 if key.role == "speed" else 110)
        if 0.5 < np.nan_to_num(values).max() <= 1.05 and "%" not in self._units(key):
            self.notes.append(f"{quoted(self._columns[key].header)} is taken as a share of 1")
            values = 100 * values
        return np.maximum(values, 0)

    def _refuse(self, key: Key, units: tuple[str, ...], remedy: str) -> None:
        if unit := next((each for each in self._units(key) if each in units), None):
            header = quoted(self._columns[key].header)
            raise InputError(f"{self._path}: {header} is in {unit}, and is no {key}. {remedy}.")


def _wanted(plant: Plant, key: Key, column: Column, hints: Hints) -> Wanted:
    """A column that names no unit is taken to be in the plant's own."""
    kind, units = _KINDS.get(key.role), plant.display_units
    usual = {Kind.PRESSURE: units["pressure"], Kind.TEMPERATURE: units["temperature"]}
    usual_unit = "kW" if key.role == "power" else usual.get(kind) if kind else None
    unit_flag = f'{key.role} = {{ header = "...", unit = "..." }}'
    scale = hints.scale if key.role == "load" else None
    return Wanted(column.header, kind, str(key), column.unit, usual_unit, unit_flag, scale=scale)
