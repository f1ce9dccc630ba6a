"""The rows of an xlsx workbook's sheets, as text."""

import io
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from coldshift.readers.files.delimited import NO_TABLE, Row
from coldshift.readers.files.limits import MOST_BYTES
from coldshift.readers.wording import listed, quoted
from coldshift_config.errors import InputError

_SHEET_ROWS = 1_048_576  # Excel's own limit
_BATCH_ROWS = 128
_MOST_PACKING = 100  # real sheets shrink about tenfold
_SMALL_BYTES = 10_000_000
# openpyxl has no error of its own: it lets through whatever its parts raise.
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, SyntaxError, EOFError, OSError, LookupError, ValueError,
    TypeError, AttributeError, OverflowError, RuntimeError,
)  # fmt: skip


def sheets_of(data: bytes, given: str | None) -> dict[str, Iterator[Row]]:
    """The sheet that the user named, or all that are not hidden."""
    from openpyxl import load_workbook  # slow to load, and most files are text

    with _reading():
        _check_size(data)
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    sheets = book.worksheets
    if given is None:
        return {each.title: _rows(each) for each in sheets if each.sheet_state == "visible"}
    for sheet in sheets:
        if sheet.title.strip().casefold() == given.strip().casefold():
            return {sheet.title: _rows(sheet)}
    names = listed(sheet.title for sheet in sheets)
    raise InputError(f"has no sheet {quoted(given)}. Give --sheet one of: {names}.")


def _check_size(data: bytes) -> None:
    parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if not any(part.filename.startswith("xl/") and part.filename[-4:] == ".xml" for part in parts):
        raise InputError(f"is an archive, but no xlsx workbook. {NO_TABLE}")
    unpacked = sum(part.file_size for part in parts)
    limit = min(MOST_BYTES, max(_SMALL_BYTES, _MOST_PACKING * len(data)))
    if unpacked > limit:
        raise InputError(
            f"unpacks to {unpacked / 1e6:,.0f} MB, and the limit for a workbook of its size is "
            f"{limit / 1e6:,.0f} MB. Save the sheet as CSV."
        )


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles, which do not matter here
            yield
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("is a damaged workbook. Save it again, as xlsx or CSV.") from None


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state a wrong size
    rows = sheet.iter_rows(values_only=True)
    for _ in range(_SHEET_ROWS // _BATCH_ROWS + 1):
        with _reading():
            batch = [[_text(value) for value in row] for row in islice(rows, _BATCH_ROWS)]
        yield from batch
        if len(batch) < _BATCH_ROWS:
            return
    raise InputError(f"has a sheet of more than {_SHEET_ROWS:,} rows. Save it as CSV.")


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case float() if not value.is_integer():
            return f"{value:.16e}"  # in this form its point cannot be taken for a mark of thousands
        case float():
            return str(int(value))
        case datetime():  # Excel's sums of days drift to 00:59:59.997
            return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
        case time():
            return _text(timedelta(0, value.second, value.microsecond, 0, value.minute, value.hour))
        case timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)
