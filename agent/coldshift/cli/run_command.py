"""`run`: the agent itself."""

import asyncio
import time
from contextlib import AsyncExitStack
from typing import Annotated

import typer

from coldshift.cli import options
from coldshift.cli.simulated import SimulatedClock, simulated_plant
from coldshift.cli.stopping import stop_request
from coldshift.service.agent import Agent
from coldshift.service.clock import Clock, RealClock
from coldshift.service.logs import log, log_events, set_up_logs
from coldshift.service.loop import run_agent
from coldshift_config import advice
from coldshift_config.errors import InputError
from coldshift_config.loader import load_plant
from coldshift_config.plant import Plant
from coldshift_drivers.plant_io import PlantIO
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.serving import serve


def run(
    plant_file: options.PlantFile,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Run against the simulator. This is the default.")
    ] = False,
    shadow: Annotated[
        bool, typer.Option("--shadow", help="Read the plant, and write nothing.")
    ] = False,
    live: Annotated[bool, typer.Option("--live", help="Command the plant.")] = False,
    run_for: options.For = None,
    speed: options.Speed = None,
    load_file: options.LoadFile = None,
    column: options.Column = None,
    unit: options.LoadUnit = None,
    scale: options.Scale = 1.0,
    verbose: Annotated[bool, typer.Option("--verbose", help="Log every new reason.")] = False,
) -> None:
    """Run the agent: against the simulator, in shadow, or live."""
    if dry_run + shadow + live > 1:
        raise InputError("--dry-run, --shadow and --live exclude each other. Give one of them.")
    if (shadow or live) and (speed is not None or load_file):
        raise InputError("--speed and --load belong to a dry run. Leave them out.")
    plant = load_plant(plant_file)
    doubts = advice.require_points(plant, str(plant_file), writing=not shadow)
    sim = None if shadow or live else simulated_plant(plant, load_file, column, unit, scale)
    set_up_logs(verbose=verbose)
    for doubt in (*advice.warnings(plant), *doubts):
        log.warning(f"{plant_file}: {doubt}")
    kind = "live" if live else "shadow" if shadow else "dry"
    log.info(f"a {kind} run begins", plant=plant.site.name, policy=plant.policy)
    speed = options.positive("--speed", 1.0 if speed is None else speed)
    asyncio.run(_run(plant, sim, speed, run_for, shadow=shadow))


async def _run(
    plant: Plant, sim: SimulatedPlant | None, speed: float, run_for: str | None, *, shadow: bool
) -> None:
    stop = stop_request(run_for)
    async with AsyncExitStack() as stack:
        clock: Clock = RealClock()
        if sim:
            plant = (await stack.enter_async_context(serve(sim, plant, free_ports=True))).plant
            clock = SimulatedClock(sim, speed, time.time())
        io = PlantIO(plant, read_only=shadow, now=clock.now)
        stack.push_async_callback(io.close)
        await run_agent(Agent(plant, io, clock, shadow=shadow), clock, stop, [log_events])
