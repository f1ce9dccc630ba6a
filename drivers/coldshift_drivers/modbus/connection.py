"""One connection's life, whatever its framing. It is never used for a second.

pymodbus only codes the messages. Its client passes over a reply that it dislikes without a word,
and on RTU takes a late reply for the next request's.
"""

import asyncio
import logging
import os
from collections.abc import Callable
from typing import Protocol

from pymodbus.exceptions import ModbusIOException
from pymodbus.pdu import DecodePDU, ModbusPDU

from coldshift_config.wiring.endpoint import Endpoint
from coldshift_drivers.sockets import discard_unsent

# Every fault comes back to the caller, who reports it once. pymodbus would log it every cycle.
logging.getLogger("pymodbus").addHandler(logging.NullHandler())
logging.getLogger("pymodbus").propagate = False

EXCEPTION_BIT = 0x80
MOST_KEPT_BYTES = 1024  # four of the longest frames
_MOST_SHOWN_BYTES = 12
_DECODER = DecodePDU(is_server=False)
_REFUSALS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "device failure",
    5: "still working",
    6: "device busy",
}


class NoAnswerError(Exception):
    """No reply that can be trusted. The device may or may not have acted on the request."""


class NoConnectionError(NoAnswerError):
    """Nothing was sent, most often because the endpoint cannot be reached."""


class HungUpError(NoAnswerError):
    """The device closed the connection."""


class RefusedError(Exception):
    """The device is there, and answered with an exception."""

    def __init__(self, code: int, flaw: str = "") -> None:
        super().__init__(f"exception {code}, {_REFUSALS.get(code, 'unknown')}{flaw}")
        self.code = code
        self.may_be_one_address = code in (0, 2, 3, 4)


class Framing(Protocol):
    def frame(self, request: ModbusPDU) -> bytes: ...

    def reply_in(self, data: bytes, request: ModbusPDU) -> ModbusPDU | None:
        """None while more may come. Raises RefusedError or NoAnswerError."""

    def fault_in(self, data: bytes, request: ModbusPDU, timeout_s: float) -> str:
        """What is wrong with all that came in time."""


def decoded(message: bytes, frame: bytes, *, sized: bool = True) -> ModbusPDU:
    """Raises RefusedError for an exception, whose meaning is clear at any length."""
    if message[0] & EXCEPTION_BIT:
        sound = sized and len(message) == 2
        flaw = "" if sound else f", in a reply of the wrong length: {in_hex(frame)}"
        raise RefusedError(int.from_bytes(message[1:2]), flaw)
    try:
        return _DECODER.decode(message)
    except ModbusIOException:
        raise NoAnswerError("the reply is garbled") from None


def from_another_unit(unit: int, request: ModbusPDU, frame: bytes) -> str:
    return (
        f"the reply comes from unit {unit}, but unit {request.dev_id} was asked: {in_hex(frame)}. "
        "Check unit_id, and the device's own address"
    )


def in_hex(data: bytes) -> str:
    return data[:_MOST_SHOWN_BYTES].hex(" ").upper() + " ..." * (len(data) > _MOST_SHOWN_BYTES)


def reason_of(error: OSError) -> str:
    return os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)


class Connection(asyncio.Protocol):
    """Over TCP, unless a subclass supplies another wire."""

    def __init__(self, endpoint: Endpoint, framing: Framing) -> None:
        self.hung_up = False
        self._endpoint, self._framing = endpoint, framing
        self._received = bytearray()
        self._news = asyncio.Event()
        self._send: Callable[[bytes], object] | None = None
        self._transport: asyncio.Transport | None = None
        self._fault = ""

    @property
    def is_open(self) -> bool:
        return self._send is not None and not self._fault

    async def open(self, timeout_s: float) -> None:
        try:
            async with asyncio.timeout(timeout_s):
                self._transport, _ = await asyncio.get_running_loop().create_connection(
                    lambda: self, self._endpoint.host, self._endpoint.port
                )
        except OSError as error:
            why = reason_of(error) or f"no answer within {timeout_s:g} s"
            raise NoConnectionError(f"cannot connect to {self._endpoint}: {why}") from error
        self._send = self._transport.write

    async def exchange(self, request: ModbusPDU, timeout_s: float) -> ModbusPDU:
        self._received.clear()
        try:
            if self._send and not self._fault:
                self._send(self._framing.frame(request))
            async with asyncio.timeout(timeout_s):
                while not self._fault:
                    self._news.clear()
                    await self._news.wait()
                    if reply := self._framing.reply_in(bytes(self._received), request):
                        return reply
        except TimeoutError:
            fault = self._framing.fault_in(bytes(self._received), request, timeout_s)
            raise NoAnswerError(fault) from None
        except OSError as error:
            self._fail(reason_of(error))
        raise (HungUpError if self.hung_up else NoAnswerError)(self._fault)

    def close(self) -> None:
        self._send = None
        if self._transport:
            self._transport.abort()

    def abort(self) -> None:
        """Closes, and discards what is unsent."""
        if self._transport and self.is_open:
            discard_unsent(self._transport.get_extra_info("socket"))
        self.close()

    def data_received(self, data: bytes) -> None:
        self._received += data
        del self._received[:-MOST_KEPT_BYTES]
        self._news.set()

    def eof_received(self) -> None:
        self.connection_lost(None)

    def connection_lost(self, exc: Exception | None) -> None:
        self.hung_up |= self._send is not None
        self._fail("the device closed the connection")

    def _fail(self, fault: str) -> None:
        self._fault = self._fault or fault
        self._news.set()
