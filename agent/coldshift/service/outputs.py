"""Writes commands and the handshake, each in its safe order."""

from collections.abc import Sequence

from coldshift.control.reasons import Alarm
from coldshift.control.signals import Command, Feedback
from coldshift.service.clock import Clock
from coldshift.service.sensing import Readings
from coldshift_config.plant import Plant
from coldshift_config.points import PointId
from coldshift_drivers.readings import PointIO, WriteError

HEARTBEAT, IN_CONTROL, PRECOOL = map(PointId, ("heartbeat", "in_control", "precool"))
BEATS = 100  # it counts to this and wraps, which fits every type


class Outputs:
    """A failed write raises nothing: it returns False, and leaves an alarm.

    Only a hand-back may go out after `expires_s`: the process may be paused between any two writes.
    """

    def __init__(self, plant: Plant, io: PointIO, clock: Clock) -> None:
        self.expires_s = 0.0
        self.raised = False  # whether the PLC has been told to follow the agent
        self._io, self._clock = io, clock
        self._device_of = {point.id: point.device for point in plant.point_map().values()}
        self._names = [machine.name for machine in plant.compressors]
        self._beat = 0
        self._failures: dict[PointId, tuple[float, Alarm]] = {}

    @property
    def expired(self) -> bool:
        return self._clock.now() > self.expires_s

    @property
    def alarms(self) -> list[Alarm]:
        return [alarm for _, alarm in self._failures.values()]

    def forget_failures(self) -> None:
        self._failures.clear()

    def forget_failures_on_lost_links(self) -> None:
        """A lost link has an alarm of its own."""
        links = self._io.link_problems()
        for point in [point for point in self._failures if links[self._device_of[point]]]:
            del self._failures[point]

    async def command(
        self, commands: Sequence[Command], before: Sequence[Command], seen: Sequence[Feedback]
    ) -> list[int]:
        """Returns the machines that did not get their command.

        Loading goes out before unloading, so that a link that dies leaves cooling on.
        """
        order = sorted(
            range(len(commands)), key=lambda i: commands[i].cooling_kw < before[i].cooling_kw
        )
        return [
            index
            for index in order
            if seen[index].running is not None
            and not await self._command(self._names[index], commands[index])
        ]

    async def _command(self, name: str, command: Command) -> bool:
        unloaded = await self._write(PointId("slide_setpoint", name), command.slide_pct)
        # A start must not meet an old setpoint. A stop goes out regardless.
        if command.run and not unloaded:
            return False
        return await self._write(PointId("run", name), command.run) and unloaded

    async def hold_control(self, readings: Readings, *, precool: bool) -> bool:
        shown = readings[HEARTBEAT].value
        self._beat = self._beat % BEATS + 1
        if self._beat == shown:
            self._beat = self._beat % BEATS + 1
        if not (await self._write(HEARTBEAT, self._beat) and await self._write(IN_CONTROL, True)):
            return False
        self.raised = True
        return await self._write(PRECOOL, precool)

    async def hand_back(self) -> bool:
        """The machines are left as they are."""
        self.raised = False
        released = await self._send(IN_CONTROL, False)
        return await self._send(PRECOOL, False) and released

    async def _write(self, point: PointId, value: float | bool) -> bool:
        return not self.expired and await self._send(point, value)

    async def _send(self, point: PointId, value: float | bool) -> bool:
        if point not in self._device_of:
            return True
        try:
            await self._io.write(point, value)
        except WriteError as error:
            problem = str(error).removeprefix(f"{point}: ").removeprefix("not written: ")
            alarm = Alarm("write", f"was not written: {problem}", str(point))
            self._failures[point] = value, alarm
            return False
        # Another value proves nothing: one that the device already holds is not even sent.
        if point in self._failures and self._failures[point][0] == value:
            del self._failures[point]
        return True
