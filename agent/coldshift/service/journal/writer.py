"""The agent's side of the journal. A thread does the writing, so no disk can stall a cycle."""

import json
import os
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, Self

from coldshift.service.journal import files
from coldshift.service.journal.database import Database, EventRow
from coldshift.service.journal.folder import RunKind, journal_path, make_folder, take_lock
from coldshift.service.journal.layout import is_damage
from coldshift.service.journal.samples import CycleRecord
from coldshift_config.durations import HOUR_S
from coldshift_config.errors import InputError

GATHER_S = 1.0
DAMAGE_NOTICE_S = HOUR_S
SMALLEST_BYTES = 1_000_000
# How much waits in memory for a disk in trouble. Beyond that, the oldest is lost.
_WAITING_CYCLES = 3000
_WAITING_EVENTS = 10_000
_LONGEST_TEXT = 2000


class Journal:
    """Only the constructor raises. After it, trouble with the disk shows in `problem`.

    `patience_s` is the longest that a call waits for the disk.
    """

    def __init__(self, folder: Path, kind: RunKind, max_bytes: int, patience_s: float = 2) -> None:
        self.path = journal_path(folder, kind)
        self._kind = kind
        self._begins_anew = kind == "dry"  # as its simulated plant does
        self._patience_s = patience_s
        self._database = Database(self.path, max(max_bytes, SMALLEST_BYTES))
        self._lock: int | None = None
        self._trouble = self._damage = ""
        self._damage_until_s = 0.0

        # The caller sets and appends, and the thread reads and pops: each is atomic.
        self._state: str | None = None
        self._status: str | None = None
        self._cycles: deque[CycleRecord] = deque(maxlen=_WAITING_CYCLES)
        self._events: deque[EventRow] = deque(maxlen=_WAITING_EVENTS)
        self._saved = self._flushed = threading.Event()
        self._hung = False
        self._closing = False
        self._wake = threading.Event()

        self._written: dict[str, str] = {}
        self._batch: tuple[list[EventRow], list[CycleRecord]] | None = None
        make_folder(folder)
        self._open()
        self._thread = threading.Thread(target=self._work, name="journal", daemon=True)
        self._thread.start()

    @property
    def problem(self) -> str:
        """What is wrong, or "" when all is well."""
        if not self._thread.is_alive() and not self._closing:
            return f"{self.path}: is no longer written. See the log, and restart the agent."
        if self._hung:
            return f"{self.path}: the disk does not answer in time. Check it."
        damage = self._damage if time.monotonic() < self._damage_until_s else ""
        return f"{self._trouble} {damage}".strip()

    def load_state(self) -> dict[str, Any] | None:
        return None if self._state is None else dict(json.loads(self._state))

    def save_state(self, state: Mapping[str, Any]) -> None:
        """On the disk when this returns, unless `problem` says otherwise."""
        self._state = json.dumps(state)
        self._saved = threading.Event()
        self._wait_for(self._saved)

    def record(
        self,
        utc_s: float,
        sample: Mapping[str, float | None],
        events: Sequence[tuple[str, str, str]],
        status: Mapping[str, Any],
        details: int = 0,
    ) -> None:
        """The sample's last `details` values may be left out of the oldest history."""
        urgent = bool(events) or self._status is None
        self._status = json.dumps(status)
        self._events.extend((utc_s, _storable(k), _storable(s), _storable(t)) for k, s, t in events)
        if sample:
            self._cycles.append(CycleRecord(utc_s, tuple(sample), tuple(sample.values()), details))
        if not self._trouble and (urgent or len(self._cycles) > _WAITING_CYCLES // 10):
            self._wake.set()

    def flush(self) -> None:
        """Waits until readers can see all that was recorded."""
        self._flushed = threading.Event()
        self._wait_for(self._flushed)

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        self._thread.join(3 * self._patience_s)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _wait_for(self, done: threading.Event) -> None:
        self._wake.set()
        # A hung disk costs one wait, not one for each command.
        if self._thread.is_alive() and not self._hung and not done.wait(self._patience_s):
            self._hung = True

    def _open(self) -> None:
        try:
            self._check()
            # Read without writing, so that a full disk does not cost the timers.
            with closing(files.open_to_read(self.path)) as db:
                state = files.read_latest(db, "state")
            if state is not None:
                self._state = self._written["state"] = json.dumps(state)
        except InputError:
            self._unlock()
            raise
        except (sqlite3.Error, OSError) as error:
            self._failed(error)
        self._try_to_write()

    def _work(self) -> None:
        last = False
        while not last:
            self._wake.wait(GATHER_S)
            self._wake.clear()
            last = self._closing
            asked = (self._saved, self._flushed)
            self._try_to_write()
            for request in asked:
                request.set()
            self._hung = False
        self._database.close()
        self._unlock()

    def _try_to_write(self) -> None:
        for _ in range(2):  # The second try is on the fresh file, after a damaged one.
            try:
                self._check()
                self._write()
            except (sqlite3.Error, OSError, InputError) as error:
                if not self._failed(error):
                    return
            else:
                self._trouble = ""
                return

    def _check(self) -> None:
        if self._lock is None:
            self._lock = take_lock(self.path.parent, self._kind)
        if self._begins_anew:
            files.keep_as_previous(self.path)
            self._begins_anew = False
        self._database.check()

    def _write(self) -> None:
        """In small steps, with the state first in each: a command waits for that."""
        while True:
            saved = self._saved
            self._put("state", self._state)
            if not self._trouble:  # Else the answer waits until `problem` is up to date.
                saved.set()
                self._hung = False
            if not self._database.empty_log():
                raise sqlite3.OperationalError("another program keeps it open for reading")
            self._put("status", self._status)
            if not self._database.make_room():
                continue
            self._batch = self._batch or self._take_batch()
            if self._batch is None:
                return
            self._database.append(*self._batch)
            self._batch, self._trouble = None, ""

    def _put(self, name: str, text: str | None) -> None:
        if text is not None and text != self._written.get(name):
            self._database.put(name, text, durable=name == "state")
            self._written[name] = text

    def _take_batch(self) -> tuple[list[EventRow], list[CycleRecord]] | None:
        events, cycles, room_bytes = [], [], self._database.step_bytes
        while self._events and room_bytes > 0:
            events.append(self._events.popleft())
            room_bytes -= 100 + len(events[-1][3])
        while self._cycles and room_bytes > 0:
            cycles.append(self._cycles.popleft())
            room_bytes -= 2 * (50 + 8 * len(cycles[-1].keys))
        return (events, cycles) if events or cycles else None

    def _failed(self, error: Exception) -> bool:
        """True if a damaged file was set aside, so that a fresh one can be begun."""
        if is_damage(error):
            try:
                kept = self._database.set_aside()
            except OSError as second:
                error = second
            else:
                fate = f" The old one is kept as {kept.name}." if kept else ""
                self._damage = f"{self.path}: was damaged ({error}), and is begun afresh.{fate}"
                self._damage_until_s = time.monotonic() + DAMAGE_NOTICE_S
                self._written.clear()
                return True
        self._database.close()
        self._trouble = (
            f"{self.path}: cannot be written: {getattr(error, 'strerror', None) or error}. "
            "Check the disk's free space, and what else has the file open."
        )
        return False

    def _unlock(self) -> None:
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None


def _storable(text: str) -> str:
    return text[:_LONGEST_TEXT].encode(errors="replace").decode()
