"""A long linear programme, built from arrays and solved on HiGHS."""

import highspy
import numpy as np

from coldshift.arrays import Floats, Ints

_DEVEX = 1


class LinearProgramme:
    """Minimises a cost over columns that are never negative."""

    def __init__(self) -> None:
        self._columns: list[Floats] = []  # cost, upper limit
        self._rows: list[Floats] = []  # lower limit, upper limit
        self._entries: list[Floats] = []  # row, column, value

    def columns(self, cost: Floats, most: Floats | float) -> Ints:
        return _append(self._columns, cost, most)

    def rows(self, least: Floats | float, most: Floats) -> Ints:
        return _append(self._rows, least, most)

    def put(self, rows: Ints, columns: Ints, values: Floats | float) -> None:
        _append(self._entries, rows, columns, values)

    def solve(self) -> Floats:
        columns, rows, entries = map(np.hstack, (self._columns, self._rows, self._entries))
        solver = _solver(columns, rows, entries)
        solver.run()
        if (status := solver.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise ArithmeticError(f"HiGHS found no optimum: {solver.modelStatusToString(status)}")
        return np.array(solver.getSolution().col_value, dtype=np.float64).clip(0.0)


def _append(blocks: list[Floats], *parts: Ints | Floats | float) -> Ints:
    first = sum(block.shape[1] for block in blocks)
    blocks.append(np.array(np.broadcast_arrays(*parts), dtype=np.float64))
    return np.arange(first, first + blocks[-1].shape[1])


def _solver(columns: Floats, rows: Floats, entries: Floats) -> highspy.Highs:
    row, column, value = entries[:, np.argsort(entries[0], kind="stable")]
    count, none = columns.shape[1], np.zeros(0, dtype=np.int32)
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    # On years of load, these two save a third of the time.
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
    solver.addCols(count, columns[0], np.zeros(count), columns[1], 0, none, none, np.zeros(0))
    starts = np.searchsorted(row, np.arange(rows.shape[1])).astype(np.int32)
    solver.addRows(
        len(starts), rows[0], rows[1], len(value), starts, column.astype(np.int32), value
    )
    return solver
