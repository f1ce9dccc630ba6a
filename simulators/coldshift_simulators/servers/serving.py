"""Serves a simulated plant in place of every device that its plant file names."""

import os
from collections.abc import AsyncIterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from typing import Protocol

from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.endpoint import Endpoint
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers.enip import EnipPort
from coldshift_simulators.servers.modbus import Datastore, ModbusPort
from coldshift_simulators.servers.serial_line import SerialLine


class Server(Protocol):
    @property
    def url(self) -> str: ...

    @property
    def device_changes(self) -> Mapping[str, object]:
        """What a Device needs changed besides its url."""

    @property
    def writes(self) -> int: ...

    async def start(self) -> None:
        """Raises OSError if its port cannot be had."""

    async def stop(self) -> None: ...


class Served:
    """The running servers. They answer from the plant as it stands: the caller advances time."""

    def __init__(self, plant: Plant, servers: Mapping[str, Server]) -> None:
        self._plant = plant
        self._servers = servers  # by device; devices on one endpoint share one
        self._cut: set[str] = set()

    @property
    def plant(self) -> Plant:
        """The plant file with every device at these servers, so nothing leads to the real ones."""
        devices = {}
        for name, device in self._plant.devices.items():
            server = self._servers[name]
            devices[name] = device.model_copy(update={**server.device_changes, "url": server.url})
        return self._plant.model_copy(update={"devices": devices})

    @property
    def writes(self) -> int:
        """Write requests received, refused ones too."""
        return sum(server.writes for server in set(self._servers.values()))

    async def cut(self, device: str | None = None) -> None:
        """Takes out one device, or all. Only on Modbus does the rest of its server stay."""
        self._cut |= self._named(device)
        await self._settle()

    async def mend(self, device: str | None = None) -> None:
        """Brings back one device, or all, at the same address."""
        self._cut -= self._named(device)
        await self._settle()

    def _named(self, device: str | None) -> set[str]:
        if device is not None and device not in self._servers:
            raise KeyError(device)
        return set(self._servers) if device is None else {device}

    async def _settle(self) -> None:
        for server in dict.fromkeys(self._servers.values()):
            names = [name for name, its in self._servers.items() if its is server]
            cut = self._cut.intersection(names)
            if isinstance(server, ModbusPort | SerialLine):
                server.datastore.cut_devices = cut
                down = len(cut) == len(names)
            else:
                down = bool(cut)
            await (server.stop() if down else self._start(server, names[0]))

    async def _start(self, server: Server, name: str) -> None:
        try:
            await server.start()
        except OSError as error:
            raise InputError(
                f'device "{name}": the simulator cannot listen at {server.url}: '
                f"{os.strerror(error.errno) if error.errno else error}. Stop whatever has "
                "that port, or give the device's url a port of its own, above 1023."
            ) from None


@asynccontextmanager
async def serve(sim: SimulatedPlant, plant: Plant, *, free_ports: bool) -> AsyncIterator[Served]:
    """One server for each endpoint, on loopback whatever host or serial port the file names.

    Where several hosts have the same port, the first keeps it and the others get free ones.
    """
    names_at: dict[Endpoint, list[str]] = {}
    for name, device in plant.devices.items():
        names_at.setdefault(device.endpoint, []).append(name)
    async with AsyncExitStack() as stack:
        servers: dict[str, Server] = {}
        taken: set[int] = set()
        for endpoint, names in names_at.items():
            port = 0 if free_ports or endpoint.port in taken else endpoint.port
            taken.add(port)
            server = _server(sim, plant, endpoint, names, port)
            stack.push_async_callback(
                server.close if isinstance(server, SerialLine) else server.stop
            )
            servers |= dict.fromkeys(names, server)
        served = Served(plant, servers)
        await served.mend()
        yield served


def _server(
    sim: SimulatedPlant, plant: Plant, endpoint: Endpoint, names: list[str], port: int
) -> Server:
    if endpoint.scheme == "enip":
        return EnipPort(sim, plant, names, port)
    if not endpoint.is_modbus:
        from coldshift_simulators.servers.opcua import OpcUaPort  # asyncua is slow to load

        return OpcUaPort(sim, plant, names, port)
    datastore = Datastore(sim, plant, names)
    if endpoint.scheme == "modbus-rtu":
        return SerialLine(datastore)
    return ModbusPort(datastore, port, rtu=endpoint.scheme == "modbus-rtu-tcp")
