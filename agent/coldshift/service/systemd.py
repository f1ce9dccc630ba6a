"""systemd's notification protocol: one datagram for each message."""

import os
import socket
from collections.abc import Sequence
from contextlib import suppress

from coldshift.service.report import Event, Report


class Notifier:
    """Does nothing where there is no NOTIFY_SOCKET."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self.watchdog_s = float(os.environ.get("WATCHDOG_USEC") or "inf") / 1e6

    def send(self, *lines: str) -> None:
        if not self._address:
            return
        # If systemd cannot be told, its watchdog acts on that. Control must not wait for it.
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.setblocking(False)
            channel.sendto("\n".join(lines).encode(), self._address)

    def after_cycle(self, report: Report, events: Sequence[Event]) -> None:
        """The only source of the watchdog's pings, so a cycle that hangs ends them."""
        status = " ".join(f"{report.mode.value}: {report.why}; {len(report.alarms)} alarms".split())
        self.send("WATCHDOG=1", *([f"STATUS={status}"] if events else []))
