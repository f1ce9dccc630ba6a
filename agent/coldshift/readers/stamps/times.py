"""Reads the time of each row, from one column or several."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers.cell_shapes import Cells
from coldshift.readers.column_roles import ColumnRole, Roles, having
from coldshift.readers.files.limits import MOST_YEARS
from coldshift.readers.files.table import Column, FileTable
from coldshift.readers.hints import Hints
from coldshift.readers.stamps.dates import days_of
from coldshift.readers.stamps.parsing import Stamps, form_of, read_stamps
from coldshift.readers.stamps.serials import serial_kind, serial_s
from coldshift.readers.stamps.zones import both_readings, mentions_zone, zone_in_header, zone_meant
from coldshift.readers.values.numbers import Custom, read_numbers
from coldshift.readers.wording import WARNING, counted, listed, quoted
from coldshift_config.durations import DAY_S, HOUR_S
from coldshift_config.errors import InputError

_YEAR_S = 365.25 * DAY_S
_CALENDAR_S = (0.0, 230 * _YEAR_S)  # 1970 to 2200
_NUMBERS = Custom(None, None, "point", "comma")


@dataclass(frozen=True)
class Times:
    """The two differ in an hour that the clocks repeat or skip. NaN where a row has no time."""

    first_s: Floats
    second_s: Floats
    column: Column
    has_clock: bool


def date_columns(roles: Roles) -> list[Column]:
    if dates := having(roles, ColumnRole.DATE, ColumnRole.SERIAL):
        return dates
    raise InputError(
        "is no table of times and values: no column has dates such as 2023-06-13 14:00, or Unix or "
        f"Excel times. Its columns seem to be {listed((each.name for each in roles), 8)}. Check "
        "the file, or name the column with --time-column."
    )


def date_column(roles: Roles, value: Column, notes: list[str]) -> Column:
    """The column that dates this column of values."""
    dates = date_columns(roles)
    if len(dates) == 1:
        return dates[0]
    values = having(roles, ColumnRole.VALUE)
    if (
        sum(each.place > dates[0].place for each in values) > 1
        and values[-1].place > dates[-1].place
    ):
        # Trends side by side, each with its own times.
        left = [each for each in dates if each.place < value.place] or dates
        since = max((each.place for each in values if each.place < left[-1].place), default=-1)
        dates = [each for each in left if each.place > since]
    chosen = max(dates, key=_exactness)
    notes.append(f"took the times in {quoted(chosen.name)}. For others, give --time-column")
    return chosen


def read_times(
    table: FileTable, roles: Roles, date: Column, hints: Hints, notes: list[str]
) -> Times:
    parts = _parts(roles, date)
    header = " ".join(label for each in parts for label in each.labels)
    zone = zone_in_header(header) or ZoneInfo(hints.timezone or "UTC")
    clocks = [each for each in parts if roles[each] in (ColumnRole.CLOCK, ColumnRole.HOUR)]
    clocks.sort(key=lambda each: len(set(each.sample)) == 1)  # a duration, not a time of day
    suffixes = [each for each in parts if roles[each] is ColumnRole.ZONE]
    if roles[date] is ColumnRole.SERIAL:
        wall_s, stamps = _serial(table, date, notes)
    else:
        stamps = read_stamps(_joined(date, [] if clocks else suffixes))
        days = days_of(stamps, hints.date_order, partial(table.where, date), notes)
        wall_s = days * DAY_S + np.where(np.isnan(stamps.clock_s), 0.0, stamps.clock_s)
    wall_s[np.isinf(wall_s)] = np.nan
    if clocks and not (wall_s % DAY_S > 0).any():
        stamps = _clock(table, clocks[0], roles[clocks[0]], suffixes)
        # Reports give the date only on a day's first row.
        dated = np.where(date.cells != "", np.arange(len(wall_s)), 0)
        wall_s = wall_s[np.maximum.accumulate(dated)] + stamps.clock_s
        wall_s[np.isinf(wall_s)] = np.nan
        notes.append(f"took the time of day from {quoted(clocks[0].name)}")
    _check_span(wall_s, table, date)
    mentions = [text for text in (header, *table.titles) if mentions_zone(text)]
    unzoned = np.isnan(stamps.offset_s).all() and not stamps.zone.any()
    if mentions and unzoned and not zone_in_header(header):
        notes.append(
            f"{WARNING}the file says {quoted(mentions[0])}. If that is not {zone}, give --timezone"
        )
    first_s, second_s = _in_utc(wall_s, stamps, zone, notes)
    return Times(first_s, second_s, date, bool((wall_s % DAY_S > 0).any()))


def _exactness(column: Column) -> tuple[bool, bool]:
    clocks = [form.clock for form in map(form_of, column.sample) if form and form.clock]
    zoned = any(clock["sign"] or clock["zone"] for clock in clocks)
    timed = bool(clocks or serial_kind(column.sample))
    return timed, zoned or zone_in_header(column.header) is not None


def _parts(roles: Roles, date: Column) -> list[Column]:
    """The date, and the columns that complete it: those that follow it, else any."""
    extras = having(roles, ColumnRole.CLOCK, ColumnRole.HOUR, ColumnRole.ZONE)
    later = [each.place for each in having(roles, ColumnRole.DATE) if each.place > date.place]
    own = [each for each in extras if date.place < each.place < min(later, default=len(roles))]
    return [date, *(own or ([] if len(having(roles, ColumnRole.DATE)) > 1 else extras))]


def _joined(column: Column, suffixes: list[Column]) -> Cells:
    cells = column.cells
    for suffix in suffixes:
        cells = np.strings.add(np.strings.add(cells, " "), suffix.cells)
    return cells


def _blank_stamps(column: Column) -> Stamps:
    return read_stamps(np.zeros_like(column.cells))


def _serial(table: FileTable, column: Column, notes: list[str]) -> tuple[Floats, Stamps]:
    kind, stamps = serial_kind(column.sample) or "Unix", _blank_stamps(column)
    numbers = read_numbers(column.cells, _NUMBERS, partial(table.where, column), [])
    if kind == "Unix":
        stamps.offset_s[:] = 0.0
    if kind != "digits":
        notes.append(f"{quoted(column.name)} is read as {kind} time")
    return serial_s(numbers.values, kind), stamps


def _clock(table: FileTable, column: Column, role: ColumnRole, suffixes: list[Column]) -> Stamps:
    if role is ColumnRole.CLOCK:
        return read_stamps(_joined(column, suffixes))
    numbers = read_numbers(column.cells, _NUMBERS, partial(table.where, column), []).values
    numbers[numbers < 0] = np.nan
    most = np.nanmax(numbers, initial=0)
    if most <= 1 and (numbers % 1 > 0).any():  # Excel's share of a day
        clock_s = np.round(numbers * DAY_S)
    elif most <= 24:
        clock_s = np.round(numbers * HOUR_S)
    elif most <= 2400 and not (numbers % 100 >= 60).any():
        clock_s = numbers // 100 * HOUR_S + numbers % 100 * 60
    elif most <= 240_000 and not (numbers % 10_000 >= 6000).any():
        clock_s = numbers // 10_000 * HOUR_S + numbers // 100 % 100 * 60 + numbers % 100
    else:
        raise InputError(
            f"{table.where(column, int(np.nanargmax(numbers)))} is no time of day. Write the "
            f"times in {quoted(column.name)} like 14:30."
        )
    return replace(_blank_stamps(column), clock_s=clock_s)


def _check_span(wall_s: Floats, table: FileTable, date: Column) -> None:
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
