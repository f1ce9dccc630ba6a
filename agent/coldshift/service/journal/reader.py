"""Reads a journal, also while its agent runs."""

import heapq
import json
import math
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from coldshift.service.journal.files import open_to_read, read_latest
from coldshift.service.journal.folder import RUN_KINDS, RunKind, beside, is_locked, journal_path
from coldshift.service.journal.layout import TIERS, Tier, check_format, is_damage, unpack
from coldshift_config.errors import InputError

_PAGE_ROWS = 1000


class JournalEvent(NamedTuple):
    utc_s: float
    kind: str
    subject: str
    text: str


class JournalSample(NamedTuple):
    """One cycle, or the mean of `cycles` of them from `utc_s` on."""

    utc_s: float
    cycles: int
    values: dict[str, float | None]


class Series(NamedTuple):
    """Means over `step_s`, each from its `utc_s` on. A step with no cycle in it is left out."""

    step_s: float
    utc_s: list[float]
    values: dict[str, list[float | None]]


class _Row(NamedTuple):
    utc_s: float
    cycles: int
    keys: tuple[str, ...]
    means: tuple[float, ...]


class JournalReader:
    """Holds nothing open between reads, so any thread may use it, and however slow its caller,
    it never holds up the agent. Ranges include `since` and leave out `until`.

    Every method raises InputError if the file cannot be read.
    """

    def __init__(self, folder: Path, kind: RunKind | None = None) -> None:
        self._folder = folder
        try:
            self.kind = _choose(folder, kind)
        except OSError as error:
            raise _unreadable(folder, error) from None
        self.path = journal_path(folder, self.kind)

    def running(self) -> bool:
        try:
            return is_locked(self._folder, self.kind)
        except OSError as error:
            raise _unreadable(self._folder, error) from None

    def written_s(self) -> float:
        """When the file last changed, by the real clock."""
        try:
            return _written_s(self._folder, self.kind)
        except OSError as error:
            raise _unreadable(self.path, error) from None

    def files(self) -> list[Path]:
        """What the agents in this folder may be using."""
        journals = [journal_path(self._folder, kind) for kind in RUN_KINDS]
        return [beside(path, part) for path in journals for part in ("", "-wal", "-shm")]

    def status(self) -> dict[str, Any] | None:
        """None until a cycle has been recorded."""
        with self._reading() as db:
            return read_latest(db, "status", infinite=lambda _: None)

    def state(self) -> dict[str, Any] | None:
        with self._reading() as db:
            return read_latest(db, "state")

    def events(
        self, since: float | None = None, until: float | None = None
    ) -> Iterator[JournalEvent]:
        """By their time, oldest first."""
        rows = self._pages("events", "kind, subject, text", since, until)
        return (JournalEvent(utc_s, *rest) for utc_s, _, *rest in rows)

    def last_events(self, kinds: Sequence[str], limit: int) -> list[JournalEvent]:
        """Those of these kinds that were written last, oldest first."""
        query = (
            "SELECT utc_s, kind, subject, text FROM events WHERE kind IN ({}) "
            "ORDER BY id DESC LIMIT ?"
        )
        with self._reading() as db:
            newest = db.execute(query.format(",".join("?" * len(kinds))), (*kinds, limit))
            return [JournalEvent(*row) for row in reversed(newest.fetchall())]

    def sample_keys(self) -> list[str]:
        """Every key that a sample has ever had, those of the latest plant file first."""
        key_sets = reversed(self._key_sets().values())
        return list(dict.fromkeys(key for keys in key_sets for key in keys))

    def samples(
        self, since: float | None = None, until: float | None = None, step_s: float = 0
    ) -> Iterator[JournalSample]:
        """By time, as fine as they are kept, from the tiers that are no finer than `step_s`."""
        tiers = [tier for tier in TIERS if tier.span_s >= step_s] or TIERS[-1:]
        for row in self._rows(tiers, since, until):
            values = [None if math.isnan(mean) else mean for mean in row.means]
            yield JournalSample(row.utc_s, row.cycles, dict(zip(row.keys, values, strict=True)))

    def series(self, keys: Sequence[str], since: float, until: float, points: int) -> Series:
        """At most `points` means of each key."""
        step_s = max(until - since, 1e-3) / max(points, 1)
        # Half the points that were asked for still make a chart, and a finer tier is far more work.
        finest = max(index for index, tier in enumerate(TIERS) if tier.span_s <= 2 * step_s)
        if span_s := TIERS[finest].span_s:
            step_s = math.ceil(step_s / span_s) * span_s
        steps: dict[int, tuple[float, list[float], list[int]]] = {}
        known: tuple[str, ...] | None = None
        for row in self._rows(TIERS[finest:], since, until):
            if row.keys is not known:
                known = row.keys
                places = [(n, known.index(key)) for n, key in enumerate(keys) if key in known]
            step = min(int((row.utc_s - since) / step_s), points - 1)
            if step not in steps:
                steps[step] = (row.utc_s, [0.0] * len(keys), [0] * len(keys))
            _, sums, counts = steps[step]
            for n, place in places:
                if not math.isnan(mean := row.means[place]):
                    sums[n] += mean * row.cycles
                    counts[n] += row.cycles
        values = {
            key: [sums[n] / counts[n] if counts[n] else None for _, sums, counts in steps.values()]
            for n, key in enumerate(keys)
        }
        return Series(step_s, [utc_s for utc_s, _, _ in steps.values()], values)

    def _rows(
        self, tiers: Sequence[Tier], since: float | None, until: float | None
    ) -> Iterator[_Row]:
        """Each cycle once: a coarse row is used only if no finer tier reaches back to its start."""
        oldest = "SELECT cycle FROM {} ORDER BY id LIMIT 1"
        reach = "SELECT cycle + cycles FROM {} WHERE cycle < ? ORDER BY id DESC LIMIT 1"
        streams, first = [], 0
        with self._reading() as db:
            starts = [(db.execute(oldest.format(t.table)).fetchone() or [math.inf]) for t in tiers]
            for index, tier in reversed(list(enumerate(tiers))):
                finer = min((start for (start,) in starts[:index]), default=math.inf)
                if last := db.execute(reach.format(tier.table), (finer,)).fetchone():
                    cycles = (first, last[0])
                    streams.append(self._tier_rows(tier, since, until, cycles))
                    first = max(cycles)
        return heapq.merge(*streams, key=lambda row: row.utc_s)

    def _tier_rows(
        self, tier: Tier, since: float | None, until: float | None, numbers: tuple[int, int]
    ) -> Iterator[_Row]:
        if numbers[0] >= numbers[1]:
            return
        key_sets = self._key_sets()
        only = "cycle >= {:d} AND cycle < {:d}".format(*numbers)
        for utc_s, _, cycles, key_set, means in self._pages(
            tier.table, "cycles, key_set, means", since, until, only
        ):
            keys = key_sets.get(key_set, ())
            try:
                values = unpack(means, len(keys))
            except sqlite3.Error as error:
                raise _unreadable(self.path, error) from None
            yield _Row(utc_s, cycles, keys, values)

    def _pages(
        self, table: str, columns: str, since: float | None, until: float | None, only: str = "1"
    ) -> Iterator[Any]:
        template = (
            "SELECT utc_s, id, {} FROM {} WHERE (utc_s, id) > (?, ?) AND utc_s < ? AND {} "
            "ORDER BY utc_s, id LIMIT ?"
        )
        query = template.format(columns, table, only)
        since, until = _bounds(since, until)
        after = (since, -1)
        while True:
            with self._reading() as db:
                page = db.execute(query, (*after, until, _PAGE_ROWS)).fetchall()
            yield from page
            if len(page) < _PAGE_ROWS:
                return
            after = page[-1][:2]

    def _key_sets(self) -> dict[int, tuple[str, ...]]:
        with self._reading() as db:
            rows = db.execute("SELECT id, json FROM key_sets ORDER BY id").fetchall()
            return {number: tuple(json.loads(text)) for number, text in rows}

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(open_to_read(self.path)) as db:
                db.execute("BEGIN")
                check_format(db, self.path)
                yield db
        except (sqlite3.Error, OSError, json.JSONDecodeError) as error:
            raise _unreadable(self.path, error) from None


def _bounds(since: float | None, until: float | None) -> tuple[float, float]:
    return -math.inf if since is None else since, math.inf if until is None else until


def _choose(folder: Path, kind: RunKind | None) -> RunKind:
    """The kind asked for, else live, else the one written last."""
    found = [each for each in RUN_KINDS if journal_path(folder, each).exists()]
    if kind is not None:
        found = [each for each in found if each == kind]
    if not found:
        raise InputError(
            f"{folder}: holds no journal{f' of a {kind} run' if kind else ''}. "
            "Give --state-dir the folder that `coldshift run` uses."
        )
    return "live" if "live" in found else max(found, key=lambda each: _written_s(folder, each))


def _written_s(folder: Path, kind: RunKind) -> float:
    path = journal_path(folder, kind)
    with suppress(FileNotFoundError):
        return max(path.stat().st_mtime, beside(path, "-wal").stat().st_mtime)
    return path.stat().st_mtime


def _unreadable(path: Path, error: Exception) -> InputError:
    if is_damage(error) or isinstance(error, ValueError):
        return InputError(
            f"{path}: is damaged ({error}). Restore a copy, or let the agent set it aside."
        )
    return InputError(
        f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}. "
        "Check that this user may read the state folder and its files."
    )
