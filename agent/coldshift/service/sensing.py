"""From a driver's readings to the control step's snapshot."""

from collections.abc import Mapping

from coldshift.control.reasons import Alarm
from coldshift.control.signals import Feedback, Snapshot
from coldshift_config.plant import Plant
from coldshift_config.points import PointId
from coldshift_drivers.readings import Reading

Readings = Mapping[PointId, Reading]

LOAD, TEMPERATURE, SUCTION, ENABLE = map(
    PointId, ("load", "temperature", "suction_pressure", "enable")
)


class Senses:
    def __init__(self, plant: Plant) -> None:
        self._inputs = {p.id: p.device for p in plant.point_map().values() if not p.role.output}
        self._machines = [
            tuple(
                PointId(role, machine.name) for role in ("running", "available", "slide", "power")
            )
            for machine in plant.compressors
        ]

    def snapshot(self, readings: Readings, time_s: float, utc_s: float) -> Snapshot:
        temperature_c = _number(readings, TEMPERATURE)
        machines = tuple(
            Feedback(
                _flag(readings, running),
                _flag(readings, available),
                _number(readings, slide),
                _number(readings, power),
            )
            for running, available, slide, power in self._machines
        )
        return Snapshot(
            time_s,
            utc_s,
            machines,
            _number(readings, LOAD),
            () if temperature_c is None else (temperature_c,),
            _number(readings, SUCTION),
        )

    def lost(self, readings: Readings) -> list[PointId]:
        return [point for point in self._inputs if readings[point].value is None]

    def told_to_run_unseen(self, readings: Readings) -> str | None:
        """A machine that a take-over might start, because its command cannot be matched."""
        for running, *_ in self._machines:
            told = _flag(readings, PointId("run", running.machine))
            if told and _flag(readings, running) is None:
                return running.machine
        return None

    def alarms(
        self, readings: Readings, lost: list[PointId], links: Mapping[str, str]
    ) -> list[Alarm]:
        """One alarm for each dead device, and one for each bad point on a live one."""
        dead = [Alarm("link", f"is lost: {why}", device) for device, why in links.items() if why]
        return dead + [
            Alarm("point", f"cannot be used: {readings[point].problem}", str(point))
            for point in lost
            if not links[self._inputs[point]]
        ]


def is_off(readings: Readings, point: PointId) -> bool:
    """False also for a point that is not mapped, or cannot be read."""
    return _flag(readings, point) is False


def _number(readings: Readings, point: PointId) -> float | None:
    reading = readings.get(point)
    return None if reading is None else reading.value


def _flag(readings: Readings, point: PointId) -> bool | None:
    value = _number(readings, point)
    return None if value is None else bool(value)
