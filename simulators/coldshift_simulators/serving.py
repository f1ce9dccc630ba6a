"""Serves a simulated plant in place of every device that its plant file names."""

import os
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager

from coldshift_config.endpoint import Endpoint
from coldshift_config.errors import InputError
from coldshift_config.plant import Plant
from coldshift_simulators.modbus import LOOPBACK, ModbusPort, unit_memory
from coldshift_simulators.plant import SimulatedPlant


class Served:
    """The running servers. They answer from the plant as it stands: the caller advances time."""

    def __init__(self, plant: Plant, servers: Mapping[str, ModbusPort]) -> None:
        self._plant = plant
        self._servers = servers  # by device; devices on one endpoint share one

    @property
    def plant(self) -> Plant:
        """The plant file with every device at these servers, so nothing leads to the real ones."""
        devices = {
            name: device.model_copy(update={"url": self._servers[name].url})
            for name, device in self._plant.devices.items()
        }
        return self._plant.model_copy(update={"devices": devices})

    @property
    def writes(self) -> int:
        """Write requests received, refused ones too."""
        return sum(server.writes for server in set(self._servers.values()))

    async def cut(self) -> None:
        """Drops every connection, and refuses new ones."""
        for server in self._servers.values():
            await server.stop()

    async def mend(self) -> None:
        """Listens again, on the same ports."""
        for name, server in self._servers.items():
            try:
                await server.start()
            except OSError as error:
                raise InputError(
                    f'device "{name}": the simulator cannot listen on {LOOPBACK}:{server.port}: '
                    f"{os.strerror(error.errno) if error.errno else error}. Stop whatever has "
                    "that port, or give the device's url a port of its own, above 1023."
                ) from None


@asynccontextmanager
async def serve(sim: SimulatedPlant, plant: Plant, *, free_ports: bool) -> AsyncIterator[Served]:
    """One server for each endpoint, on loopback whatever host the file names."""
    by_endpoint = {
        endpoint: _server(sim, plant, endpoint, 0 if free_ports else endpoint.port)
        for endpoint in {device.endpoint for device in plant.devices.values()}
    }
    served = Served(
        plant, {name: by_endpoint[device.endpoint] for name, device in plant.devices.items()}
    )
    try:
        await served.mend()
        yield served
    finally:
        await served.cut()


def _server(sim: SimulatedPlant, plant: Plant, endpoint: Endpoint, port: int) -> ModbusPort:
    here = {name: device for name, device in plant.devices.items() if device.endpoint == endpoint}
    points = plant.point_map().values()
    units = {}
    for unit_id in {device.unit_id for device in here.values()}:
        gaps = {name: device.max_gap for name, device in here.items() if device.unit_id == unit_id}
        on_unit = [point for point in points if point.device in gaps]
        units[unit_id] = unit_memory(sim, on_unit, max(gaps.values()))
    return ModbusPort(units, port)
