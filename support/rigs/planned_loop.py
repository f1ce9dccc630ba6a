"""The agent under `plan` on the simulator, without sockets, and the bill for the true power."""

import math

import numpy as np

from coldshift.cli.simulated import SimulatedClock
from coldshift.service.agent import Agent
from coldshift.service.plans.scheduler import Planning
from coldshift.tariff.bill import bill
from coldshift.tariff.loading import load_rate
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.plant import SimulatedPlant


class InlineWorker:
    async def call(self, function, *values):
        return function(*values)


class Site:
    def __init__(self, plant, start_utc_s, load, other=None):
        self.plant, self.start_utc_s, self.other = plant, start_utc_s, other
        self.rate = load_rate(plant)
        self.sim = SimulatedPlant(plant, lambda time_s: load(start_utc_s + time_s))
        self.clock = SimulatedClock(self.sim, math.inf, start_utc_s)
        self.power_kw, self.alarms = [], set()
        self.start()

    def start(self, saved=None, planned=None):
        self.planning = Planning(self.plant, self.rate, InlineWorker(), planned)
        io = DirectIO(self.sim, self.plant)
        self.agent = Agent(self.plant, io, self.clock, saved=saved, planning=self.planning)

    async def restart(self, through=lambda saved: saved):
        """As after a kill: there is no hand-back."""
        await self.planning.close()
        self.start(through(self.agent.saved()), through(self.planning.saved()))

    async def run_until(self, hours):
        sim, period_s = self.sim, self.plant.control.period_s
        metered = "site_power" in self.plant.points
        while sim.time_s < hours * 3600:
            if self.other:
                sim.other_power_kw = self.other(self.clock.utc())
            before_kwh = sim.totals.compressor_kwh
            self.alarms |= {alarm.kind for alarm in (await self.agent.cycle()).alarms}
            await self.agent.idle_until(sim.time_s + period_s)
            beside_kw = sim.fan_kw + sim.other_power_kw if metered else 0.0
            self.power_kw.append(
                (sim.totals.compressor_kwh - before_kwh) * 3600 / period_s + beside_kw
            )
        await self.planning.catch_up(0)

    def bill(self):
        period_s = self.plant.control.period_s
        times_s = self.start_utc_s + period_s * np.arange(len(self.power_kw))
        return bill(self.rate, times_s, period_s, np.array(self.power_kw))
