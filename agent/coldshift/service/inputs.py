"""From a driver's readings to the control step's snapshot."""

from collections.abc import Mapping

from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import Feedback, Snapshot
from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import PointId
from coldshift_drivers.readings import RELEASED, Reading

Readings = Mapping[PointId, Reading]

LOAD, SUCTION, ENABLE, HOLD = map(PointId, ("load", "suction_pressure", "enable", "hold"))
SITE_POWER = PointId("site_power")
_FEEDBACK_ROLES = ("running", "available", "slide", "power", "tripped", "limited", "anti_recycle")
_MISSING = Reading(None)


class Senses:
    def __init__(self, plant: Plant) -> None:
        spared = {machine.name for machine in plant.compressors if machine.out_of_service}
        self._inputs = {
            point.id: point.device
            for point in plant.point_map().values()
            if not point.role.output and point.id.machine not in spared
        }
        self._devices = {
            point.device for point in plant.point_map().values() if point.id.machine not in spared
        }
        self._temperatures = [point for point in self._inputs if point.role == "temperature"]
        self._machines = [
            tuple(PointId(role, machine.name) for role in _FEEDBACK_ROLES)
            for machine in plant.compressors
        ]

    def snapshot(self, readings: Readings, time_s: float, utc_s: float) -> Snapshot:
        temperatures_c = [_number(readings, point) for point in self._temperatures]
        return Snapshot(
            time_s,
            utc_s,
            tuple([self._feedback(readings, points) for points in self._machines]),
            _number(readings, LOAD),
            tuple(value for value in temperatures_c if value is not None),
            _number(readings, SUCTION),
            hold=bool(_number(readings, HOLD)),
            acknowledged=is_off(readings, ENABLE),
            site_kw=_number(readings, SITE_POWER),
        )

    def _feedback(self, readings: Readings, points: tuple[PointId, ...]) -> Feedback:
        running, available, slide_pct, power_kw, tripped, limited, wait_s = [
            readings.get(point, _MISSING).value for point in points
        ]
        if tripped:
            available = False
        return Feedback(
            _as_flag(running),
            _as_flag(available),
            slide_pct,
            power_kw,
            _as_flag(tripped),
            _as_flag(limited),
            wait_s,
        )

    def lost(self, readings: Readings) -> list[PointId]:
        return [point for point in self._inputs if readings[point].value is None]

    def bars_take_over(self, readings: Readings, snapshot: Snapshot) -> str:
        """Why a take-over might move a machine whose command cannot be matched, or ""."""
        for (running, _, slide, *_), seen in zip(self._machines, snapshot.machines, strict=True):
            blind = seen.slide_pct is None and seen.power_kw is None and slide in self._inputs
            if seen.running and seen.available and blind:
                return f"{running.machine} runs, and neither its slide nor its power can be read"
            told = _number(readings, PointId("run", running.machine))
            if seen.running is None and told is not None and running in self._inputs:
                name = running.machine
                if told:
                    return f"{name} has its run command on, and whether it runs cannot be read"
                if (seen.slide_pct or 0) > 5 or (seen.power_kw or 0) > 5:
                    return f"{name} seems to run, and whether it does cannot be read"
        return ""

    def alarms(
        self, readings: Readings, lost: list[PointId], links: Mapping[str, str]
    ) -> list[Alarm]:
        """One alarm for each dead device, and one for each bad point on a live one."""
        dead = [
            Alarm("link", f"is lost: {why}", device)
            for device, why in links.items()
            if why and device in self._devices
        ]
        return dead + [
            Alarm("point", f"cannot be used: {readings[point].problem}", str(point))
            for point in lost
            if not links[self._inputs[point]] and readings[point] != RELEASED
        ]


def is_off(readings: Readings, point: PointId) -> bool:
    """False also for a point that is not mapped, or cannot be read."""
    return _as_flag(_number(readings, point)) is False


def _number(readings: Readings, point: PointId) -> float | None:
    return readings.get(point, _MISSING).value


def _as_flag(value: float | None) -> bool | None:
    return None if value is None else bool(value)
