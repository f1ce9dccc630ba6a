"""Brings other layouts to the usual one: a row for each time, and a column for each signal."""

import re
from dataclasses import replace
from functools import reduce

import numpy as np

from coldshift.arrays import Ints
from coldshift.readers.cell_shapes import Cells, as_cells
from coldshift.readers.files.columns import FileColumn, FileTable
from coldshift.readers.files.delimited import too_many_rows
from coldshift.readers.files.layout import slots_of
from coldshift.readers.files.limits import MOST_COLUMNS, MOST_ROWS
from coldshift.readers.stamps.parsing import form_of
from coldshift.readers.stamps.serials import serial_kind
from coldshift.readers.values.numbers import is_number
from coldshift.readers.wording import folded, words_of

_DATE_PARTS = (
    re.compile(r"year|yr|yy|yyyy|jahr|annee|ann?o|jaar"),
    re.compile(r"month|mon?|mm|monat|mois|mese?|maand"),
    re.compile(r"day(ofmonth)?|dy|dd|tag|jour|dia|giorno|dag"),
)
_TITLE_ROWS = 4  # above a block's header


def reshaped(table: FileTable) -> FileTable:
    return _days_unrolled(_date_joined(_blocks_apart(table)))


def needs_every_column(names: list[str]) -> bool:
    return bool(slots_of(names) or _date_places(names))


def _is_dated(column: FileColumn) -> bool:
    return any(form and form.date for form in map(form_of, column.sample))


def _date_places(names: list[str]) -> list[int]:
    """Those of the year, if it is there, the month and the day."""
    found = [
        [at for at, name in enumerate(names) if part.fullmatch(folded(name))][:1]
        for part in _DATE_PARTS
    ]
    return [at for each in found for at in each] if found[1] and found[2] else []


def _date_joined(table: FileTable) -> FileTable:
    places = _date_places([each.header for each in table.columns])
    if not places or any(_is_dated(x) or serial_kind(x.sample) == "Unix" for x in table.columns):
        return table
    parts = [table.columns[at] for at in places]
    *years, month, day = (each.cells for each in parts)
    year = years[0] if years else as_cells("0000")  # which is no year
    year = np.where(np.strings.str_len(year) == 2, np.strings.add("20", year), year)
    dates = reduce(np.strings.add, [year, as_cells("-"), month, as_cells("-"), day])
    dates[day == ""] = ""
    name, columns = " ".join(each.name for each in parts), list(table.columns)
    for each in parts:
        columns[each.place] = replace(each, cells=np.zeros_like(dates))
    columns[min(places)] = FileColumn(min(places), name, name, (name,), dates)
    return replace(table, columns=columns)


def _days_unrolled(table: FileTable) -> FileTable:
    """A row for each day becomes a row for each of its values. Its totals are left out."""
    slots = slots_of([each.header for each in table.columns])
    kept = [
        each
        for each in table.columns
        if each.place not in slots
        and slots
        and (serial_kind(each.sample) or not any(map(is_number, each.sample)))
    ]
    forms = (form_of(cell) for each in kept for cell in each.sample)
    clocks = {form.clock[0] for form in forms if form and form.clock}
    timed = any(re.search(r"[ T](?!00|12)\d\d?:", x) for each in kept for x in each.sample)
    if not kept or (clocks and timed):
        return table
    if len(slots) * len(kept[0].cells) > MOST_ROWS:
        raise too_many_rows()
    values = np.stack([table.columns[at].cells for at in slots], axis=1).ravel()
    first = table.columns[min(slots)]
    name = (
        "time of day" if form_of(slots[first.place]) else "hour" if len(slots) <= 25 else "period"
    )
    parts = [(each.name, each.labels, np.repeat(each.cells, len(slots))) for each in kept]
    parts.append((name, (name,), np.tile(as_cells(list(slots.values())), len(first.cells))))
    parts.append(("value", (*first.labels, *table.titles), values))
    columns = [
        FileColumn(at, name, name, labels, np.where(values == "", values, cells))
        for at, (name, labels, cells) in enumerate(parts)
    ]
    return replace(table, columns=columns, rows_per_line=len(slots))


def _header_rows(named: list[FileColumn]) -> Ints:
    """Rows of words alone, with one of the first header's words in its place."""
    rows = np.flatnonzero(reduce(np.logical_and, (each.cells >= "A" for each in named)))

    def is_header(row: int) -> bool:
        cells = [each.cells[row] for each in named]
        return not any(map(form_of, cells)) and any(
            set(words_of(cell)) & set(words_of(each.header))
            for cell, each in zip(cells, named, strict=True)
        )

    return np.array(list(filter(is_header, rows.tolist())), np.int64)


def _blocks_apart(table: FileTable) -> FileTable:
    """Where a header comes again with other names, each name gets a column of its own."""
    read = [each for each in table.columns if len(each.cells)]
    named = [each for each in read if each.header]
    if len(named) < 2 or not len(headers := _header_rows(named)):
        return table
    above = np.unique(np.maximum(headers[:, None] - np.arange(_TITLE_ROWS), 0))
    lone = sum((each.cells[above] != "").astype(int) for each in read) == np.ones(len(above))
    titles = [row for row in above[lone].tolist() if not form_of(read[0].cells[row])]
    if not titles and all((each.cells[headers] == each.header).all() for each in named):
        return table
    block = np.searchsorted(headers, np.arange(len(read[0].cells)), side="right")
    columns = list(table.columns)
    for each in read:
        cells: Cells = each.cells.copy()
        cells[[*titles, *headers.tolist()]] = ""
        columns[each.place] = whole = replace(each, cells=cells)
        names = [each.header, *each.cells[headers].tolist()]
        if len(set(names)) == 1 or not any(map(is_number, whole.sample)):
            continue
        for name in list(dict.fromkeys(names))[: MOST_COLUMNS // len(read)]:
            within = np.array([other == name for other in names])[block]
            own = np.where(within, cells, as_cells(""))
            if name == each.header:
                columns[each.place] = replace(each, cells=own, within=within)
            else:
                columns.append(FileColumn(len(columns), name, name, (name,), own, within))
    return replace(table, columns=columns)
