"""Writes commands and the handshake, each in its safe order."""

from collections.abc import Sequence

from coldshift.control.reasons import Alarm
from coldshift.control.signals import Command, Feedback
from coldshift.service.sensing import Readings
from coldshift_config.plant import Plant
from coldshift_config.points import PointId
from coldshift_drivers.readings import PointIO, WriteError

HEARTBEAT, IN_CONTROL, PRECOOL = map(PointId, ("heartbeat", "in_control", "precool"))
BEATS = 100  # it counts to this and wraps, which fits every type


class Outputs:
    """A failed write raises nothing: it returns False, and leaves an alarm in `failures`."""

    def __init__(self, plant: Plant, io: PointIO) -> None:
        self._io = io
        self._mapped = plant.point_map().keys()
        self._names = [machine.name for machine in plant.compressors]
        self._beat = 0
        self.failures: list[Alarm] = []

    async def command(
        self, commands: Sequence[Command], before: Sequence[Command], seen: Sequence[Feedback]
    ) -> bool:
        """Loading goes out before unloading, so that a link that dies leaves cooling on."""
        done = True
        for index in sorted(
            range(len(commands)), key=lambda i: commands[i].cooling_kw < before[i].cooling_kw
        ):
            if seen[index].running is not None:
                done &= await self._command(self._names[index], commands[index])
        return done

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
        return (
            await self._write(HEARTBEAT, self._beat)
            and await self._write(IN_CONTROL, True)
            and await self._write(PRECOOL, precool)
        )

    async def hand_back(self) -> bool:
        """The machines are left as they are."""
        released = await self._write(IN_CONTROL, False)
        return await self._write(PRECOOL, False) and released

    async def _write(self, point: PointId, value: float | bool) -> bool:
        if point not in self._mapped:
            return True
        try:
            await self._io.write(point, value)
        except WriteError as error:
            self.failures.append(Alarm("write", f"was not written: {error}", str(point)))
            return False
        return True
