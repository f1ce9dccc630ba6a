"""The rows of a CSV or TSV file."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from coldshift.readers.files.limits import HEAD_ROWS, LONGEST_LINE_BYTES, MOST_ROWS
from coldshift.readers.stamps.parsing import form_of
from coldshift.readers.values.numbers import is_number
from coldshift.readers.wording import quoted
from coldshift_config.errors import InputError

Row = list[str]

NO_TABLE = "Give a CSV, TSV or xlsx file with a column of times and a column of values."
_SEPARATORS = "\t;|, "  # a comma may be a decimal mark and a space part of a time, so they are last
_SPOKEN = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_HEAD_BYTES = 2_000_000


def delimited_rows(data: bytes, encoding: str, given: str | None) -> tuple[Iterator[Row], str]:
    """A row for each line, and the separator."""
    head = data[:_HEAD_BYTES].decode(encoding, "replace").lstrip("\ufeff")
    head = head.rstrip("\0") or head
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", head[:4096])) > len(head[:4096]) / 50:
        raise InputError(f"is not a table, nor text at all. {NO_TABLE}")
    if re.match(r"\s*(<(\?xml|!doctype|html|table|svg)|\{\s*\"|\[\s*[\[{])", head, re.IGNORECASE):
        raise InputError(f"is not a table, but HTML, XML or JSON. {NO_TABLE}")
    if max(data.count(b"\n"), data.count(b"\r") // 2) > MOST_ROWS:
        raise too_many_rows()
    _check_lines(data)
    first = list(islice(io.StringIO(head, newline=None), HEAD_ROWS))
    lines: Iterable[str] = io.TextIOWrapper(io.BytesIO(data), encoding, "replace")
    # Excel puts each line in quotes when it has opened a file with another separator.
    if 2 * sum(_unwrapped(line) != line for line in first) > len(first):
        first, lines = list(map(_unwrapped, first)), map(_unwrapped, lines)
    separator = _separator(first, given)
    return _rows(lines, separator), separator


def too_many_rows() -> InputError:
    return InputError(
        f"has more than {MOST_ROWS:,} rows, which is the limit. Export fewer tags, a shorter "
        "time or means of a minute."
    )


def _check_lines(data: bytes) -> None:
    """Splitting a line into cells takes ten times its size."""
    for end in range(LONGEST_LINE_BYTES, len(data), LONGEST_LINE_BYTES):
        block = data[end - LONGEST_LINE_BYTES : end]
        if b"\n" not in block and b"\r" not in block and block.strip(b"\0"):
            raise InputError(
                f"has a line of more than {LONGEST_LINE_BYTES / 1e6:g} MB, which is the limit. "
                "Export it with a line for each time."
            )


def _unwrapped(line: str) -> str:
    wrapped = re.fullmatch(r'"((?:[^"]|"")*+)"\n?', line)
    return wrapped[1].replace('""', '"') + "\n" if wrapped else line


def _separator(lines: list[str], given: str | None) -> str:
    if given is not None:
        separator = _SPOKEN.get(given.lower(), given)
        if len(separator) != 1 or separator in '"\r\n':
            raise InputError(f"--separator {quoted(given)} is not one mark. Give ';', ',' or tab.")
        return separator
    if lines and (declared := re.match(r'"?sep=([^"\n])', lines[0], re.IGNORECASE)):
        return declared[1]
    scores = {mark: _score(lines[-200:], mark) for mark in _SEPARATORS.strip(" ")}
    if not (best := max(scores.values())):
        return " " if _score(lines[-200:], " ") else ","
    return next(mark for mark, score in scores.items() if score >= 0.7 * best)


def _score(lines: list[str], separator: str) -> int:
    """High if the lines fall into times and numbers."""
    score = 0
    with suppress(csv.Error):
        for line in lines:
            row = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if len(cells := [cell.strip() for cell in row[:50]]) > 1:
                score += 2 * any(map(form_of, cells)) + any(map(is_number, cells))
    return score


def _rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    # Joined files have a byte-order mark in their midst, and a power cut leaves NULs.
    clean = (line.strip("\ufeff\0\x1a") for line in lines)
    if separator == " ":
        clean = (line.strip() for line in clean)
    reader, done = csv.reader(clean, delimiter=separator, skipinitialspace=True), 0
    try:
        for row in reader:
            done += 1
            if reader.line_num > done:  # a cell of several lines
                if any(re.search(rf"\n.*\d{re.escape(separator)} ?-?\d", cell) for cell in row):
                    raise csv.Error
                yield from ([] for _ in range(reader.line_num - done))
                done = reader.line_num
            yield row
    except csv.Error:
        raise InputError(
            f"near line {max(done, 1)}, a quote is never closed or a cell has no end, so this is "
            "not a table. Mend the line, or export the file again."
        ) from None
    except UnicodeError as error:
        raise InputError(f"cannot be decoded: {error}. Give another --encoding.") from None
