"""Logs on stderr: readable on a terminal, and JSON elsewhere. Only changes are logged."""

import atexit
import json
import logging
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from zoneinfo import ZoneInfo

import structlog
from structlog.typing import EventDict

from coldshift.service.outlet import Outlet
from coldshift.service.report import Event, Mode, Report
from coldshift_config.display import Measure

log = structlog.get_logger()
EXIT_PATIENCE_S = 2.0
_plant_now: ContextVar[Callable[[], datetime] | None] = ContextVar("plant_now", default=None)


def set_up_logs(*, verbose: bool = False) -> None:
    """From here on, nothing that this process writes to stderr waits for a reader."""
    if sys.stderr is sys.__stderr__:  # else whoever replaced it has it in hand
        descriptor = sys.stderr.fileno() if sys.stderr else os.open(os.devnull, os.O_WRONLY)
        sys.stderr = outlet = Outlet(descriptor, _dropped)
        atexit.register(outlet.drain, EXIT_PATIENCE_S)
    timestamp = structlog.processors.TimeStamper(fmt="iso", utc=True)
    renderer: structlog.typing.Processor = structlog.processors.JSONRenderer()
    if sys.stderr.isatty():
        timestamp = structlog.processors.TimeStamper(fmt="%H:%M:%S", utc=False)
        renderer = structlog.dev.ConsoleRenderer(pad_event_to=70)
    structlog.configure(
        processors=[structlog.processors.add_log_level, timestamp, _plant_time, renderer],
        wrapper_class=structlog.make_filtering_bound_logger(
            logging.DEBUG if verbose else logging.INFO
        ),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
    )


@contextmanager
def logging_plant_time(utc_s: Callable[[], float], timezone: str) -> Iterator[None]:
    """For a simulated plant, whose clock may run far ahead of this computer's."""
    token = _plant_now.set(lambda: datetime.fromtimestamp(utc_s(), ZoneInfo(timezone)))
    try:
        yield
    finally:
        _plant_now.reset(token)


def _plant_time(_logger: object, _level: str, line: EventDict) -> EventDict:
    if now := _plant_now.get():
        if sys.stderr.isatty():
            line["timestamp"] = f"{now():%a %H:%M:%S}"
        else:
            line["plant_time"] = now().isoformat(timespec="seconds")
    return line


def _dropped(lines: int) -> str:
    event = f"{lines} log lines were dropped, as nothing took them"
    return json.dumps({"dropped": lines, "event": event, "level": "warning"}) + "\n"


def log_events(report: Report, events: Sequence[Event], cooling: Measure) -> None:
    for kind, subject, text, alarm in events:
        if kind == "mode":
            troubled = any(each.kind == "handed_back" for each in report.alarms)
            (log.warning if troubled else log.info)(f"{subject}: {text}", kind=kind, mode=subject)
        elif kind == "alarm":
            log.warning(text, kind=kind, alarm=alarm)
        elif kind == "cleared":
            log.info(text, kind=kind, cleared=alarm)
        else:
            write = log.debug if kind in ("reason", "setpoint") else log.info
            load_kw = report.state.estimate.load_kw
            load = (
                {"load": cooling(load_kw)} if sys.stderr.isatty() else {"load_kw": round(load_kw)}
            )
            would = "in shadow: " if report.mode is Mode.SHADOW else ""
            write(would + text, kind=kind, machine=subject, **load)
