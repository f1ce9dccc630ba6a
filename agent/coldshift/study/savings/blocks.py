"""Finds a trial's blocks in a record."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats, Ints, Mask
from coldshift.study.savings.record import PowerRecord

DROP_OUT = 0.4  # of a block: a shorter spell under the sequencer was not its turn


class Runs(NamedTuple):
    """Unbroken spells under one master."""

    of_slice: Ints
    on: Mask
    begins_s: Floats
    ends_s: Floats
    recorded_s: Floats


def runs_of(record: PowerRecord, block_s: float = np.inf) -> Runs:
    """A gap of over a block ends a run."""
    gap = record.times_s[1:] - record.ends_s[:-1] > block_s
    first = np.append(True, (record.on[1:] != record.on[:-1]) | gap)
    of_slice = np.cumsum(first) - 1
    ends_s = record.ends_s[np.append(first[1:], True)]
    recorded_s = np.bincount(of_slice, record.spans_s).astype(np.float64)
    return Runs(of_slice, record.on[first], record.times_s[first], ends_s, recorded_s)


def as_assigned(record: PowerRecord) -> tuple[PowerRecord, float]:
    """For a file that tells only who had the plant: the turns, and the length of a block.

    An agent that drops out on hard days must not be rid of them, so those spells stay its own.
    """
    runs = runs_of(record)
    # The sequencer's turns are never cut short, so they show the block best.
    short = runs.ends_s - runs.begins_s < DROP_OUT * _block_s(runs, ~runs.on)
    short[[0, -1]] = False
    record = replace(record, on=(runs.on | short)[runs.of_slice])
    runs = runs_of(record)
    block_s = _block_s(runs, np.ones_like(runs.on))
    # Pairs may fall so that every inner run is two blocks. The outer two then show one.
    halves = np.allclose((runs.ends_s - runs.begins_s)[[0, -1]], block_s / 2, rtol=0.02)
    return record, block_s / 2 if halves else block_s


def _block_s(runs: Runs, counted: Mask) -> float:
    """A fifth of the time lies in shorter runs. The record's ends may have cut the outer two."""
    lengths_s = runs.ends_s - runs.begins_s
    inner_s = np.sort(lengths_s[1:-1][counted[1:-1]])
    if not len(inner_s):
        return float(lengths_s.min())
    return float(inner_s[np.searchsorted(np.cumsum(inner_s), inner_s.sum() / 5)])


def count_blocks(runs: Runs, block_s: float) -> tuple[int, int]:
    """The agent's and the sequencer's. A run is at most two, or before-and-after would pass."""
    blocks = np.minimum(np.floor(runs.recorded_s / block_s + 0.5), 2)
    return int(blocks[runs.on].sum()), int(blocks[~runs.on].sum())
