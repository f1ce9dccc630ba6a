"""Capacity as a load/unload/hold word or as timed pulses, with the loop closed on the slide."""

from collections.abc import Callable, Mapping

from coldshift_config.schema.plant import Compressor
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.panels.pulses import Pulser, PulseSignal, Readings, value_of
from coldshift_drivers.panels.stepping import Stepper
from coldshift_drivers.readings import PointIO


class TimedCapacity:
    def __init__(
        self,
        machine: Compressor,
        points: Mapping[str, MappedPoint],
        io: PointIO,
        now: Callable[[], float],
        poll_interval_s: float,
    ) -> None:
        self._load, self._unload = _signals(points)
        self.pulser = Pulser((self._load, self._unload), io, now)
        self._stepper = Stepper(machine)
        self._slide = PointId("slide", machine.name)
        self._limited = PointId("limited", machine.name)
        self._io, self._now, self._poll_interval_s = io, now, poll_interval_s

    async def hold(self) -> None:
        self._stepper.forget()
        await self.pulser.end()

    async def keep_word(self) -> None:
        """An idle word says hold, also on a panel that forgot it or needs it refreshed."""
        if self._load.point is self._unload.point and self.pulser.active is None:
            await self._io.write(self._load.point.id, self._load.rest)

    async def steer(self, target_pct: float, readings: Readings) -> None:
        slide_pct = value_of(readings, self._slide)
        target_pct = min(max(target_pct, 0.0), 100.0)
        # A panel that is holding its current or pressure down is not to be fought.
        if slide_pct is None or (value_of(readings, self._limited) and target_pct > slide_pct):
            await self.hold()
            return
        if active := self.pulser.active:
            if target_pct >= slide_pct if active is self._load else target_pct <= slide_pct:
                return
            await self.hold()
        if self._now() - self.pulser.ended_s < self._poll_interval_s:
            return  # the reading may date from before the slide came to rest
        if nudge := self._stepper.next_nudge(target_pct, slide_pct):
            await self.pulser.begin(self._load if nudge.loading else self._unload, nudge.seconds)


def _signals(points: Mapping[str, MappedPoint]) -> tuple[PulseSignal, PulseSignal]:
    word = points.get("capacity_word")
    if word is None:
        return PulseSignal(points["load_pulse"]), PulseSignal(points["unload_pulse"])
    load, unload, hold = word.spec.load_code, word.spec.unload_code, word.spec.hold_code
    if load is None or unload is None or hold is None:
        raise ValueError(f"{word.id} lacks a code for load, unload or hold")
    return PulseSignal(word, load, hold), PulseSignal(word, unload, hold)
