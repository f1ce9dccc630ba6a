"""Plants whose panels take each command style, and a rig that commands C1 as the service would."""

from coldshift_config.wiring.points import PointId
from coldshift_drivers.panels.fleet import Panels
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.plant import SimulatedPlant
from support.made_up.plants import plant_from, plant_tables

PULSES = {"slide_setpoint": None, "load_pulse": {"coil": 100}, "unload_pulse": {"coil": 101}}
WORD = {
    "slide_setpoint": None,
    "capacity_word": {"register": 40104, "hold": 0, "load": 1, "unload": 2},
}
BUTTONS = {"run": None, "start": {"coil": 102}, "stop": {"coil": 103}}
COMMAND_WORD = {
    "run": None,
    "start": {"register": 40102, "on": 2, "off": 0},
    "stop": {"register": 40102, "on": 1, "off": 0},
}
SET_ONLY = {
    "run": None,
    "start": {"register": 40508, "on": 1},
    "stop": {"register": 40509, "on": 1},
}
CODE = {"run": {"register": 40102, "on": 2, "off": 1}}
REMOTE = {
    "remote": [{"register": 40101, "on": 1, "off": 0}, {"register": 40103, "on": 2, "off": 0}]
}


def styled_plant(c1_points=None, *, c1=None, panel=None, **tables):
    """C1 has these points and keys. With `panel`, it has a device of its own with those keys."""
    # So large a vessel that no slide position upsets the suction pressure.
    simulator = {"vessel_mj_per_k": 1e6} | tables.pop("simulator", {})
    file = plant_tables(simulator=simulator, **tables)
    first = file["compressor"][0]
    first |= c1 or {}
    first["points"] = {role: p for role, p in (first["points"] | (c1_points or {})).items() if p}
    if panel is not None:
        file["device"]["panel"] = {"url": "modbus-tcp://127.0.0.1:5021", **panel}
        for point in file["points"].values():
            point["device"] = "plc"
        for machine in file["compressor"]:
            machine["device"] = "panel" if machine is first else "plc"
    return plant_from(file)


def at_c1(role, number=0):
    return PointId(role, "C1", number)


class Rig:
    """C1 starts at about half load, or stopped and rested."""

    def __init__(self, plant, *, running=True):
        self.plant = plant
        self.sim = SimulatedPlant(plant, lambda _: 1600.0 if running else 0.0)
        self.c1 = self.sim.panels["C1"]
        if not running:
            self.c1.run = self.c1.running = False
        self.io = DirectIO(self.sim, plant)
        self.io.log = []
        self.restart()

    def restart(self):
        self.panels = Panels(self.plant, self.io, lambda: self.sim.time_s)

    async def take_over(self):
        await self.cycle(self.c1.running, self.c1.slide_pct)
        return self

    async def cycle(self, run, slide_pct):
        readings = await self.io.read()
        await self.panels.tick(readings)
        await self.panels.command("C1", run, slide_pct, readings)
        self.beat()

    def beat(self):
        self.sim.write(PointId("heartbeat"), self.sim.read(PointId("heartbeat")) % 100 + 1)
        self.sim.write(PointId("in_control"), True)

    async def wait(self, seconds):
        end_s = self.sim.time_s + seconds
        while (due_s := self.panels.next_due_s) is not None and due_s <= end_s:
            self.sim.advance(max(due_s - self.sim.time_s, 0.0))
            await self.panels.tick()
        self.sim.advance(max(end_s - self.sim.time_s, 0.0))

    async def keep(self, run, slide_pct, seconds):
        for _ in range(round(seconds / 10)):
            await self.cycle(run, slide_pct)
            await self.wait(10)

    def written(self, role):
        return [(time_s, value) for time_s, point, value in self.io.log if point.role == role]

    def order(self):
        return [(point.key, value) for _, point, value in self.io.log]
