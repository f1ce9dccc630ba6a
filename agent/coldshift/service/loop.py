"""Runs the agent on its period until it is told to stop."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any

from coldshift.service.agent import Agent
from coldshift.service.clock import Clock
from coldshift.service.report import Event, Report, events_between

Listener = Callable[[Report, Sequence[Event]], None]


async def run_agent(
    agent: Agent, clock: Clock, stop: asyncio.Future[str], listeners: Sequence[Listener]
) -> None:
    """Cycles until `stop` gives a reason. However it ends, the plant is handed back."""
    told: Report | None = None

    def tell(report: Report) -> None:
        nonlocal told
        events = tuple(events_between(agent.model, told, report))
        told = report
        for listener in listeners:
            listener(report, events)

    async def cycle_on() -> None:
        due_s = clock.now()
        while not stop.done():
            tell(await agent.cycle())
            # Cycles that were missed are not made up for.
            due_s = max(due_s + agent.model.period_s, clock.now())
            await clock.sleep_until(due_s)

    cycling = asyncio.create_task(cycle_on())
    try:
        ends: list[asyncio.Future[Any]] = [cycling, stop]
        await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
    finally:
        cycling.cancel()
        await asyncio.wait([cycling])
        if report := await agent.stop(stop.result() if stop.done() else "the agent has failed"):
            tell(report)
    if not cycling.cancelled():
        cycling.result()
