"""Answers loads from envelopes, and keeps those that were used last."""

import math
from bisect import bisect_left
from collections import OrderedDict
from collections.abc import Sequence

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.curve import Curve
from coldshift.control.model.optimum.envelope import (
    NOBODY,
    SAME_LOAD_KW,
    SAME_POWER_KW,
    Envelope,
    with_machine,
)
from coldshift.control.model.optimum.thinning import thinned

EXACT_MACHINES = 12
EXACT_PIECES = 20_000  # only a contrived plant of 12 machines needs more
THINNED_PIECES = 4000
WHOLE_MACHINES = 6  # with more, there are too many masks to build an envelope for each
CACHE_BYTES = 32_000_000


class Optimum:
    """The least-power split of any load. The answer never depends on earlier calls."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        self._curves = tuple(curves)
        self._all = (1 << len(curves)) - 1
        self._wanted_pieces = EXACT_PIECES if len(curves) <= EXACT_MACHINES else THINNED_PIECES
        self._cache: OrderedDict[tuple[int, int], Envelope] = OrderedDict()
        self._cached_bytes = 0
        self._free = self._envelope(0, self._all)

    def split(self, load_kw: float, must_run: int = 0, may_run: int = -1) -> tuple[float, ...]:
        """Each machine's cooling, 0.0 when off. The masks have a bit per machine, by index.

        A machine that may not run stays off, even if it must run. A load beyond the machines that
        may run gets all of them at their most. Of equal splits, the one with no surplus wins, and
        then the one that leans on the lower indices.
        """
        if math.isnan(load_kw):
            raise ValueError("The load to split is not a number.")
        may_run &= self._all
        must_run &= may_run
        split = self._read(self._free, load_kw)
        if must_run or may_run != self._all:
            running = 0
            for cooling_kw in reversed(split):
                running = running << 1 | (cooling_kw > 0)
            if must_run & ~running or running & ~may_run:
                return self._masked(load_kw, must_run, may_run)
        return split

    def power_kw(self, loads_kw: Floats) -> Floats:
        """The least power for each load, with every machine free."""
        return _power_kw(self._free, np.clip(loads_kw, 0.0, self._free.ends_kw[-1]))

    def _masked(self, load_kw: float, must_run: int, may_run: int) -> tuple[float, ...]:
        """Shares the load between two halves of the plant, at a corner of either's envelope."""
        if len(self._curves) <= WHOLE_MACHINES:
            return self._read(self._envelope(must_run, may_run), load_kw)
        lower = (1 << len(self._curves) // 2) - 1
        low, high = (self._envelope(must_run & half, may_run & half) for half in (lower, ~lower))
        load_kw = min(max(load_kw, 0.0), low.ends_kw[-1] + high.ends_kw[-1])
        shares_kw = np.concatenate([low.ends_kw, load_kw - high.ends_kw]).clip(
            max(load_kw - high.ends_kw[-1], 0.0), min(load_kw, low.ends_kw[-1])
        )
        powers_kw = _power_kw(low, shares_kw) + _power_kw(high, load_kw - shares_kw)
        share_kw = float(shares_kw[powers_kw <= powers_kw.min() + SAME_POWER_KW].max())
        return tuple(map(max, self._read(low, share_kw), self._read(high, load_kw - share_kw)))

    def _read(self, envelope: Envelope, load_kw: float) -> tuple[float, ...]:
        piece = bisect_left(envelope.ends_kw.data, load_kw - SAME_LOAD_KW)
        if piece == len(envelope.ends_kw):
            piece -= 1
        split: list[float] = envelope.held_kw[piece].tolist()
        trimmer = envelope.trimmers.item(piece)
        if trimmer != NOBODY:
            curve = self._curves[trimmer]
            rest_kw = load_kw - sum(split)
            if rest_kw > curve.most_kw - SAME_LOAD_KW:
                rest_kw = curve.most_kw
            split[trimmer] = float(rest_kw) if rest_kw > curve.least_kw else curve.least_kw
        return tuple(split)

    def _envelope(self, must_run: int, may_run: int) -> Envelope:
        """Masks that agree on the lower machines share the work on those."""
        key = must_run, may_run
        envelope = self._cache.get(key)
        if envelope is not None:
            self._cache.move_to_end(key)
            return envelope
        if not may_run:
            return Envelope.idle(len(self._curves))
        index = may_run.bit_length() - 1
        lower = (1 << index) - 1
        envelope = with_machine(
            thinned(self._envelope(must_run & lower, may_run & lower), self._wanted_pieces),
            index,
            self._curves[index],
            must_run=must_run > lower,
        )
        self._cache[key] = envelope
        self._cached_bytes += _size_bytes(envelope)
        while self._cached_bytes > CACHE_BYTES and len(self._cache) > 1:
            self._cached_bytes -= _size_bytes(self._cache.popitem(last=False)[1])
        return envelope


def _power_kw(envelope: Envelope, loads_kw: Floats) -> Floats:
    pieces = envelope.ends_kw[:-1].searchsorted(loads_kw - SAME_LOAD_KW)
    return envelope.offsets_kw[pieces] + envelope.slopes[pieces] * loads_kw


def _size_bytes(envelope: Envelope) -> int:
    return 1000 + envelope.held_kw.nbytes + 6 * envelope.ends_kw.nbytes
