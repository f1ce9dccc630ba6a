"""The only place where the service learns the time."""

import asyncio
import sys
import time
from pathlib import Path
from typing import Protocol


class Clock(Protocol):
    boot_id: str  # two readings of `now` can be compared only if this is the same

    def now(self) -> float:
        """Monotonic seconds."""

    def utc(self) -> float:
        """Seconds since 1970."""

    async def sleep_until(self, time_s: float) -> None:
        """Returns once `now` has reached this time."""


class RealClock:
    def __init__(self) -> None:
        try:
            self.boot_id = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        except OSError:
            # Without it, the wall-clock time of the boot tells one boot from another.
            self.boot_id = str(round((self.utc() - self.now()) / 10))

    def now(self) -> float:
        if sys.platform == "linux":  # unlike `monotonic`, this runs on while the host is suspended
            return time.clock_gettime(time.CLOCK_BOOTTIME)
        return time.monotonic()

    def utc(self) -> float:
        return time.time()

    async def sleep_until(self, time_s: float) -> None:
        await asyncio.sleep(time_s - self.now())
