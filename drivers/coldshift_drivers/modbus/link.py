"""Checked reads and writes on one endpoint, over one connection at a time."""

import asyncio
import time
from collections.abc import Callable, Sequence

from pymodbus.pdu import ModbusPDU, bit_message, register_message

from coldshift_config.wiring.devices import Device
from coldshift_config.wiring.endpoint import Endpoint
from coldshift_config.wiring.points import ModbusTable
from coldshift_drivers.modbus.connection import Connection, NoAnswerError
from coldshift_drivers.modbus.rtu import SerialConnection, TerminalServerConnection, frame_gap_s
from coldshift_drivers.readings import WriteError

AnyConnection = Connection | SerialConnection | TerminalServerConnection

_READ_REQUESTS: dict[ModbusTable, type[ModbusPDU]] = {
    "coil": bit_message.ReadCoilsRequest,
    "discrete": bit_message.ReadDiscreteInputsRequest,
    "holding": register_message.ReadHoldingRegistersRequest,
    "input": register_message.ReadInputRegistersRequest,
}
_READ_FUNCTIONS = frozenset(request.function_code for request in _READ_REQUESTS.values())
_REFUSALS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "device failure",
    5: "still working",
    6: "device busy",
}
_GATEWAY_FAULTS = {10: "the gateway has no path to", 11: "the gateway got no answer from"}


class RefusedError(Exception):
    """The device is there, and answered with an exception."""

    def __init__(self, code: int) -> None:
        super().__init__(f"exception {code}, {_REFUSALS.get(code, 'unknown')}")
        self.may_be_one_address = code in (2, 3, 4)


class Link:
    """Takes one request at a time. Both methods raise NoAnswerError or RefusedError."""

    def __init__(self, endpoint: Endpoint, *, read_only: bool) -> None:
        self._endpoint = endpoint
        self._read_only = read_only
        self._connection: AnyConnection | None = None
        self._owing_units: set[int] = set()  # on RTU, those whose last reply may yet come
        self._quiet_since_s = self._pause_s = 0.0  # the wire's time, whatever the agent's clock

    @property
    def connection(self) -> AnyConnection | None:
        """The open connection, if there is one."""
        return self._connection if self._connection and self._connection.is_open else None

    async def read(
        self, device: Device, table: ModbusTable, start: int, count: int
    ) -> Sequence[int]:
        request = _READ_REQUESTS[table](address=start, count=count)
        if table in ("holding", "input"):
            reply = await self._ask(device, request, lambda reply: len(reply.registers) == count)
            return reply.registers
        whole_bytes = (count + 7) // 8 * 8
        reply = await self._ask(device, request, lambda reply: len(reply.bits) == whole_bytes)
        return [int(bit) for bit in reply.bits[:count]]

    async def write(self, device: Device, table: ModbusTable, start: int, words: list[int]) -> None:
        request: ModbusPDU
        if table == "coil" and device.write_multiple:
            request = bit_message.WriteMultipleCoilsRequest(address=start, bits=[bool(words[0])])
        elif table == "coil":
            request = bit_message.WriteSingleCoilRequest(address=start, bits=[bool(words[0])])
        elif len(words) == 1 and not device.write_multiple:
            request = register_message.WriteSingleRegisterRequest(address=start, registers=words)
        else:
            request = register_message.WriteMultipleRegistersRequest(
                address=start, count=len(words), registers=words
            )
        # Functions 5, 6, 15 and 16 all echo the request's first four bytes.
        echo = request.x_encode()[:4]
        await self._ask(device, request, lambda reply: reply.x_encode() == echo)

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    async def _ask(
        self, device: Device, request: ModbusPDU, fits: Callable[[ModbusPDU], bool]
    ) -> ModbusPDU:
        if self._read_only and request.function_code not in _READ_FUNCTIONS:
            raise WriteError(f"The link to {self._endpoint} is read-only.")
        request.dev_id = device.unit_id
        if device.unit_id in self._owing_units and request.function_code in _READ_FUNCTIONS:
            await self._get_in_step(device, request)
        reply = await self._exchange(device, request, fits)
        if not reply.isError():
            return reply
        if reply.exception_code in _GATEWAY_FAULTS:
            raise NoAnswerError(f"{_GATEWAY_FAULTS[reply.exception_code]} unit {device.unit_id}")
        raise RefusedError(reply.exception_code)

    async def _get_in_step(self, device: Device, request: ModbusPDU) -> None:
        """The unit's first reply may be the one that it owes, with the true one close behind.

        Both are thrown away. A write needs none of this, because its echo is checked.
        """
        await self._exchange(device, request, lambda _: True)
        await asyncio.sleep(device.timeout_s)
        self._owing_units.discard(device.unit_id)

    async def _pause(self, device: Device) -> None:
        """A device's pause holds before its requests and after its replies."""
        gap_s = 0.0 if self._endpoint.scheme == "modbus-tcp" else frame_gap_s(device.baud)
        pause_s = max(self._pause_s, device.pause_s, gap_s)
        if (left_s := self._quiet_since_s + pause_s - time.monotonic()) > 0:
            await asyncio.sleep(left_s)
        self._pause_s = device.pause_s

    def _new_connection(self, device: Device) -> AnyConnection:
        if self._endpoint.scheme == "modbus-rtu":
            return SerialConnection(device)
        if self._endpoint.scheme == "modbus-rtu-tcp":
            return TerminalServerConnection(device)
        return Connection(self._endpoint)

    async def _exchange(
        self, device: Device, request: ModbusPDU, fits: Callable[[ModbusPDU], bool]
    ) -> ModbusPDU:
        await self._pause(device)
        connection, sent = self.connection, False
        try:
            if connection is None:
                self.close()
                connection = self._connection = self._new_connection(device)
                await connection.open(device.timeout_s)
            sent = True
            reply = await connection.exchange(request, device.timeout_s)
            if not (reply.isError() or fits(reply)):
                raise NoAnswerError("the reply does not match the request")
        except BaseException:
            # Also on a cancel: a reply still on its way must not answer the next request.
            if connection:
                connection.abort()
            if sent and self._endpoint.scheme != "modbus-tcp":
                self._owing_units.add(device.unit_id)
            raise
        finally:
            self._quiet_since_s = time.monotonic()
        return reply
