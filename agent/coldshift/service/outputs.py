"""Writes commands and the handshake, each in its safe order."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from coldshift.control.authority.table import Write
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import Command
from coldshift.service.clock import Clock
from coldshift.service.inputs import Readings
from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import PointId
from coldshift_drivers.panels.fleet import Panels
from coldshift_drivers.readings import PointIO, WriteError

HEARTBEAT, IN_CONTROL, PRECOOL = map(PointId, ("heartbeat", "in_control", "precool"))
BEATS = 100  # it counts to this and wraps, which fits every type


class _Gate:
    """The one way to the wire. It remembers failed writes, and lets no stale command through.

    The process may be paused between any two writes, so each one is checked against the clock.
    """

    def __init__(self, io: PointIO, clock: Clock) -> None:
        self.expires_s = 0.0
        self.ending = False  # what ends a pulse or the agent's control is never stale
        self.failures: dict[PointId, tuple[float, Alarm]] = {}
        self._io, self._clock = io, clock

    @property
    def expired(self) -> bool:
        return self._clock.now() > self.expires_s

    async def write(self, point: PointId, value: float | bool) -> None:
        if self.expired and not self.ending:
            raise WriteError(f"{point}: the command is too old.")
        try:
            await self._io.write(point, value)
        except WriteError as error:
            problem = str(error).removeprefix(f"{point}: ").removeprefix("not written: ")
            self.failures[point] = value, Alarm("write", f"was not written: {problem}", str(point))
            raise
        # Another value proves nothing: one that the device already holds is not even sent.
        if self.failures and point in self.failures and self.failures[point][0] == value:
            del self.failures[point]

    @property
    def fresh(self) -> bool:
        return self._io.fresh

    async def read(self, *, together: bool = False) -> Readings:
        return await self._io.read(together=together)

    def not_kept(self) -> Mapping[PointId, str]:
        return self._io.not_kept()

    def link_problems(self) -> Mapping[str, str]:
        return self._io.link_problems()

    def mute(self, device: str, muted: bool) -> None:
        self._io.mute(device, muted)

    async def close(self) -> None:
        await self._io.close()


class Outputs:
    """A failed write raises nothing: it shows in what is returned, and leaves an alarm."""

    def __init__(self, plant: Plant, io: PointIO, clock: Clock) -> None:
        self.raised = False  # whether the PLC has been told to follow the agent
        self._gate = _Gate(io, clock)
        self.panels = Panels(plant, self._gate, clock.now)
        self._points = plant.point_map()
        self._names = [machine.name for machine in plant.compressors]
        self._beat = 0

    @property
    def expired(self) -> bool:
        return self._gate.expired

    @property
    def alarms(self) -> list[Alarm]:
        return [alarm for _, alarm in self._gate.failures.values()]

    def expire_at(self, time_s: float) -> None:
        self._gate.expires_s = time_s

    def forget_failures(self) -> None:
        self._gate.failures.clear()

    def forget_failures_on_lost_links(self) -> None:
        """A lost link has an alarm of its own."""
        if failures := self._gate.failures:
            links = self._gate.link_problems()
            for point in [point for point in failures if links[self._points[point].device]]:
                del failures[point]

    async def command(
        self,
        which: list[int],
        commands: Sequence[Command],
        before: Sequence[Command],
        seen: Readings,
    ) -> list[int]:
        """Returns those of the machines that did not get their command.

        Loading goes out before unloading, so that a link that dies leaves cooling on.
        """
        self._gate.ending = False
        missed = []
        for index in sorted(which, key=lambda i: commands[i].cooling_kw < before[i].cooling_kw):
            run, slide_pct, _ = commands[index]
            try:
                await self.panels.command(self._names[index], run, slide_pct, seen)
            except WriteError:
                missed.append(index)
        return missed

    async def handshake(self, write: Write, readings: Readings, *, precool: bool = False) -> bool:
        self._gate.ending = write not in (Write.HEARTBEAT, Write.RAISE_IN_CONTROL, Write.REQUESTS)
        match write:
            case Write.HEARTBEAT:
                return await self._write(HEARTBEAT, self._next_beat(readings[HEARTBEAT].value))
            case Write.RAISE_IN_CONTROL:
                done = await self._write(IN_CONTROL, True)
                self.raised |= done
                return done
            case Write.REQUESTS | Write.CLEAR_REQUESTS:
                return await self._write(PRECOOL, precool and write is Write.REQUESTS)
            case Write.CLEAR_IN_CONTROL:
                self.raised = False
                return await self._write(IN_CONTROL, False)
        return await self.panels.release()

    async def end_pulses(self, readings: Readings | None = None) -> None:
        self._gate.ending = True
        with suppress(WriteError):  # it has left an alarm, and the end stays owed
            await self.panels.tick(readings)

    def _next_beat(self, shown: float | None) -> float | bool:
        flag = self._points[HEARTBEAT].role.flag
        for _ in range(2):
            self._beat = self._beat % BEATS + 1
            beat = bool(self._beat % 2) if flag else self._beat
            if beat != shown:
                break
        return beat

    async def _write(self, point: PointId, value: float | bool) -> bool:
        try:
            if point in self._points:
                await self._gate.write(point, value)
        except WriteError:
            return False
        return True
