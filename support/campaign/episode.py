"""The real agent against the simulator, through a seeded storm of faults and the calm after it."""

import json
import math
import random
from collections import Counter
from typing import NamedTuple

from coldshift.cli.simulated import SimulatedClock
from coldshift.service.agent import Agent
from coldshift_config.durations import HOUR_S
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.loads import weekly_rhythm
from coldshift_simulators.plant import SimulatedPlant
from support.campaign.checker import Checker
from support.made_up.plants import plant_from, plant_tables
from support.made_up.styles import BUTTONS, CODE, COMMAND_WORD, PULSES, REMOTE, SET_ONLY, WORD

FAULTS_EVERY_S = (240.0, 900.0)  # a dense storm piles faults up, and a thin one lets them ripen
RECOVER_WITHIN_S = 6 * HOUR_S
WELL_FOR_S = HOUR_S / 2
RESET_AFTER_S = 300.0  # an operator's walk to a panel that has cut out

MACHINE_FAULTS = ("trip", "local", "no start", "no stop", "stuck slide", "limited", "cut device")
PLANT_FAULTS = ("defrost", "cut link", "enable off", "frozen sensor", "wild sensor", "stop", "kill")
FAULTS = MACHINE_FAULTS + PLANT_FAULTS
WILD = {
    "load": (math.nan, -1e6, 1e9, 0.0, 9000.0),
    "temperature": (3000.0, -3000.0, 12.0, -12.0),
    "suction_pressure": (1e5, -1e4, 150.0, 450.0),
    "slide": (6000.0,),
    "power": (math.nan, 1e9),
}


class Outcome(NamedTuple):
    hours: float
    counts: Counter
    breaches: list  # (rule, time, what)
    cut_outs: list  # (time, who had the plant, the faults that stood)
    recovery_s: float


def random_plant(rng):
    meter = rng.choice(["meter", "meter", "power", "slide"])
    run_min, off_min, starts = rng.choice([(15, 15, 2), (15, 15, 2), (5, 15, 3), (15, 5, 3)])
    timers = {"min_run": f"{run_min} min", "min_off": f"{off_min} min"}
    file = plant_tables(
        machine=timers | {"max_starts_per_hour": starts},
        control={"policy": rng.choice(["shift", "shift", "fixed", "optimal"]), "load_from": meter},
        points={"hold": {"discrete": 1}} | ({} if meter == "meter" else {"load": None}),
        simulator={
            "seed": rng.randrange(1000),
            "load_bias": f"{rng.choice([-20, 0, 20])} %",
            "air": rng.random() < 0.3,
            "start_temperature": f"{rng.choice([-0.8, 0.5, 1.5])} degC",
        },
    )
    for point in file["points"].values():
        point["device"] = "plc"
    for number, machine in enumerate(file["compressor"], start=1):
        name, points = machine["name"], machine["points"]
        machine["device"] = "plc"
        if rng.random() < 0.3:
            points["tripped"] = {"discrete": 10 * number + 2}
        if rng.random() < 0.5:
            points["limited"] = {"discrete": 10 * number + 3}
        if rng.random() < 0.6:
            machine["device"] = name
            file["device"][name] = {"url": f"modbus-tcp://127.0.0.1:{5020 + number}"}
            points |= rng.choice([{}, PULSES, WORD])
            points |= rng.choice([{}, CODE, BUTTONS, COMMAND_WORD, SET_ONLY])
            if rng.random() < 0.5:
                points |= REMOTE
                if rng.random() < 0.4:
                    file["device"][name]["release_after"] = "4 min"
        machine["points"] = {role: point for role, point in points.items() if point}
    return plant_from(file)


class KilledError(Exception):
    """Ends the agent between two writes."""


class Tap(DirectIO):
    """Shows the checker each write, and can kill the agent just before or after one."""

    def __init__(self, sim, plant, checker):
        super().__init__(sim, plant)
        self.fuse = math.inf
        self._checker, self.log = checker, []

    async def write(self, point, value):
        self._burn()
        await super().write(point, value)
        if self.log:
            self._checker.wrote(*self.log.pop()[1:])
        self._burn()

    def _burn(self):
        self.fuse -= 1
        if self.fuse < 0:
            raise KilledError


class Disk:
    """Keeps only what the agent has saved, as JSON."""

    problem, text = "", "null"

    def save_state(self, saved):
        self.text = json.dumps(saved, allow_nan=False)


class Episode:
    def __init__(self, seed, faults=FAULTS, plant=None, load_kw=None):
        self.rng = rng = random.Random(seed)
        self.plant = plant = plant or random_plant(rng)
        rhythm, offset_s = weekly_rhythm(rng.uniform(600, 4500)), rng.uniform(0, 168 * HOUR_S)
        self.sim = SimulatedPlant(plant, load_kw or (lambda time_s: rhythm(time_s + offset_s)))
        self.clock = SimulatedClock(self.sim, math.inf, 0.0)
        self.checker, self.disk = Checker(plant, self.sim), Disk()
        self.faults = faults
        self.standing = {}  # (fault, subject): (when it ends, how it is mended)
        self.cut, self.cut_outs = set(), []
        self.agent = self.io = self.report = None
        self.start_agent()

    async def run(self, storm_h=6.0):
        sim, every_s = self.sim, self.rng.choice(FAULTS_EVERY_S)
        while sim.time_s < storm_h * HOUR_S:
            if self.rng.random() < self.plant.control.period_s / every_s:
                lasts_s = 20 * 360 ** self.rng.random()  # 20 s to 2 h
                await self.inject(self.rng.choice(self.faults), lasts_s)
            await self.period()
        self.mend(math.inf)
        mended_s = unwell_s = sim.time_s
        while sim.time_s - unwell_s < WELL_FOR_S:
            await self.period()
            if not (self.agent and self.checker.is_well(self.report)):
                unwell_s = sim.time_s
            if unwell_s - mended_s > RECOVER_WITHIN_S:
                found = [self.report.why, *map(str, self.report.alarms)]
                self.checker.breach("no recovery", f"{sim.temperature_c:.2f} degC, {found}")
                break
        counts, breaches = self.checker.counts, self.checker.breaches
        return Outcome(sim.time_s / HOUR_S, counts, breaches, self.cut_outs, unwell_s - mended_s)

    async def period(self):
        sim = self.sim
        self.mend(sim.time_s)
        end_s, trips = sim.time_s + self.plant.control.period_s, sim.totals.trips
        if self.agent:
            self.io.cut_devices = self.unreachable()
            try:
                self.report = await self.agent.cycle()
                self.checker.cycled(self.report)
                await self.agent.idle_until(end_s)
            except* KilledError:
                self.checker.cycled(None)
                self.agent = None
        sim.advance(max(end_s - sim.time_s, 0.0))
        self.checker.look(self.unreachable())
        self.checker.counts["periods in control"] += sim.agent_in_control
        self.checker.counts["periods"] += 1
        if sim.totals.trips > trips:
            self.cut_outs.append((sim.time_s, self.master(), sorted(self.standing)))
            self.stand("cut-out", "", RESET_AFTER_S, self.reset_all)

    def master(self):
        if self.sim.agent_in_control:
            return "agent"
        held = any(panel.remote and panel.tripped for panel in self.sim.panels.values())
        return "last commands" if held else "sequencer"  # as a panel waits out `release_after`

    def start_agent(self):
        self.io = Tap(self.sim, self.plant, self.checker)
        saved = json.loads(self.disk.text)
        self.agent = Agent(self.plant, self.io, self.clock, journal=self.disk, saved=saved)

    def unreachable(self):
        return set(self.plant.devices) if not self.agent or "all" in self.cut else set(self.cut)

    def reset_all(self):
        for name in self.sim.panels:
            self.sim.reset(name)

    def stand(self, fault, subject, lasts_s, mend):
        self.standing[fault, subject] = self.sim.time_s + lasts_s, mend

    def mend(self, until_s):
        for key in [key for key, (end_s, _) in self.standing.items() if end_s <= until_s]:
            self.standing.pop(key)[1]()

    async def inject(self, fault, lasts_s, subject=None):
        """Starts a fault, and notes when to mend it."""
        self.checker.counts[f"fault: {fault}"] += 1
        sim, rng = self.sim, self.rng
        if fault in ("stop", "kill"):
            await self._end_agent(fault, lasts_s)
            return
        if fault.endswith("sensor"):
            points = [point for point in self.plant.point_map() if point.role in WILD]
            point = subject or rng.choice(
                [p for p in points if rng.random() < 0.2 or not p.machine]
            )
            value = sim.read(point) if fault == "frozen sensor" else rng.choice(WILD[point.role])
            sim.override_sensor(point, value)
            subject = f"{point} = {value:.1f}"
            self.stand(fault, subject, lasts_s, lambda: sim.override_sensor(point, None))
            return
        name = subject or rng.choice(["C1", "C1", "C2", "C2", "C3", "C4"])
        device = "all" if fault == "cut link" else name if name in self.plant.devices else "plc"
        switch = {
            "trip": lambda on: sim.trip(name) if on else sim.reset(name),
            "local": lambda on: sim.set_local(name, on),
            "no start": lambda on: sim.fail_to_start(name, on),
            "no stop": lambda on: sim.fail_to_stop(name, on),
            "stuck slide": lambda on: sim.stick_slide(name, on),
            "limited": lambda on: sim.limit(name, rng.uniform(20, 80) if on else None),
            "defrost": sim.defrost,
            "enable off": lambda on: setattr(sim, "enable", not on),
        }.get(fault, lambda on: self.cut.add(device) if on else self.cut.discard(device))
        switch(True)
        subject = device if "cut" in fault else name if fault in MACHINE_FAULTS else ""
        self.stand(fault, subject, lasts_s, lambda: switch(False))

    async def _end_agent(self, how, lasts_s):
        if ("down", "") in self.standing:
            return
        if how == "kill":
            self.io.fuse = self.rng.randrange(30)
        else:
            self.io.cut_devices = self.unreachable()
            await self.agent.stop("the campaign stops it")
            self.checker.stopped(self.unreachable())
            self.agent = None
        # Half of the restarts come before the PLC's watchdog has run out.
        self.stand("down", "", self.rng.choice([lasts_s, 20.0]), self.start_agent)
