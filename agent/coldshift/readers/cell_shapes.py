"""Reads a column by the shapes of its cells, in which every digit is 0.

Millions of cells have only a few shapes. So each shape is parsed once, and numpy takes the digits
from all the cells that have it.
"""

import unicodedata
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coldshift.arrays import Ints

Cells = NDArray[Any]  # of numpy's StringDType, which takes a third of the memory of a list
Letters = NDArray[np.uint32]  # a row of code points for each cell

CHUNK_ROWS = 20_000
LONGEST_CELL = 80  # a longer one is neither a number nor a time

_ZEROS = str.maketrans("123456789", "0" * 9)
_LOOKALIKES = str.maketrans("−–’º", "--'°", "\u200b\u200e\u200f\ufeff")


def as_cells(texts: Any) -> Cells:
    return np.array(texts, dtype=np.dtypes.StringDType())


def shape_of(cell: str) -> str:
    return _plain(cell).translate(_ZEROS)


def by_shape(cells: Cells) -> Iterator[tuple[str, Ints, Letters]]:
    """Each shape but the blank one, with the rows that have it and their letters."""
    for first in range(0, len(cells), CHUNK_ROWS):
        texts = [_plain(cell) for cell in cells[first : first + CHUNK_ROWS].tolist()]
        letters = np.array(texts, dtype=np.str_).view(np.uint32).reshape(len(texts), -1)
        rows_of: dict[str, list[int]] = {}
        for row, text in enumerate(texts):
            rows_of.setdefault(text.translate(_ZEROS), []).append(row)
        for shape, rows in rows_of.items():
            if shape:
                at = np.array(rows, dtype=np.int64)
                yield shape, first + at, letters[at]


def whole_numbers(letters: Letters, span: tuple[int, int]) -> Ints:
    """The digits within the span. An empty span gives zero."""
    digits = letters[:, span[0] : span[1]].astype(np.int64) - ord("0")
    return digits @ 10 ** np.arange(digits.shape[1], dtype=np.int64)[::-1]


def coded(cells: Cells) -> tuple[list[str], Ints]:
    """The distinct cells in the order of their first rows, and each row's place among them."""
    place: dict[str, int] = {}
    codes = (place.setdefault(cell, len(place)) for cell in cells)
    rows = np.fromiter(codes, np.int64, len(cells))
    return list(place), rows


def _plain(cell: str) -> str:
    if len(cell) > LONGEST_CELL:
        return "?"
    if cell.isascii():
        return cell
    return unicodedata.normalize("NFKC", cell.translate(_LOOKALIKES)).strip()
