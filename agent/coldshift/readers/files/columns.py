"""A table as columns of text."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coldshift.arrays import Mask
from coldshift.readers.cell_shapes import Cells
from coldshift.readers.wording import quoted

_SAMPLE_CELLS = 200


@dataclass(frozen=True, eq=False)
class FileColumn:
    place: int
    header: str  # blank if it has none
    name: str  # that no other column has
    labels: tuple[str, ...]
    cells: Cells
    within: Mask | None = None  # the rows under its header, in a file of several blocks

    @cached_property
    def sample(self) -> list[str]:
        """Cells that are not blank, from all over the column."""
        filled = np.flatnonzero(self.cells != "")
        picks = np.linspace(0, len(filled) - 1, min(len(filled), _SAMPLE_CELLS)).astype(int)
        return list(self.cells[filled[picks]].tolist())


@dataclass(frozen=True)
class FileTable:
    columns: list[FileColumn]
    first_line: int
    separator: str | None  # None in a workbook
    titles: list[str]
    rows_per_line: int = 1

    def where(self, column: FileColumn, row: int) -> str:
        return f"{quoted(column.cells[row])} in {self.line(row)}"

    def line(self, row: int) -> str:
        number = self.first_line + row // self.rows_per_line
        return f"{'line' if self.separator else 'row'} {number}"
