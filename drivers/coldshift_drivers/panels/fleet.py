"""All of a plant's panels: commands, the ends of pulses, and the hand-back."""

from collections.abc import Callable, Mapping
from typing import Any

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.panels.panel import Panel, attempt
from coldshift_drivers.panels.pulses import Readings
from coldshift_drivers.readings import PointWriter, WriteError


class Panels:
    """Nothing here sleeps: the caller wakes at `next_due_s`, and calls `tick`."""

    def __init__(self, plant: Plant, io: PointWriter, now: Callable[[], float]) -> None:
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
        self._released = False  # whether a hand-back has begun, and no command has followed
        # What a hand-back still has to do. A killed agent may have left all of it.
        self._to_silence = set(self._silence_s)
        self._to_clear: dict[PointId, MappedPoint] = {
            remote.id: remote for panel in self._panels.values() for remote in panel.remotes
        }

    @property
    def silenced(self) -> frozenset[str]:
        return frozenset(self._silent_until_s)

    @property
    def owed(self) -> list[str]:
        """The remote points and devices that a hand-back has yet to clear or silence."""
        return sorted([*map(str, self._to_clear), *self._to_silence]) if self._released else []

    @property
    def held_starts(self) -> dict[str, str]:
        """The machines whose last start was not sent, each with the reason."""
        return {name: panel.start_held for name, panel in self._panels.items() if panel.start_held}

    def saved(self) -> dict[str, Any]:
        left_s = {name: max(at_s - self._now(), 0.0) for name, at_s in self._silent_until_s.items()}
        return {"silent_s": left_s, "owed": self.owed}

    def restore(self, saved: Mapping[str, Any], elapsed_s: float) -> None:
        """Takes up an earlier agent's promises. Call it before the first read."""
        for device, left_s in saved["silent_s"].items():
            if device in self._silence_s:
                self._silence(device, min(left_s - elapsed_s, self._silence_s[device]))
        if owed := set(saved["owed"]):
            self._released = True
            self._to_silence &= owed
            self._to_clear = {at: point for at, point in self._to_clear.items() if str(at) in owed}

    @property
    def next_due_s(self) -> float | None:
        return min((p.due_s for p in self._pulsers if p.due_s is not None), default=None)

    async def command(self, name: str, run: bool, slide_pct: float, readings: Readings) -> None:
        """Raises WriteError. A machine that is out of service is passed over."""
        if panel := self._panels.get(name):
            self._released = False
            self._to_silence.update(self._silence_s)
            for remote in panel.remotes:
                self._to_clear[remote.id] = remote
            await panel.command(run, slide_pct, readings)

    async def tick(self, readings: Readings | None = None) -> None:
        """Ends the pulses that are due, owed or found on, and finishes a hand-back.

        Tries all, then raises WriteError.
        """
        failures: list[WriteError] = []
        for panel in self._pulsed:
            for pulser in panel.pulsers:
                if readings is not None and pulser.unseen:
                    pulser.find_strays(readings, commanding=False, answers=panel.answers(readings))
                await attempt(pulser.end_if_due(), failures)
        if readings is not None and self._released:
            await self._pay(failures)
        self._end_silences()
        if failures:
            raise failures[0]

    async def release(self) -> bool:
        """Hands every panel back, with its machine as it is. Call it again until it is True."""
        self._resuming, self._released = False, True
        failures: list[WriteError] = []
        for panel in self._panels.values():
            await panel.let_go(failures)
        await self._pay(failures)
        return not failures

    def resume(self) -> None:
        """Silenced devices are polled again, each as soon as its silence has lasted long enough."""
        self._resuming = True
        self._end_silences()

    async def _pay(self, failures: list[WriteError]) -> None:
        for remote in reversed(list(self._to_clear.values())):
            if remote.device not in self._silent_until_s:
                await attempt(self._clear(remote.id), failures)
        if not self._to_silence:
            return
        # A silenced device could not be told to end a pulse, be it ours or a killed agent's.
        lost = self._io.link_problems()
        pulsing = {point.device for pulser in self._pulsers for point in pulser.owed}
        pulsing |= {p.device for pulser in self._pulsers for p in pulser.unseen if lost[p.device]}
        for device in self._to_silence - pulsing:
            self._to_silence.remove(device)
            if device not in self._silent_until_s:
                self._silence(device, self._silence_s[device])

    def _silence(self, device: str, seconds: float) -> None:
        self._io.mute(device, True)
        self._silent_until_s[device] = self._now() + seconds

    async def _clear(self, remote: PointId) -> None:
        await self._io.write(remote, False)
        self._to_clear.pop(remote, None)

    def _end_silences(self) -> None:
        if self._resuming:
            for device, until_s in list(self._silent_until_s.items()):
                if self._now() >= until_s:
                    self._io.mute(device, False)
                    del self._silent_until_s[device]
