"""Gets the latest message to every address, beside the control loop."""

import asyncio
import math

from coldshift.control.model.reasons import Alarm
from coldshift.service.clock import Clock
from coldshift.service.logs import log
from coldshift.service.messages.bulletin import Bulletin
from coldshift.service.messages.sending import Delivery, Message, deliver
from coldshift.service.report import Mode, Report
from coldshift_config.schema.notify import Notify
from coldshift_config.schema.plant import Plant

FAILURES_FOR_ALARM = 3
LONGEST_PAUSE_S = 600.0


class Messenger:
    """The first errand, and the first after [notify] changes, only checks the addresses."""

    def __init__(self, clock: Clock) -> None:
        self.alarms: list[Alarm] = []
        self._clock, self._bulletin = clock, Bulletin()
        self._notify: Notify | None = None
        self._errand: asyncio.Task[Delivery] | None = None
        self._next: Message | None = None
        self._owed: Message | None = None
        self._reached: list[int] = []
        self._due_s, self._pause_s, self._failures = math.inf, 0.0, 0

    def after_cycle(self, plant: Plant, kind: str, report: Report) -> None:
        """Returns at once."""
        now_s = self._clock.now()
        if self._errand and self._errand.done():
            self._settle(self._errand.result(), now_s, plant.control.period_s)
        if plant.notify != self._notify and not self._errand:
            self._notify, self._due_s, self._reached, self.alarms = plant.notify, now_s, [], []
        if not self._notify or report.mode is Mode.STOPPED:
            return
        name = plant.site.name + (" (shadow run)" if kind == "shadow" else "")
        news = self._bulletin.news(name, report.alarms, now_s, self._notify.after_s)
        self._next = news or self._next
        if self._errand:
            return
        if self._next:
            self._owed, self._next, self._reached, self._due_s = self._next, None, [], now_s
        if now_s >= self._due_s:
            self._errand = asyncio.create_task(deliver(self._notify, self._owed, self._reached))

    async def close(self) -> None:
        if self._errand:
            self._errand.cancel()
            await asyncio.wait([self._errand], timeout=1)

    def _settle(self, delivery: Delivery, now_s: float, period_s: float) -> None:
        self._errand, problems = None, " ".join(delivery.problems)
        if self._owed and (lines := [n for n in delivery.lines if n not in self._reached]):
            log.info(f"a message was sent: {self._owed.title}", kind="message", lines=lines)
            self._reached = delivery.lines
        if not problems:
            self._owed, self._reached, self.alarms = None, [], []
            self._due_s, self._pause_s, self._failures = math.inf, 0.0, 0
            return
        self._failures += 1
        self._pause_s = min(max(2 * self._pause_s, period_s, 1.0), LONGEST_PAUSE_S)
        self._due_s = now_s + self._pause_s
        if self._failures >= FAILURES_FOR_ALARM or not self._owed:
            self.alarms = [Alarm("notify", f"messages do not get through: {problems}")]
        else:
            log.warning(f"a message will be tried again: {problems}", kind="message")
