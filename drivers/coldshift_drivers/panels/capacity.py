"""Capacity as a load/unload/hold word or as timed pulses, with the loop closed on the slide."""

from collections.abc import Callable, Mapping

from coldshift_config.schema.plant import Compressor
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.panels.pulses import Pulser, PulseSignal, Readings, value_of
from coldshift_drivers.panels.stepping import Stepper
from coldshift_drivers.readings import PointWriter

_DOWN_PCT = 10.0
_HIGHEST_STOP_PCT = 25.0  # a slide that will go no lower may rest on a minimum stop
_TRAVELS = 2.0  # of unloading, after which a slide at rest is not going to move


class TimedCapacity:
    def __init__(
        self,
        machine: Compressor,
        points: Mapping[str, MappedPoint],
        io: PointWriter,
        now: Callable[[], float],
        poll_interval_s: float,
    ) -> None:
        self._load, self._unload = _signals(points)
        self.pulser = Pulser((self._load, self._unload), io, now)
        self._stepper = Stepper(machine)
        self._slide = PointId("slide", machine.name)
        self._limited = PointId("limited", machine.name)
        self._io, self._now, self._poll_interval_s = io, now, poll_interval_s
        self._travel_s = max(machine.slide_travel_s, machine.shortest_pulse_s)
        self._longest_s = machine.longest_pulse_s
        self._unloaded_s = 0.0  # since it was last steered

    def why_not_down(self, readings: Readings) -> str:
        """Why the motor must not be started yet, or ""."""
        slide_pct = value_of(readings, self._slide)
        tried = self._unloaded_s >= self._travel_s and not self.pulser.active
        if slide_pct is None:
            return "" if tried else "its slide cannot be read, and is not yet unloaded"
        if slide_pct <= (_HIGHEST_STOP_PCT if tried else _DOWN_PCT):
            return ""
        return f"its slide stands at {slide_pct:.0f}%, and must be unloaded first"

    def try_afresh(self) -> None:
        self._unloaded_s = 0.0

    async def unload_at_rest(self, readings: Readings) -> None:
        """Some slides move only with oil pressure, so it does not push for ever."""
        if self.pulser.active is self._load or not self.why_not_down(readings):
            await self.hold()
        elif not self.pulser.active and self._unloaded_s < _TRAVELS * self._travel_s:
            seconds = min(self._longest_s, self._travel_s)
            await self.pulser.begin(self._unload, seconds)
            self._unloaded_s += seconds

    async def hold(self) -> None:
        self._stepper.forget()
        await self.pulser.end()

    async def keep_word(self) -> None:
        """An idle word says hold, also on a panel that forgot it or needs it refreshed."""
        if self._load.point is self._unload.point and self.pulser.active is None:
            await self._io.write(self._load.point.id, self._load.rest)

    async def steer(self, target_pct: float, readings: Readings) -> None:
        self.try_afresh()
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
