"""The real agent against the simulator, without sockets, for long runs."""

import math

from coldshift.cli.simulated import SimulatedClock
from coldshift.service.agent import Agent
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.saving import saving_against


async def run_closed_loop(plant, hours, load=None):
    """Returns the saving against the local sequencer, and the simulated plant."""
    sim, local = SimulatedPlant(plant, load), SimulatedPlant(plant, load)
    agent = Agent(plant, DirectIO(sim, plant), SimulatedClock(sim, math.inf, 0.0))
    while sim.time_s < hours * 3600:
        await agent.cycle()
        await agent.idle_until(sim.time_s + plant.control.period_s)
    local.advance(sim.time_s)
    return saving_against(local, sim), sim
