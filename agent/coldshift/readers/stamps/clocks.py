"""The time of day from columns of its own: a clock, or numbered hours, minutes and periods."""

from dataclasses import replace
from functools import partial

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers.column_roles import ColumnRole, Roles
from coldshift.readers.files.columns import FileColumn, FileTable
from coldshift.readers.hints import Hints
from coldshift.readers.stamps.intervals import names_end, names_start
from coldshift.readers.stamps.parsing import Stamps, read_stamps
from coldshift.readers.values.numbers import Custom, read_numbers
from coldshift.readers.wording import WARNING, folded, quoted
from coldshift_config.durations import DAY_S, HOUR_S
from coldshift_config.errors import InputError

_NUMBERS = Custom(None, None, "point", "comma")
_PERIODS_A_DAY = (24, 48, 96, 144, 288)


def numbers_in(table: FileTable, column: FileColumn) -> Floats:
    return read_numbers(column.cells, _NUMBERS, partial(table.where, column), []).values


def blank_stamps(column: FileColumn) -> Stamps:
    return read_stamps(np.zeros_like(column.cells))


def numbered_clock(
    table: FileTable,
    roles: Roles,
    parts: list[FileColumn],
    days_s: Floats | None,
    hints: Hints,
    notes: list[str],
) -> tuple[Stamps, float | None]:
    """`parts` begins with the hours or periods. If they are counted, also returns their length."""
    column, *others = parts
    numbers = numbers_in(table, replace(column, cells=np.strings.lstrip(column.cells, "HEP ")))
    numbers[numbers < 0] = np.nan
    if days_s is not None:
        numbers[np.isnan(days_s)] = np.nan
    # A row of totals adds up the hours too.
    numbers[(numbers > 25) & (numbers == np.nansum(numbers) / 2) & (len(numbers) > 5)] = np.nan
    least, most = np.nanmin(numbers, initial=np.inf), np.nanmax(numbers, initial=0)
    finer = [each for each in others if roles[each] in (ColumnRole.PERIOD, ColumnRole.MINUTE)]
    ends = names_end(column.header) or (most >= 24 and not names_start(column.header))
    ends = hints.stamps == "end" if hints.stamps else ends
    length_s = None
    if roles[column] is ColumnRole.PERIOD or (
        25 < most <= 100 and least < 2 < len(set(column.sample))
    ):
        length_s = _period_s(column, most + (least == 0), notes)
        clock_s = (numbers - (least > 0)) * length_s
    elif ends and least >= 1 and most <= 25 and not (numbers % 1 > 0).any():
        length_s, clock_s = HOUR_S, (numbers - 1) * HOUR_S
        notes.append(f"hour 1 in {quoted(column.name)} is 00:00 to 01:00. Else give --stamps start")
    else:
        clock_s = _clock_s(table, column, numbers, most)
    for each in finer if roles[column] is ColumnRole.HOUR else ():
        within = numbers_in(table, each)
        first, last = np.nanmin(within), np.nanmax(within)
        if roles[each] is ColumnRole.PERIOD and last in (2, 4, 6, 12):
            clock_s += (within - 1) * HOUR_S / last
        elif roles[each] is ColumnRole.MINUTE:
            unit_s = 1 if folded(each.header).startswith("s") else 60
            clock_s += (within - (first if length_s and last == 60 else 0)) * unit_s
    return replace(blank_stamps(column), clock_s=clock_s), length_s


def _period_s(column: FileColumn, count: float, notes: list[str]) -> float:
    """A day on which the clocks change has an hour's worth more, or fewer."""
    fitting = [each for each in _PERIODS_A_DAY if abs(count - each) <= each / 24]
    guessed = not fitting and count < 48 and "settlement" in folded(column.header)
    if not fitting and not guessed:
        raise InputError(
            f"{quoted(column.name)} numbers its periods up to {count:g}, which does not show how "
            "long one is. Export at least one whole day, or the time of day."
        )
    length_s = DAY_S / (48 if guessed else fitting[0])
    notes.append(
        f"{WARNING if guessed else ''}each period in {quoted(column.name)} is taken as "
        f"{length_s / 60:g} min, the first from midnight"
    )
    return length_s


def _clock_s(table: FileTable, column: FileColumn, numbers: Floats, most: float) -> Floats:
    if most <= 1 and (numbers % 1 > 0).any():  # Excel's share of a day
        return np.round(numbers * DAY_S)
    if most <= 24:
        return np.round(numbers * HOUR_S)
    if most <= 2400 and not (numbers % 100 >= 60).any():
        return numbers // 100 * HOUR_S + numbers % 100 * 60
    if most <= 240_000 and not (numbers % 10_000 >= 6000).any():
        return numbers // 10_000 * HOUR_S + numbers // 100 % 100 * 60 + numbers % 100
    raise InputError(
        f"{table.where(column, int(np.nanargmax(numbers)))} is no time of day. Write the "
        f"times in {quoted(column.name)} like 14:30."
    )


def with_late_midnights(days_s: Floats, clock_s: Floats) -> Floats:
    """Where 00:00 always follows the evening of its own date, it is 24:00."""
    rows = np.flatnonzero(clock_s == 0)
    late = (rows > 0) & (days_s[rows] == days_s[rows - 1]) & (clock_s[rows - 1] > 0.7 * DAY_S)
    known = clock_s[np.isfinite(clock_s)]
    if len(rows) and late.all() and (np.diff(known) > 0).mean() > 0.7:
        return np.where(clock_s == 0, DAY_S, clock_s)
    return clock_s


def days_passed(clock_s: Floats) -> Floats:
    """For times with no date. A day begins where the clock jumps against the rows' order."""
    rows = np.flatnonzero(np.isfinite(clock_s))
    steps_s = np.diff(clock_s[rows], prepend=clock_s[rows[:1]])
    way = -1 if np.sign(steps_s).sum() < 0 else 1
    days = np.full(len(clock_s), np.nan)
    days[rows] = way * np.cumsum(way * steps_s < -HOUR_S)
    return days
