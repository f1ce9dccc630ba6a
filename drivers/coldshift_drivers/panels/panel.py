"""One compressor's panel: its outputs, written in a safe order."""

from collections.abc import Awaitable, Callable, Sequence

from coldshift_config.schema.plant import Compressor, Plant
from coldshift_config.wiring.points import MappedPoint
from coldshift_drivers.panels.capacity import TimedCapacity
from coldshift_drivers.panels.motor import PulsedMotor
from coldshift_drivers.panels.pulses import Readings, value_of
from coldshift_drivers.readings import PointWriter, WriteError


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
        io: PointWriter,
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
        self.start_held = ""  # why the last start that was wanted has not gone out
        self._taken_over = False
        self._last: tuple[bool, bool | None] | None = None  # `run` and `running`, in this tenure
        self._run_is_on = False

    def answers(self, readings: Readings) -> bool:
        return any(value_of(readings, point.id) is not None for point in self._points.values())

    async def command(self, run: bool, slide_pct: float, readings: Readings) -> None:
        running, ready = self._flag(readings, "running"), self._is_ready(readings)
        first = self._last is None
        # A machine that seems to run without our start must be seen twice.
        runs = bool(running) and (self._last is None or bool(self._last[1]))
        self._note(run, running)
        started = self._is_started(readings)
        failures: list[WriteError] = []
        for pulser in self.pulsers:
            pulser.find_strays(readings, commanding=True)
            await attempt(pulser.end_if_due(), failures)
        steering = run and bool(running)
        at_rest = running is False and bool(ready) and not (run and started)
        await attempt(self._set_capacity(slide_pct, moving=steering or at_rest), failures)

        # A start must not meet an old setpoint, nor remote an old command. A stop always goes.
        loaded = self._capacity.why_not_down(readings) if self._capacity and not started else ""
        may_start = bool(ready) and not loaded
        if run:
            self.start_held = "" if running else loaded
        if "run" in self._points:
            # A start that is refused writes nothing: only the core turns `run` off.
            if not run or ((runs or may_start) and not failures):
                self._run_is_on = run
                await attempt(self._io.write(self._points["run"].id, run), failures)
            elif running is not False:
                return _raise_first(failures)
        for remote in self.remotes:
            if not failures:
                await attempt(self._io.write(remote.id, True), failures)

        # Pulses follow remote, because a panel in local would miss them.
        if self._capacity and at_rest and self._taken_over:
            await attempt(self._capacity.unload_at_rest(readings), failures)
        if self._motor and not first:
            await attempt(
                _pulse(self._motor, run, running, may_start=may_start and not failures), failures
            )
        if self._capacity and steering and self._taken_over:
            await attempt(self._capacity.steer(slide_pct, readings), failures)
        self._taken_over = self._taken_over or not failures
        return _raise_first(failures)

    async def let_go(self, failures: list[WriteError]) -> None:
        """Ends every pulse, and leaves the machine as it is."""
        self._taken_over, self._last, self._run_is_on = False, None, False
        if self._capacity:
            self._capacity.try_afresh()
            await attempt(self._capacity.hold(), failures)
        if self._motor:
            await attempt(self._motor.pulser.end(), failures)

    def _note(self, run: bool, running: bool | None) -> None:
        last, self._last = self._last, (run, running)
        if last is None:
            if self._motor:
                self._motor.match(run=run, running=bool(running))
        elif self._capacity and self.start_held and run and not last[0]:
            self._capacity.try_afresh()

    async def _set_capacity(self, slide_pct: float, *, moving: bool) -> None:
        if self._capacity:
            if not moving:
                await self._capacity.hold()
            await self._capacity.keep_word()
        elif setpoint := self._points.get("slide_setpoint"):
            await self._io.write(setpoint.id, slide_pct)

    def _is_started(self, readings: Readings) -> bool:
        """Whether the panel has its start already."""
        if self._motor:
            return self._motor.start_is_spent
        shown = self._flag(readings, "run")
        return self._run_is_on if shown is None else shown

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


async def _pulse(motor: PulsedMotor, run: bool, running: bool | None, *, may_start: bool) -> None:
    if not run:
        await motor.stop(running=running is not False)
    elif running is not None:
        await motor.run(running=running, may_start=may_start)


def _raise_first(failures: list[WriteError]) -> None:
    if failures:
        raise failures[0]
