"""Finds where a table begins, below any titles, and what its columns are called."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from coldshift.readers.files.delimited import Row
from coldshift.readers.stamps.parsing import form_of
from coldshift.readers.values.numbers import is_number
from coldshift.readers.values.units import unit_in, unit_named
from coldshift.readers.wording import folded

_MOST_HEADER_ROWS = 6
_SAMPLE_ROWS = 100
_NUMBERED_SLOT = re.compile(
    r"(?i)(?:h[ehr]?|hour(?: ending)?|p|period|int|interval|kwh?)?[ _]?(\d{1,3})"
)
_UNIT_AFTER = re.compile(r" ?(\([^()]*\)|\[[^\[\]]*\])$")
_SLOTS_A_DAY = (24, 25, 48, 50, 96, 100, 288)


@dataclass(frozen=True)
class Layout:
    begin: int  # the first row of data
    width: int
    names: list[str]  # blank where there is none
    labels: list[tuple[str, ...]]  # all that stands above each column, from the bottom up
    titles: list[str]  # the rows above the data that are neither blank nor header
    dated: bool  # whether the first rows of data have dates


def find_layout(head: list[Row]) -> Layout | None:
    """None if these rows begin no table."""
    filled = [at for at, row in enumerate(head) if any(row)]
    begin = _begin(head, filled)
    if begin is None:
        return None
    above = [at for at in filled if at < begin]
    found = _header(head, above)
    header = [_widened(row, head[begin]) for row in found]
    body = head[begin : begin + _SAMPLE_ROWS]
    width = Counter(len(row) for row in body if any(row)).most_common(1)[0][0]
    width = max(map(len, header), default=0) or max(width, len(head[begin]))
    if width < 2:
        return None
    names = max(header, key=_as_names, default=[])
    labels = [tuple(filter(None, cells)) for cells in zip_longest(*_unmerged(header), fillvalue="")]
    return Layout(
        begin,
        width,
        names + [""] * (width - len(names)),
        labels or [()] * width,
        [" ".join(filter(None, head[at])) for at in above if head[at] not in found],
        sum(any(map(_is_date, row)) for row in body[:5]) >= 3,
    )


def slots_of(names: Row) -> dict[int, str]:
    """In the header of a table with a row for each day: each value's time or number, by place."""
    if len(names) < 5 or any(map(_is_date, names)):
        return {}
    names = [_UNIT_AFTER.sub("", name) for name in names]
    clocks = {at: name for at, name in enumerate(names) if form_of(name)}
    if len(set(clocks.values())) >= 4:
        return clocks
    matches = enumerate(map(_NUMBERED_SLOT.fullmatch, names))
    slots = {at: match[1] for at, match in matches if match}
    counts = [int(number) - at for at, number in enumerate(slots.values())]
    return slots if len(slots) in _SLOTS_A_DAY and set(counts) in ({0}, {1}) else {}


def _unmerged(header: list[Row]) -> list[Row]:
    """A merged cell is saved in its first column alone. It names those that need it."""
    names = [name for row in header[:1] for name in row if name]
    if len(set(names)) == len(names) and not all(unit_named(x.strip("()[]")) for x in names):
        return header
    rows = header[:1]
    for above in header[1:]:
        below, row = rows[-1], above + [""] * (len(rows[-1]) - len(above))
        for at in range(1, len(below)):
            if not row[at] and below[at] and below[at - 1]:
                row[at] = row[at - 1]
        rows.append(row)
    return rows


def _is_date(cell: str) -> bool:
    form = form_of(cell)
    return bool(form and form.date)


def _is_wordy(row: Row) -> bool:
    # A unit may begin with its factor, as 1000 Btu/h does.
    return not any(form_of(x) or (is_number(x) and not unit_in(x)) for x in row) or bool(
        slots_of(row)
    )


def _begin(head: list[Row], filled: list[int]) -> int | None:
    """The first row after the header that has the column which marks data: dates, or numbers."""
    sample = [head[at] for at in filled[-_SAMPLE_ROWS:]]
    dated = Counter(at for row in sample for at, cell in enumerate(row) if _is_date(cell))
    counted = Counter(at for row in sample for at, cell in enumerate(row) if is_number(cell))
    if dated and 4 * max(dated.values()) >= max(counted.values(), default=0):
        marks, test = dated, _is_date
    elif counted:
        marks, test = counted, is_number
    else:
        return None
    key = min(at for at, count in marks.items() if 2 * count > max(marks.values()))
    is_data = [key < len(head[at]) and test(head[at][key]) for at in filled]
    wordy = [_is_wordy(head[at]) for at in filled]
    # Details above a table may hold dates and numbers too, but have a header below them.
    labelled = _labelled(head, filled, sample)
    solid = [data and not label for data, label in zip(is_data, labelled, strict=True)]
    runs = (at for length in (3, 2, 1) for at in range(len(filled)) if _run(solid, at, length))
    first = next(runs, is_data.index(True))
    while first and not wordy[first - 1] and not labelled[first - 1]:
        first -= 1
    return filled[is_data.index(True, first)]


def _labelled(head: list[Row], filled: list[int], sample: list[Row]) -> list[bool]:
    """Rows such as "Exported, 2023-06-14", which begin with a word where data does not."""

    def begins_with_word(row: Row) -> bool:
        return bool(row[0]) and not is_number(row[0]) and not form_of(row[0])

    if 2 * sum(map(begins_with_word, sample)) > len(sample):
        usual = Counter(sum(map(bool, row)) for row in sample).most_common(1)[0][0]
        return [sum(map(bool, head[at])) < usual - 1 for at in filled]
    first_words = [begins_with_word(head[at]) for at in filled]
    # A broken stamp among the data is no label: a label has no data above it.
    data_from = next((at for at in range(len(filled)) if _is_row(head[filled[at]])), len(filled))
    return [word and at < data_from for at, word in enumerate(first_words)]


def _is_row(row: Row) -> bool:
    return bool(is_number(row[0]) or form_of(row[0])) and any(map(is_number, row[1:]))


def _run(marks: list[bool], at: int, length: int) -> bool:
    return sum(marks[at : at + length]) == length


def _header(head: list[Row], above: list[int]) -> list[Row]:
    """The rows of names and units, from the bottom up."""
    rows: list[Row] = []
    for at in reversed(above):
        row = head[at]
        is_rule = not "".join(row).strip("-=_: ")
        is_title = not any(row[1:]) or row[0].lower().startswith("sep=")
        if rows and (is_title or len(rows) == _MOST_HEADER_ROWS):
            break
        if not is_rule and not is_title:
            rows.append(row)
        if any(map(_is_wordy, rows)) and not any(head[at - 1]):
            break
    return list(filter(_is_wordy, rows)) or [row for row in rows[:1] if not any(map(form_of, row))]


def _widened(header: Row, data: Row) -> Row:
    """One name may stand over a stamp that its separator has split, as in "6/13/2023, 14:00"."""
    for at, cell in enumerate(data[:-1]):
        if _is_date(cell) and len(header) < len(data) and at < len(header):
            clock = form_of(data[at + 1])
            named = header[at + 1 : at + 2] and header[at + 1].lower() == "time"
            if clock and not clock.date and not named:
                return [*header[: at + 1], "", *header[at + 1 :]]
    return header


def _as_names(row: Row) -> int:
    """How well a row of the header serves as names. Units do not."""
    return sum(1 for cell in row if folded(cell) and not unit_named(cell.strip("()[]")))
