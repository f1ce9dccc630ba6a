"""One Modbus TCP connection's life, on a pymodbus client that is never used for a second."""

import asyncio
import logging
import os
import socket
import struct
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TypeVar

from pymodbus.client import AsyncModbusTcpClient
from pymodbus.exceptions import ModbusException, ModbusIOException
from pymodbus.pdu import DecodePDU, ExceptionResponse, ModbusPDU

from coldshift_config.wiring.endpoint import Endpoint

T = TypeVar("T")

# Every fault comes back to the caller, who reports it once. pymodbus would log it every cycle.
logging.getLogger("pymodbus").addHandler(logging.NullHandler())
logging.getLogger("pymodbus").propagate = False


class NoAnswerError(Exception):
    """No reply that can be trusted. The device may or may not have acted on the request."""


class NoConnectionError(NoAnswerError):
    """The endpoint cannot be reached, so nothing was sent."""


def reason_of(error: OSError) -> str:
    return os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)


def discard_unsent(transport: asyncio.BaseTransport) -> None:
    """Makes the next close a reset. The kernel would deliver a command even minutes later."""
    with suppress(OSError):  # a socket that is already dead holds nothing
        wire = transport.get_extra_info("socket")
        wire.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


class Connection:
    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint = endpoint
        self._deadline: asyncio.Timeout | None = None
        self._fault = ""
        self._client = AsyncModbusTcpClient(
            endpoint.host,
            port=endpoint.port,
            retries=0,
            reconnect_delay=0,
            # The deadline is kept here: pymodbus's wait_for can swallow a cancel on Python 3.11.
            timeout=None,  # type: ignore[arg-type]
            trace_connect=self._on_connection_change,
        )
        self._client.ctx.framer.decoder = _ReportingDecoder(self._give_up)

    @property
    def is_open(self) -> bool:
        return self._client.connected and not self._fault

    async def open(self, timeout_s: float) -> None:
        try:
            # The client's own connect() hides why it failed.
            await self._within(timeout_s, self._client.ctx.call_create())
        except NoAnswerError as error:
            raise NoConnectionError(f"cannot connect to {self._endpoint}: {error}") from error

    async def exchange(self, request: ModbusPDU, timeout_s: float) -> ModbusPDU:
        if not self.is_open:
            raise NoAnswerError(self._fault)
        reply: Awaitable[ModbusPDU] = self._client.execute(False, request)
        return await self._within(timeout_s, reply)

    def close(self) -> None:
        self._client.close()

    def abort(self) -> None:
        """Closes, and discards what is unsent."""
        if self._client.connected:
            discard_unsent(self._client.ctx.transport)
        self.close()

    async def _within(self, timeout_s: float, step: Awaitable[T]) -> T:
        try:
            async with asyncio.timeout(timeout_s) as self._deadline:
                return await step
        except TimeoutError:
            raise NoAnswerError(self._fault or f"no answer within {timeout_s:g} s") from None
        except OSError as error:
            raise NoAnswerError(reason_of(error)) from error
        except ModbusException as error:
            raise NoAnswerError("the reply answers another request") from error
        finally:
            self._deadline = None

    def _on_connection_change(self, connected: bool) -> None:
        if not connected:
            self._give_up("the device closed the connection")

    def _give_up(self, fault: str) -> None:
        """Ends the wait for a reply now, where pymodbus would sit out the time-out."""
        self._fault = self._fault or fault
        if self._deadline and not self._deadline.expired():
            self._deadline.reschedule(0)


class _ReportingDecoder(DecodePDU):
    """pymodbus's own raises into the event loop on a garbled reply, which prints a traceback."""

    def __init__(self, report: Callable[[str], None]) -> None:
        super().__init__(is_server=False)
        self._report = report

    def decode(self, frame: bytes) -> ModbusPDU:
        try:
            return super().decode(frame)
        except ModbusIOException:
            self._report("the reply is garbled")
            return ExceptionResponse(0)  # of function 0, so it answers no request
