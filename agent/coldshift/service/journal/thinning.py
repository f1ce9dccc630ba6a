"""Drops old rows, a few at a time. Age is order of writing, so a wrong clock drops nothing."""

import sqlite3

from coldshift.service.journal.layout import TIERS, number

_ROW_OVERHEAD_BYTES = 50
_TEXT_BYTES = "length(CAST(kind || subject || text AS BLOB))"
# Each table's claim on a full file, and the size of its rows. Events are small as well, so they
# outlast every fine sample. The coarsest claim holds a year of the widest rows at the default size.
_CLAIMS = {tier.table: (1 if tier.keep_s else 4, "length(means)") for tier in TIERS}
_CLAIMS["events"] = (3, _TEXT_BYTES)


def drop_aged(db: sqlite3.Connection, run_s: float, most_rows: int) -> None:
    delete = "DELETE FROM {0} WHERE id < (SELECT min(id) FROM {0}) + ? AND run_s < ?"
    for tier in TIERS:
        if tier.keep_s is not None:
            db.execute(delete.format(tier.table), (most_rows, run_s - tier.keep_s))


def used_bytes(db: sqlite3.Connection) -> int:
    return number(db, "PRAGMA page_count") * number(db, "PRAGMA page_size")


def drop_for_room(db: sqlite3.Connection, step_bytes: int) -> bool:
    """Takes from the table that is furthest over its claim. False if nothing can go."""
    sizes = {table: _size(db, table) for table in _CLAIMS}
    table = max(sizes, key=lambda name: sizes[name][0] * sizes[name][1] / _CLAIMS[name][0])
    spare_rows, row_bytes = sizes[table]
    rows = min(spare_rows, step_bytes // row_bytes + 1)
    delete = "DELETE FROM {0} WHERE id < (SELECT min(id) FROM {0}) + ?"
    return db.execute(delete.format(table), (rows,)).rowcount > 0


def _size(db: sqlite3.Connection, table: str) -> tuple[int, int]:
    """The rows before the newest, which may still be filling, and the bytes of an old one."""
    rows = "SELECT (SELECT max(id) FROM {0}) - (SELECT min(id) FROM {0})"
    width = "SELECT avg(bytes) FROM (SELECT {1} AS bytes FROM {0} ORDER BY id LIMIT 50)"
    row_bytes = number(db, width.format(table, _CLAIMS[table][1])) + _ROW_OVERHEAD_BYTES
    return number(db, rows.format(table)), row_bytes
