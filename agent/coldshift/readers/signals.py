"""The signals that a table offers, as columns or as tags, and the one that the user means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coldshift.arrays import Ints, Mask
from coldshift.readers.cell_shapes import coded
from coldshift.readers.column_roles import ColumnRole, Roles, having
from coldshift.readers.files.columns import FileColumn
from coldshift.readers.request import Wanted
from coldshift.readers.values.units import unit_named
from coldshift.readers.wording import folded, listed, quoted, words_of
from coldshift_config.errors import InputError, closest

_PLAIN_VALUE = re.compile(r"|(var|float|num|numeric|present)?val(ue)?|wert|valeur|valor|reading")
_MOST_TAGS = 20_000


@dataclass(frozen=True, eq=False)
class LoggedSignal:
    name: str
    column: FileColumn
    tag: str = ""
    tag_of_row: Ints | None = None
    code: int = 0

    def rows(self) -> Mask:
        rows = np.ones(len(self.column.cells), np.bool_)
        if self.column.within is not None:
            rows &= self.column.within
        return rows if self.tag_of_row is None else rows & (self.tag_of_row == self.code)

    @property
    def title(self) -> str:
        return f"{'tag' if self.tag else 'column'} {quoted(self.name)}".replace(
            'column "column ', '"column '
        )


def columns_named(name: str, columns: Sequence[FileColumn]) -> list[FileColumn]:
    return [columns[at] for at in _matches(name, [_aliases(column) for column in columns])]


def one_column(name: str, flag: str, columns: Sequence[FileColumn]) -> FileColumn:
    if len(found := columns_named(name, columns)) != 1:
        raise InputError(
            f"has {'several columns' if found else 'no column'} {quoted(name)}. Give {flag} one "
            f"of: {listed(column.name for column in found or columns)}."
        )
    return found[0]


def signals_of(roles: Roles, names: Sequence[str], given: FileColumn | None) -> list[LoggedSignal]:
    """`names` are those that the user asks for, and `given` is the user's column of tags."""
    values = [column for column in having(roles, ColumnRole.VALUE) if column is not given]
    tags = given or _tag_column(roles, values, names)
    if tags is None:
        return [LoggedSignal(column.name, column) for column in values]
    values = [each for each in values if each.header and _is_plain(each)] or values
    cells, rows = coded(tags.cells)
    if len(cells) > _MOST_TAGS:
        raise InputError(f"has more than {_MOST_TAGS:,} tags in {quoted(tags.name)}. Export fewer.")
    # Totals and repeated headers have words in the tags' column too, but no date.
    dated = np.ones(len(rows), np.bool_)
    for date in having(roles, ColumnRole.DATE, ColumnRole.SERIAL)[:1]:
        dated = (date.cells != date.header) & (
            (date.cells != "") | (ColumnRole.CLOCK in roles.values())
        )
    found = [
        code for code in np.unique(rows[dated]).tolist() if cells[code][:4] not in ("", "$RT_")
    ]
    return [
        LoggedSignal(
            f"{cells[code]}/{each.name}" if values[1:] else cells[code],
            each,
            cells[code],
            rows,
            code,
        )
        for code in found
        for each in values
    ]


def signals_named(name: str, signals: Sequence[LoggedSignal]) -> list[LoggedSignal]:
    return [signals[at] for at in _matches(name, list(map(_signal_aliases, signals)))]


def choose(wanted: Wanted, signals: list[LoggedSignal]) -> LoggedSignal:
    if not signals:
        raise InputError("has no column of numbers beside the time. Export the values too.")
    found = signals
    if wanted.column is not None:
        found = signals_named(wanted.column, signals)
    elif wanted.likely:
        found = [each for each in signals if wanted.likely in each.name.lower()] or signals
    if len(found) == 1:
        return found[0]
    noun = "tag" if signals[0].tag else "column"
    names = [signal.name for signal in found or signals]
    if found:
        problem = f"has several {noun}s" + (
            f" for {quoted(wanted.column)}" if wanted.column else ""
        )
    else:
        problem = f"has no {noun} {quoted(wanted.column)}"
        if near := closest(wanted.column or "", names):
            names.insert(0, near)
    raise InputError(f"{problem}. Give {wanted.flag} one of: {listed(names)}.")


def _tag_column(roles: Roles, values: list[FileColumn], names: Sequence[str]) -> FileColumn | None:
    candidates = having(roles, ColumnRole.TAG) + having(roles, ColumnRole.TEXT)
    for column in candidates:
        if any((column.cells == name).any() for name in names):
            return column
    plain = any(map(_is_plain, values))
    for column in candidates:
        is_filled = 2 * np.count_nonzero(column.cells != "") > len(column.cells)
        is_named = roles[column] is ColumnRole.TAG or not column.header
        if is_filled and ((is_named and plain) or _tells_apart(column, roles)):
            return column
    return None


def _tells_apart(column: FileColumn, roles: Roles) -> bool:
    """Whether rows with one time differ in this column."""
    clocks = ColumnRole.CLOCK, ColumnRole.HOUR, ColumnRole.PERIOD, ColumnRole.MINUTE
    parts = [each.cells for each in having(roles, ColumnRole.DATE, ColumnRole.SERIAL, *clocks)]
    if not parts or len(set(column.sample)) < 2:
        return False
    times = np.zeros(len(column.cells), np.int64)
    for cells in parts[:4]:
        times = np.unique(times * len(cells) + coded(cells)[1], return_inverse=True)[1]
    pairs = times * len(times) + coded(column.cells)[1]
    with_tags, without = len(np.unique(pairs)), len(np.unique(times))
    return with_tags > 1.3 * without and with_tags > 0.45 * len(times)


def _is_plain(column: FileColumn) -> bool:
    return bool(_PLAIN_VALUE.fullmatch(folded(_without_unit(column.header))))


def _without_unit(name: str) -> str:
    bare = re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", name)
    words = words_of(bare)
    return " ".join(words[:-1]) if bare == name and words[1:] and unit_named(words[-1]) else bare


def _aliases(column: FileColumn) -> list[list[str]]:
    """The names that a column goes by, the surest first."""
    number = column.place + 1
    return [
        [column.name],
        [column.header, *column.labels, " ".join(reversed(column.labels))],
        [_without_unit(column.name), f"column {number}", str(number)],
    ]


def _signal_aliases(signal: LoggedSignal) -> list[list[str]]:
    if not signal.tag:
        return _aliases(signal.column)
    last_part = re.split(r"[/\\\]:.]", signal.tag)[-1]
    in_column = [name for names in _aliases(signal.column) for name in names]
    return [[signal.name], [signal.tag], [last_part, _without_unit(signal.tag), *in_column]]


def _matches(name: str, aliases: list[list[list[str]]]) -> list[int]:
    for rank in range(3):
        for plain in (str.strip, folded):
            key = plain(name)
            found = [at for at, each in enumerate(aliases) if key in map(plain, each[rank])]
            if key and found:
                return found
    return []
