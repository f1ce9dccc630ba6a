"""One connection, on a thread of its own, so that pylogix never blocks the loop."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, TypeVar

from coldshift_config.wiring.devices import Device
from coldshift_drivers.enip.controller import Controller
from coldshift_drivers.enip.line import LinkError

T = TypeVar("T")
# A controller drops pylogix's connection after 67 s without a request: 32 times its RPI.
_LONGEST_IDLE_S = 50.0
_GOODBYE_S = 0.5


class Session:
    """Takes one job at a time, so none ever waits its turn. A failed or cancelled job ends it."""

    def __init__(self, device: Device) -> None:
        self._controller = Controller(device)
        self._jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        self._opened = self._ended = self._busy = False
        self._used_at_s = time.monotonic()
        # A daemon, unlike an executor's thread: a connect or a name look-up must not delay exit.
        self._thread = threading.Thread(target=self._work, name="enip", daemon=True)
        self._thread.start()

    @property
    def usable(self) -> bool:
        return not self._ended and time.monotonic() - self._used_at_s < _LONGEST_IDLE_S

    async def run(self, job: Callable[[Controller], T]) -> T:
        """Connects first, if this is its first job."""

        def connected_job() -> T:
            if not self._opened:
                self._controller.line.open()
                self._opened = True
            return job(self._controller)

        done: Future[T] = Future()
        self._jobs.put((connected_job, done))
        self._busy = True
        try:
            return await asyncio.wrap_future(done)
        except (LinkError, asyncio.CancelledError):
            self.end()
            raise
        finally:
            self._busy, self._used_at_s = False, time.monotonic()

    def end(self) -> None:
        """Returns at once. A job under way is cut off, and otherwise the thread says goodbye."""
        if self._busy:
            self._controller.line.cut()
        self._ended = True
        self._jobs.put(None)

    async def close(self) -> None:
        self.end()
        try:
            await asyncio.to_thread(self._thread.join, _GOODBYE_S)
        finally:
            self._controller.line.cut()

    def _work(self) -> None:
        while entry := self._jobs.get():
            job, done = entry
            if done.set_running_or_notify_cancel():
                try:
                    done.set_result(job())
                except Exception as error:  # noqa: BLE001  (it is raised again in `run`)
                    done.set_exception(error)
        self._controller.line.finish()
