"""One device, as the agent sees it: everything that is the same for every protocol."""

import math
from collections.abc import Callable, Mapping, Sequence

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.plausible import Plausible
from coldshift_drivers.readings import NOT_READ_BACK, RELEASED, Driver, Reading, WriteError
from coldshift_drivers.setpoints import Setpoint, is_setpoint
from coldshift_drivers.staleness import Staleness

_UNCONFIRMED = Reading(None, None, "its last write is not confirmed")
_COMMANDS = ("start", "stop")
# Cycles jitter. Without this, a poll_interval of exactly one period would skip every other one.
_EARLIEST_SHARE = 0.99


class Station:
    def __init__(
        self,
        name: str,
        plant: Plant,
        points: Sequence[MappedPoint],
        driver: Driver,
        now: Callable[[], float],
    ) -> None:
        self.name = name
        self.driver = driver
        self.readings: dict[PointId, Reading] = {}
        self._now = now
        self._period_s = plant.control.period_s
        poll_interval_s = plant.devices[name].poll_interval_s
        self._gap_s = _EARLIEST_SHARE * poll_interval_s
        self._points = {point.id: point for point in points}
        self._ranges = {p.id: Plausible(plant, p) for p in points if not p.role.flag}
        self._inverted = [p.id for p in points if p.role.flag and p.spec.invert]
        self._blind = [p.id for p in points if p.role.output and not p.spec.read_back]
        rooms = {room.name: room for room in plant.rooms}
        head = {"discharge_setpoint": plant.condenser}
        self.setpoints = {
            p.id: Setpoint(p, head.get(p.id.role) or rooms.get(p.id.room or ""))
            for p in points
            if is_setpoint(p)
        }
        self._staleness = Staleness(points, max(self._period_s, poll_interval_s))
        self._stale: dict[PointId, str] = {}
        self.muted = False
        self._polled_at_s = -math.inf
        self._complete = False  # whether the last poll ended, and no write has lost the link since
        self._refreshed_at_s: dict[PointId, float] = {}
        self._written: dict[PointId, float] = {}

    @property
    def stale_problem(self) -> str:
        """Set when nothing on the device is fresh, which is as bad as a lost link."""
        return next(iter(self._stale.values())) if len(self._stale) == len(self._points) else ""

    def mute(self, muted: bool) -> None:
        if muted != self.muted:
            self.muted, self._complete = muted, False
            self._stale, self._written = {}, {}
            self.readings = dict.fromkeys(self._points, RELEASED)
            for setpoint in self.setpoints.values():
                setpoint.found(RELEASED)
        self.driver.mute(self.name, muted)

    @property
    def due_s(self) -> float:
        """When it may next be polled."""
        return self._polled_at_s + self._gap_s if self._gap_s and self._complete else -math.inf

    def claim_poll(self, now_s: float, meeting_s: float) -> bool:
        """Whether to read it now, and still be due at `meeting_s`. If not, `readings` stand."""
        if self.muted or now_s < self.due_s or now_s < meeting_s < now_s + self._gap_s:
            return False
        self._polled_at_s, self._complete = now_s, False
        return True

    def take(self, found: Mapping[PointId, Reading]) -> None:
        """Makes `readings` of what the driver found."""
        if self.muted:
            return
        readings = {point: found.get(point, NOT_READ_BACK) for point in self._points}
        for point, plausible in self._ranges.items():
            readings[point] = plausible.judge(readings[point])
        for point in self._inverted:
            if readings[point].value is not None:
                readings[point] = readings[point]._replace(value=not readings[point].value)
        self._stale = self._staleness.stale(readings, self._now())
        for point, problem in self._stale.items():
            if readings[point].value is not None:
                readings[point] = Reading(None, readings[point].raw, problem)
        readings |= dict.fromkeys(self._blind, NOT_READ_BACK)
        for point, setpoint in self.setpoints.items():
            setpoint.found(readings[point])
        self.readings, self._complete = readings, True

    async def write(self, point_id: PointId, value: float | bool) -> None:
        if self.muted:
            raise WriteError(f"{point_id}: not written: its device is released.")
        point = self._points[point_id]
        spec = point.spec
        if setpoint := self.setpoints.get(point_id):
            value = setpoint.fitted(value)
        if not point.role.flag and spec.valid_range and value not in self._ranges[point_id]:
            raise WriteError(f"{point_id}: not written: {self._ranges[point_id].objection(value)}.")
        sent = not value if point_id in self._inverted else value
        if spec.has_lone_code and not sent:
            return
        refresh = self._refresh_is_due(point)
        # A stale read-back says nothing of what the device holds.
        force = refresh or point_id in self._stale
        force |= spec.has_lone_code and point_id.role in _COMMANDS
        if setpoint and not setpoint.want(value) and not force:
            return
        if not force and self._is_within_dead_band(point, value):
            if self.readings.get(point_id, NOT_READ_BACK).value is not None:
                return
            # Not read back: the driver sends the old value again if the device may have lost it.
            value = sent = self._standing(point)
        await self._send(point, value, sent, force=force)
        if setpoint:
            setpoint.wrote()
        if refresh:
            self._refreshed_at_s[point_id] = self._now()

    async def _send(self, point: MappedPoint, value: float, sent: float, *, force: bool) -> None:
        try:
            await self.driver.write(point.id, sent, force=force)
        except BaseException:
            self._written.pop(point.id, None)
            if point.id in self.readings and point.spec.read_back:
                self.readings[point.id] = _UNCONFIRMED
            if self.driver.link_problems().get(self.name):
                self._complete = False
            raise
        self._written[point.id] = value
        # Until the next poll, the readings that stand must show this write.
        before = self.readings.get(point.id)
        if before and before.value not in (None, value):
            self.readings[point.id] = Reading(value)

    def _refresh_is_due(self, point: MappedPoint) -> bool:
        """Due if waiting for the next cycle would make it late."""
        if point.spec.refresh_s is None:
            return False
        age_s = self._now() - self._refreshed_at_s.get(point.id, -math.inf)
        return age_s + self._period_s > point.spec.refresh_s

    def _is_within_dead_band(self, point: MappedPoint, value: float) -> bool:
        # Every change of a flag, a code or a heartbeat matters, and so do a slide's ends.
        if point.id.role != "slide_setpoint" or not 0 < value < 100:
            return False
        return abs(value - self._standing(point)) < point.spec.dead_band

    def _standing(self, point: MappedPoint) -> float:
        """The value that the device is taken to hold, or NaN."""
        shown = self.readings.get(point.id, NOT_READ_BACK).value
        return self._written.get(point.id, math.nan) if shown is None else shown
