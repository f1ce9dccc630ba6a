"""Writes commands and the handshake, each in its safe order."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import NamedTuple

from coldshift.control.authority.table import COMMANDING, Write
from coldshift.control.model.plant import GRACE_CYCLES
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import Command, Decision, Requests
from coldshift.control.step import State
from coldshift.service.clock import Clock
from coldshift.service.inputs import HEARTBEAT, IN_CONTROL, PRECOOL, Readings
from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import PointId
from coldshift_drivers.panels.fleet import Panels
from coldshift_drivers.readings import PointIO, WriteError

ALARM, HEAD = map(PointId, ("alarm", "discharge_setpoint"))
BEATS = 100  # it counts to this and wraps, which fits every type
_ENDINGS = Write.CLEAR_IN_CONTROL, Write.CLEAR_REQUESTS, Write.RELEASE_PANELS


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

    def not_kept(self) -> Mapping[PointId, str]:
        return self._io.not_kept()

    def link_problems(self) -> Mapping[str, str]:
        return self._io.link_problems()

    def mute(self, device: str, muted: bool) -> None:
        self._io.mute(device, muted)


class CycleWrites(NamedTuple):
    """What one cycle's writes carry. A hand-back needs none."""

    # Loading goes out before unloading, so that a link that dies leaves cooling on.
    commands: tuple[tuple[int, Command], ...] = ()
    counted_on: frozenset[int] = frozenset()  # the machines whose refusal is a fault
    commanding: bool = False
    requests: Requests = Requests()
    readings: Readings = MappingProxyType({})

    @classmethod
    def of(
        cls, before: State, state: State, decision: Decision, readings: Readings
    ) -> "CycleWrites":
        """A machine whose feedback is missing, or waits for a second look, is told nothing."""
        fleet, commanding = state.fleet, state.tenure.authority is COMMANDING
        heard = [
            i
            for i, each in enumerate(fleet.heard)
            if each.believed.running is not None and not each.odd
        ]
        heard.sort(
            key=lambda i: decision.commands[i].cooling_kw < before.fleet.commands[i].cooling_kw
        )
        # A panel in local may well refuse. But no take-over goes ahead over an unmatched command.
        counted_on = frozenset(i for i in heard if fleet.feedback[i].available or not commanding)
        return cls(
            tuple((i, decision.commands[i]) for i in heard),
            counted_on,
            commanding,
            Requests(decision.precool, decision.setpoints_c, decision.head_kpa),
            readings,
        )


class Outputs:
    """A failed write raises nothing: it shows in what is returned, and leaves an alarm."""

    def __init__(self, plant: Plant, io: PointIO, clock: Clock) -> None:
        self.own_beat: float | bool | None = None
        self._gate = _Gate(io, clock)
        self.panels = Panels(plant, self._gate, clock.now)
        self._points = plant.point_map()
        self._names = [machine.name for machine in plant.compressors]
        # Two agents that counted alike would each take the other's beat for their own.
        self._beat = int(clock.utc() * 1000) % BEATS
        self._alarmed_cycles = 0
        self._usual_c = {PointId("setpoint", room=room.name): room.usual_c for room in plant.rooms}

    @property
    def failure(self) -> str:
        """Why a write did not go through, if one did not."""
        return "the commands were too old to send" if self._gate.expired else "a write failed"

    @property
    def alarms(self) -> list[Alarm]:
        """A lost link has an alarm of its own."""
        if failures := self._gate.failures:
            links = self._gate.link_problems()
            for point in [point for point in failures if links[self._points[point].device]]:
                del failures[point]
        return [alarm for _, alarm in failures.values()]

    @property
    def not_kept(self) -> list[Alarm]:
        return [Alarm("not_kept", how, str(point)) for point, how in self._gate.not_kept().items()]

    def explained(self, alarm: Alarm) -> Alarm:
        """The core cannot tell a start that failed from one that was never sent."""
        if alarm.kind == "no_start" and (why := self.panels.held_starts.get(alarm.subject)):
            return alarm._replace(text=f"{alarm.text}: no start was sent, because {why}")
        return alarm

    def expire_at(self, time_s: float) -> None:
        self._gate.expires_s = time_s

    async def begin_cycle(self, readings: Readings, *, enabled: bool) -> None:
        """A pulse that is found on may have been left by a killed agent."""
        await self.end_pulses(readings)
        if enabled:
            self.panels.resume()
        else:
            self._gate.failures.clear()

    async def send(self, write: Write, orders: CycleWrites) -> bool:
        self._gate.ending = write in _ENDINGS
        match write:
            case Write.MACHINES:
                return await self._command(orders)
            case Write.HEARTBEAT:
                self.own_beat = self._next_beat(orders.readings[HEARTBEAT].value)
                return await self._write(HEARTBEAT, self.own_beat)
            case Write.RAISE_IN_CONTROL | Write.CLEAR_IN_CONTROL:
                return await self._write(IN_CONTROL, write is Write.RAISE_IN_CONTROL)
            case Write.REQUESTS | Write.CLEAR_REQUESTS:
                return await self._request(
                    orders.requests if write is Write.REQUESTS else Requests()
                )
        return await self.panels.release()

    async def end_pulses(self, readings: Readings | None = None) -> None:
        self._gate.ending = True
        with suppress(WriteError):  # it has left an alarm, and the end stays owed
            await self.panels.tick(readings)

    async def call_for_a_person(self, alarms: Iterable[Alarm]) -> None:
        """Keeps the `alarm` point. A fault that is ridden out calls nobody."""
        if ALARM in self._points:
            needed = any(
                each.needs_person and each.subject != str(ALARM) for each in (*alarms, *self.alarms)
            )
            self._alarmed_cycles = self._alarmed_cycles + 1 if needed else 0
            self._gate.ending = True
            # One that stood before a reload or a restart is not dropped while the count runs up.
            if not 0 < self._alarmed_cycles <= GRACE_CYCLES:
                await self._write(ALARM, needed)

    async def end_the_call(self) -> None:
        """An agent that has stopped could never clear it. The PLC raises its own for that."""
        if self._alarmed_cycles:
            self._gate.ending = True
            await self._write(ALARM, False)

    async def _request(self, requests: Requests) -> bool:
        """A room that cannot be reached has an alarm, and is no reason to give the plant up."""
        done = await self._write(PRECOOL, requests.precool)
        if requests.head_kpa is not None:  # on a hand-back the PLC drops it
            done &= await self._write(HEAD, requests.head_kpa)
        links = self._gate.link_problems() if self._usual_c else {}
        for index, (point, usual_c) in enumerate(self._usual_c.items()):
            setpoint_c = requests.setpoints_c[index] if requests.setpoints_c else None
            if point in self._points:
                device = self._points[point].device
                apart = links[device] and device != self._points[HEARTBEAT].device
                done &= bool(apart) or await self._write(
                    point, usual_c if setpoint_c is None else setpoint_c
                )
        return done

    async def _command(self, orders: CycleWrites) -> bool:
        if orders.commanding:  # the last cycle's failures are made good now, or found again
            self._gate.failures.clear()
        missed = set()
        for index, (run, slide_pct, _) in orders.commands:
            try:
                await self.panels.command(self._names[index], run, slide_pct, orders.readings)
            except WriteError:
                missed.add(index)
        return missed.isdisjoint(orders.counted_on)

    def _next_beat(self, shown: float | None) -> float | bool:
        flag = self._points[HEARTBEAT].role.flag or isinstance(shown, bool)
        while True:
            self._beat = self._beat % BEATS + 1
            beat = bool(self._beat % 2) if flag else self._beat
            if beat != shown:
                return beat

    async def _write(self, point: PointId, value: float | bool) -> bool:
        try:
            if point in self._points:
                await self._gate.write(point, value)
        except WriteError:
            return False
        return True
