"""The real agent on the simulator, without sockets. It can be reloaded, killed and restarted."""

import json
import math

from coldshift.cli.simulated import SimulatedClock
from coldshift.service.agent import Agent
from coldshift_config.wiring.points import PointId
from coldshift_drivers.readings import WriteError
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.plant import SimulatedPlant
from support.made_up.plants import plant_from, plant_tables
from support.rigs.timeline import seconds

# `running` lags by 3 s in both. With quick timers, `min_off` is still 15 min.
PACES = {
    "usual": {"control": {"policy": "fixed", "load_filter": "0 s"}},
    "quick": {
        "control": {
            "policy": "fixed",
            "period": "0.2 s",
            "load_filter": "0 s",
            "start_spacing": "1 s",
        },
        "machine": {"slide_travel": "1 s"},
    },
}
LAGGING = {"start_delay": "3 s", "stop_delay": "3 s"}


class Site:
    """It is also the agent's journal, so a restart finds only what had been saved."""

    problem, saved_text = "", "null"

    def __init__(self, load_kw, tables=None, *, clears_in_control=True, **changes):
        self.plant = plant_from(tables or plant_tables(**changes))
        self.load_kw = load_kw
        self.sim = SimulatedPlant(self.plant, lambda _: self.load_kw)
        if not clears_in_control:
            self.sim._plc.watch = lambda now_s, enabled: None
        self.clock = SimulatedClock(self.sim, math.inf, 0.0)
        self.log = []  # every write that was sent: when, where and what
        self.refused = set()  # the points that take no write
        self.raised = set()  # the kind of every alarm so far
        self.warmest_c = self.coldest_c = self.sim.temperature_c
        self.restart()

    def save_state(self, saved):
        self.saved_text = json.dumps(saved, allow_nan=False)

    def restart(self, after=0):
        """As after kill -9."""
        self.sim.advance(seconds(after))
        self._begin(json.loads(self.saved_text))

    def reload(self):
        self._begin(self.agent.saved())

    def _begin(self, saved):
        self.io = DirectIO(self.sim, self.plant)
        self.io.log, send = self.log, self.io.write

        async def write(point, value):
            if point in self.refused:
                raise WriteError(f"{point}: refused.")
            await send(point, value)

        self.io.write = write
        self.agent = Agent(self.plant, self.io, self.clock, journal=self, saved=saved)

    async def cycle(self, count=1):
        for _ in range(count):
            await self.agent.cycle()
            self.raised |= self.alarms
            await self.agent.idle_until(self.sim.time_s + self.plant.control.period_s)
            self.warmest_c = max(self.warmest_c, self.sim.temperature_c)
            self.coldest_c = min(self.coldest_c, self.sim.temperature_c)

    async def run(self, duration):
        await self.cycle(math.ceil(seconds(duration) / self.plant.control.period_s))

    async def until(self, condition, within):
        """Returns how many seconds it took."""
        began_s = self.sim.time_s
        while not condition():
            report = self.agent.report
            assert self.sim.time_s < began_s + seconds(within), (report.why, self.raised)
            await self.cycle()
        return self.sim.time_s - began_s

    async def take_over(self, within="2 min"):
        await self.cycle()
        return await self.until(lambda: self.held, within)

    async def hand_back(self, within):
        return await self.until(lambda: not self.held, within)

    async def misread(self, cycles, readings):
        for point, value in readings.items():
            self.sim.override_sensor(point, value)
        await self.cycle(cycles)
        for point in readings:
            self.sim.override_sensor(point, None)

    def written(self, role, machine=None, room=None):
        return [value for _, point, value in self.log if point == PointId(role, machine, room=room)]

    @property
    def held(self):
        return self.sim.agent_in_control

    @property
    def alarms(self):
        return {alarm.kind for alarm in self.agent.report.alarms}

    @property
    def running(self):
        return {name for name, panel in self.sim.panels.items() if panel.running}

    @property
    def moves(self):
        """The motors' true starts and stops, in order."""
        panels = self.sim.panels.items()
        starts = [(at_s, name, "starts") for name, each in panels for at_s in each.start_times_s]
        stops = [(at_s, name, "stops") for name, each in panels for at_s in each.stop_times_s]
        return [f"{name} {verb}" for _, name, verb in sorted(starts + stops)]
