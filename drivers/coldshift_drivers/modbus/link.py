"""Checked reads and writes on one endpoint, over one connection at a time."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from pymodbus.pdu import ModbusPDU, bit_message, register_message

from coldshift_config.wiring.devices import Device
from coldshift_config.wiring.endpoint import Endpoint
from coldshift_config.wiring.points import ModbusTable
from coldshift_drivers.modbus.connection import (
    Connection,
    HungUpError,
    NoAnswerError,
    NoConnectionError,
    RefusedError,
)
from coldshift_drivers.modbus.rtu import REPEATED_IN_REPLY, RtuFraming, frame_gap_s
from coldshift_drivers.modbus.serial_port import SerialConnection
from coldshift_drivers.modbus.tcp import TcpFraming
from coldshift_drivers.readings import WriteError

_READ_REQUESTS: dict[ModbusTable, type[ModbusPDU]] = {
    "coil": bit_message.ReadCoilsRequest,
    "discrete": bit_message.ReadDiscreteInputsRequest,
    "holding": register_message.ReadHoldingRegistersRequest,
    "input": register_message.ReadInputRegistersRequest,
}
_READ_FUNCTIONS = frozenset(request.function_code for request in _READ_REQUESTS.values())
_GATEWAY_FAULTS = {10: "the gateway has no path to", 11: "the gateway got no answer from"}
_HANG_UP_S = 0.1  # how soon after its reply a device hangs up, if that is its way


class Link:
    """Takes one request at a time. Both methods raise NoAnswerError or RefusedError."""

    def __init__(self, endpoint: Endpoint, *, read_only: bool) -> None:
        self._endpoint = endpoint
        self._read_only = read_only
        self._connection: Connection | None = None
        self._replies = 0  # on this connection
        self._one_shot = False  # whether the device hangs up after each reply
        self._era = 0
        self._rtu: RtuFraming | None = None
        self._owing_units: set[int] = set()  # on RTU, those whose last reply may yet come
        self._quiet_since_s = self._pause_s = 0.0  # the wire's time, whatever the agent's clock

    @property
    def era(self) -> int:
        """Changes whenever the device may have restarted."""
        self._open_connection()
        return self._era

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
        if self._read_only:
            raise WriteError(f"The link to {self._endpoint} is read-only.")
        if request.function_code in REPEATED_IN_REPLY:
            await self._learn_of_echo(device, table, start)
        await self._outwait_hang_up()
        await self._ask(device, request, lambda reply: reply.x_encode() == echo)

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            one_shot = self._connection.hung_up and self._replies == 1
            self._era += not (one_shot and self._one_shot)
            self._one_shot = one_shot
        self._connection = None

    def _open_connection(self) -> Connection | None:
        if self._connection and not self._connection.is_open:
            self.close()
        return self._connection

    async def _ask(
        self, device: Device, request: ModbusPDU, fits: Callable[[ModbusPDU], bool]
    ) -> ModbusPDU:
        """A read that meets a hang-up is tried once more. A write never is."""
        request.dev_id = device.unit_id
        if request.function_code in _READ_FUNCTIONS:
            with suppress(HungUpError):
                await self._get_in_step(device, request)
                return await self._exchange(device, request, fits)
            await self._get_in_step(device, request)
        return await self._exchange(device, request, fits)

    async def _learn_of_echo(self, device: Device, table: ModbusTable, start: int) -> None:
        """Unless a read has shown whether the line echoes, an echo would pass for the reply."""
        known = self._rtu and self._rtu.echoes is not None
        reopens = self._endpoint.scheme == "modbus-rtu" and not self._open_connection()
        if self._endpoint.scheme != "modbus-tcp" and (reopens or not known):
            try:
                with suppress(RefusedError):
                    await self.read(device, table, start, 1)
            except NoAnswerError as error:
                raise NoConnectionError(str(error)) from error

    async def _outwait_hang_up(self) -> None:
        """Keeps a write off a connection that the device is about to close."""
        if (connection := self._open_connection()) and self._replies == 1:
            if self._one_shot:
                connection.hung_up = True
                self.close()
            elif self._endpoint.scheme != "modbus-rtu":
                await asyncio.sleep(self._quiet_since_s + _HANG_UP_S - time.monotonic())

    async def _get_in_step(self, device: Device, request: ModbusPDU) -> None:
        """The unit's first reply may be the one that it owes, with the true one close behind.

        Both are thrown away. A write needs none of this, because its echo is checked.
        """
        if device.unit_id not in self._owing_units:
            return
        with suppress(RefusedError):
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

    def _new_connection(self, device: Device) -> Connection:
        if self._endpoint.scheme == "modbus-tcp":
            return Connection(self._endpoint, TcpFraming())
        on_a_port = self._endpoint.scheme == "modbus-rtu"
        if self._rtu is None or on_a_port:  # it may be another adapter
            self._rtu = RtuFraming(parity_is_assumed=device.parity_is_assumed)
        if on_a_port:
            return SerialConnection(device, self._rtu)
        return Connection(self._endpoint, self._rtu)

    async def _exchange(
        self, device: Device, request: ModbusPDU, fits: Callable[[ModbusPDU], bool]
    ) -> ModbusPDU:
        await self._pause(device)
        connection, sent = self._open_connection(), False
        try:
            if connection is None:
                connection = self._connection = self._new_connection(device)
                self._replies = 0
                await connection.open(device.timeout_s)
                await asyncio.sleep(device.pause_s)
            sent = True
            reply = await connection.exchange(request, device.timeout_s)
            if not fits(reply):
                raise NoAnswerError("the reply does not match the request")
        except RefusedError as error:
            self._replies += 1
            if fault := _GATEWAY_FAULTS.get(error.code):
                raise NoAnswerError(f"{fault} unit {device.unit_id}") from None
            raise
        except BaseException as error:
            # Also on a cancel: a reply still on its way must not answer the next request.
            if connection:
                connection.abort()
            unheard = isinstance(error, HungUpError) and self._one_shot and self._replies == 1
            if sent and self._rtu and not unheard:
                self._owing_units.add(device.unit_id)
            raise
        finally:
            self._quiet_since_s = time.monotonic()
        self._replies += 1
        return reply
