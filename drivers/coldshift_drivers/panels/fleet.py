"""All of a plant's panels: commands, the ends of pulses, and the hand-back."""

from collections.abc import Callable

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.panels.panel import Panel, attempt
from coldshift_drivers.panels.pulses import Readings
from coldshift_drivers.readings import PointIO, WriteError


class Panels:
    """Nothing here sleeps: the caller wakes at `next_due_s`, and calls `tick`."""

    def __init__(self, plant: Plant, io: PointIO, now: Callable[[], float]) -> None:
        self._io, self._now = io, now
        points_of: dict[str | None, list[MappedPoint]] = {}
        for point in plant.point_map().values():
            points_of.setdefault(point.id.machine, []).append(point)
        self._panels = {
            machine.name: Panel(plant, machine, points_of.get(machine.name, []), io, now)
            for machine in plant.compressors
            if not machine.out_of_service
        }
        self._pulsed = [panel for panel in self._panels.values() if panel.pulsers]
        self._pulsers = [pulser for panel in self._pulsed for pulser in panel.pulsers]
        self._silence_s = {
            name: device.release_after_s
            for name, device in plant.devices.items()
            if device.release_after_s is not None
        }
        self._silent_until_s: dict[str, float] = {}
        self._resuming = False
        # What a hand-back still has to do. A killed agent may have left all of it.
        self._to_silence = set(self._silence_s)
        self._to_clear: dict[PointId, MappedPoint] = {
            remote.id: remote for panel in self._panels.values() for remote in panel.remotes
        }
        self.release_failures: list[WriteError] = []  # why the last `release` is not done

    @property
    def silenced(self) -> frozenset[str]:
        return frozenset(self._silent_until_s)

    @property
    def next_due_s(self) -> float | None:
        return min((p.due_s for p in self._pulsers if p.due_s is not None), default=None)

    async def command(self, name: str, run: bool, slide_pct: float, readings: Readings) -> None:
        """Raises WriteError. A machine that is out of service is passed over."""
        if panel := self._panels.get(name):
            self._to_silence.update(self._silence_s)
            for remote in panel.remotes:
                self._to_clear[remote.id] = remote
            await panel.command(run, slide_pct, readings)

    async def tick(self, readings: Readings | None = None) -> None:
        """Ends the pulses that are due, owed or found on. Tries all, then raises WriteError."""
        self._end_silences()
        failures: list[WriteError] = []
        for panel in self._pulsed:
            for pulser in panel.pulsers:
                if readings is not None and panel.is_readable(readings):
                    pulser.find_strays(readings, commanding=False)
                await attempt(pulser.end_if_due(), failures)
        if failures:
            raise failures[0]

    async def release(self) -> bool:
        """Hands every panel back, with its machine as it is. Call it again until it is True."""
        self._resuming = False
        failures: list[WriteError] = []
        for panel in self._panels.values():
            await panel.let_go(failures)
        for remote in reversed(list(self._to_clear.values())):
            if remote.device not in self._silent_until_s:
                await attempt(self._clear(remote.id), failures)
        # A silenced device could not be told to end its pulse.
        pulsing = {point.device for pulser in self._pulsers for point in pulser.owed}
        for device in self._to_silence - pulsing:
            self._to_silence.remove(device)
            if device not in self._silent_until_s:
                self._io.mute(device, True)
                self._silent_until_s[device] = self._now() + self._silence_s[device]
        self.release_failures = failures
        return not failures

    def resume(self) -> None:
        """Silenced devices are polled again, each as soon as its silence has lasted long enough."""
        self._resuming = True
        self._end_silences()

    async def _clear(self, remote: PointId) -> None:
        await self._io.write(remote, False)
        self._to_clear.pop(remote, None)

    def _end_silences(self) -> None:
        if self._resuming:
            for device, until_s in list(self._silent_until_s.items()):
                if self._now() >= until_s:
                    self._io.mute(device, False)
                    del self._silent_until_s[device]
