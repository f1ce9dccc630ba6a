"""The simulated plant behind an EtherNet/IP port: TCP sessions and connections, and no more."""

import asyncio
import struct
from collections.abc import Collection
from contextlib import suppress

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers import LOOPBACK
from coldshift_simulators.servers.logix import NOT_SUPPORTED, Logix, reply_to

_HEADER = struct.Struct("<HHII8sI")  # command, length, session, status, context, options
_REGISTER, _UNREGISTER, _UNCONNECTED, _CONNECTED = 0x65, 0x66, 0x6F, 0x70
_OPEN, _LARGE_OPEN, _CLOSE = 0x54, 0x5B, 0x4E
_INVALID_COMMAND = 1


def _items(address_type: int, address: bytes, data_type: int, data: bytes) -> bytes:
    first = struct.pack("<IHHHH", 0, 0, 2, address_type, len(address)) + address
    return first + struct.pack("<HH", data_type, len(data)) + data


class _Client:
    """One TCP connection, which leads to the controller in the slot that it names."""

    def __init__(self, slots: dict[int, Logix]) -> None:
        self._slots = slots
        self._controller: Logix | None = None
        self._its_id = b""

    def answer(self, command: int, body: bytes) -> bytes | None:
        if command == _REGISTER:
            return body
        if command == _UNCONNECTED:
            return _items(0, b"", 0xB2, self._manage(body[16:]))
        if command == _CONNECTED and self._controller:
            sequence, request = body[20:22], body[22:]
            return _items(0xA1, self._its_id, 0xB1, sequence + self._controller.answer(request))
        return None

    def _manage(self, request: bytes) -> bytes:
        service, data = request[0], request[2 + 2 * request[1] :]
        if service == _CLOSE:
            self._controller = None
            return reply_to(service, data=data[2:10] + bytes(2))
        if service not in (_OPEN, _LARGE_OPEN):
            return reply_to(service, NOT_SUPPORTED)
        # The route ends in the slot, and then four bytes that name the message router.
        self._controller, self._its_id = self._slots.get(data[-5]), data[6:10]
        if not self._controller:
            return reply_to(service, 0x01)
        return reply_to(service, data=b"\1\0\0\0" + data[6:18] + data[22:26] * 2 + bytes(2))


class EnipPort:
    """One chassis on loopback. Port 0 takes a free port, and keeps it when started again."""

    def __init__(
        self, sim: SimulatedPlant, plant: Plant, device_names: Collection[str], port: int
    ) -> None:
        self.port = port
        self.device_changes: dict[str, object] = {}
        points: dict[int, list[MappedPoint]] = {}
        for point in plant.point_map().values():
            if point.device in device_names:
                points.setdefault(plant.devices[point.device].slot, []).append(point)
        self.slots = {slot: Logix(sim, its) for slot, its in points.items()}
        self._server: asyncio.Server | None = None
        self._clients: dict[asyncio.Task[None], asyncio.StreamWriter] = {}

    @property
    def url(self) -> str:
        return f"enip://{LOOPBACK}:{self.port}"

    @property
    def writes(self) -> int:
        return sum(controller.writes for controller in self.slots.values())

    async def start(self) -> None:
        """Raises OSError if the port cannot be had."""
        if not self._server:
            self._server = await asyncio.start_server(self._accept, LOOPBACK, self.port)
            self.port = self._server.sockets[0].getsockname()[1]

    async def stop(self) -> None:
        """Drops the open connections too."""
        server, self._server = self._server, None
        if server:
            server.close()
        for writer in self._clients.values():
            writer.transport.abort()
        await asyncio.gather(*self._clients)

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        task = asyncio.create_task(self._serve(reader, writer))
        self._clients[task] = writer
        task.add_done_callback(self._clients.pop)

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        client = _Client(self.slots)
        # A frame that makes no sense ends its own connection.
        with suppress(EOFError, ConnectionError, struct.error, IndexError, UnicodeError):
            while self._server:
                header = await reader.readexactly(_HEADER.size)
                command, length, _, _, context, _ = _HEADER.unpack(header)
                body = await reader.readexactly(length)
                if command == _UNREGISTER or not self._server:
                    break
                answer = client.answer(command, body)
                status, answer = (_INVALID_COMMAND, b"") if answer is None else (0, answer)
                writer.write(_HEADER.pack(command, len(answer), 1, status, context, 0) + answer)
                await writer.drain()
        writer.close()
