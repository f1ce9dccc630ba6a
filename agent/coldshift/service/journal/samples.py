"""Writes each cycle into every tier at once, so that thinning is only deleting."""

import json
import math
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from coldshift.service.journal.layout import TIERS, Tier, pack

# A longer step of the clock is a stop or a wrong clock, and ages nothing.
_LONGEST_STEP_S = 900.0


class CycleRecord(NamedTuple):
    utc_s: float
    keys: tuple[str, ...]
    values: tuple[float | None, ...]
    details: int = 0  # so many of them, at the end, need not be kept for good


@dataclass(slots=True)
class _Mean:
    """A row that is still being filled. A missing value counts for nothing, not for zero."""

    utc_s: float
    run_s: float
    cycle: int
    key_set: int
    sums: list[float]
    counts: list[int]
    cycles: int = 0
    row_id: int | None = None

    def add(self, values: list[float]) -> None:
        self.cycles += 1
        for index, value in enumerate(values):
            if not math.isnan(value):
                self.sums[index] += value
                self.counts[index] += 1

    def row(self) -> tuple[object, ...]:
        means = [s / n if n else math.nan for s, n in zip(self.sums, self.counts, strict=True)]
        place = (self.row_id, self.utc_s, self.run_s, self.cycle)
        return (*place, self.cycles, self.key_set, pack(means))


class SampleWriter:
    """Good for one connection, and only until a transaction fails."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._key_sets: dict[tuple[str, ...], int] = {}
        self._open: dict[Tier, _Mean] = {}
        self._utc_s = math.inf
        newest = "SELECT cycle + cycles, run_s FROM {} ORDER BY id DESC LIMIT 1"
        ends = [db.execute(newest.format(tier.table)).fetchone() or (0, 0.0) for tier in TIERS]
        self._next_cycle: int = max(cycle for cycle, _ in ends)
        self.run_s: float = max(run_s for _, run_s in ends)

    def add(self, cycles: Iterable[CycleRecord]) -> None:
        for utc_s, keys, given, details in cycles:
            if 0 < utc_s - self._utc_s <= _LONGEST_STEP_S:
                self.run_s += utc_s - self._utc_s
            self._utc_s = utc_s
            values = [v if v is not None and math.isfinite(v) else math.nan for v in given]
            key_set = self._key_set(keys)
            row = (None, utc_s, self.run_s, self._next_cycle, 1, key_set, pack(values))
            self._write(TIERS[0], row)
            for tier in TIERS[1:]:
                kept = keys[: tier.most_keys and max(tier.most_keys, len(keys) - details)]
                self._mean(tier, self._key_set(kept), len(kept)).add(values[: len(kept)])
            self._next_cycle += 1
        for tier, mean in self._open.items():
            inserted_id = self._write(tier, mean.row())
            mean.row_id = mean.row_id or inserted_id

    def _mean(self, tier: Tier, key_set: int, width: int) -> _Mean:
        if mean := self._open.get(tier):
            same_span = mean.utc_s // tier.span_s == self._utc_s // tier.span_s
            if same_span and mean.key_set == key_set:
                return mean
            self._write(tier, mean.row())
        mean = _Mean(self._utc_s, self.run_s, self._next_cycle, key_set, [0.0] * width, [0] * width)
        self._open[tier] = mean
        return mean

    def _write(self, tier: Tier, row: tuple[object, ...]) -> int | None:
        insert = (
            "INSERT INTO {} VALUES (?, ?, ?, ?, ?, ?, ?) "
            "ON CONFLICT (id) DO UPDATE SET cycles = excluded.cycles, means = excluded.means"
        )
        return self._db.execute(insert.format(tier.table), row).lastrowid

    def _key_set(self, keys: tuple[str, ...]) -> int:
        if keys not in self._key_sets:
            text = (json.dumps(keys),)
            self._db.execute("INSERT OR IGNORE INTO key_sets (json) VALUES (?)", text)
            found = self._db.execute("SELECT id FROM key_sets WHERE json = ?", text)
            self._key_sets[keys] = found.fetchone()[0]
        return self._key_sets[keys]
