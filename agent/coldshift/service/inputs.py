"""From a driver's readings to the control step's snapshot."""

from collections.abc import Mapping

from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import Feedback, Handshake, Snapshot
from coldshift_config.psychrometry import wet_bulb_c
from coldshift_config.schema.plant import Compressor, Plant
from coldshift_config.wiring.points import PointId
from coldshift_drivers.readings import RELEASED, Reading

Readings = Mapping[PointId, Reading]

LOAD, SUCTION, ENABLE, HOLD = map(PointId, ("load", "suction_pressure", "enable", "hold"))
HEARTBEAT, IN_CONTROL, PRECOOL = map(PointId, ("heartbeat", "in_control", "precool"))
SITE_POWER, DISCHARGE, WET_BULB = map(PointId, ("site_power", "discharge_pressure", "wet_bulb"))
DRY_BULB, HUMIDITY = map(PointId, ("dry_bulb", "humidity"))
_FEEDBACK_ROLES = (
    "running",
    "available",
    "slide",
    "power",
    "amps",
    "tripped",
    "limited",
    "anti_recycle",
    "run",
    "slide_setpoint",
)
_MISSING = Reading(None)


class Senses:
    def __init__(self, plant: Plant) -> None:
        spared = {machine.name for machine in plant.compressors if machine.out_of_service}
        points = [point for point in plant.point_map().values() if point.id.machine not in spared]
        self._inputs = {point.id: point.device for point in points if not point.role.output}
        self._devices = {point.device for point in points}
        # Neither a room's point nor one of these is a reason to give the plant up.
        optional = SITE_POWER, DISCHARGE, WET_BULB, DRY_BULB, HUMIDITY
        self._needed = [
            each for each in self._inputs if not (each.machine or each.room or each in optional)
        ]
        self._temperatures, self._defrosts, self._coils = (
            [PointId(role, room=room.name) for room in plant.rooms]
            for role in ("temperature", "defrost", "coils")
        )
        self._temperatures += [each for each in self._needed if each.role == "temperature"]
        self._machines = [
            (machine, tuple(PointId(role, machine.name) for role in _FEEDBACK_ROLES))
            for machine in plant.compressors
        ]
        self._electric_per_kw = {
            machine.name: machine.electric_per_kw(machine.points["power"].unit or "")
            for machine in plant.compressors
            if "power" in machine.points
        }
        # Each PLC heartbeat that has not yet been seen to move, with its first reading.
        self._unproven: dict[PointId, float | None] = dict.fromkeys(
            point for point in self._inputs if point.role == "plc_heartbeat"
        )

    def snapshot(self, readings: Readings, time_s: float, utc_s: float) -> Snapshot:
        return Snapshot(
            time_s,
            utc_s,
            tuple([self._feedback(readings, *each) for each in self._machines]),
            _number(readings, LOAD),
            tuple([_number(readings, point) for point in self._temperatures]),
            _number(readings, SUCTION),
            hold=bool(_number(readings, HOLD)),
            site_kw=_number(readings, SITE_POWER),
            handshake=self._handshake(readings),
            defrosting=tuple(
                [
                    point in readings and _as_flag(_number(readings, point))
                    for point in self._defrosts
                ]
            ),
            coils_pct=tuple([_number(readings, point) for point in self._coils]),
            discharge_kpa=_number(readings, DISCHARGE),
            wet_bulb_c=_wet_bulb_c(readings),
        )

    def _handshake(self, readings: Readings) -> Handshake:
        lost = [str(point) for point in self._needed if readings[point].value is None]
        return Handshake(
            enabled=_as_flag(_number(readings, ENABLE)) is not False,
            in_control=_as_flag(_number(readings, IN_CONTROL)),
            precool=bool(_number(readings, PRECOOL)),
            beat=_number(readings, HEARTBEAT),
            fault=f"no good reading of {', '.join(lost)}" if lost else "",
            pause=self._unproven_heartbeat(readings),
        )

    def _unproven_heartbeat(self, readings: Readings) -> str:
        why = ""
        for point, first in list(self._unproven.items()):
            value = readings[point].value
            if value is not None and first not in (None, value):
                del self._unproven[point]
            elif value is not None:
                self._unproven[point], why = value, f"{point} has not yet been seen to change"
        return why

    def _feedback(
        self, readings: Readings, machine: Compressor, points: tuple[PointId, ...]
    ) -> Feedback:
        running, available, slide_pct, power_kw, amps, tripped, limited, wait_s, run, set_pct = [
            readings.get(point, _MISSING).value for point in points
        ]
        if power_kw is not None:
            power_kw *= self._electric_per_kw[machine.name]
        elif amps is not None:
            power_kw = machine.power_from_amps(amps)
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
            _as_flag(run),
            set_pct,
        )

    def alarms(self, readings: Readings, links: Mapping[str, str]) -> list[Alarm]:
        """One alarm for each dead device, and one for each bad point on a live one."""
        dead = [
            Alarm("link", f"is lost: {why}", device)
            for device, why in links.items()
            if why and device in self._devices
        ]
        return dead + [
            Alarm("point", f"cannot be used: {readings[point].problem}", str(point))
            for point, device in self._inputs.items()
            if readings[point].value is None and not links[device] and readings[point] != RELEASED
        ]


def _wet_bulb_c(readings: Readings) -> float | None:
    wet_c, dry_c, humidity_pct = (
        _number(readings, each) for each in (WET_BULB, DRY_BULB, HUMIDITY)
    )
    if wet_c is not None or dry_c is None or humidity_pct is None:
        return wet_c
    return wet_bulb_c(dry_c, humidity_pct)


def _number(readings: Readings, point: PointId) -> float | None:
    return readings.get(point, _MISSING).value


def _as_flag(value: float | None) -> bool | None:
    return None if value is None else bool(value)
