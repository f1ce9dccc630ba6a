"""The file that a historian would keep of a simulated plant, under the plant's own sequencer."""

import csv
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from coldshift.readers.values.units import unit_in
from coldshift_config.errors import InputError
from coldshift_config.schema.columns import Column, stated
from coldshift_config.schema.plant import Compressor, Plant
from coldshift_config.units import Kind, Unit, parse_unit
from coldshift_config.wiring.points import PointId
from coldshift_simulators.plant import SimulatedPlant

FIRST_MONDAY = (2025, 6, 2)  # the simulator's week begins on one; fixed, so that a file repeats
ROW_S = 60.0

Pen = Callable[[], float]


def write_history(path: Path, plant: Plant, sim: SimulatedPlant, span_s: float) -> None:
    """Never replaces a file: it might be the plant's real history."""
    pens = {column.header: pen for column, pen in _pens(plant, sim)}
    if not pens:
        raise InputError(
            "--history writes the columns that the plant file names, and it names none. "
            "Add [compressor.columns]: `coldshift init - --example freezer` shows how."
        )
    zone = ZoneInfo(plant.site.timezone)
    start = datetime(*FIRST_MONDAY, tzinfo=zone).astimezone(UTC)
    try:
        with path.open("x", newline="", encoding="utf-8") as file:
            rows = csv.writer(file)
            rows.writerow(["Time", *pens])
            while sim.time_s < span_s:
                time = (start + timedelta(seconds=sim.time_s)).astimezone(zone)
                rows.writerow([f"{time:%Y-%m-%d %H:%M}", *(f"{p():z.5g}" for p in pens.values())])
                sim.advance(ROW_S)
    except FileExistsError:
        raise InputError(f"{path}: exists already. Choose another name, or delete it.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror}. Choose a folder that you can write to."
        ) from None


def _pens(plant: Plant, sim: SimulatedPlant) -> Iterator[tuple[Column, Pen]]:
    def pen(point: PointId, unit: Unit) -> Pen:
        return lambda: unit.from_inside(sim.read(point))

    units = plant.display_units
    degrees = partial(_unit, kind=Kind.TEMPERATURE, usual=units["temperature"])
    for role, column in stated(plant.columns).items():
        if role == "power":
            per_kw = 1 / _unit(column, Kind.MOTOR_POWER, "kW").scale
            yield column, partial(lambda factor: factor * sim.power_kw, per_kw)
        elif role == "load":
            yield column, pen(PointId(role), _unit(column, Kind.POWER, "kW"))
        elif role == "wet_bulb":
            yield column, pen(PointId(role), degrees(column))
        else:
            yield column, pen(PointId(role), _unit(column, Kind.PRESSURE, units["pressure"]))
    for room in plant.rooms:
        for role, column in stated(room.columns).items():
            yield column, pen(PointId(role, room=room.name), degrees(column))
    for machine in plant.compressors:
        for role, column in stated(machine.columns).items():
            yield column, partial(_of_machine, sim, machine, role, column)


def _unit(column: Column, kind: Kind, usual: str) -> Unit:
    """The one in which the column will be read."""
    if column.unit:
        return parse_unit(column.unit, kind)
    found = unit_in(column.header)
    fits = found and found.kind is (Kind.POWER if kind is Kind.MOTOR_POWER else kind)
    return found.unit if found and fits else parse_unit(usual, kind)


def _of_machine(sim: SimulatedPlant, machine: Compressor, role: str, column: Column) -> float:
    panel = sim.panels[machine.name]
    if role == "power":
        unit = _unit(column, Kind.MOTOR_POWER, "kW")
        return unit.from_inside(sim.power_kw_of(panel) / machine.electric_per_kw(unit.symbol))
    if role in ("slide", "speed") and machine.columns.speed:
        # A simulated drive has one capacity. A real one slows down first, and then unloads.
        least_kw, most_kw = machine.curve[0][0], machine.curve[-1][0]
        made_kw = least_kw + (most_kw - least_kw) * panel.slide_pct / 100
        slowest_kw = most_kw * (machine.min_speed if machine.has_drive else 1)
        if role == "speed":
            return 100 * panel.running * max(made_kw, slowest_kw) / most_kw
        return 100 * (
            1 if made_kw >= slowest_kw else (made_kw - least_kw) / (slowest_kw - least_kw)
        )
    value = float(sim.read(PointId(role, machine.name)))
    full_amps = machine.motor.full_load_amps
    return (
        100 * value / full_amps if role == "amps" and "%" in column.header and full_amps else value
    )
