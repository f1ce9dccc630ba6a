"""The real agent and drivers over real sockets, on virtual time, so that tests read as timelines.

    async with simulated_rig(load_kw=4000) as rig:
        await rig.run("20 min")
        rig.sim.trip("C2")
        await rig.run("5 min")
        assert rig.running == {"C1", "C3"}

`simulated_rig` puts the simulator behind the sockets. `peer_rig` puts the fake PLC there, which
has no physics and records every request. Both pass their keywords on to `make_plant`.
"""

import asyncio
import math
import sys
import time
from contextlib import asynccontextmanager

from coldshift.cli.simulated import SimulatedClock
from coldshift.service.agent import Agent
from coldshift.service.report import events_between
from coldshift_config.units import Kind, parse_quantity
from coldshift_drivers.plant_io import PlantIO
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers.serving import serve
from support.made_up.plants import make_plant
from support.peers.modbus import ModbusPeer

BASES = {"C1": 10, "C2": 20, "C3": 30, "C4": 40}  # each machine's first address
QUICK_TIMERS = {
    "control": {"policy": "fixed", "period": "1 s", "load_filter": "0 s", "start_spacing": "1 s"},
    "machine": {
        "min_run": "2 s",
        "min_off": "2 s",
        "slide_travel": "1 s",
        "max_starts_per_hour": 60,
    },
}


class Rig:
    def __init__(self, plant, clock, shadow):
        self.plant, self.clock = plant, clock
        self.io = PlantIO(plant, read_only=shadow, now=clock.now)
        self.agent = Agent(plant, self.io, clock, shadow=shadow)
        self.reports, self.events = [], []

    @property
    def report(self):
        return self.reports[-1]

    @property
    def mode(self):
        return self.report.mode.value

    @property
    def alarms(self):
        return {(alarm.kind, alarm.subject) for alarm in self.report.alarms}

    async def cycle(self, count=1):
        for _ in range(count):
            before = self.agent.report
            self.reports.append(await self.agent.cycle())
            self.events += events_between(self.agent.model, before, self.report)
            await self.agent.idle_until(self.clock.now() + self.agent.model.period_s)

    async def run(self, duration):
        seconds = parse_quantity(duration, Kind.DURATION)
        await self.cycle(math.ceil(seconds / self.agent.model.period_s))


class SimulatedRig(Rig):
    def __init__(self, sim, served, shadow):
        super().__init__(served.plant, SimulatedClock(sim, math.inf, 0.0), shadow)
        self.sim, self.served = sim, served

    @property
    def running(self):
        return {name for name, panel in self.sim.panels.items() if panel.running}


@asynccontextmanager
async def simulated_rig(load_kw, *, shadow=False, **changes):
    """`load_kw` is a number, or a function of the seconds since the start."""
    plant = make_plant(**{"device": {"plc": {"max_gap": 10}}, **changes})
    sim = SimulatedPlant(plant, load_kw if callable(load_kw) else lambda _: load_kw)
    async with serve(sim, plant, free_ports=True) as served:
        rig = SimulatedRig(sim, served, shadow)
        try:
            yield rig
        finally:
            await rig.io.close()


class HandClock:
    boot_id = "by hand"
    time_s = 0.0

    def now(self):
        return self.time_s

    utc = now

    async def sleep_until(self, time_s):
        self.time_s = max(self.time_s, time_s)
        await asyncio.sleep(0)


class PanelPeer(ModbusPeer):
    """A healthy plant behind the documented handshake. `running` follows `run` after `lag_s`.

    Without the agent, the machines stay as they are, as under a sequencer that tracks them.
    """

    def __init__(self, load_kw, slides_pct=None, *, now=time.monotonic, lag_s=0.3, watchdog_s=60):
        super().__init__()
        self.now, self.lag_s, self.watchdog_s = now, lag_s, watchdog_s
        self._beat, self._beat_s, self._scanned_s = 0, -math.inf, now()
        self._under_way = {}  # a machine's first address: (what `running` will show, and when)
        self.refuses = lambda request: False
        self.on_request = self.follow
        self.set_float("input", 0, load_kw)
        self.input[2], self.input[3], self.discrete[0] = 10, 300, 1
        for base in BASES.values():
            self.discrete[base + 1] = 1
        for name, slide_pct in (slides_pct or {}).items():
            self.discrete[BASES[name]], self.input[BASES[name]] = 1, 10 * slide_pct

    @property
    def written(self):
        return [(write.table, write.address, *write.values) for write in self.writes]

    def follow(self, request):
        if self.refuses(request):
            self.misbehave("exception")
        # Only a request changes the outputs, so they have stood since the last one.
        since_s, now_s = self._scanned_s, self.now()
        self._scanned_s = now_s
        if self.holding[0] != self._beat:
            self._beat, self._beat_s = self.holding[0], since_s
        obeys = self.coil[0] and since_s - self._beat_s < self.watchdog_s
        for base in BASES.values():
            run = int(self.coil[base] and self.discrete[base + 1])
            if obeys and not self.discrete[base + 1]:
                self.discrete[base] = 0  # a trip does not wait
            if obeys and run == self.discrete[base]:
                self._under_way.pop(base, None)
            elif obeys:
                self._under_way.setdefault(base, (run, since_s + self.lag_s))
            if base in self._under_way and now_s >= self._under_way[base][1]:
                self.discrete[base] = self._under_way.pop(base)[0]
            if obeys:
                self.input[base] = self.holding[base] * self.discrete[base]
        if now_s - self._beat_s >= self.watchdog_s:
            self.coil[0] = 0


@asynccontextmanager
async def peer_rig(load_kw, slides_pct=None, *, shadow=False, **changes):
    clock = HandClock()
    # On the quick timers, one poll sees the old feedback, and the watchdog is six periods.
    async with PanelPeer(load_kw, slides_pct, now=clock.now, lag_s=1.5, watchdog_s=6) as plc:
        tables = {**QUICK_TIMERS, "device": {"plc": {"max_gap": 10}}, **changes}
        rig = Rig(make_plant(port=plc.port, **tables), clock, shadow)
        rig.plc = plc
        try:
            yield rig
        finally:
            await rig.io.close()


def command_process(*arguments, python_flags=()):
    """`coldshift` as a real process, with both of its outputs piped."""
    command = [sys.executable, *python_flags, "-m", "coldshift", *map(str, arguments)]
    return running(*command, stderr=asyncio.subprocess.PIPE)


@asynccontextmanager
async def running(*command, stderr=None):
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(*command, stdout=pipe, stderr=stderr)
    try:
        yield process
    finally:
        if process.returncode is None:
            process.kill()
        await process.communicate()


async def until(condition, timeout_s=60):
    async with asyncio.timeout(timeout_s):
        while not condition():
            await asyncio.sleep(0.02)
