"""Simulated Modbus RTU units on a pseudo-terminal, in place of a real serial port."""

import asyncio
import os
import tty
from contextlib import suppress

from pymodbus.exceptions import ModbusIOException, NoSuchIdException
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU

from coldshift_simulators.servers.modbus import Datastore

_FRAME_END_S = 0.05  # after this much silence, half a frame is given up


class SerialLine:
    """A line that is cut goes silent, and keeps its path until it is closed."""

    def __init__(self, datastore: Datastore) -> None:
        self.datastore = datastore
        self._framer = FramerRTU(DecodePDU(is_server=True))
        # The far end is held open too, or this end would fail between one client and the next.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self._arrived = asyncio.Event()
        asyncio.get_running_loop().add_reader(self._near, self._arrived.set)
        self._serving = asyncio.create_task(self._serve())
        self.url = f"modbus-rtu://{os.ttyname(self._far)}"
        self.device_changes = {"parity": "none"}  # a pty refuses any other

    @property
    def writes(self) -> int:
        return self.datastore.writes

    async def start(self) -> None:
        self.datastore.open = True

    async def stop(self) -> None:
        self.datastore.open = False

    async def close(self) -> None:
        asyncio.get_running_loop().remove_reader(self._near)
        self._serving.cancel()
        os.close(self._near)
        os.close(self._far)
        with suppress(asyncio.CancelledError):
            await self._serving

    async def _serve(self) -> None:
        pending = b""
        while True:
            try:
                async with asyncio.timeout(_FRAME_END_S if pending else None):
                    await self._arrived.wait()
            except TimeoutError:
                pending = b""
            self._arrived.clear()
            with suppress(BlockingIOError):
                pending = await self._answer(pending + os.read(self._near, 1024))

    async def _answer(self, data: bytes) -> bytes:
        """Returns what is left of the data. A unit keeps silent on what it cannot take."""
        try:
            used, request = self._framer.handleFrame(data, 0, 0)
        except ModbusIOException:
            return b""
        if request and self.datastore.open:
            with suppress(NoSuchIdException):
                # pymodbus's own server passes a SimCore here too, against its annotation.
                reply = await request.datastore_update(self.datastore, request.dev_id)  # type: ignore[arg-type]
                reply.dev_id = request.dev_id
                os.write(self._near, self._framer.buildFrame(reply))
        return data[used:]
