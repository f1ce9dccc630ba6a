"""The only place where the service learns the time."""

import asyncio
import sys
import time
from typing import Protocol


class Clock(Protocol):
    def now(self) -> float:
        """Monotonic seconds."""

    def utc(self) -> float:
        """Seconds since 1970."""

    async def sleep_until(self, time_s: float) -> None:
        """Returns once `now` has reached this time."""


class RealClock:
    def now(self) -> float:
        if sys.platform == "linux":  # unlike `monotonic`, this runs on while the host is suspended
            return time.clock_gettime(time.CLOCK_BOOTTIME)
        return time.monotonic()

    def utc(self) -> float:
        return time.time()

    async def sleep_until(self, time_s: float) -> None:
        await asyncio.sleep(time_s - self.now())
