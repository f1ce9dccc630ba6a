"""Closing a connection so that nothing more of it arrives."""

import socket
import struct
from contextlib import suppress


def discard_unsent(wire: socket.socket) -> None:
    """Makes the next close a reset. The kernel would deliver a command even minutes later."""
    with suppress(OSError):  # a socket that is already dead holds nothing
        wire.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
