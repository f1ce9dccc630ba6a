"""Where the control cycle leaves its news, for the page's thread to find."""

import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from coldshift.service.journal import JournalEvent
from coldshift.service.report import Event, Mode
from coldshift.service.status.fields import Status

SHOWN_KINDS = ("mode", "start", "stop", "shifting", "alarm", "cleared", "reload")
SHOWN_EVENTS = 15
STALE_PERIODS = 3
STALE_MARGIN_S = 5.0  # for a cycle that waits on a dead device


class News(NamedTuple):
    status: Status | None = None
    events: tuple[JournalEvent, ...] = ()  # oldest first
    alarms_since_s: Mapping[tuple[str, str], float] = {}  # by kind and subject
    cycles: int = 0
    posted_s: float = 0.0


class Look(NamedTuple):
    news: News
    age_s: float | None  # of the last cycle, in real time
    cycling: bool


class Board:
    """The news is replaced whole and never changed, so neither thread waits for the other.

    `speed` is the plant's seconds in a real one.
    """

    def __init__(self, speed: float = 1.0, earlier: Sequence[JournalEvent] = ()) -> None:
        self._speed = speed
        self._news = News(events=tuple(earlier))

    def post(self, status: Status, events: Sequence[Event]) -> None:
        past, utc_s = self._news, status["utc_s"]
        fresh = [JournalEvent(utc_s, *event[:3]) for event in events if event.kind in SHOWN_KINDS]
        alarms = [(alarm["kind"], alarm["subject"]) for alarm in status["alarms"]]
        self._news = News(
            status,
            (*past.events, *fresh)[-SHOWN_EVENTS:],
            {alarm: past.alarms_since_s.get(alarm, utc_s) for alarm in alarms},
            past.cycles + 1,
            time.monotonic(),
        )

    def look(self) -> Look:
        news = self._news
        if news.status is None:
            return Look(news, None, cycling=False)
        age_s = time.monotonic() - news.posted_s
        limit_s = STALE_PERIODS * news.status["period_s"] / self._speed + STALE_MARGIN_S
        return Look(news, age_s, age_s <= limit_s and news.status["mode"] != Mode.STOPPED.value)
