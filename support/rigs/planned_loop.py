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
from support.made_up.planning import at, load_kw
from support.made_up.plants import ROOMS, make_room_plant


class InlineWorker:
    async def call(self, function, *values):
        return function(*values)


class Site:
    def __init__(self, plant, start_utc_s, load, other=None, truth=None):
        """`truth` is the plant that is simulated, where the agent's file is wrong."""
        self.plant, self.start_utc_s, self.other = plant, start_utc_s, other
        self.rate = load_rate(plant)
        self.sim = SimulatedPlant(truth or plant, lambda time_s: load(start_utc_s + time_s))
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
            before_kwh = self._billed_kwh()
            self.alarms |= {alarm.kind for alarm in (await self.agent.cycle()).alarms}
            await self.agent.idle_until(sim.time_s + period_s)
            beside_kw = sim.fan_kw + sim.other_power_kw if metered else 0.0
            self.power_kw.append((self._billed_kwh() - before_kwh) * 3600 / period_s + beside_kw)
        await self.planning.catch_up(0)

    def _billed_kwh(self):
        """A meter counts the fans already. Without one, they count where there are rooms."""
        totals = self.sim.totals
        with_fans = self.agent.model.by_thermostats and "site_power" not in self.plant.points
        return totals.compressor_kwh + with_fans * totals.fan_kwh

    def bill(self):
        period_s = self.plant.control.period_s
        times_s = self.start_utc_s + period_s * np.arange(len(self.power_kw))
        return bill(self.rate, times_s, period_s, np.array(self.power_kw))


def room_site(policy, tariff, mean_kw, coolers=None, stated=1):
    """A plant with rooms, from midnight. Its file gives `stated` times their true capacity."""

    def plant(times):
        return make_room_plant(
            coolers or ROOMS,
            room={"capacity": f"{2000 * times:.0f} kWh"},
            tariff=tariff,
            control={"policy": policy, "period": "30 s"},
            simulator={"step": "10 s"},
        )

    return Site(
        plant(stated), at("2023-06-06"), lambda utc_s: load_kw(utc_s, mean_kw), truth=plant(1)
    )
