"""Modbus RTU, on a serial port or through a terminal server.

An RTU reply does not say which request it answers. pymodbus's client would take a late one for the
next request's, so only its frames and checksum are used here.
"""

import asyncio
import errno
import os
import termios
from collections.abc import Callable
from contextlib import suppress

import serial
from pymodbus.exceptions import ModbusIOException
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU, ModbusPDU

from coldshift_config.wiring.devices import Device
from coldshift_drivers.modbus.connection import (
    NoAnswerError,
    NoConnectionError,
    discard_unsent,
    reason_of,
)

_PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}
_EXCEPTION_BIT = 0x80
_MOST_KEPT_BYTES = 1024  # four of the longest frames
_OPENING_FAULTS = {
    errno.EAGAIN: "another program is using the port",
    errno.EBUSY: "another program is using the port",
    errno.EACCES: "permission denied. Add this user to the port's group, often dialout",
    errno.EINVAL: "the port refuses this baud, parity or stop_bits",
}


def frame_gap_s(baud: int) -> float:
    """The silence between frames: Modbus over Serial Line V1.02, 2.5.1.1."""
    return max(3.5 * 11 / baud, 0.00175)


class RtuConnection(asyncio.Protocol):
    """Frames in and out. A subclass supplies the wire."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._framer = FramerRTU(DecodePDU(is_server=False))
        self._received = bytearray()
        self._news = asyncio.Event()
        self._send: Callable[[bytes], object] | None = None
        self._fault = ""

    @property
    def is_open(self) -> bool:
        return self._send is not None and not self._fault

    async def exchange(self, request: ModbusPDU, timeout_s: float) -> ModbusPDU:
        self._received.clear()
        try:
            if self._send and not self._fault:
                self._send(self._framer.buildFrame(request))
            async with asyncio.timeout(timeout_s):
                while not (reply := self._reply_to(request)):
                    if self._fault:
                        raise NoAnswerError(self._fault)
                    self._news.clear()
                    await self._news.wait()
        except TimeoutError:
            noise = " (only bytes that are no reply: check baud, parity and wiring)"
            raise NoAnswerError(
                f"no answer within {timeout_s:g} s{noise if self._received else ''}"
            ) from None
        except OSError as error:
            self._fail(reason_of(error))
            raise NoAnswerError(self._fault) from error
        return reply

    def data_received(self, data: bytes) -> None:
        self._received += data
        del self._received[:-_MOST_KEPT_BYTES]
        self._news.set()

    def _fail(self, fault: str) -> None:
        self._fault = self._fault or fault
        self._news.set()

    def _reply_to(self, request: ModbusPDU) -> ModbusPDU | None:
        """The first sound frame of this unit and function, among noise and others' late replies."""
        data = bytes(self._received)
        for at in range(len(data) - 4):
            if (data[at], data[at + 1] & ~_EXCEPTION_BIT) != (
                request.dev_id,
                request.function_code,
            ):
                continue
            size = self._framer.decoder.calculateRtuFrameSize(data[at:])
            frame = data[at : at + size]
            if len(frame) == size and FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:])):
                try:
                    return self._framer.decoder.decode(frame[1:-2])
                except ModbusIOException:
                    raise NoAnswerError("the reply is garbled") from None
        return None


class SerialConnection(RtuConnection):
    """Holds the port's lock. Each new connection looks the path up again, as a replug needs."""

    _port: serial.Serial | None = None

    async def open(self, timeout_s: float) -> None:
        device = self._device
        try:
            port = serial.Serial(
                device.endpoint.path,
                device.baud,
                parity=_PARITIES[device.parity],
                stopbits=device.stop_bits,
                timeout=0,
                exclusive=True,
            )
        except (OSError, termios.error, ValueError) as error:
            number = error.args[0]
            usual = os.strerror(number) if isinstance(number, int) else str(error)
            why = _OPENING_FAULTS.get(number, usual)
            raise NoConnectionError(f"cannot open {device.endpoint.path}: {why}") from error
        self._port, self._send = port, lambda frame: os.write(port.fileno(), frame)
        asyncio.get_running_loop().add_reader(port.fileno(), self._receive, port)

    def close(self) -> None:
        if port := self._port:
            self.abort()  # or closing would wait for the output to drain
            self._port = self._send = None
            asyncio.get_running_loop().remove_reader(port.fileno())
            port.close()

    def abort(self) -> None:
        """Discards what is unsent. The port stays open, because the other units are well."""
        if self._port:
            with suppress(termios.error):  # a port that is gone holds nothing
                self._port.reset_output_buffer()

    def _receive(self, port: serial.Serial) -> None:
        try:
            self.data_received(port.read(_MOST_KEPT_BYTES))
        except OSError:
            # Closed at once: while it is held, a replugged adapter gets another name.
            self._fail(f"{port.name} is gone")
            self.close()


class TerminalServerConnection(RtuConnection):
    _transport: asyncio.Transport | None = None

    async def open(self, timeout_s: float) -> None:
        endpoint = self._device.endpoint
        try:
            async with asyncio.timeout(timeout_s):
                self._transport, _ = await asyncio.get_running_loop().create_connection(
                    lambda: self, endpoint.host, endpoint.port
                )
        except OSError as error:
            why = reason_of(error) or f"no answer within {timeout_s:g} s"
            raise NoConnectionError(f"cannot connect to {endpoint}: {why}") from error
        self._send = self._transport.write

    def close(self) -> None:
        self._send = None
        if self._transport:
            self._transport.abort()

    def abort(self) -> None:
        if self._transport and self.is_open:
            discard_unsent(self._transport)
        self.close()

    def connection_lost(self, exc: Exception | None) -> None:
        self._fail("the device closed the connection")
