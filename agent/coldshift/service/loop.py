"""Runs the agent on its period until it is told to stop."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from coldshift.service.agent import Agent
from coldshift.service.clock import Clock
from coldshift.service.report import Event, Report, events_between

Listener = Callable[[Report, Sequence[Event]], None]
Renewal = Callable[[Agent], Awaitable[Agent]]


async def run_agent(
    agent: Agent,
    clock: Clock,
    stop: asyncio.Future[str],
    listeners: Sequence[Listener],
    renew: Renewal | None = None,
) -> None:
    """Cycles until `stop` gives a reason. However it ends, the plant is handed back.

    Before each cycle, `renew` may put another agent in this one's place.
    """
    told: Report | None = None

    def tell(report: Report) -> None:
        nonlocal told
        events = tuple(events_between(agent.model, told, report))
        told = report
        for listener in listeners:
            listener(report, events)

    async def cycle_on() -> None:
        nonlocal agent, told
        due_s = clock.now()
        while not stop.done():
            if renew and (successor := await renew(agent)) is not agent:
                agent, told = successor, None
            tell(await agent.cycle())
            # Cycles that were missed are not made up for.
            due_s = max(due_s + agent.model.period_s, clock.now())
            await agent.idle_until(due_s)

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
