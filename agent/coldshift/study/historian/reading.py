"""Reads a history for a plant: by its `columns` where it has them, and else as a plain load."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers import log
from coldshift.readers.hints import Hints
from coldshift.readers.series import LoadSeries
from coldshift.readers.signals import LoggedSignal, signals_named
from coldshift.readers.wording import WARNING, counted, quoted
from coldshift.study.historian import machines as working
from coldshift.study.historian.headers import names_machines, suggestion
from coldshift.study.historian.logged import MOST_POWER, PLANT, Key, Logged, columns_of, owner
from coldshift.study.historian.record import MachineHistory, PlantHistory
from coldshift_config.errors import InputError, closest
from coldshift_config.schema.columns import Column
from coldshift_config.schema.plant import Plant

_LOAD = Key(PLANT, "load")
_SUCTION_KPA, _DISCHARGE_KPA = (10.0, 7_000.0), (150.0, 15_000.0)
_WET_BULB_C, _ROOM_C = (-50.0, 40.0), (-70.0, 50.0)
WORTH_A_WARNING = 0.1  # of the rows, left out


def read_history(path: Path, plant: Plant, column: str | None, hints: Hints) -> LoadSeries:
    """A PlantHistory, unless the plant has no columns or the file has only a load."""
    hints = hints.or_timezone(plant.site.timezone)
    columns = columns_of(plant)
    if not columns:
        return _plain_load(path, plant, column, hints)
    try:
        signals = log.signals_in(path, [each.header for each in columns.values()], hints)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    has_any = any(signals_named(each.header, signals) for each in columns.values())
    if not has_any and (column or len(signals) < 2):
        return _plain_load(path, plant, column, hints)
    if load := (Column(header=column) if column and column.strip() else columns.get(_LOAD)):
        columns[_LOAD] = load.model_copy(update={"unit": hints.unit or load.unit})
    elif hints.unit:
        raise InputError("--unit is that of a column of load. Name one with --column, or drop it.")
    elif hints.scale < 0:
        raise InputError("a negative --scale turns a column of load. Name one, or drop the minus.")
    if problems := list(_problems(plant, columns, signals)):
        headers = [signal.name for signal in signals]
        lines = [f"{path}: {problem}" for problem in problems]
        raise InputError("\n".join([*lines, suggestion(plant, headers)]))
    return _as_it_ran(path, plant, Logged(path, plant, columns, hints), _LOAD in columns, hints)


def _plain_load(path: Path, plant: Plant, column: str | None, hints: Hints) -> LoadSeries:
    try:
        return log.read_history(path, column, hints)
    except InputError as error:
        headers = []
        with suppress(InputError):  # the first error says it better
            headers = [signal.name for signal in log.signals_in(path, [], hints)]
        if not names_machines(headers):
            raise
        raise InputError(
            f"{error}\nIf the file has no cooling load, name its columns in the plant file, and "
            f"the load is worked out. {suggestion(plant, headers)}"
        ) from None


def _problems(
    plant: Plant, columns: dict[Key, Column], signals: list[LoggedSignal]
) -> Iterator[str]:
    taken: dict[LoggedSignal, Key] = {}
    for key, column in columns.items():
        found, header = signals_named(column.header, signals), quoted(column.header)
        if not found:
            near = closest(column.header, [signal.name for signal in signals])
            guess = f" Did you mean {quoted(near)}?" if near else ""
            yield f"has no column of numbers {header}, for {key}.{guess}"
        elif found[1:]:
            yield f"has several columns {header}, for {key}. Write the whole header."
        elif (first := taken.setdefault(found[0], key)) != key and key.role != "temperature":
            yield f"{header} is named twice: for {first}, and for {key}."
    for machine in plant.compressors:
        own, name = machine.columns, owner("compressor", machine.name)
        if own.amps and not machine.motor.reads_amps:
            yield f"{name}: amps need motor = {{ volts = 460, full_load_amps = 560 }}, or its like."
        logged = own.slide or own.speed or own.amps or own.power
        if not (logged or machine.out_of_service or _LOAD in columns):
            yield (
                f"{name} has no slide, amps or power under [compressor.columns], so the load "
                "cannot be worked out. If it never ran, mark it out_of_service."
            )


def _as_it_ran(
    path: Path, plant: Plant, logged: Logged, load_measured: bool, hints: Hints
) -> PlantHistory:
    hold_s = log.checked_hold_s(hints)
    suction_kpa = logged.within(Key(PLANT, "suction_pressure"), *_SUCTION_KPA)
    discharge_kpa = logged.within(Key(PLANT, "discharge_pressure"), *_DISCHARGE_KPA)
    machines = {
        each.name: working.machine_history(
            each,
            logged.of_machine(each),
            working.factors_at(plant.site.refrigerant, each, suction_kpa, discharge_kpa),
        )
        for each in plant.compressors
    }
    load_kw = np.sum([each.cooling_kw for each in machines.values()], axis=0)
    if load_measured:
        load_kw = logged.within(_LOAD, 0, np.inf)
    most_kw = MOST_POWER * sum(each.curve[-1][1] for each in plant.compressors)
    power_kw = logged.within(Key(PLANT, "power"), 0, most_kw)
    summed_kw = np.sum([each.power_kw for each in machines.values()], axis=0)
    wet_bulb_c = logged.within(Key(PLANT, "wet_bulb"), *_WET_BULB_C)
    rooms_c = {
        room.name: logged.within(Key(owner("room", room.name), "temperature"), *_ROOM_C)
        for room in plant.rooms
    }
    known = ~np.isnan(load_kw)
    notes = [*logged.notes, *([] if load_measured else _notes(plant, machines, load_kw))]
    if hints.scale != 1:
        notes.append(f"the load is multiplied by {hints.scale:g}")
    log.check_load(path, logged.times_s[known], notes)
    return PlantHistory(
        logged.times_s[known],
        load_kw[known] * abs(hints.scale),
        tuple(notes),
        hold_s,
        power_kw=np.where(np.isnan(power_kw), summed_kw, power_kw)[known],
        suction_kpa=suction_kpa[known],
        discharge_kpa=discharge_kpa[known],
        wet_bulb_c=wet_bulb_c[known],
        machines={name: each.at(known) for name, each in machines.items()},
        rooms_c={name: values[known] for name, values in rooms_c.items()},
        load_measured=load_measured,
    )


def _notes(plant: Plant, machines: dict[str, MachineHistory], load_kw: Floats) -> Iterator[str]:
    ran = [each for each in plant.compressors if (machines[each.name].running == 1).any()]
    for basis in dict.fromkeys(machines[each.name].basis for each in ran):
        names = ", ".join(each.name for each in ran if machines[each.name].basis == basis)
        doubt = WARNING if basis == working.BY_SLIDE else ""
        yield f"{doubt}{names}: a machine's cooling is worked out from {basis}"
    if idle := [each.name for each in plant.compressors if each not in ran]:
        yield f"never seen to run: {', '.join(idle)}"
    for each in ran:
        own = each.columns
        if not (own.amps or own.power or own.running or own.speed):
            yield (
                f"{WARNING}{each.name} counts as running whenever its slide is above "
                f"{working.PARKED_PCT:g} %. Name its amps, power or running column"
            )
    pressures = plant.columns.suction_pressure or plant.columns.discharge_pressure
    if pressures and (unrated := [each.name for each in ran if not each.rated_at_kpa]):
        yield f"{WARNING}the pressures are not used for {', '.join(unrated)}: give rated_at"
    if lost := int(np.isnan(load_kw).sum()):
        worst = max(machines, key=lambda name: np.isnan(machines[name].cooling_kw).sum())
        yield (
            f"{WARNING if lost > WORTH_A_WARNING * len(load_kw) else ''}left out "
            f"{counted(lost, 'row')} with a machine's cooling unknown, mostly {worst}'s"
        )
