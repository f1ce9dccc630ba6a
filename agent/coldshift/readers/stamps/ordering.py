"""Puts a signal's rows in the order of time, one for each time."""

import numpy as np

from coldshift.arrays import Floats, Ints
from coldshift.readers.files.columns import FileTable
from coldshift.readers.signals import LoggedSignal
from coldshift.readers.stamps.times import Times
from coldshift.readers.stamps.zones import unfolded
from coldshift.readers.wording import WARNING, counted, quoted
from coldshift_config.errors import InputError

_FEW_ROWS = 12  # totals and footers come to no more


def timed_rows(table: FileTable, signal: LoggedSignal, times: Times, notes: list[str]) -> Ints:
    """Those of the signal's rows that have a time."""
    column, date = signal.column, times.column
    own = signal.rows() & ((column.cells != "") | (date.cells != ""))
    untimed = np.flatnonzero(own & np.isnan(times.first_s))
    headers = untimed[date.cells[untimed] == date.header] if date.header else untimed[:0]
    if len(other := headers[column.cells[headers] != column.header]):
        raise InputError(
            f"another table begins with {table.where(column, other[0])}. Save each table in a "
            "file of its own."
        )
    if len(untimed):
        first = table.where(date, untimed[0])
        if np.count_nonzero(date.cells[untimed] != "") > max(_FEW_ROWS, own.sum() / 5):
            raise InputError(
                f"the time cannot be read in {counted(len(untimed), 'row')}, such as {first}. "
                "Write all times in one form, such as 2023-06-13 14:00."
            )
        notes.append(f"left out {counted(len(untimed), 'row')} with no time, such as {first}")
    if len(skipped := np.flatnonzero(own & (times.second_s < times.first_s))):
        notes.append(
            f"left out {counted(len(skipped), 'row')} in an hour that the clocks skipped, such as "
            f"{table.where(date, skipped[0])}. If the logger ignores summer time, give a fixed "
            "--timezone, such as UTC, or Etc/GMT+6 for 6 hours behind it"
        )
    rows = np.flatnonzero(own & (times.second_s >= times.first_s))
    if not len(rows):
        raise InputError(f"{signal.title} has no row with a time. Export the history again.")
    return rows


def in_order(
    table: FileTable, times: Times, rows: Ints, values: Floats, notes: list[str]
) -> tuple[Floats, Floats, Ints]:
    """Rising times, their values and their rows. Values that share a time give their mean."""
    first_s, second_s = times.first_s[rows], times.second_s[rows]
    times_s = unfolded(first_s, second_s, values)
    if twice := np.count_nonzero(second_s > first_s):
        notes.append(
            f"{counted(twice, 'row')} in an hour that the clocks repeated: "
            f"{np.count_nonzero(times_s > first_s):,} taken as its second pass"
        )
    if (np.diff(times_s) > 0).all():
        return times_s, values, rows
    if (np.diff(times_s) < 0).any():
        notes.append("sorted the rows by time")
    order = np.argsort(times_s, kind="stable")
    times_s, values, rows = times_s[order], values[order], rows[order]
    starts = np.flatnonzero(np.diff(times_s, prepend=-np.inf))
    least, most = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    if repeats := len(times_s) - len(starts):
        notes.append(f"merged {counted(repeats, 'row')} with the same time as another")
    if len(clashes := np.flatnonzero(most > least)):
        example = table.where(times.column, rows[starts[clashes[0]]])
        _check_clashes(times, times_s[starts], len(clashes), example)
        notes.append(
            f"{WARNING}took the mean of values that differ at one time. That is so at "
            f"{counted(len(clashes), 'time')}, such as {example}"
        )
        sums = np.add.reduceat(np.nan_to_num(values), starts)
        counts = np.add.reduceat(~np.isnan(values), starts, dtype=np.int64)
        least[clashes] = sums[clashes] / counts[clashes]
    return times_s[starts], least, rows[starts]


def _check_clashes(times: Times, times_s: Floats, clashes: int, example: str) -> None:
    """A few are corrections. Many mean that something which tells the rows apart was not seen."""
    if 2 * clashes <= len(times_s):
        return
    if not times.has_clock:
        raise InputError(
            f"{quoted(times.column.name)} has dates with no time of day, and several values for "
            f"{example}. Export the time of day too, or name its column with --time-column."
        )
    lost_seconds = len(times_s) > 1 and np.median(np.diff(times_s)) <= 60  # as Excel saves CSV
    if clashes > 3 and not lost_seconds:
        raise InputError(
            f"most times have several values, such as {example}. If a column tells the rows apart, "
            "name it with --tag-column. If the times lack AM and PM, export them in 24 hours."
        )
