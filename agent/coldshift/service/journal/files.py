"""Makes, opens, checks and sets aside journal files."""

import json
import os
import sqlite3
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

from coldshift.service.journal.folder import beside
from coldshift.service.journal.layout import DamageError, check_format, migrate

_PARTS = ("-wal", "-shm", "")


def open_to_read(path: Path) -> sqlite3.Connection:
    # With no log beside it the file is whole and at rest. Unless told so, SQLite would begin a
    # log, which takes room on the disk and the right to write in the folder.
    if not beside(path, "-wal").exists():
        return _read_only(path, "&immutable=1")
    try:
        return _read_only(path, "")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_FULL):
            raise
    # After a crash SQLite rebuilds the log's index in the -shm file, and a full disk has no room
    # for that. Barred from writing there, it builds the index in memory.
    return _read_only(path, "&readonly_shm=1")


def _read_only(path: Path, options: str) -> sqlite3.Connection:
    db = sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro{options}", uri=True, timeout=2)
    try:
        db.execute("PRAGMA user_version").fetchall()  # the first read opens the log
    except sqlite3.Error:
        db.close()
        raise
    return db


def open_to_write(path: Path) -> sqlite3.Connection:
    # The short timeout is how long someone else's lock may hold up a command.
    return sqlite3.connect(
        f"{path.absolute().as_uri()}?mode=rw",
        uri=True,
        timeout=0.05,
        isolation_level=None,
        check_same_thread=False,
    )


def create(path: Path) -> None:
    """The file appears whole or not at all, so that an empty one is known to be damaged."""
    draft = beside(path, ".new")
    for part in (*_PARTS, "-journal"):
        beside(draft, part).unlink(missing_ok=True)
    with closing(sqlite3.connect(draft, isolation_level=None)) as db:
        db.execute("PRAGMA auto_vacuum = FULL")
        migrate(db)
        db.execute("PRAGMA journal_mode = WAL").fetchall()
    draft.rename(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def verify(path: Path) -> None:
    """Reads the whole file and changes nothing in it."""
    if not path.exists() or not path.stat().st_size:
        raise DamageError("empty or gone")  # Opening it would make SQLite delete its log.
    with closing(open_to_read(path)) as db:
        check_format(db, path)
        if db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
            raise DamageError("it fails SQLite's check")


def set_aside(path: Path) -> Path | None:
    """The new name, or None if nothing was left to keep."""
    stamp = f"{path.stem}.damaged-{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
    names = (path.with_name(f"{stamp}-{n}.sqlite") for n in count(1))
    kept = next(name for name in names if not any(beside(name, p).exists() for p in _PARTS))
    parts = [part for part in _PARTS if beside(path, part).exists()]
    for part in parts:
        beside(path, part).rename(beside(kept, part))
    return kept if parts else None


def keep_as_previous(path: Path) -> None:
    """Makes way for a new journal. Only the last one is kept."""
    if path.exists():
        previous = path.with_suffix(".previous.sqlite")
        for part in _PARTS:
            beside(previous, part).unlink(missing_ok=True)
            if beside(path, part).exists():
                beside(path, part).rename(beside(previous, part))


def read_latest(
    db: sqlite3.Connection, name: str, infinite: Callable[[str], object] = float
) -> dict[str, Any] | None:
    row = db.execute("SELECT CAST(json AS BLOB) FROM latest WHERE name = ?", (name,)).fetchone()
    if row is None:
        return None
    try:
        return dict(json.loads(row[0], parse_constant=infinite))
    except (ValueError, TypeError):
        raise DamageError(f"its {name} is garbled") from None
