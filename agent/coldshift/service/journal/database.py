"""One journal file, open for writing. Every method may raise sqlite3.Error or OSError."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from coldshift.service.journal import files, thinning
from coldshift.service.journal.folder import beside, size_bytes
from coldshift.service.journal.layout import migrate
from coldshift.service.journal.samples import CycleRecord, SampleWriter

EventRow = tuple[float, str, str, str]


class Database:
    def __init__(self, path: Path, max_bytes: int) -> None:
        self._path = path
        self._log = beside(path, "-wal")
        # The log is emptied at this size. The margin allows for a reader that delays that.
        self._log_bytes = min(max_bytes // 10, 4_000_000)
        self._room_bytes = max_bytes - 4 * self._log_bytes
        self.step_bytes = min(self._log_bytes // 4, 100_000)
        self._db: sqlite3.Connection | None = None
        self._samples: SampleWriter | None = None
        self._as_left: tuple[int, ...] | None = None

    def check(self) -> None:
        """Verifies the file at first, and again whenever someone else has changed it."""
        if not self._path.exists() and not self._log.exists() and self._as_left is None:
            files.create(self._path)
        elif self._as_left != self._fingerprint():
            files.verify(self._path)
            self.close()
        self._as_left = self._fingerprint()

    def put(self, name: str, text: str, *, durable: bool = False) -> None:
        with self._transaction(durable=durable) as db:
            db.execute("INSERT OR REPLACE INTO latest VALUES (?, ?)", (name, text))

    def append(self, events: Sequence[EventRow], cycles: Sequence[CycleRecord]) -> None:
        with self._transaction() as db:
            self._samples = self._samples or SampleWriter(db)
            db.executemany("INSERT INTO events VALUES (NULL, ?, ?, ?, ?)", events)
            self._samples.add(cycles)
            thinning.drop_aged(db, self._samples.run_s, 2 * len(cycles))

    def make_room(self) -> bool:
        """One small step. True when there is room, or nothing more can go."""
        if thinning.used_bytes(self._connection()) <= self._room_bytes:
            return True
        with self._transaction() as db:
            return not thinning.drop_for_room(db, self.step_bytes)

    def empty_log(self) -> bool:
        """False if a reader has kept the log from being emptied until it is twice its size."""
        if size_bytes(self._log) <= self._log_bytes:
            return True
        try:
            self._connection().execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
        finally:
            self._as_left = self._fingerprint()
        return size_bytes(self._log) <= 2 * self._log_bytes

    def set_aside(self) -> Path | None:
        # Moved first: closing in place would fold the log into the damaged file.
        kept = files.set_aside(self._path)
        self.close()
        self._as_left = None
        return kept

    def close(self) -> None:
        if self._db is not None:
            untouched = self._as_left == self._fingerprint()
            self._db.close()
            if untouched:
                self._as_left = self._fingerprint()
        self._db = self._samples = None

    def _connection(self) -> sqlite3.Connection:
        if self._db is None:
            self._db = files.open_to_write(self._path)
            self._db.execute("PRAGMA journal_mode = WAL").fetchall()
            self._db.execute("PRAGMA wal_autocheckpoint = 0").fetchall()
            migrate(self._db)
        return self._db

    @contextmanager
    def _transaction(self, *, durable: bool = False) -> Iterator[sqlite3.Connection]:
        db = self._connection()
        db.execute("PRAGMA synchronous = FULL" if durable else "PRAGMA synchronous = NORMAL")
        db.execute("BEGIN IMMEDIATE")
        with db:
            yield db

    def _fingerprint(self) -> tuple[int, ...]:
        try:
            file = self._path.stat()
        except OSError:
            return ()
        return file.st_ino, file.st_size, file.st_mtime_ns
