"""The journal's file format. Every later release must open it: add a migration, change none."""

import sqlite3
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from coldshift_config.durations import DAY_S
from coldshift_config.errors import InputError

APPLICATION_ID = int.from_bytes(b"cold")


@dataclass(frozen=True, slots=True)
class Tier:
    """A table of means over `span_s`, each kept until the agent has run for `keep_s` more."""

    table: str
    span_s: float
    keep_s: float | None
    most_keys: int | None = None  # beyond so many values, it drops a sample's last details


TIERS = (
    Tier("cycles", 0, DAY_S),
    Tier("ten_seconds", 10, 2 * DAY_S),
    Tier("minutes", 60, 31 * DAY_S),
    # Three such rows fill a page, so that a year of them takes 48 MB, however many rooms.
    Tier("quarter_hours", 900, None, 160),
)

_VERSION_1 = """
CREATE TABLE latest (name TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    utc_s REAL NOT NULL,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    text TEXT NOT NULL
);
CREATE INDEX events_by_time ON events (utc_s);
CREATE TABLE key_sets (id INTEGER PRIMARY KEY, json TEXT NOT NULL UNIQUE);
""" + "".join(
    f"""
CREATE TABLE {table} (
    id INTEGER PRIMARY KEY,
    utc_s REAL NOT NULL,      -- of the first cycle in the mean
    run_s REAL NOT NULL,      -- how long the agent had run by then, whatever the clock did
    cycle INTEGER NOT NULL,   -- that cycle's number
    cycles INTEGER NOT NULL,  -- how many are in the mean
    key_set INTEGER NOT NULL,
    means BLOB NOT NULL       -- a little-endian double for each key, NaN where missing
);
CREATE INDEX {table}_by_time ON {table} (utc_s);
"""
    for table in ("cycles", "ten_seconds", "minutes", "quarter_hours")
)

# Script N takes a file from version N to version N + 1. A new file runs them all.
MIGRATIONS = [_VERSION_1]


class DamageError(sqlite3.DatabaseError):
    """SQLite can read the file, but it does not hold what a journal holds."""


def is_damage(error: Exception) -> bool:
    primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    # The plain SQLITE_ERROR is what a lost table or column gives.
    codes = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
    return isinstance(error, DamageError) or primary_code in codes


def check_format(db: sqlite3.Connection, path: Path) -> None:
    if number(db, "PRAGMA application_id") != APPLICATION_ID:
        raise DamageError("not a coldshift journal")
    version = number(db, "PRAGMA user_version")
    if version > len(MIGRATIONS):
        raise InputError(
            f"{path}: has format {version}, and this release knows only up to {len(MIGRATIONS)}. "
            "Upgrade coldshift, or choose another --state-dir."
        )


def migrate(db: sqlite3.Connection) -> None:
    for version in range(number(db, "PRAGMA user_version"), len(MIGRATIONS)):
        db.executescript(
            f"BEGIN IMMEDIATE; {MIGRATIONS[version]}; PRAGMA user_version = {version + 1}; "
            f"PRAGMA application_id = {APPLICATION_ID}; COMMIT;"
        )


def number(db: sqlite3.Connection, query: str) -> int:
    return int(db.execute(query).fetchone()[0] or 0)


def pack(values: Sequence[float]) -> bytes:
    return struct.pack(f"<{len(values)}d", *values)


def unpack(blob: bytes, count: int) -> tuple[float, ...]:
    if len(blob) != 8 * count:
        raise DamageError("a sample does not match its keys")
    return struct.unpack(f"<{count}d", blob)
