"""The agent against the simulator, without sockets, with the estimate of its saving."""

import math

from coldshift.cli.simulated import SimulatedClock
from coldshift.service.agent import Agent
from coldshift.service.status.fields import status_of
from coldshift.service.status.saving_estimate import SavingEstimate
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.plant import SimulatedPlant


class CountedRun:
    """`truth` is the plant as it really is, where its file is wrong about it."""

    def __init__(self, plant, load=None, *, shadow=False, truth=None):
        self.plant, self.kind = plant, "shadow" if shadow else "live"
        self.sim = SimulatedPlant(truth or plant, load)
        self.io = DirectIO(self.sim, plant)
        clock = SimulatedClock(self.sim, math.inf, 1_800_000_000.0)
        self.agent = Agent(plant, self.io, clock, shadow=shadow)
        self.estimate = SavingEstimate(plant, None, shadow=shadow)

    async def run(self, hours):
        """Returns the last status."""
        end_s = self.sim.time_s + 3600 * hours
        while self.sim.time_s < end_s:
            report = await self.agent.cycle()
            status = status_of(self.plant, self.agent.model, self.kind, report)
            self.estimate.count(report, status)
            await self.agent.idle_until(self.sim.time_s + self.plant.control.period_s)
        return status | {"saving": self.estimate.summary()}
