"""All of a plant's points behind one interface, whatever devices they live on."""

import asyncio
import time
from collections.abc import Callable, Mapping

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.endpoint import Endpoint
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.modbus.bus import ModbusBus
from coldshift_drivers.readings import Driver, Reading, WriteError
from coldshift_drivers.station import Station


class PlantIO:
    """A PointIO with a driver for each Modbus endpoint and each other device.

    Nothing connects until it is first used.
    """

    def __init__(
        self, plant: Plant, *, read_only: bool = False, now: Callable[[], float] = time.monotonic
    ) -> None:
        self.fresh = False
        self._read_only, self._now = read_only, now
        self._device_names = tuple(plant.devices)
        every_point = list(plant.point_map().values())
        self._stations: dict[str, Station] = {}
        self._stations_of: dict[Driver, list[Station]] = {}
        for name, driver in self._drivers(plant, every_point).items():
            points = [point for point in every_point if point.device == name]
            self._stations[name] = Station(name, plant, points, driver, now)
            self._stations_of.setdefault(driver, []).append(self._stations[name])
        self._station_of_output = {
            point.id: self._stations[point.device] for point in every_point if point.role.output
        }

    async def read(self, *, together: bool = False) -> Mapping[PointId, Reading]:
        self.fresh = False
        heard = [station for station in self._stations.values() if not station.muted]
        now_s = self._now()
        meeting_s = max((station.due_s for station in heard), default=now_s) if together else now_s
        due = [station for station in heard if station.claim_poll(now_s, meeting_s)]
        await self._poll_all(due)
        self.fresh = len(due) == len(heard)
        readings: dict[PointId, Reading] = {}
        for station in self._stations.values():
            readings |= station.readings
        return readings

    async def write(self, point: PointId, value: float | bool) -> None:
        if self._read_only:
            raise WriteError(f"{point}: the plant was opened read-only.")
        if point not in self._station_of_output:
            raise WriteError(f"{point}: the plant file maps no such output.")
        await self._station_of_output[point].write(point, value)

    def link_problems(self) -> Mapping[str, str]:
        problems = dict.fromkeys(self._device_names, "")
        for driver, stations in self._stations_of.items():
            found = driver.link_problems()
            problems |= {each.name: found[each.name] or each.stale_problem for each in stations}
        return problems

    def not_kept(self) -> Mapping[PointId, str]:
        return {
            point: problem
            for station in self._stations.values()
            for point, setpoint in station.setpoints.items()
            if (problem := setpoint.problem)
        }

    def mute(self, device: str, muted: bool) -> None:
        if device in self._stations:  # one without points gets no request anyway
            self.fresh &= muted or not self._stations[device].muted
            self._stations[device].mute(muted)

    async def close(self) -> None:
        for driver in self._stations_of:
            await driver.close()

    async def _poll_all(self, due: list[Station]) -> None:
        if len(self._stations_of) == 1:
            await self._poll(next(iter(self._stations_of)), due)
        else:
            async with asyncio.TaskGroup() as group:
                for driver in self._stations_of:
                    group.create_task(self._poll(driver, [s for s in due if s.driver is driver]))

    async def _poll(self, driver: Driver, due: list[Station]) -> None:
        if isinstance(driver, ModbusBus):
            found = await driver.read({station.name for station in due})
        elif due:
            found = await driver.read()
        for station in due:
            station.take(found)

    def _drivers(self, plant: Plant, every_point: list[MappedPoint]) -> dict[str, Driver]:
        """The driver of each device that has points."""
        read_only, now = self._read_only, self._now
        endpoint_of = {name: device.endpoint for name, device in plant.devices.items()}
        buses: dict[Endpoint, ModbusBus] = {}
        drivers: dict[str, Driver] = {}
        for name in dict.fromkeys(point.device for point in every_point):
            endpoint = endpoint_of[name]
            if endpoint.is_modbus:
                if endpoint not in buses:
                    points = [
                        point for point in every_point if endpoint_of[point.device] == endpoint
                    ]
                    buses[endpoint] = ModbusBus(
                        endpoint, plant, points, read_only=read_only, now=now
                    )
                drivers[name] = buses[endpoint]
            elif endpoint.scheme == "enip":
                from coldshift_drivers.enip.driver import EnipDriver  # only its users load pylogix

                points = [point for point in every_point if point.device == name]
                drivers[name] = EnipDriver(name, plant, points, read_only=read_only, now=now)
            else:
                from coldshift_drivers.opcua.driver import OpcUaDriver  # asyncua is slow to load

                points = [point for point in every_point if point.device == name]
                drivers[name] = OpcUaDriver(name, plant, points, read_only=read_only, now=now)
        return drivers
