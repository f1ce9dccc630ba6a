"""The Modbus devices that share one endpoint, and take turns on its one link."""

import asyncio
from collections.abc import Callable, Mapping, Sequence

from coldshift_config.endpoint import Endpoint
from coldshift_config.plant import Plant
from coldshift_config.points import MappedPoint, PointId
from coldshift_drivers.modbus.connection import NoAnswerError, NoConnectionError
from coldshift_drivers.modbus.device import ModbusDevice
from coldshift_drivers.modbus.link import Link
from coldshift_drivers.readings import Reading


class ModbusBus:
    """A PointIO for one endpoint."""

    def __init__(
        self,
        endpoint: Endpoint,
        plant: Plant,
        points: Sequence[MappedPoint],
        *,
        read_only: bool,
        now: Callable[[], float],
    ) -> None:
        self._link = Link(endpoint, read_only=read_only)
        self._turn = asyncio.Lock()
        self._devices = {
            name: ModbusDevice(settings, own, self._link, plant.control.period_s, now)
            for name, settings in plant.devices.items()
            if (own := [point for point in points if point.device == name])
        }
        self._device_of = {point.id: self._devices[point.device] for point in points}

    async def read(self) -> Mapping[PointId, Reading]:
        """Reads the devices that are well, then tries the lost ones until one stays silent.

        One silent device may be a dead unit behind a gateway. Two in a row are taken for a dead
        link, and the rest are not waited for.
        """
        readings: dict[PointId, Reading] = {}
        silence = dead_link = ""
        async with self._turn:
            for device in sorted(self._devices.values(), key=_well_then_longest_untried):
                if device.health.problem and (silence or not device.health.due):
                    readings |= device.lost_readings()
                    continue
                if not dead_link:
                    try:
                        readings |= await device.read()
                    except NoAnswerError as error:
                        if silence or isinstance(error, NoConnectionError):
                            dead_link = str(error)
                        silence = str(error)
                    else:
                        silence = ""
                        continue
                device.lose(silence)
                readings |= device.lost_readings()
        return readings

    async def write(self, point: PointId, value: float | bool) -> None:
        async with self._turn:
            await self._device_of[point].write(point, value)

    def link_problems(self) -> Mapping[str, str]:
        return {name: device.problem for name, device in self._devices.items()}

    async def close(self) -> None:
        async with self._turn:
            self._link.close()


def _well_then_longest_untried(device: ModbusDevice) -> tuple[bool, float]:
    return bool(device.health.problem), device.health.failed_at_s
