"""Start and stop as pulses. The panel latches them, so each must be sent with intent."""

import math
from collections.abc import Callable

from coldshift_config.wiring.points import MappedPoint
from coldshift_drivers.panels.pulses import Pulser, PulseSignal
from coldshift_drivers.readings import PointWriter

_STOP_AGAIN_AFTER_CYCLES = 3


class PulsedMotor:
    def __init__(
        self,
        start: MappedPoint,
        stop: MappedPoint,
        io: PointWriter,
        now: Callable[[], float],
        period_s: float,
    ) -> None:
        self._start, self._stop = PulseSignal(start), PulseSignal(stop)
        self.pulser = Pulser((self._start, self._stop), io, now)
        self._now = now
        self._patience_s = stop.spec.pulse_s + _STOP_AGAIN_AFTER_CYCLES * period_s
        self.start_is_spent = False
        self._start_is_pending = False
        self._stop_again_s = -math.inf

    def match(self, *, run: bool, running: bool) -> None:
        """Sends nothing. A start that is wanted may have been sent by an earlier agent."""
        self.start_is_spent, self._start_is_pending = run, run and not running
        self._stop_again_s = -math.inf

    async def run(self, *, running: bool, may_start: bool) -> None:
        self._stop_again_s = -math.inf
        if running:
            self.start_is_spent, self._start_is_pending = True, False
        elif may_start and not self.start_is_spent:
            await self.pulser.end()
            # Spent even if the write fails: it may have landed, and a second could be a hot start.
            self.start_is_spent = self._start_is_pending = True
            await self.pulser.begin(self._start, self._start.point.spec.pulse_s)

    async def stop(self, *, running: bool) -> None:
        self.start_is_spent = False
        if self._start_is_pending or (running and self._now() >= self._stop_again_s):
            await self.pulser.begin(self._stop, self._stop.point.spec.pulse_s)
            self._start_is_pending = False
            self._stop_again_s = self._now() + self._patience_s
