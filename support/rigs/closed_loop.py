"""The real agent against the simulator, without sockets, for long runs."""

import math

from coldshift.cli.simulated import SimulatedClock
from coldshift.service.agent import Agent
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.saving import saving_against


async def run_closed_loop(plant, hours, load=None, watch=None):
    """Returns the saving against the local sequencer, and the simulated plant.

    `watch` is shown each cycle's report, the agent's plant and the sequencer's.
    """
    sim, local = SimulatedPlant(plant, load), SimulatedPlant(plant, load)
    agent = Agent(plant, DirectIO(sim, plant), SimulatedClock(sim, math.inf, 0.0))
    while sim.time_s < hours * 3600:
        report = await agent.cycle()
        if watch:
            local.advance(sim.time_s - local.time_s)
            watch(report, sim, local)
        await agent.idle_until(sim.time_s + plant.control.period_s)
    local.advance(sim.time_s - local.time_s)
    return saving_against(local, sim), sim
