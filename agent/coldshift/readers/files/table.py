"""From a file to its table: columns of text, with their names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from coldshift.readers.cell_shapes import CHUNK_ROWS, Cells, as_cells
from coldshift.readers.files.columns import FileColumn, FileTable
from coldshift.readers.files.delimited import NO_TABLE, Row, delimited_rows, too_many_rows
from coldshift.readers.files.encodings import encoding_of
from coldshift.readers.files.layout import Layout, find_layout
from coldshift.readers.files.limits import HEAD_ROWS, MOST_BYTES, MOST_COLUMNS, MOST_ROWS
from coldshift.readers.files.reshaping import needs_every_column, reshaped
from coldshift.readers.files.workbook import sheets_of
from coldshift.readers.hints import Hints
from coldshift.readers.values.numbers import is_number
from coldshift.readers.wording import counted, folded, listed
from coldshift_config.errors import InputError

_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old or a locked Excel workbook. Save it as xlsx or CSV, unlocked",
    b"\x1f\x8b": "packed with gzip. Unpack it",
    b"%PDF": "a PDF, not a table. Export the history as CSV or xlsx",
    b"SQLite format": "a database, not a table. For a journal, use `coldshift export`",
}


@dataclass(frozen=True)
class Source:
    """A table of which only the first rows have been read."""

    layout: Layout
    head: list[Row]
    rest: Iterator[Row]
    separator: str | None

    def preview(self) -> FileTable:
        return self._table(iter(self.head[self.layout.begin :]), range(self.layout.width))

    def read(self, places: Sequence[int]) -> FileTable:
        """The columns at other places are left without cells."""
        width = self.layout.width
        every = needs_every_column(self.layout.names) or max(places, default=0) >= width
        places = [at for at in range(width) if every or at in places]
        return self._table(chain(self.head[self.layout.begin :], self.rest), places)

    def _table(self, rows: Iterator[Row], places: Sequence[int]) -> FileTable:
        layout, done = self.layout, 0
        parts: list[list[Cells]] = [[as_cells([])] for _ in range(layout.width)]
        while chunk := list(islice(rows, max(CHUNK_ROWS // layout.width, 100))):
            for at, row in enumerate(chunk, layout.begin + done + 1):
                if len(row) != layout.width:
                    self._fit(row, at)
            for place in places:
                parts[place].append(as_cells([row[place].strip() for row in chunk]))
            if (done := done + len(chunk)) > MOST_ROWS:
                raise too_many_rows()
        columns = [
            FileColumn(
                place, layout.names[place], name, layout.labels[place], np.concatenate(cells)
            )
            for place, (name, cells) in enumerate(zip(_names(layout), parts, strict=True))
        ]
        return reshaped(FileTable(columns, layout.begin + 1, self.separator, layout.titles))

    def _fit(self, row: Row, line: int) -> None:
        width = self.layout.width
        _check_width(row)
        if self.separator in (",", " ") and any(is_number(cell.strip()) for cell in row[width:]):
            raise InputError(
                f"line {line} has {len(row)} cells, but the table has {width} columns. A number "
                f"may be split at {'a comma' if self.separator == ',' else 'a space'}. Export it "
                "with semicolons or tabs between the cells, or give --separator."
            )
        row.extend([""] * (width - len(row)))


def open_table(path: Path, hints: Hints, names: Sequence[str], notes: list[str]) -> Source:
    """`names` are the columns or tags that the user asks for."""
    data = _contents(path)
    if data.startswith(b"PK\x03\x04"):
        source = _sheet(sheets_of(data, hints.sheet), names, notes)
    else:
        encoding = encoding_of(data, hints.encoding, names, notes)
        source = _source(*delimited_rows(data, encoding, hints.separator))
    if source is None:
        raise InputError(
            f"has no table: no rows of times and numbers were found in its first {HEAD_ROWS:,} "
            f"lines. {NO_TABLE}"
        )
    if titles := source.layout.titles:
        notes.append(
            f"passed over {counted(len(titles), 'line')} above the table: {listed(titles, 2)}"
        )
    return source


def _contents(path: Path) -> bytes:
    too_large = InputError(
        f"is larger than {MOST_BYTES / 1e6:,.0f} MB, which is the limit. Export fewer columns, "
        "a shorter time or means of a minute."
    )
    try:
        if path.is_dir():
            raise InputError("is a folder. Name the file in it.")
        if (size := path.stat().st_size) > MOST_BYTES:
            raise too_large
        with path.open("rb") as file:
            data = file.read() if size else file.read(MOST_BYTES + 1)  # a pipe tells no size
    except FileNotFoundError:
        raise InputError("no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check its access.") from None
    if len(data) > MOST_BYTES:
        raise too_large
    if not data or data.isspace():
        raise InputError("is empty. Export the history again.")
    for mark, what in _NOT_TABLES.items():
        if data.startswith(mark):
            raise InputError(f"is {what}.")
    return data


def _source(rows: Iterator[Row], separator: str | None) -> Source | None:
    head = [[cell.strip() for cell in _check_width(row)] for row in islice(rows, HEAD_ROWS)]
    layout = find_layout(head)
    return Source(layout, head, rows, separator) if layout else None


def _sheet(
    sheets: dict[str, Iterator[Row]], names: Sequence[str], notes: list[str]
) -> Source | None:
    sources = {title: found for title, rows in sheets.items() if (found := _source(rows, None))}
    asked = set(map(folded, names))
    # A summary or a cover sheet has numbers too, but no run of dates and not these names.
    for fits in (
        lambda source: asked <= {folded(x) for labels in source.layout.labels for x in labels},
        lambda source: source.layout.dated,
    ):
        sources = {title: each for title, each in sources.items() if fits(each)} or sources
    if len(sources) > 1:
        raise InputError(f"has several sheets of data. Give --sheet one of: {listed(sources)}.")
    if len(sheets) > 1 and sources:
        notes.append(f"took the sheet {listed(sources)}")
    return next(iter(sources.values()), None)


def _check_width(row: Row) -> Row:
    if len(row) > MOST_COLUMNS:
        raise InputError(
            f"has more than {MOST_COLUMNS:,} columns, which is the limit. Export fewer, with a "
            "row for each time."
        )
    return row


def _names(layout: Layout) -> list[str]:
    """The header, with the row above it or the column's number where it alone will not do."""
    names = [" ".join(name.split()) for name in layout.names]
    longer = [" ".join(reversed(labels)) for labels in layout.labels]
    return [
        next(
            (each[at] for each in (names, longer) if each[at] and each.count(each[at]) == 1),
            f"column {at + 1}",
        )
        for at in range(layout.width)
    ]
