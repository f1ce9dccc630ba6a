"""A connection on a serial port."""

import asyncio
import errno
import os
import termios
from contextlib import suppress

import serial

from coldshift_config.wiring.devices import Device
from coldshift_drivers.modbus.connection import (
    MOST_KEPT_BYTES,
    Connection,
    Framing,
    NoConnectionError,
)

_PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}
_OPENING_FAULTS = {
    errno.EAGAIN: "another program is using the port",
    errno.EBUSY: "another program is using the port",
    errno.EACCES: "permission denied. Add this user to the port's group, often dialout",
    errno.EPERM: "the service may not use this kind of port. Restart it with the adapter plugged "
    "in, and see that the unit's DeviceAllow names the port's driver, as /proc/devices does",
    errno.EINVAL: "the port refuses this baud, parity or stop_bits",
}


class SerialConnection(Connection):
    """Holds the port's lock. Each new connection looks the path up again, as a replug needs."""

    def __init__(self, device: Device, framing: Framing) -> None:
        super().__init__(device.endpoint, framing)
        self._device = device
        self._port: serial.Serial | None = None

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
            self.data_received(port.read(MOST_KEPT_BYTES))
        except OSError:
            # Closed at once: while it is held, a replugged adapter gets another name.
            self._fail(f"{port.name} is gone")
            self.close()
