"""The real agent, the compiled block, and simulated machines."""

import math

from coldshift.cli.simulated import SimulatedClock
from coldshift.service.agent import Agent
from coldshift_config.wiring.points import PointId
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.plant import SimulatedPlant
from support.made_up.plants import TABLE_I, make_plant
from support.peers.structured_text import Block

LINK = {PointId("enable"): "Link.Enable", PointId("heartbeat"): "Link.Heartbeat"}
LINK |= {PointId("in_control"): "Link.InControl", PointId("precool"): "Link.Precool"}
for number, machine in enumerate(TABLE_I):
    LINK[PointId("run", machine)] = f"Link.Run[{number}]"
    LINK[PointId("slide_setpoint", machine)] = f"Link.Slide[{number}]"


class BehindTheBlock:
    """The block scans after every write. Its sequencer leaves the machines as they are."""

    def __init__(self, sim):
        self.sim, self.plc = sim, Block()
        for n, panel in enumerate(sim.panels.values()):
            now = {"Mapped": True, "Run": panel.running, "Slide": panel.slide_pct}
            self.plc.set({f"Machine[{n}].{field}": value for field, value in now.items()})
        self.scan({"Link.Enable": True})

    def __getattr__(self, name):
        return getattr(self.sim, name)

    def read(self, point):
        return self.plc[LINK[point]] if point in LINK else self.sim.read(point)

    def write(self, point, value):
        self.scan({LINK[point]: int(value) if point.role == "heartbeat" else value})

    def scan(self, tags=None, ms=1):
        for n, name in enumerate(TABLE_I):
            for role in ("running", "available"):
                self.plc.set({f"Machine[{n}].{role.title()}": self.sim.read(PointId(role, name))})
        self.plc.scan(tags, ms)
        for n, name in enumerate(TABLE_I):
            self.sim.write(PointId("run", name), self.plc[f"Machine[{n}].Run"])
            self.sim.write(PointId("slide_setpoint", name), self.plc[f"Machine[{n}].Slide"])
        self.sim.write(PointId("heartbeat"), self.sim.time_s)  # the simulator's PLC passes all on
        self.sim.write(PointId("in_control"), True)

    def running(self):
        return [name for name, panel in self.sim.panels.items() if panel.running]


async def test_the_agent_takes_the_plant_loses_it_and_takes_it_again():
    plant = make_plant(control={"policy": "fixed"})
    sim = SimulatedPlant(plant, lambda _: 2000.0)
    sim.advance(1800)
    wired = BehindTheBlock(sim)
    io = DirectIO(wired, plant)
    agent = Agent(plant, io, SimulatedClock(sim, math.inf, 0.0))
    before = wired.running()
    assert before

    async def has_the_plant_after(seconds):
        for _ in range(seconds // 10):
            await agent.cycle()
            await agent.idle_until(sim.time_s + 10)
            wired.scan(ms=10_000)
            assert wired.running() == before
        return wired.plc["Agent"]

    assert await has_the_plant_after(120)
    io.cut = True
    assert await has_the_plant_after(40)
    assert not await has_the_plant_after(20)
    io.cut = False
    assert await has_the_plant_after(180)
    wired.scan({"Link.Enable": False})
    assert not await has_the_plant_after(30)
    wired.scan({"Link.Enable": True})
    assert await has_the_plant_after(60)
    wired.plc.scan(first=True)
    assert not await has_the_plant_after(10)
    assert await has_the_plant_after(180)
