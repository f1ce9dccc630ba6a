"""The Modbus devices that share one endpoint, and take turns on its one link."""

import asyncio
from collections.abc import Callable, Container, Mapping, Sequence

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.endpoint import Endpoint
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.modbus.connection import NoAnswerError, NoConnectionError
from coldshift_drivers.modbus.device import ModbusDevice
from coldshift_drivers.modbus.link import Link
from coldshift_drivers.readings import RELEASED, Reading


class ModbusBus:
    """A Driver for one endpoint."""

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

    async def read(self, only: Container[str] | None = None) -> Mapping[PointId, Reading]:
        """Reads the devices that are well, then tries the lost ones until one stays silent.

        So all the units that are known to be dead cost the others one time-out a cycle at most.
        """
        devices = [each for name, each in self._devices.items() if only is None or name in only]
        readings: dict[PointId, Reading] = {}
        silent, dead_link = False, ""
        async with self._turn:
            if all(device.muted for device in self._devices.values()):
                self._link.close()  # a panel may take an open connection for a sign of life
            for device in sorted(devices, key=_well_then_longest_untried):
                if device.muted:
                    readings |= dict.fromkeys(device.points, RELEASED)
                    continue
                if device.health.problem and (silent or not device.health.due):
                    readings |= device.lost_readings()
                    continue
                problem = dead_link
                if not dead_link:
                    try:
                        readings |= await device.read()
                        continue
                    except NoAnswerError as error:
                        silent, problem = bool(device.health.problem), str(error)
                        dead_link = problem if isinstance(error, NoConnectionError) else ""
                device.lose(problem)
                readings |= device.lost_readings()
        return readings

    async def write(self, point: PointId, value: float | bool, *, force: bool = False) -> None:
        async with self._turn:
            await self._device_of[point].write(point, value, force=force)

    def link_problems(self) -> Mapping[str, str]:
        return {name: device.problem for name, device in self._devices.items()}

    def mute(self, device: str, muted: bool) -> None:
        self._devices[device].mute(muted)

    async def close(self) -> None:
        async with self._turn:
            self._link.close()


def _well_then_longest_untried(device: ModbusDevice) -> tuple[bool, float]:
    return bool(device.health.problem), device.health.failed_at_s
