"""One compressor's panel: its outputs, written in a safe order."""

from collections.abc import Awaitable, Callable, Sequence

from coldshift_config.schema.plant import Compressor, Plant
from coldshift_config.wiring.points import MappedPoint
from coldshift_drivers.panels.capacity import TimedCapacity
from coldshift_drivers.panels.motor import PulsedMotor
from coldshift_drivers.panels.pulses import Readings, value_of
from coldshift_drivers.readings import PointIO, WriteError


async def attempt(step: Awaitable[None], failures: list[WriteError]) -> None:
    """For a step whose failure must not keep the later ones from being tried."""
    try:
        await step
    except WriteError as error:
        failures.append(error)


class Panel:
    def __init__(
        self,
        plant: Plant,
        machine: Compressor,
        points: Sequence[MappedPoint],
        io: PointIO,
        now: Callable[[], float],
    ) -> None:
        self._io = io
        self._points = by_role = {point.id.role: point for point in points}
        self.remotes = [point for point in points if point.id.role == "remote"]
        self._motor: PulsedMotor | None = None
        self._capacity: TimedCapacity | None = None
        if "start" in by_role:
            period_s = plant.control.period_s
            self._motor = PulsedMotor(by_role["start"], by_role["stop"], io, now, period_s)
        if "capacity_word" in by_role or "load_pulse" in by_role:
            poll_interval_s = plant.devices[by_role["slide"].device].poll_interval_s
            self._capacity = TimedCapacity(machine, by_role, io, now, poll_interval_s)
        self.pulsers = [part.pulser for part in (self._motor, self._capacity) if part]
        self._taken_over = False

    def is_readable(self, readings: Readings) -> bool:
        return self._flag(readings, "running") is not None

    async def command(self, run: bool, slide_pct: float, readings: Readings) -> None:
        running = self._flag(readings, "running")
        failures: list[WriteError] = []
        for pulser in self.pulsers:
            pulser.find_strays(readings, commanding=True)
            await attempt(pulser.end_if_due(), failures)
        await attempt(self._set_capacity(slide_pct, steering=run and bool(running)), failures)

        # A start must not meet an old setpoint, nor remote an old command. A stop always goes.
        ready = self._is_ready(readings)
        if "run" in self._points:
            level = run if running or not run else ready
            if level is None:
                return _raise_first(failures)
            if not (level and failures):
                await attempt(self._io.write(self._points["run"].id, level), failures)
        for remote in self.remotes:
            if not failures:
                await attempt(self._io.write(remote.id, True), failures)

        # Pulses follow remote, because a panel in local would miss them.
        if self._motor and not run:
            await attempt(self._motor.stop(running=running is not False), failures)
        elif self._motor and running is not None:
            may_start = bool(ready) and not failures
            await attempt(self._motor.run(running=running, may_start=may_start), failures)
        if self._capacity and run and running and self._taken_over:
            await attempt(self._capacity.steer(slide_pct, readings), failures)
        self._taken_over = self._taken_over or not failures
        return _raise_first(failures)

    async def let_go(self, failures: list[WriteError]) -> None:
        """Ends every pulse, and leaves the machine as it is."""
        self._taken_over = False
        if self._capacity:
            await attempt(self._capacity.hold(), failures)
        if self._motor:
            self._motor.forget()
            await attempt(self._motor.pulser.end(), failures)

    async def _set_capacity(self, slide_pct: float, *, steering: bool) -> None:
        if self._capacity:
            if not steering:
                await self._capacity.hold()
            await self._capacity.keep_word()
        elif setpoint := self._points.get("slide_setpoint"):
            await self._io.write(setpoint.id, slide_pct)

    def _is_ready(self, readings: Readings) -> bool | None:
        """Whether the panel may be given a start. None if a bad reading hides that."""
        available = self._flag(readings, "available") if "available" in self._points else True
        tripped = self._flag(readings, "tripped") if "tripped" in self._points else False
        if tripped or available is False:
            return False
        return None if available is None or tripped is None else True

    def _flag(self, readings: Readings, role: str) -> bool | None:
        point = self._points.get(role)
        value = None if point is None else value_of(readings, point.id)
        return None if value is None else bool(value)


def _raise_first(failures: list[WriteError]) -> None:
    if failures:
        raise failures[0]
