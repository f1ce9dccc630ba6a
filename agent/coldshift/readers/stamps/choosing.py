"""Which columns give a signal its times."""

import re

from coldshift.readers.column_roles import ColumnRole, Roles, having
from coldshift.readers.files.columns import FileColumn
from coldshift.readers.hints import Hints
from coldshift.readers.stamps.intervals import names_end
from coldshift.readers.stamps.parsing import form_of
from coldshift.readers.stamps.serials import serial_kind
from coldshift.readers.stamps.zones import zone_in_header
from coldshift.readers.wording import folded, listed, quoted
from coldshift_config.errors import InputError

CLOCKS = (ColumnRole.CLOCK, ColumnRole.HOUR, ColumnRole.PERIOD)
_BOOKKEEPING = re.compile(
    "revis|creat|updat|modif|export|publi|issued|insert|ingest|receiv|download|upload|edited|bill"
)
_FIRST_ROWS = 2_000


def date_columns(roles: Roles) -> list[FileColumn]:
    """Failing those, a column with the time of day."""
    if dates := having(roles, ColumnRole.DATE, ColumnRole.SERIAL) or having(roles, *CLOCKS)[:1]:
        return dates
    raise InputError(
        "is no table of times and values: no column has dates such as 2023-06-13 14:00, or Unix or "
        f"Excel times. Its columns seem to be {listed((each.name for each in roles), 8)}. Check "
        "the file, or name the column with --time-column."
    )


def date_column(roles: Roles, value: FileColumn, hints: Hints, notes: list[str]) -> FileColumn:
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
    dates = [each for each in dates if not _BOOKKEEPING.search(folded(each.header))] or dates
    counts = {each: _distinct_times(roles, each) for each in dates}
    dates = [each for each in dates if counts[each] > 0.7 * max(counts.values())] or dates
    chosen = max(dates, key=lambda each: _merit(each, hints))
    notes.append(f"took the times in {quoted(chosen.name)}. For others, give --time-column")
    return chosen


def parts_of(roles: Roles, date: FileColumn) -> list[FileColumn]:
    """The columns that complete a date: those that follow it, else any."""
    extras = having(roles, *CLOCKS, ColumnRole.MINUTE, ColumnRole.ZONE)
    dates = having(roles, ColumnRole.DATE)
    rivals = dates if _has_clock(date) else [each for each in dates if not _has_clock(each)]
    end = min((each.place for each in rivals if each.place > date.place), default=len(roles))
    own = [each for each in extras if date.place < each.place < end]
    return own or ([] if rivals[1:] and (_has_clock(date) or date is not rivals[0]) else extras)


def end_column(roles: Roles, start: FileColumn) -> FileColumn | None:
    """The column that closes the intervals which this one opens."""
    ends = (each for each in having(roles, roles[start]) if names_end(each.header))
    return None if names_end(start.header) else next(ends, None)


def _has_clock(column: FileColumn) -> bool:
    return any(form and form.clock for form in map(form_of, column.sample))


def _distinct_times(roles: Roles, date: FileColumn) -> int:
    """A column that tells fewer rows apart than another does is not their time."""
    parts = [date] if _has_clock(date) else [date, *parts_of(roles, date)]
    return len(set(zip(*(each.cells[:_FIRST_ROWS].tolist() for each in parts), strict=True)))


def _merit(column: FileColumn, hints: Hints) -> tuple[bool, ...]:
    clocks = [form.clock for form in map(form_of, column.sample) if form and form.clock]
    zoned = any(clock["sign"] or clock["zone"] for clock in clocks)
    headed = zone_in_header(column.header) is not None
    timed = bool(clocks or serial_kind(column.sample))
    # A zone that the user gives is that of the column which names none.
    return not names_end(column.header), timed, zoned or headed != bool(hints.timezone)
