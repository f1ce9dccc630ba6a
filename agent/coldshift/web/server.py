"""Serves HTTP from a thread of its own, on a budget of time, connections and memory."""

import asyncio
import logging
import resource
import selectors
import socket
import sys
import threading
import time
import traceback
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress

from aiohttp import web
from aiohttp.http import HttpProcessingError

from coldshift.service.logs import log

Handler = Callable[[web.BaseRequest], Awaitable[web.StreamResponse]]

MOST_CONNECTIONS = 200
QUIET_S = 30.0  # a connection with no new request for this long is dropped
MOST_CPU_SHARE = 0.25
RECEIVE_BYTES = 8192
SWITCH_INTERVAL_S = 0.001


@contextmanager
def serving(listener: socket.socket, handler: Handler) -> Iterator[None]:
    """Whatever goes wrong in the thread is logged, and never reaches the caller."""
    # The cycle waits this long for the interpreter's lock, after each of its reads and writes.
    usual_interval_s = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    loop, stop = asyncio.SelectorEventLoop(_PacedSelector()), asyncio.Event()

    def work() -> None:
        try:
            with listener, asyncio.Runner(loop_factory=lambda: loop) as runner:
                runner.run(_Connections(listener, handler).serve_until(stop))
        except Exception:  # noqa: BLE001 - control must go on
            log.error("the page has failed, and control goes on", error=traceback.format_exc())

    thread = threading.Thread(target=work, name="web", daemon=True)
    thread.start()
    try:
        yield
    finally:
        with suppress(RuntimeError):  # the loop of a thread that has failed is closed
            loop.call_soon_threadsafe(stop.set)
        thread.join(2)
        sys.setswitchinterval(usual_interval_s)


class _PacedSelector(selectors.DefaultSelector):
    """Rests in proportion to the work just done, so that a flood slows only the page."""

    _worked_s = 0.0

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        rest_s = (time.thread_time() - self._worked_s) * (1 / MOST_CPU_SHARE - 1)
        if rest_s > 0.002:
            time.sleep(min(rest_s, 0.5))
            self._worked_s, timeout = time.thread_time(), 0
        return super().select(timeout)


class _Connections:
    """When they are too many, the quietest goes, so that idle clients cannot lock others out."""

    def __init__(self, listener: socket.socket, handler: Handler) -> None:
        self._listener, self._handler = listener, handler
        self._heard_s: dict[asyncio.Transport, float] = {}
        descriptors = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        # The drivers and the journal need descriptors too. No limit reads as a negative one.
        self._most = min(MOST_CONNECTIONS, descriptors // 4 if descriptors > 0 else sys.maxsize)

    async def serve_until(self, stop: asyncio.Event) -> None:
        try:
            async with asyncio.TaskGroup() as group:
                tasks = [group.create_task(self._accept()), group.create_task(self._expire())]
                await stop.wait()
                for task in tasks:
                    task.cancel()
        finally:
            self._keep_only(0)

    async def _accept(self) -> None:
        loop, logger = asyncio.get_running_loop(), logging.Logger("web")
        logger.addHandler(_FirstOfEachKind())
        protocol = web.Server(
            self._handle, access_log=None, logger=logger, lingering_time=0, max_headers=50
        )
        self._listener.setblocking(False)
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BYTES)
        while True:
            try:
                client, _ = await loop.sock_accept(self._listener)
                transport, _ = await loop.connect_accepted_socket(protocol, client)
            except OSError:  # the client has gone, or there is no descriptor to spare
                await asyncio.sleep(0.05)
                continue
            self._heard_s[transport] = time.monotonic()
            if len(self._heard_s) > self._most:
                self._keep_only(self._most)

    async def _expire(self) -> None:
        while True:
            await asyncio.sleep(QUIET_S / 10)
            self._keep_only(self._most)

    async def _handle(self, request: web.BaseRequest) -> web.StreamResponse:
        if request.transport in self._heard_s:
            self._heard_s[request.transport] = time.monotonic()
        return await self._handler(request)

    def _keep_only(self, most: int) -> None:
        heard_s, quiet_s = self._heard_s, time.monotonic() - QUIET_S
        # A transport that is closing keeps its descriptor until its client has read everything.
        still_open = [each for each in heard_s if each.get_extra_info("socket").fileno() >= 0]
        self._heard_s = {}
        for transport in sorted(still_open, key=heard_s.__getitem__, reverse=True):
            if len(self._heard_s) < most and heard_s[transport] > quiet_s:
                self._heard_s[transport] = heard_s[transport]
            else:
                transport.abort()


class _FirstOfEachKind(logging.Handler):
    """No client may fill the log. A malformed request is left out, as it may hold the token."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self._seen: set[type] = set()

    def emit(self, record: logging.LogRecord) -> None:
        error = record.exc_info[1] if record.exc_info else None
        if not isinstance(error, HttpProcessingError) and type(error) not in self._seen:
            self._seen.add(type(error))
            log.error("the page could not answer, and control goes on", error=self.format(record))
