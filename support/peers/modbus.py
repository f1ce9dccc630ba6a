"""A fake PLC: Modbus TCP in raw bytes, from the specification, with no Modbus library.

    async with ModbusPeer() as plc:
        plant = make_plant(port=plc.port)
        plc.set_float("input", 0, 4000.0)
        plc.misbehave("drop", function=6)
        ...
        assert plc.writes == [...]

Every address exists and holds 0 until it is set. Unit 1's tables are also attributes.
"""

import asyncio
import struct
import time
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

TABLE_OF_FUNCTION = {
    1: "coil",
    2: "discrete",
    3: "holding",
    4: "input",
    5: "coil",
    6: "holding",
    15: "coil",
    16: "holding",
}
FAULTS = {
    "late": "acts, and replies after `delay_s`",
    "mute": "acts, and never replies",
    "ignore": "neither acts nor replies",
    "drop": "closes the connection without acting",
    "exception": "replies with exception `code`",
    "short": "leaves the last two bytes of data out, in a well-formed reply",
    "long": "adds two bytes of data, in a well-formed reply",
    "garbled": "cuts the reply off after its function code",
    "wrong_echo": "does not act, and echoes another value",
}


class Request(NamedTuple):
    function: int
    address: int
    count: int
    values: tuple = ()  # what a write carries; a coil is 0 or 1
    unit: int = 1

    @property
    def table(self):
        return TABLE_OF_FUNCTION[self.function]

    @property
    def addresses(self):
        return range(self.address, self.address + self.count)


class ModbusPeer:
    def __init__(self):
        self.units = defaultdict(lambda: defaultdict(lambda: defaultdict(int)))
        self.coil, self.discrete, self.holding, self.input = (
            self.units[1][table] for table in ("coil", "discrete", "holding", "input")
        )
        self.requests = []
        self.connections = 0  # accepted so far
        self.unreadable = set()  # of (table, address): a read that touches one gets exception 2
        self.silent_units = set()
        self.on_request = lambda request: None  # called before each is served
        self.mangle = lambda frame: frame  # what the device or its line does to a reply
        self.deaf_s = 0.0  # for how long a new connection's requests are dropped
        self.hangs_up_after_s = None  # each reply
        self.port = 0
        self._faults = []
        self._clients = {}
        self._server = None

    @property
    def writes(self):
        return [request for request in self.requests if request.function > 4]

    @property
    def url(self):
        return f"modbus-tcp://127.0.0.1:{self.port}"

    def set_float(self, table, address, value):
        """A float32 on unit 1, high word first."""
        words = struct.unpack(">HH", struct.pack(">f", value))
        self.units[1][table].update(enumerate(words, start=address))

    def misbehave(self, fault, *, function=None, times=1, code=4, delay_s=1.0):
        """One of FAULTS for the next requests, or for the next ones with this function."""
        assert fault in FAULTS
        self._faults += [(function, fault, code, delay_s)] * times

    async def start(self):
        """After a stop, it comes back on the same port with the same tables."""
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", self.port)
        self.port = self._server.sockets[0].getsockname()[1]

    async def stop(self):
        self._server.close()
        await self.hang_up()

    async def hang_up(self):
        """Cuts every connection, and goes on listening."""
        for task, writer in self._clients.items():
            writer.transport.abort()
            task.cancel()
        await asyncio.gather(*self._clients, return_exceptions=True)

    async def __aenter__(self):
        await self.start()
        return self

    async def __aexit__(self, *_):
        await self.stop()

    async def _serve(self, reader, writer):
        self.connections += 1
        self._clients[asyncio.current_task()] = writer
        hears_at_s = time.monotonic() + self.deaf_s
        with suppress(asyncio.IncompleteReadError, ConnectionError, asyncio.CancelledError):
            while not writer.is_closing():
                transaction, _, length, unit = struct.unpack(">HHHB", await reader.readexactly(7))
                pdu = await reader.readexactly(length - 1)
                if time.monotonic() >= hears_at_s and (
                    reply := await self._answer(unit, pdu, writer)
                ):
                    header = struct.pack(">HHHB", transaction, 0, len(reply) + 1, unit)
                    writer.write(self.mangle(header + reply))
                if self.hangs_up_after_s is not None:
                    await asyncio.sleep(self.hangs_up_after_s)
                    break
        writer.close()
        del self._clients[asyncio.current_task()]

    async def _answer(self, unit, pdu, writer):
        if pdu[0] not in TABLE_OF_FUNCTION:
            self.requests.append(Request(pdu[0], 0, 0, unit=unit))
            return bytes([pdu[0] | 0x80, 1])
        request = _parse(unit, pdu)
        self.requests.append(request)
        self.on_request(request)
        fault, code, delay_s = self._next_fault(request)
        if fault == "drop":
            writer.close()
        if fault in ("drop", "ignore") or unit in self.silent_units:
            return None
        if fault == "exception":
            return bytes([pdu[0] | 0x80, code])
        if fault == "wrong_echo":
            return pdu[:3] + bytes([pdu[3] ^ 0xFF, pdu[4]])
        reply = self._act(request, pdu)
        if fault == "late":
            await asyncio.sleep(delay_s)
        if fault in ("short", "long"):
            data = reply[2:-2] if fault == "short" else reply[2:] + bytes(2)
            return bytes([pdu[0], len(data)]) + data
        return {"mute": None, "garbled": reply[:1]}.get(fault, reply)

    def _next_fault(self, request):
        for index, (function, *fault) in enumerate(self._faults):
            if function in (None, request.function):
                del self._faults[index]
                return fault
        return None, None, None

    def _act(self, request, pdu):
        table = self.units[request.unit][request.table]
        if request.function > 4:
            table.update(zip(request.addresses, request.values, strict=True))
            return pdu[:5]
        if not 1 <= request.count <= (2000 if request.function < 3 else 125):
            return bytes([request.function | 0x80, 3])
        if any((request.table, address) in self.unreadable for address in request.addresses):
            return bytes([request.function | 0x80, 2])
        values = [table.get(address, 0) for address in request.addresses]
        if request.function < 3:
            bits = sum(bool(value) << place for place, value in enumerate(values))
            data = bits.to_bytes((request.count + 7) // 8, "little")
        else:
            data = struct.pack(f">{request.count}H", *values)
        return bytes([request.function, len(data)]) + data


def _parse(unit, pdu):
    function, address, number = struct.unpack(">BHH", pdu[:5])
    if function <= 4:
        return Request(function, address, number, unit=unit)
    if function == 5:
        values = ({0xFF00: 1, 0x0000: 0}[number],)
    elif function == 6:
        values = (number,)
    elif function == 15:
        bits = int.from_bytes(pdu[6:], "little")
        values = tuple(bits >> place & 1 for place in range(number))
    else:
        values = struct.unpack(f">{number}H", pdu[6:])
    return Request(function, address, len(values), values, unit)
