"""Logs on stderr: readable on a terminal, and JSON elsewhere. Only changes are logged."""

import logging
import sys
from collections.abc import Sequence

import structlog

from coldshift.service.report import Event, Mode, Report

log = structlog.get_logger()


def set_up_logs(*, verbose: bool = False) -> None:
    timestamp = structlog.processors.TimeStamper(fmt="iso", utc=True)
    renderer: structlog.typing.Processor = structlog.processors.JSONRenderer()
    if sys.stderr.isatty():
        timestamp = structlog.processors.TimeStamper(fmt="%H:%M:%S", utc=False)
        renderer = structlog.dev.ConsoleRenderer(pad_event_to=70)
    structlog.configure(
        processors=[structlog.processors.add_log_level, timestamp, renderer],
        wrapper_class=structlog.make_filtering_bound_logger(
            logging.DEBUG if verbose else logging.INFO
        ),
        logger_factory=structlog.PrintLoggerFactory(sys.stderr),
    )


def log_events(report: Report, events: Sequence[Event]) -> None:
    for kind, subject, text, alarm in events:
        if kind == "mode":
            log.info(f"{subject}: {text}", kind=kind, mode=subject)
        elif kind == "alarm":
            log.warning(text, kind=kind, alarm=alarm)
        elif kind == "cleared":
            log.info(text, kind=kind)
        else:
            write = log.debug if kind in ("reason", "setpoint") else log.info
            load_kw = round(report.state.estimate.load_kw)
            would = "in shadow: " if report.mode is Mode.SHADOW else ""
            write(would + text, kind=kind, machine=subject, load_kw=load_kw)
