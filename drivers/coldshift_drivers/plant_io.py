"""All of a plant's points behind one interface, whatever devices they live on."""

import asyncio
import time
from collections.abc import Callable, Mapping

from coldshift_config.plant import Plant
from coldshift_config.points import PointId
from coldshift_drivers.modbus.bus import ModbusBus
from coldshift_drivers.readings import PointIO, Reading, WriteError


class PlantIO:
    """A PointIO with one driver for each endpoint. Nothing connects until it is first used."""

    def __init__(
        self, plant: Plant, *, read_only: bool = False, now: Callable[[], float] = time.monotonic
    ) -> None:
        self._read_only = read_only
        self._device_names = tuple(plant.devices)
        self._drivers: list[PointIO] = []
        self._driver_of_output: dict[PointId, PointIO] = {}
        endpoint_of = {name: device.endpoint for name, device in plant.devices.items()}
        every_point = plant.point_map().values()
        for endpoint in dict.fromkeys(endpoint_of[point.device] for point in every_point):
            points = [point for point in every_point if endpoint_of[point.device] == endpoint]
            driver = ModbusBus(endpoint, plant, points, read_only=read_only, now=now)
            self._drivers.append(driver)
            self._driver_of_output |= {point.id: driver for point in points if point.role.output}

    async def read(self) -> Mapping[PointId, Reading]:
        if len(self._drivers) == 1:
            return await self._drivers[0].read()
        async with asyncio.TaskGroup() as group:
            reads = [group.create_task(driver.read()) for driver in self._drivers]
        return {point: reading for read in reads for point, reading in read.result().items()}

    async def write(self, point: PointId, value: float | bool) -> None:
        if self._read_only:
            raise WriteError(f"{point}: the plant was opened read-only.")
        if point not in self._driver_of_output:
            raise WriteError(f"{point}: the plant file maps no such output.")
        await self._driver_of_output[point].write(point, value)

    def link_problems(self) -> Mapping[str, str]:
        problems = dict.fromkeys(self._device_names, "")
        for driver in self._drivers:
            problems.update(driver.link_problems())
        return problems

    async def close(self) -> None:
        for driver in self._drivers:
            await driver.close()
