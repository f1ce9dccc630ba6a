"""The fake PLC of modbus_peer, speaking RTU on a pseudo-terminal or behind a terminal server.

As on a real line, a late reply comes out wherever the master is listening by then, and a unit
takes its requests in order.
"""

import asyncio
import os
import tty
from collections import defaultdict
from contextlib import suppress

from support.peers.modbus import ModbusPeer


def with_crc(frame):
    """Modbus over Serial Line V1.02, 6.2.2."""
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return frame + crc.to_bytes(2, "little")


class RtuPeer(ModbusPeer):
    """With a `path`, it is a serial port with a stable link there, like one in /dev/serial."""

    def __init__(self, path=None):
        super().__init__()
        self.path = path
        self.echoes = False
        self._busy = defaultdict(asyncio.Lock)
        self._replies = set()
        self._send = None

    @property
    def url(self):
        return (
            f"modbus-rtu://{self.path}" if self.path else f"modbus-rtu-tcp://127.0.0.1:{self.port}"
        )

    async def start(self):
        if not self.path:
            await super().start()
            return
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        self.path.symlink_to(os.ttyname(self._far))
        self._send = lambda frame: os.write(self._near, frame)
        asyncio.get_running_loop().add_reader(
            self._near, lambda: self._take(os.read(self._near, 256))
        )

    async def stop(self):
        for reply in self._replies:
            reply.cancel()
        await asyncio.gather(*self._replies, return_exceptions=True)
        if not self.path:
            await super().stop()
            return
        asyncio.get_running_loop().remove_reader(self._near)
        os.close(self._near)
        os.close(self._far)
        self.path.unlink()

    async def _serve(self, reader, writer):
        self.connections += 1
        self._clients[asyncio.current_task()] = writer
        self._send = writer.write
        with suppress(ConnectionError, asyncio.CancelledError):
            while frame := await reader.read(256):
                self._take(frame)
        writer.close()
        del self._clients[asyncio.current_task()]

    def _take(self, frame):
        if self.echoes:
            self._send(frame)
        if frame == with_crc(frame[:-2]):
            reply = asyncio.create_task(self._reply(frame[0], frame[1:-2]))
            self._replies.add(reply)
            reply.add_done_callback(self._replies.discard)

    async def _reply(self, unit, pdu):
        async with self._busy[unit]:
            if reply := await self._answer(unit, pdu, None):
                self._send(self.mangle(with_crc(bytes([unit]) + reply)))
                await asyncio.sleep(0.003)
