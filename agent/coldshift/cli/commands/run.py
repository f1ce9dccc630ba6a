"""`run`: the agent itself."""

import asyncio
import signal
import time
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Annotated

import typer

from coldshift.cli import options
from coldshift.cli.histories import with_hints
from coldshift.cli.simulated import SimulatedClock, simulated_load
from coldshift.cli.stopping import stop_after, stop_request
from coldshift.cli.text.simulated_result import SideBySide
from coldshift.cli.web_option import open_page, page_access
from coldshift.readers.hints import NO_HINTS, Hints
from coldshift.service.clock import Clock, RealClock
from coldshift.service.journal import Journal, RunKind
from coldshift.service.journal.folder import folder_for
from coldshift.service.logs import log, logging_plant_time, set_up_logs
from coldshift.service.runner import Alarms, Service, Watcher
from coldshift_config import advice
from coldshift_config.errors import InputError
from coldshift_config.loader import load_plant
from coldshift_config.schema.plant import Plant
from coldshift_config.units import duration_s
from coldshift_simulators.plant import SimulatedPlant


@with_hints
def run(
    plant_file: options.PlantFile,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Run against the simulator. This is the default.")
    ] = False,
    shadow: Annotated[
        bool, typer.Option("--shadow", help="Read the plant, and write nothing.")
    ] = False,
    live: Annotated[bool, typer.Option("--live", help="Command the plant.")] = False,
    state_dir: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For state and journal. Default: under ~/.local/state."),
    ] = None,
    web: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Serve the operator's page there.")
    ] = None,
    run_for: options.For = None,
    speed: options.Speed = None,
    load_file: options.LoadFile = None,
    column: options.Column = None,
    hints: Hints = NO_HINTS,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Log every setpoint and reason.")
    ] = False,
) -> None:
    """Run the agent: against the simulator, in shadow, or live."""
    if dry_run + shadow + live > 1:
        raise InputError("--dry-run, --shadow and --live exclude each other. Give one of them.")
    if (shadow or live) and (speed is not None or load_file):
        raise InputError("--speed and --load belong to a dry run. Leave them out.")
    kind: RunKind = "live" if live else "shadow" if shadow else "dry"
    speed = options.positive("--speed", 1.0 if speed is None else speed)
    for_s = None if run_for is None else duration_s("--for", run_for)
    set_up_logs(verbose=verbose)
    plant = _checked_plant(plant_file, kind)
    dry, sim = None, None
    if kind == "dry":
        dry = SideBySide(plant, simulated_load(plant, load_file, column, hints))
        sim = dry.sim
    folder = state_dir or folder_for(plant_file)
    access = page_access(web, plant.web)
    with Journal(folder, kind, plant.journal.max_bytes) as journal:
        log.info(
            f"a {kind} run begins", plant=plant.site.name, policy=plant.policy, state=str(folder)
        )
        with open_page(access, folder, kind, speed) as (watchers, alarms):
            if dry:
                watchers.append(dry.watch)
            asyncio.run(_run(plant_file, plant, kind, journal, watchers, alarms, sim, speed, for_s))
    if dry:
        dry.print_result()


def _checked_plant(plant_file: Path, kind: RunKind) -> Plant:
    plant = load_plant(plant_file)
    doubts = advice.require_points(plant, str(plant_file), writing=kind != "shadow")
    for doubt in (*advice.warnings(plant), *doubts):
        log.warning(f"{plant_file}: {doubt}")
    return plant


async def _run(
    plant_file: Path,
    plant: Plant,
    kind: RunKind,
    journal: Journal,
    watchers: list[Watcher],
    alarms: Alarms,
    sim: SimulatedPlant | None,
    speed: float,
    for_s: float | None,
) -> None:
    stop = stop_request()
    async with AsyncExitStack() as stack:
        clock: Clock = RealClock()
        wired = plant
        if sim:
            from coldshift_simulators.servers.serving import (
                serve,  # pymodbus's server loads aiohttp
            )

            wired = (await stack.enter_async_context(serve(sim, plant, free_ports=True))).plant
            clock = SimulatedClock(sim, speed, time.time())
            stack.enter_context(logging_plant_time(clock.utc, plant.site.timezone))

        def reread() -> Plant:
            new = _checked_plant(plant_file, kind)
            if not sim:
                return new
            if (new.devices, new.point_map()) != (plant.devices, plant.point_map()):
                raise InputError(f"{plant_file}: the simulator keeps its points. Start it again.")
            return new.model_copy(update={"devices": wired.devices})

        service = Service(wired, kind, clock, journal, reread, watchers, alarms)
        asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, service.ask_reload)
        stop_after(stop, for_s)
        await service.run(stop)
