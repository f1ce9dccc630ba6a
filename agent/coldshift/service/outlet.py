"""A stream whose writer never waits for its reader."""

import io
import os
import select
import threading
from collections import deque
from collections.abc import Callable

MOST_WAITING = 2000  # writes; beyond that, the oldest are dropped


class Outlet(io.TextIOBase):
    """A thread does the writing. `notice` words the line that tells how many were dropped."""

    def __init__(self, descriptor: int, notice: Callable[[int], str]) -> None:
        self._descriptor, self._notice = descriptor, notice
        self._waiting: deque[str] = deque()
        self._dropped, self._busy = 0, False
        self._changed = threading.Condition()
        threading.Thread(target=self._work, name="log", daemon=True).start()

    def isatty(self) -> bool:
        return os.isatty(self._descriptor)

    def write(self, text: str) -> int:
        with self._changed:
            if len(self._waiting) >= MOST_WAITING:
                self._dropped += self._waiting.popleft().count("\n")
            self._waiting.append(text)
            self._changed.notify_all()
        return len(text)

    def drain(self, patience_s: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not (self._waiting or self._busy), patience_s)

    def _work(self) -> None:
        untold = 0
        while True:
            with self._changed:
                self._busy = False
                self._changed.notify_all()
                self._changed.wait_for(lambda: self._waiting)
                text, untold = self._waiting.popleft(), untold + self._dropped
                self._dropped, self._busy = 0, True
            try:
                self._put(self._notice(untold) + text if untold else text)
                untold = 0
            except OSError:  # the reader has gone, or the disk is full
                untold += text.count("\n")

    def _put(self, text: str) -> None:
        # Python's own stream would hold a lock while it waits, and the exit needs that lock.
        data = text.encode(errors="backslashreplace")
        while data:
            try:
                data = data[os.write(self._descriptor, data) :]
            except BlockingIOError:
                select.select([], [self._descriptor], [])
