"""Reads the time of each row, from one column or several."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers.cell_shapes import Cells
from coldshift.readers.column_roles import ColumnRole, Roles
from coldshift.readers.files.columns import FileColumn, FileTable
from coldshift.readers.files.limits import MOST_YEARS
from coldshift.readers.hints import Hints
from coldshift.readers.stamps import clocks, intervals
from coldshift.readers.stamps.choosing import CLOCKS, end_column, parts_of
from coldshift.readers.stamps.dates import days_of, first_date, unswapped
from coldshift.readers.stamps.parsing import Stamps, read_stamps
from coldshift.readers.stamps.serials import serial_kind, serial_s
from coldshift.readers.stamps.zones import both_readings, mentions_zone, zone_in_header, zone_meant
from coldshift.readers.wording import WARNING, counted, listed, quoted
from coldshift_config.durations import DAY_S
from coldshift_config.errors import InputError

_YEAR_S = 365.25 * DAY_S
_CALENDAR_S = (0.0, 230 * _YEAR_S)  # 1970 to 2200
Readings = tuple[Floats, Floats]  # see Times


@dataclass(frozen=True)
class Times:
    """The two differ in an hour that the clocks repeat or skip. NaN where a row has no time."""

    first_s: Floats
    second_s: Floats
    column: FileColumn
    has_clock: bool
    length_s: Floats  # of each row's interval, where the file states it; else NaN


@dataclass(frozen=True)
class _Wall:
    """The times as they are written."""

    days_s: Floats
    stamps: Stamps  # with the time of day
    column: FileColumn  # that gives the time of day
    counted_s: float | None = None  # the length of hours or periods that are numbered


def read_times(
    table: FileTable, roles: Roles, date: FileColumn, hints: Hints, notes: list[str]
) -> Times:
    """A stamp that stands for an interval gives the interval's start."""
    parts = parts_of(roles, date)
    wall = _wall(table, roles, date, parts, hints, notes)
    stamps, wall_s = wall.stamps, wall.days_s + wall.stamps.clock_s
    wall_s[np.isinf(wall_s)] = np.nan
    _check_span(wall_s, table, date)
    header = " ".join(label for each in (date, *parts) for label in each.labels)
    zone = _zone(header, table.titles, stamps, hints, notes)
    in_utc = partial(_in_utc, stamps=stamps, zone=zone, notes=notes)
    readings, end_s = in_utc(wall_s), stamps.end_s
    if (end := end_column(roles, wall.column)) and roles[end] is not ColumnRole.HOUR:
        end_s = read_stamps(end.cells).clock_s
    length_s = np.where(np.isfinite(end_s + wall_s), end_s - stamps.clock_s, np.nan)
    length_s[length_s < 0] += DAY_S
    if wall.counted_s:
        readings = _counted(wall, wall.counted_s, readings, in_utc(wall.days_s)[0])
    elif np.isnan(length_s).all() and _marks_ends(wall, table.titles, hints):
        notes.append("each stamp is taken as the end of its interval. Else give --stamps start")
        length_s = intervals.ended_s(wall_s)
        # Where the clocks change, some name an end by the old time, and some by the new.
        by_new = readings[0] - length_s, readings[1] - length_s
        readings = min(in_utc(wall_s - length_s), by_new, key=_faults)
    # A span to 08:14 or 08:14:59 lasts to 08:15.
    length_s += np.select([length_s % 60 == 59, length_s % 900 == 840], [1, 60])
    return Times(*readings, date, bool((wall_s % DAY_S > 0).any()), length_s)


def _wall(
    table: FileTable,
    roles: Roles,
    date: FileColumn,
    parts: list[FileColumn],
    hints: Hints,
    notes: list[str],
) -> _Wall:
    of_day = [each for each in parts if roles[each] in CLOCKS]
    # A column that never changes is a duration, and no time of day.
    of_day.sort(
        key=lambda each: (
            len(set(each.sample)) == 1 and roles[each] is ColumnRole.CLOCK,
            CLOCKS.index(roles[each]),
            intervals.names_end(each.header),
        )
    )
    suffixes = [each for each in parts if roles[each] is ColumnRole.ZONE]
    wall = None
    if roles[date] not in CLOCKS:
        wall = _dated(table, roles[date], date, [] if of_day else suffixes, hints, notes)
        if not of_day or (wall.stamps.clock_s[np.isfinite(wall.stamps.clock_s)] > 0).any():
            return wall
    clock, counted_s = of_day[0], None
    notes.append(f"took the time of day from {quoted(clock.name)}")
    days_s = None
    if wall:  # reports give the date only on a day's first row
        dated = np.where(date.cells != "", np.arange(len(date.cells)), 0)
        days_s = wall.days_s[np.maximum.accumulate(dated)]
    if roles[clock] is ColumnRole.CLOCK:
        stamps = read_stamps(_joined(clock, suffixes))
    else:
        numbered = [clock, *parts]
        stamps, counted_s = clocks.numbered_clock(table, roles, numbered, days_s, hints, notes)
    if days_s is None:
        first = first_date(hints, f"{quoted(clock.name)} has times of day, but no date")
        days = np.datetime64(first, "D").astype(np.int64) + clocks.days_passed(stamps.clock_s)
        days_s = days * DAY_S
    stamps = replace(stamps, clock_s=clocks.with_late_midnights(days_s, stamps.clock_s))
    return _Wall(days_s, stamps, clock, counted_s)


def _dated(
    table: FileTable,
    role: ColumnRole,
    date: FileColumn,
    suffixes: list[FileColumn],
    hints: Hints,
    notes: list[str],
) -> _Wall:
    if role is ColumnRole.SERIAL:
        wall_s, stamps = _serial(table, date, notes)
        return _Wall(wall_s - wall_s % DAY_S, replace(stamps, clock_s=wall_s % DAY_S), date)
    stamps = read_stamps(_joined(date, suffixes))
    days = days_of(stamps, hints, partial(table.where, date), notes)
    stamps.clock_s[np.isnan(stamps.clock_s)] = 0.0
    if stamps.date_form.max() > 1 or (table.separator is None and stamps.clock_s.any()):
        days = unswapped(days, stamps, hints.date_order, notes)
    return _Wall(days * DAY_S, stamps, date)


def _zone(header: str, titles: list[str], stamps: Stamps, hints: Hints, notes: list[str]) -> tzinfo:
    written = zone_in_header(header)
    zone = ZoneInfo(hints.timezone) if hints.timezone else written or ZoneInfo(hints.usual_zone)
    if not np.isnan(stamps.offset_s).all() or stamps.zone.any():
        return zone
    if written and str(written) != str(zone):
        notes.append(f"{WARNING}the header says {written}, but --timezone {zone} goes before it")
    elif not written and not hints.timezone:
        notes.extend(
            f"{WARNING}the file says {quoted(text)}. If that is not {zone}, give --timezone"
            for text in list(filter(mentions_zone, (header, *titles)))[:1]
        )
    return zone


def _marks_ends(wall: _Wall, titles: list[str], hints: Hints) -> bool:
    if hints.stamps:
        return hints.stamps == "end"
    header, clock_s = " ".join(wall.column.labels[:2]), wall.stamps.clock_s
    if intervals.names_start(header):
        return False
    to_24 = (clock_s == DAY_S).any() and not (clock_s[~np.isnan(wall.days_s)] == 0).any()
    said = intervals.names_end(wall.column.header) or any(map(intervals.title_names_end, titles))
    return bool(to_24 or said)


def _faults(readings: Readings) -> int:
    """Rows in a skipped hour, and rows that share a time outside a repeated one."""
    first_s, second_s = readings
    plain_s = first_s[first_s == second_s]
    return int(np.count_nonzero(second_s < first_s)) + len(plain_s) - len(np.unique(plain_s))


def _counted(wall: _Wall, length_s: float, readings: Readings, midnights_s: Floats) -> Readings:
    """A day that is numbered to 23 or 25 hours counts the time since midnight, not the clock's."""
    clock_s = wall.stamps.clock_s
    days, day = np.unique(wall.days_s, return_inverse=True)
    last_s = np.zeros(len(days))
    np.fmax.at(last_s, day, clock_s)
    whole = ((last_s >= DAY_S - length_s) & (last_s < DAY_S))[day]
    first_s, second_s = (np.where(whole, each, midnights_s + clock_s) for each in readings)
    return first_s, second_s


def _joined(column: FileColumn, suffixes: list[FileColumn]) -> Cells:
    cells = column.cells
    for suffix in suffixes:
        cells = np.strings.add(np.strings.add(cells, " "), suffix.cells)
    return cells


def _serial(table: FileTable, column: FileColumn, notes: list[str]) -> tuple[Floats, Stamps]:
    kind, stamps = serial_kind(column.sample) or "Unix", clocks.blank_stamps(column)
    if kind == "Unix":
        stamps.offset_s[:] = 0.0
    if kind != "digits":
        notes.append(f"{quoted(column.name)} is read as {kind} time")
    return serial_s(clocks.numbers_in(table, column), kind), stamps


def _check_span(wall_s: Floats, table: FileTable, date: FileColumn) -> None:
    if np.isnan(wall_s).all():
        raise InputError(
            f"no time in {quoted(date.name)} can be read, such as {listed(date.sample[:1])}. "
            "Write them like 2023-06-13 14:00, or name another column with --time-column."
        )
    first_s, last_s = np.nanmin(wall_s), np.nanmax(wall_s)
    stray = table.where(date, int(np.nanargmax(np.abs(wall_s - np.nanmedian(wall_s)))))
    if last_s - first_s > MOST_YEARS * _YEAR_S:
        raise InputError(
            f"spans {counted(round((last_s - first_s) / _YEAR_S), 'year')}, and the limit is "
            f"{MOST_YEARS}. If {stray} is a stray, mend or remove it. Else export a shorter time."
        )
    if first_s < _CALENDAR_S[0] or last_s > _CALENDAR_S[1]:
        raise InputError(f"{stray} lies outside the years 1970 to 2200. Mend the dates.")


def _in_utc(
    wall_s: Floats, stamps: Stamps, zone: tzinfo, notes: list[str]
) -> tuple[Floats, Floats]:
    first_s = wall_s - stamps.offset_s
    second_s = first_s.copy()
    local = np.isnan(stamps.offset_s) & ~np.isnan(wall_s)
    for code in np.unique(stamps.zone[local]):
        rows = np.flatnonzero(local & (stamps.zone == code))
        if name := stamps.zones[code]:
            meant = zone_meant(name, stamps.zones, zone, wall_s[rows[0]], notes)
        else:
            meant = zone
            notes.append(f"times with no offset are read in the time zone {zone}")
        first_s[rows], second_s[rows] = both_readings(wall_s[rows], meant)
    return first_s, second_s
