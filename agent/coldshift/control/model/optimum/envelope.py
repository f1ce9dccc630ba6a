"""Least power against load: a piecewise-linear function, built one machine at a time.

Some best split has at most one machine between two corners of its curve. So when a machine joins,
either it sits at a corner and the others do their best with the rest of the load, or it trims and
the others sit at a corner of their envelope. The new envelope is the lowest of those options.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldshift.arrays import Floats
from coldshift.control.model.curve import Curve

Indices = NDArray[np.intp]

SAME_LOAD_KW = 1e-8
SAME_POWER_KW = 1e-8
NOBODY = -1
START_KW = -1.0  # below zero, so that the first piece is always the one for no load


@dataclass(frozen=True, slots=True)
class Envelope:
    """Piece i serves the loads above ends_kw[i - 1], up to and with ends_kw[i].

    There its trimmer makes what the others leave of the load. With no trimmer there is a surplus.
    """

    ends_kw: Floats
    offsets_kw: Floats  # power = offset + slope × load
    slopes: Floats
    floors_kw: Floats  # the least load at which the piece's line would still hold
    trimmers: Indices
    tops_kw: Floats  # the trimmer's cooling at its next corner up
    held_kw: Floats  # each machine's cooling in each piece; 0 for the trimmer

    @classmethod
    def idle(cls, machines: int) -> "Envelope":
        zero, held_kw = np.zeros(1), np.zeros((1, machines))
        return cls(zero, zero, zero, zero - np.inf, np.array([NOBODY]), zero, held_kw)

    def __len__(self) -> int:
        return len(self.ends_kw)

    def only(self, pieces: Indices) -> "Envelope":
        """Each piece that is left out falls to the next."""
        return Envelope(
            self.ends_kw[pieces],
            self.offsets_kw[pieces],
            self.slopes[pieces],
            self.floors_kw[pieces],
            self.trimmers[pieces],
            self.tops_kw[pieces],
            self.held_kw[pieces],
        )


class _Options(NamedTuple):
    """Ways to serve spans of load with one more machine: a row per way, a column per span."""

    offsets_kw: Floats  # infinite where the way cannot serve the span
    slopes: Floats
    pieces: Indices  # of the old envelope


def with_machine(old: Envelope, index: int, curve: Curve, *, must_run: bool) -> Envelope:
    """The envelope after one more machine. Of equal splits, the newcomer gets the least."""
    points = list(zip(curve.coolings_kw, curve.powers_kw, strict=True))
    corners = points if must_run else [(0.0, 0.0), *points]
    corners_kw = np.array([cooling for cooling, _ in corners])
    ends_kw = np.sort(np.add.outer(corners_kw, old.ends_kw), axis=None)
    ends_kw = ends_kw[np.diff(ends_kw, append=np.inf) > SAME_LOAD_KW]
    starts_kw = np.append(START_KW, ends_kw[:-1])
    middles_kw = (starts_kw + ends_kw) / 2

    # Ways stand in order of the newcomer's cooling, and each has its least and its most.
    ways = [_at_corner(old, middles_kw, corner) for corner in corners[: 1 if must_run else 2]]
    ranges_kw = [(cooling_kw, cooling_kw) for cooling_kw in corners_kw[: len(ways)]]
    for low, high in pairwise(points):
        if not curve.stepped:
            ways.append(_trimming(old, middles_kw, low, high))
            ranges_kw.append((low[0], high[0]))
        ways.append(_at_corner(old, middles_kw, high))
        ranges_kw.append((high[0], high[0]))
    lows_kw, highs_kw = np.array(ranges_kw).T
    trims = lows_kw < highs_kw

    options = _Options(*map(np.array, zip(*ways, strict=True)))
    surplus = (old.trimmers == NOBODY)[options.pieces] & ~trims[:, None]
    ends_kw, way, span = _lowest(options, surplus, starts_kw, ends_kw)
    piece = options.pieces[way, span]
    last = np.append((way[1:] != way[:-1]) | (piece[1:] != piece[:-1]), True)
    ends_kw, way, span, piece = ends_kw[last], way[last], span[last], piece[last]

    trimming = trims[way]
    held_kw = old.held_kw[piece]
    relieved = np.flatnonzero(trimming & (old.trimmers[piece] != NOBODY))
    held_kw[relieved, old.trimmers[piece[relieved]]] = old.tops_kw[piece[relieved]]
    held_kw[:, index] = np.where(trimming, 0.0, lows_kw[way])
    return Envelope(
        ends_kw,
        options.offsets_kw[way, span],
        options.slopes[way, span],
        np.where(trimming, old.ends_kw[piece], old.floors_kw[piece]) + lows_kw[way],
        np.where(trimming, index, old.trimmers[piece]),
        np.where(trimming, highs_kw[way], old.tops_kw[piece]),
        held_kw,
    )


def _at_corner(old: Envelope, loads_kw: Floats, corner: tuple[float, float]) -> _Options:
    cooling_kw, power_kw = corner
    found = old.ends_kw.searchsorted(loads_kw - cooling_kw)
    pieces = np.minimum(found, len(old) - 1)
    offsets_kw = np.append(old.offsets_kw + power_kw - old.slopes * cooling_kw, np.inf)
    return _Options(offsets_kw[found], old.slopes[pieces], pieces)


def _trimming(
    old: Envelope, loads_kw: Floats, low: tuple[float, float], high: tuple[float, float]
) -> _Options:
    slope = (high[1] - low[1]) / (high[0] - low[0])
    offsets_kw = old.offsets_kw + (old.slopes - slope) * old.ends_kw + low[1] - slope * low[0]
    # A piece that another line cuts short does not end with every machine at a corner.
    offsets_kw[old.held_kw.sum(axis=1) + old.tops_kw > old.ends_kw + 100 * SAME_LOAD_KW] = np.inf
    firsts = old.ends_kw.searchsorted(loads_kw - high[0])
    stops = old.ends_kw.searchsorted(loads_kw - low[0])
    reached = firsts < stops
    pieces = np.zeros(len(loads_kw), dtype=np.intp)
    pieces[reached] = _last_least(offsets_kw, firsts[reached], stops[reached])
    return _Options(
        np.where(reached, offsets_kw[pieces], np.inf), np.full(len(loads_kw), slope), pieces
    )


def _last_least(values: Floats, firsts: Indices, stops: Indices) -> Indices:
    """Where each values[first:stop] is least, by a table of windows that double in width."""

    def better(left: Indices, right: Indices) -> Indices:
        return np.where(values[right] <= values[left] + SAME_POWER_KW, right, left)

    levels = np.frexp(stops - firsts)[1] - 1
    table = np.tile(np.arange(len(values)), (levels.max(initial=0) + 1, 1))
    for level in range(1, len(table)):
        half = 1 << (level - 1)
        table[level, :-half] = better(table[level - 1, :-half], table[level - 1, half:])
    return better(table[levels, firsts], table[levels, stops - (1 << levels)])


def _lowest(
    options: _Options, surplus: NDArray[np.bool_], starts_kw: Floats, ends_kw: Floats
) -> tuple[Floats, Indices, Indices]:
    """Cut the spans where lines cross. Gives each part's end, best way and span, by load."""
    offsets_kw, slopes = options.offsets_kw, options.slopes
    spans = np.arange(len(ends_kw))
    parts = []
    while len(spans):
        at_start = offsets_kw + slopes * starts_kw
        at_end = offsets_kw + slopes * ends_kw
        at_start -= at_start.min(axis=0)
        at_end -= at_end.min(axis=0)
        # A line that is lowest at both ends is lowest in between.
        lowest = np.maximum(at_start, at_end) <= SAME_POWER_KW
        done = lowest.any(axis=0)
        way = (lowest.astype(np.int8) + (lowest & ~surplus)).argmax(axis=0)
        parts.append((ends_kw[done], way[done], spans[done]))

        cut = np.flatnonzero(~done)
        lead_kw = at_start[at_end[:, cut].argmin(axis=0), cut]
        lag_kw = at_end[at_start[:, cut].argmin(axis=0), cut]
        crossings_kw = starts_kw[cut] + (ends_kw - starts_kw)[cut] * lead_kw / (lead_kw + lag_kw)
        starts_kw = np.append(starts_kw[cut], crossings_kw)
        ends_kw = np.append(crossings_kw, ends_kw[cut])
        twice = np.append(cut, cut)
        spans = spans[twice]
        offsets_kw, slopes, surplus = offsets_kw[:, twice], slopes[:, twice], surplus[:, twice]
    ends_kw, way, spans = map(np.concatenate, zip(*parts, strict=True))
    order = ends_kw.argsort(kind="stable")
    return ends_kw[order], way[order], spans[order]
