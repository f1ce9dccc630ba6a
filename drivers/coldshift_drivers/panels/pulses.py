"""Outputs that are on for a time. Whatever may be on is owed an end until that is confirmed."""

import asyncio
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.readings import PointWriter, Reading, WriteError

Readings = Mapping[PointId, Reading]

_RETRY_S = 1.0
_EARLY_S = 1e-6  # a wake-up at the due time may fall short of it by rounding


def value_of(readings: Readings, point: PointId) -> float | bool | None:
    """None for bad quality, and for a point that is not mapped."""
    reading = readings.get(point)
    return None if reading is None else reading.value


@dataclass(frozen=True, slots=True, eq=False)
class PulseSignal:
    """One thing that a timed output can say."""

    point: MappedPoint
    on: float | bool = True
    rest: float | bool = False


class Pulser:
    """Signals that exclude each other: load and unload, or start and stop."""

    def __init__(
        self, signals: tuple[PulseSignal, ...], io: PointWriter, now: Callable[[], float]
    ) -> None:
        self.active: PulseSignal | None = None
        self.due_s: float | None = None
        self.ended_s = -math.inf
        self._io, self._now = io, now
        # A code with no off code is a command that the panel acts on once. It needs no end.
        self._signals = [s for s in signals if not s.point.spec.has_lone_code]
        self._owed: dict[PointId, PulseSignal] = {}
        self._writing = asyncio.Lock()  # an end must never overtake its own beginning
        # A killed agent may have left any of them on.
        self._unseen = set(self._signals)

    @property
    def owed(self) -> list[MappedPoint]:
        return [signal.point for signal in self._owed.values()]

    @property
    def unseen(self) -> list[MappedPoint]:
        return [signal.point for signal in self._unseen]

    async def begin(self, signal: PulseSignal, seconds: float) -> None:
        async with self._writing:
            for other in self._signals:
                if other in self._unseen and other.point.id != signal.point.id:
                    self._owe(other)
            await self._end()
            # Owed before it is sent, because a write that fails or is cancelled may still land.
            self._owe(signal)
            await self._io.write(signal.point.id, signal.on)
            self.active, self.due_s = signal, self._now() + seconds

    async def end(self) -> None:
        """Puts to rest all that may be on. What fails stays owed."""
        if self._owed:
            async with self._writing:
                await self._end()

    async def end_if_due(self) -> None:
        if self._owed:
            async with self._writing:
                if not self.active or self._now() + _EARLY_S >= (self.due_s or 0.0):
                    await self._end()

    async def _end(self) -> None:
        self.active, failure = None, None
        for point, signal in list(self._owed.items()):
            try:
                await self._io.write(point, signal.rest)
            except WriteError as error:
                failure = error
            else:
                del self._owed[point]
                self.ended_s = self._now()
        self.due_s = self._now() + _RETRY_S if self._owed else None
        if failure:
            raise failure

    def find_strays(self, readings: Readings, *, commanding: bool, answers: bool = True) -> None:
        """Out of control, each point gets one look only: after that it is the PLC's own affair."""
        for signal in self._signals if commanding else tuple(self._unseen):
            if self.active and self.active.point.id == signal.point.id:
                continue
            value = value_of(readings, signal.point.id)
            blind = answers and signal in self._unseen and not signal.point.spec.read_back
            if value == signal.on or blind:
                self._owe(signal)
            elif value is not None:
                self._unseen.discard(signal)

    def _owe(self, signal: PulseSignal) -> None:
        self._owed[signal.point.id] = signal
        self._unseen.discard(signal)
        self.active, self.due_s = None, self._now()
