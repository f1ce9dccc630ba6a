"""Joins the agent to a simulated plant."""

import asyncio
import time
from pathlib import Path

from coldshift.cli.histories import load_history
from coldshift.readers.hints import Hints
from coldshift_config.schema.plant import Plant
from coldshift_simulators.loads import Load
from coldshift_simulators.plant import SimulatedPlant

FINEST_LOAD_STEP_S = 10.0


class SimulatedClock:
    """The plant's time passes only while the agent sleeps, so it can never outrun the agent.

    `speed` is the most plant seconds in a real one.
    """

    boot_id = "simulated"

    def __init__(self, sim: SimulatedPlant, speed: float, start_utc_s: float) -> None:
        self._sim, self._speed, self._start_utc_s = sim, speed, start_utc_s
        self._due_s = time.monotonic()

    def now(self) -> float:
        return self._sim.time_s

    def utc(self) -> float:
        return self._start_utc_s + self._sim.time_s

    async def sleep_until(self, time_s: float) -> None:
        span_s = max(time_s - self._sim.time_s, 0.0)
        self._due_s = max(self._due_s + span_s / self._speed, time.monotonic() - 0.1)
        await asyncio.sleep(self._due_s - time.monotonic())
        self._sim.advance(span_s)


def simulated_load(
    plant: Plant, load_file: Path | None, column: str | None, hints: Hints
) -> Load | None:
    """A history that begins again when it runs out, or None for the simulator's own load."""
    if load_file is None:
        return None
    history = load_history(load_file, plant, column, hints)
    steps = history.steps(min(max(history.usual_interval_s, FINEST_LOAD_STEP_S), 60.0))
    load_kw = steps.load_kw
    return lambda time_s: load_kw.item(int(time_s / steps.step_s) % len(load_kw))
