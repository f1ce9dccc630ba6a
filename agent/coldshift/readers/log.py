"""Reads the signals that a caller wants from a file."""

from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers.column_roles import ColumnRole, Roles, having, roles_of
from coldshift.readers.files.columns import FileColumn, FileTable
from coldshift.readers.files.table import Source, open_table
from coldshift.readers.hints import NO_HINTS, Hints
from coldshift.readers.request import Log, Wanted
from coldshift.readers.series import LONGEST_INTERVAL_S, LoadSeries
from coldshift.readers.signals import LoggedSignal, choose, columns_named, one_column, signals_of
from coldshift.readers.stamps.choosing import CLOCKS, date_column, date_columns
from coldshift.readers.stamps.ordering import timed_rows
from coldshift.readers.stamps.serials import serial_kind
from coldshift.readers.stamps.times import Times, read_times
from coldshift.readers.values.column import ValueReader
from coldshift.readers.wording import counted, quoted
from coldshift_config.durations import DAY_S
from coldshift_config.errors import InputError
from coldshift_config.schema.zones import known_zone
from coldshift_config.units import Kind, duration_s

Series = tuple[Floats, Floats]  # rising times, and their values


def read_log(
    path: Path, wanted: Mapping[str, Wanted], hints: Hints = NO_HINTS, *, needs_time: bool = True
) -> Log:
    """Signals side by side. `hints.unit` and `hints.scale` are the caller's to pass on.

    In a signal of power, energy becomes a mean power. Negative values count as zero there, and
    spikes as missing.
    """
    try:
        known_zone(hints.timezone or "UTC")
    except ValueError as error:
        raise InputError(f"--timezone {quoted(hints.timezone)} {error}") from None
    try:
        return _read(path, wanted, hints, needs_time)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_history(path: Path, column: str | None = None, hints: Hints = NO_HINTS) -> LoadSeries:
    """A cooling load. `column` is its column or tag, and may be left out if there is only one."""
    hold_s = checked_hold_s(hints)
    load = Wanted(column, Kind.POWER, "--column", hints.unit, scale=hints.scale)
    log = read_log(path, {"load": load}, hints)
    known = ~np.isnan(log.values["load"])
    times_s = np.zeros(0) if log.times_s is None else log.times_s[known]
    check_load(path, times_s, log.notes)
    scaled = [f"the load is multiplied by {hints.scale:g}"] if hints.scale != 1 else []
    load_kw = log.values["load"][known] * abs(hints.scale)
    return LoadSeries(times_s, load_kw, (*log.notes, *scaled), hold_s)


def checked_hold_s(hints: Hints) -> float | None:
    """Checks both of the hints that only a load takes."""
    if not 0 < abs(hints.scale) < 1e12:
        raise InputError(f"--scale {hints.scale:g} is out of range. Give one such as 0.1.")
    return None if hints.hold is None else duration_s("--hold", hints.hold, "h")


def check_load(path: Path, times_s: Floats, notes: Sequence[str]) -> None:
    """Refuses a load whose values are too few, or too far apart."""
    if len(times_s) < 2:
        raise InputError(
            f"{path}: has fewer than two values of load ({'; '.join(notes)}). "
            "Give a longer history."
        )
    if (usual_s := LoadSeries(times_s, times_s).usual_interval_s) > LONGEST_INTERVAL_S:
        raise InputError(
            f"{path}: its values lie {counted(round(usual_s / DAY_S), 'day')} "
            "apart, and the limit is a week. Check --date-order, or export hours or minutes."
        )


def signals_in(path: Path, names: list[str], hints: Hints) -> list[LoggedSignal]:
    """All the columns or tags that a file offers. `names` are those that the user asks for."""
    source = open_table(path, hints, names, [])
    columns = source.preview().columns
    if hints.tag_column or having(roles_of(columns, ()), ColumnRole.TAG, ColumnRole.TEXT):
        columns = source.read([each.place for each in columns]).columns
    tags = one_column(hints.tag_column, "--tag-column", columns) if hints.tag_column else None
    return signals_of(_roles(columns, names, hints), names, tags)


def _read(path: Path, wanted: Mapping[str, Wanted], hints: Hints, needs_time: bool) -> Log:
    notes: list[str] = []
    names = [each.column for each in wanted.values() if each.column]
    source = open_table(path, hints, names, notes)
    if needs_time:  # what is no history is refused before a long read
        date_columns(_roles(source.preview().columns, [], hints))
    table, roles = _needed_columns(source, wanted, names, hints)
    del source  # and with it the file's bytes
    tags = None
    if hints.tag_column:
        tags = one_column(hints.tag_column, "--tag-column", table.columns)
    offered = signals_of(roles, names, tags)
    signals = {key: choose(each, offered) for key, each in wanted.items()}
    reader = ValueReader(table, roles, hints, notes)
    times_s, values = _values(reader, signals, wanted, needs_time)
    labels = {key: (x.tag, *x.column.labels, *reader.units[x]) for key, x in signals.items()}
    return Log(times_s, values, tuple(dict.fromkeys(notes)), labels)


def _values(
    reader: ValueReader,
    signals: dict[str, LoggedSignal],
    wanted: Mapping[str, Wanted],
    needs_time: bool,
) -> tuple[Floats | None, dict[str, Floats]]:
    roles, notes = reader.roles, reader.notes
    said = len(notes)
    try:
        return _side_by_side(_timed(reader, signals, wanted), notes)
    except InputError as error:
        if needs_time or len({signal.tag for signal in signals.values()}) > 1:
            raise
        del notes[said:]
        if having(roles, ColumnRole.DATE, ColumnRole.SERIAL):
            notes.append(f"the rows are taken in the file's order, without their times: {error}")
    filled = reduce(np.logical_or, (each.column.cells != "" for each in signals.values()))
    return None, {
        key: reader.untimed(signal, np.flatnonzero(filled & signal.rows()), wanted[key])
        for key, signal in signals.items()
    }


def _needed_columns(
    source: Source, wanted: Mapping[str, Wanted], names: list[str], hints: Hints
) -> tuple[FileTable, Roles]:
    """Reads the whole table, less the columns of values that nobody asks for."""
    preview = source.preview().columns
    if hints.tag_column or having(roles_of(preview, ()), ColumnRole.TAG):
        names = [name for name in names if not name.isdigit()]  # a tag, not a column's number
    roles = _roles(preview, names, hints)
    asked = [columns_named(name, preview) for name in names]
    unasked = []
    values = having(roles, ColumnRole.VALUE)
    if len(asked) == len(wanted) and all(asked) and not hints.tag_column:
        unasked = [each.place for each in values if not any(each in found for found in asked)]
    elif (
        len(values) > 1
        and not having(roles, ColumnRole.TAG, ColumnRole.TEXT)
        and not hints.tag_column
    ):
        for each in wanted.values():  # refuses now, and not after a long read
            choose(each, [LoggedSignal(column.name, column) for column in values])
    table = source.read([each.place for each in preview if each.place not in unasked])
    roles = _roles(table.columns, names, hints)
    for place in unasked:
        table.columns[place].sample.extend(preview[place].sample)
        roles[table.columns[place]] = ColumnRole.VALUE
    return table, roles


def _roles(columns: list[FileColumn], names: list[str], hints: Hints) -> Roles:
    roles = roles_of(columns, [each for name in names for each in columns_named(name, columns)])
    if hints.time_column is None:
        return roles
    chosen = one_column(hints.time_column, "--time-column", columns)
    if roles[chosen] in CLOCKS:
        rivals = having(roles, *CLOCKS)
    else:
        rivals = having(roles, ColumnRole.DATE, ColumnRole.SERIAL)
        roles[chosen] = ColumnRole.SERIAL if serial_kind(chosen.sample) else ColumnRole.DATE
    return roles | {each: ColumnRole.SIDE for each in rivals if each is not chosen}


def _timed(
    reader: ValueReader, signals: dict[str, LoggedSignal], wanted: Mapping[str, Wanted]
) -> dict[str, Series]:
    table, notes = reader.table, reader.notes
    times: dict[FileColumn, Times] = {}
    series = {}
    for key, signal in signals.items():
        date = date_column(reader.roles, signal.column, reader.hints, notes)
        if date not in times:
            times[date] = read_times(table, reader.roles, date, reader.hints, notes)
        rows = timed_rows(table, signal, times[date], notes)
        series[key] = reader.timed(signal, rows, wanted[key], times[date])
    return series


def _side_by_side(series: dict[str, Series], notes: list[str]) -> tuple[Floats, dict[str, Floats]]:
    all_times = [times_s for times_s, _ in series.values()]
    if all(np.array_equal(each, all_times[0]) for each in all_times):
        return all_times[0], {key: values for key, (_, values) in series.items()}
    notes.append("the signals have times of their own, so each value holds until its next")
    times_s = np.unique(np.concatenate(all_times))
    return times_s, {key: LoadSeries(*each).held_at(times_s) for key, each in series.items()}
