"""`simulate` and `demo`."""

import asyncio
import time
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated
from zoneinfo import ZoneInfo

import typer

from coldshift.cli import options
from coldshift.cli.histories import with_hints
from coldshift.cli.made_up_history import write_history
from coldshift.cli.simulated import SimulatedClock, simulated_load
from coldshift.cli.stopping import request, stop_after, stop_request
from coldshift.cli.text.output import note, print_json, say
from coldshift.cli.text.simulated_result import SideBySide
from coldshift.cli.web_option import open_page, page_access
from coldshift.readers.hints import NO_HINTS, Hints
from coldshift.service.agent import Agent
from coldshift.service.journal import Journal
from coldshift.service.logs import log, logging_plant_time, set_up_logs
from coldshift.service.loop import run_agent
from coldshift.service.report import Event, Report
from coldshift.service.runner import Service, Watcher
from coldshift_config.display import Display
from coldshift_config.durations import DAY_S
from coldshift_config.errors import InputError
from coldshift_config.examples import example_text
from coldshift_config.loader import load_plant, parse_plant
from coldshift_config.schema.plant import Plant
from coldshift_config.schema.web import USUAL_ADDRESS
from coldshift_config.units import duration_s
from coldshift_drivers.plant_io import PlantIO
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers.serving import serve

TICK_S = 0.05
HISTORY_DAYS, MOST_HISTORY_DAYS = 7, 731
DEMO_PLANT_S = DAY_S
DEMO_SPEED = 5000.0
WATCHED_SPEED = 60.0
DEMO_LONGEST_S = 45.0  # of real time: on a slow computer the simulated day is cut short


@with_hints
def simulate(
    plant_file: options.PlantFile,
    run_for: options.For = None,
    speed: options.Speed = None,
    load_file: options.LoadFile = None,
    column: options.Column = None,
    hints: Hints = NO_HINTS,
    history: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Serve nothing, and write a made-up historian's file."),
    ] = None,
    days: Annotated[
        float | None, typer.Option(metavar="N", help=f"For --history. Default: {HISTORY_DAYS}.")
    ] = None,
) -> None:
    """Serve a simulated plant on loopback, at the plant file's ports, or write its history."""
    if history and (run_for or speed is not None):
        raise InputError("--for and --speed belong to a served plant. With --history, give --days.")
    if days is not None and not history:
        raise InputError("--days is the length of a history. Name its file with --history.")
    days = HISTORY_DAYS if days is None else days
    if not 0 < days <= MOST_HISTORY_DAYS:
        raise InputError(
            f"--days {days:g} is out of range. Give above 0, up to {MOST_HISTORY_DAYS}."
        )
    plant = load_plant(plant_file)
    if history:
        sim = SimulatedPlant(plant, simulated_load(plant, load_file, column, hints))
        write_history(history, plant, sim, days * DAY_S)
        say(f"Wrote {history}: {days:g} d under the plant's own sequencer. It is all made up.")
        return
    if not plant.devices or not plant.point_map():
        raise InputError(f"{plant_file}: there is nothing to serve. Add a [device] and points.")
    sim = SimulatedPlant(plant, simulated_load(plant, load_file, column, hints))
    for_s = None if run_for is None else duration_s("--for", run_for)
    set_up_logs()
    speed = options.positive("--speed", 1.0 if speed is None else speed)
    asyncio.run(_simulate(plant, sim, speed, for_s))


async def _simulate(plant: Plant, sim: SimulatedPlant, speed: float, for_s: float | None) -> None:
    stop, clock = stop_request(), SimulatedClock(sim, speed, time.time())
    async with serve(sim, plant, free_ports=False) as served:
        for name, device in served.plant.devices.items():
            log.info("serving", device=name, url=device.url)
        stop_after(stop, for_s)
        told = None
        while not stop.done():
            running = [name for name, panel in sim.panels.items() if panel.running]
            now = ("the agent" if sim.agent_in_control else "the local sequencer", running)
            if now != told:
                log.info(f"{now[0]} has the plant", running=running, trips=sim.totals.trips)
                told = now
            await clock.sleep_until(clock.now() + min(TICK_S * speed, 60.0))


def demo(
    address: Annotated[
        str | None,
        typer.Argument(metavar="HOST:PORT", help=f"For --web. Default: {USUAL_ADDRESS}."),
    ] = None,
    web: Annotated[
        bool, typer.Option("--web", help="Serve the operator's page, and run until stopped.")
    ] = False,
    run_for: options.For = None,
    speed: options.Speed = None,
    as_json: options.AsJson = False,
) -> None:
    """Watch the agent run a simulated plant with three rooms for a day, over real Modbus TCP."""
    if address is not None and not web:
        raise InputError(f'"{address}" is taken for the address of the page. Put --web before it.')
    usual_speed = WATCHED_SPEED if web else DEMO_SPEED
    speed = options.positive("--speed", usual_speed if speed is None else speed)
    for_s = None if run_for is None else duration_s("--for", run_for)
    plant = _demo_plant()
    both = SideBySide(plant)
    note("A made-up Monday at a simulated plant, with a load meter that reads 15% high.")
    if web:
        set_up_logs()
        access = page_access(USUAL_ADDRESS if address is None else address, plant.web)
        with (
            TemporaryDirectory(prefix="coldshift-") as folder,
            Journal(Path(folder), "dry", plant.journal.max_bytes) as journal,
            open_page(access, Path(folder), "dry", speed) as (watchers, alarms),
        ):
            for alarm in alarms():  # the page is all that this demo is for
                raise InputError(f"--web: {alarm}. Give another address, or port 0 for a free one.")
            watchers.append(both.watch)
            note("It runs until you press Ctrl-C.")
            asyncio.run(_watched_demo(plant, both.sim, journal, watchers, speed, for_s))
    else:
        asyncio.run(_demo(plant, both, speed, for_s))
    if as_json:
        print_json(both.saving()._asdict())
    else:
        both.print_result()


def _demo_plant() -> Plant:
    text = example_text("starter").replace("unit_id = 1", "unit_id = 1\nmax_gap = 10")
    text = text.replace('period = "10 s"', 'period = "15 s"')  # fewer cycles, for a shorter wait
    return parse_plant(f'{text}\n[simulator]\nload_bias = "15 %"\n')


async def _watched_demo(
    plant: Plant,
    sim: SimulatedPlant,
    journal: Journal,
    watchers: Sequence[Watcher],
    speed: float,
    for_s: float | None,
) -> None:
    stop = stop_request()
    stop_after(stop, for_s)
    # The simulator's week begins on Monday at midnight, and the page's clock is to agree.
    today = datetime.now(ZoneInfo(plant.site.timezone)).replace(hour=0, minute=0, second=0)
    clock = SimulatedClock(sim, speed, (today - timedelta(today.weekday())).timestamp())
    async with serve(sim, plant, free_ports=True) as served:
        service = Service(served.plant, "dry", clock, journal, lambda: served.plant, watchers)
        with logging_plant_time(clock.utc, plant.site.timezone):
            await service.run(stop)


async def _demo(plant: Plant, both: SideBySide, speed: float, for_s: float | None) -> None:
    stop, sim, shown = stop_request(), both.sim, Display.of(plant.display_units)
    stop_after(stop, for_s or DEMO_LONGEST_S * max(DEMO_SPEED / speed, 1))

    def narrate(report: Report, events: Sequence[Event]) -> None:
        hours, minutes = divmod(int(sim.time_s // 60), 60)
        for event in events:
            if event.kind not in ("reason", "setpoint"):
                degrees = shown.temperature
                rooms = " ".join(f"{degrees.number(room.air_c):>4}" for room in sim.rooms.values())
                state = f"load {shown.cooling(sim.load_kw):>8}  {rooms} {degrees.symbol}"
                note(f"{hours:02}:{minutes:02}  {state}  {event.text}")
        if sim.time_s >= DEMO_PLANT_S:
            request(stop, "the day is over, and the local sequencer has the plant again")

    async with serve(sim, plant, free_ports=True) as served:
        clock = SimulatedClock(sim, speed, 0.0)
        io = PlantIO(served.plant, now=clock.now)
        try:
            await run_agent(Agent(served.plant, io, clock), clock, stop, [both.watch, narrate])
        finally:
            await io.close()
