"""pylogix's connection, made fit to carry commands.

Left alone, it reconnects within a write, waits out a time-out for each tag, spins for ever on
a reply that is cut short, and cannot be stopped from another thread.
"""

import math
import socket
import struct
import threading
import time
from contextlib import suppress

from pylogix import PLC
from pylogix.lgx_comm import Connection

from coldshift_drivers.sockets import discard_unsent

_HEADER = struct.Struct("<2xH4xI12x")  # the length of what follows, and the status
_STATUS_AT = 48


class LinkError(Exception):
    """The connection is of no more use."""


class SilenceError(LinkError):
    """No answer came in time."""


class Line(Connection):  # type: ignore[misc]
    """Connects once. Every method but `cut` blocks, and belongs to one thread."""

    def __init__(self, plc: PLC, url: str) -> None:
        super().__init__(plc)
        self.msg_socket.close()  # for listening, which is never done
        self.send_by_s = math.inf  # on time.monotonic
        self._url, self._timeout_s = url, plc.SocketTimeout
        self._gate = threading.Lock()
        self._is_cut = False

    def open(self) -> None:
        try:
            opened, why = super().connect()
        except (OSError, struct.error) as error:
            opened, why = False, error
        if isinstance(why, TimeoutError):
            raise self._silence()
        if isinstance(why, OSError):
            raise LinkError(f"cannot connect to {self._url}: {why.strerror or why}")
        if not opened:
            raise LinkError(
                f"{self._url} gives no connection to slot {self.parent.ProcessorSlot}. "
                "Check slot, and that the controller has a connection to spare"
            )

    def connect(self, connected: bool = True) -> tuple[bool, str]:
        """pylogix calls this before each request."""
        return True, "Success"

    def cut(self) -> None:
        """Once this returns, no request is sent. It also ends a wait for a reply."""
        with self._gate, suppress(OSError):
            self._is_cut = True
            self.Socket.shutdown(socket.SHUT_RD)

    def finish(self) -> None:
        """A cut line is reset, or the system would go on trying to deliver its last request."""
        if not self._is_cut:
            self.close()
        with self._gate:
            discard_unsent(self.Socket)
            self.Socket.close()

    def receive_data(self) -> bytes:
        until_s = time.monotonic() + self._timeout_s
        header = self._receive(_HEADER.size, until_s)
        length, status = _HEADER.unpack(header)
        if status:
            raise LinkError(f"{self._url} refuses the session (status 0x{status:X})")
        return header + self._receive(length, until_s)

    def _get_bytes(self, data: bytes, connected: bool) -> tuple[int, bytes]:
        with self._gate:
            if self._is_cut or time.monotonic() > self.send_by_s:
                raise self._silence()
            try:
                self.Socket.sendall(data)
            except OSError as error:
                raise self._closed() from error
        reply = self.receive_data()
        # A reply repeats its request's service, with the top bit set.
        if len(reply) < _STATUS_AT + 2 or reply[_STATUS_AT - 2] != data[_STATUS_AT - 2] | 0x80:
            raise LinkError(f"the reply from {self._url} does not match the request")
        return reply[_STATUS_AT], reply

    def _receive(self, size: int, until_s: float) -> bytes:
        data = b""
        while len(data) < size:
            try:
                self.Socket.settimeout(max(until_s - time.monotonic(), 1e-3))
                part = b"" if self._is_cut else self.Socket.recv(size - len(data))
            except TimeoutError:
                raise self._silence() from None
            except OSError as error:
                raise self._closed() from error
            if not part:
                raise self._closed()
            data += part
        return data

    def _silence(self) -> SilenceError:
        return SilenceError(f"no answer within {self._timeout_s:g} s")

    def _closed(self) -> LinkError:
        return LinkError(f"{self._url} closed the connection")
