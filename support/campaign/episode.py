"""The real agent against the simulator, through a seeded storm of faults and the calm after it."""

import json
import math
import random
from collections import Counter
from typing import NamedTuple

from coldshift.service.agent import Agent
from coldshift_config.durations import HOUR_S
from coldshift_simulators.loads import weekly_rhythm
from support.campaign.checker import Checker
from support.campaign.faults import (
    FAULTS,
    IN_RANGE,
    ROOM_FAULTS,
    SENSOR_FAULTS,
    SENSORS,
    fail_sensor,
    switch_of,
)
from support.campaign.outcomes import rooms_of
from support.campaign.plants import random_plant
from support.campaign.taps import Disk, FusedIO, KilledError, PlantClock, TappedPlant

FAULTS_EVERY_S = (240.0, 900.0)  # a dense storm piles faults up, and a thin one lets them ripen
RECOVER_WITHIN_S = 6 * HOUR_S
WELL_FOR_S = HOUR_S / 2
RESET_AFTER_S = 300.0  # an operator's walk to a panel that has cut out
ENABLE_OFF_S = 40.0
OPERATOR_WAITS_S = (600.0, 600.0, math.inf)  # in a storm, before trying `enable` off and on
SURGES_EVERY_S = 2400.0  # steps in the load, so that faults meet starts and stops
COLD_K = 0.8  # below usual
QUICK_S = 2.0  # from a command to the restart that lay in wait for it


class Detection(NamedTuple):
    fault: str
    after_s: float  # until an alarm or a hand-back; infinite if there was none
    past_band_k: float  # the furthest that a room got while the agent had the plant


class Outcome(NamedTuple):
    hours: float
    counts: Counter
    breaches: list  # (rule, time, what)
    cut_outs: list  # (time, who had the plant, the faults that stood)
    recovery_s: float = 0.0
    detection: Detection | None = None


class Episode:
    def __init__(self, seed, faults=None, plant=None, load_kw=None):
        self.rng = rng = random.Random(seed)
        self.plant = plant = plant or random_plant(
            rng, with_rooms=seed % 2 == 1, floats=seed % 4 > 1
        )
        self.points = plant.point_map()
        rhythm, offset_s = weekly_rhythm(rng.uniform(600, 4500)), rng.uniform(0, 168 * HOUR_S)
        self._surge = 1.0
        self.sim = TappedPlant(plant, load_kw or (lambda s: self._surge * rhythm(s + offset_s)))
        self.clock, self.disk = PlantClock(self.sim), Disk()
        self.checker = Checker(plant, self.sim)
        self.sim.listeners.append(self.checker.wrote)
        self.faults = faults or FAULTS + 2 * ROOM_FAULTS * bool(plant.rooms)
        if plant.condenser.floor_kpa and not faults:
            self.faults += 3 * ("weather sensor",)
        self.standing = {}  # (fault, subject): (when it ends, how it is mended)
        self.cut, self.cut_outs = set(), []
        self.story = []  # (time, text) of each fault and its mending
        self.after_period = lambda: None
        self.agent = self.io = self.report = None
        self._ambush = None  # a restart that waits for the next start or stop
        self._cold_kill_s = None  # how long a kill lasts that waits for cold rooms
        self.start_agent()

    async def run(self, storm_h=6.0):
        sim, every_s = self.sim, self.rng.choice(FAULTS_EVERY_S)
        period_s, out_since_s = self.plant.control.period_s, 0.0
        patience_s = self.rng.choice(OPERATOR_WAITS_S)
        while sim.time_s < storm_h * HOUR_S:
            if self.rng.random() < period_s / SURGES_EVERY_S:
                self._surge = self.rng.uniform(0.6, 1.4)
            if sim.agent_in_control or not sim.enable:
                out_since_s = sim.time_s
            elif sim.time_s - out_since_s > patience_s:
                await self.inject("enable off", ENABLE_OFF_S)
            if self.rng.random() < period_s / every_s:
                lasts_s = 20 * 360 ** self.rng.random()  # 20 s to 2 h
                await self.inject(self.rng.choice(self.faults), lasts_s)
            await self.period()
        self._ambush, self._cold_kill_s, self._surge = None, None, 1.0
        await self.mend(math.inf)
        await self.inject("enable off", ENABLE_OFF_S)  # as the operator does, to end a back-off
        mended_s = unwell_s = sim.time_s
        while sim.time_s - unwell_s < WELL_FOR_S:
            await self.period()
            if not (self.agent and self.checker.is_well(self.report)):
                unwell_s = sim.time_s
            if unwell_s - mended_s > RECOVER_WITHIN_S:
                found = [self.report.why, *map(str, self.report.alarms)]
                self.checker.breach("no recovery", f"{sim.temperature_c:.2f} degC, {found}")
                break
        return self._outcome(recovery_s=unwell_s - mended_s)

    async def run_calm(self, hours=10.0):
        """Without faults, so every alarm and every hand-back is a breach."""
        self.checker.calm = True
        while self.sim.time_s < hours * HOUR_S:
            await self.period()
        return self._outcome()

    async def run_misled(self, hours=6.0):
        """One sensor errs within its range, and nothing else is wrong."""
        sim, fault = self.sim, self.rng.choice(IN_RANGE)
        begins_s = self.rng.uniform(0.5, 1.5) * HOUR_S
        while sim.time_s < begins_s:
            await self.period()
        point = await self.inject(fault, math.inf)
        several = sum((p.role, p.room) == (point.role, point.room) for p in self.points) > 1
        told_s, past_k = math.inf, 0.0
        while sim.time_s < begins_s + hours * HOUR_S:
            await self.period()
            if self.report.alarms or not sim.agent_in_control:
                told_s = min(told_s, sim.time_s)
            if sim.agent_in_control:
                past_k = max(past_k, *(room.past_band_k for room in rooms_of(self.plant, sim)))
        role = f"room {point.role}" if point.room else point.role
        name = f"{fault.split()[0]} {role}{', one of several' * several}"
        return self._outcome(detection=Detection(name, told_s - begins_s, past_k))

    def _outcome(self, **more):
        counts, breaches = self.checker.counts, self.checker.breaches
        return Outcome(self.sim.time_s / HOUR_S, counts, breaches, self.cut_outs, **more)

    async def period(self):
        sim, checker = self.sim, self.checker
        await self.mend(sim.time_s)
        if self._cold_kill_s and any(
            room.air_c < room.sizes.usual_c - COLD_K and room.setpoint_c < room.setting_c
            for room in sim.rooms.values()
        ):
            checker.counts["kills with cold rooms"] += 1
            await self._end_agent("kill", self._cold_kill_s)
            self._cold_kill_s = None
        end_s, trips = sim.time_s + self.plant.control.period_s, sim.totals.trips
        if self.agent:
            self.io.cut_devices = set(self.cut)
            commands = checker.commands
            try:
                self.report = await self.agent.cycle()
                checker.cycled(self.report)
                if self._ambush and checker.commands > commands:
                    end_s = sim.time_s + QUICK_S
                    self.stand(self._ambush, "", 0.0, self._restarts[self._ambush])
                    self._ambush = None
                await self.agent.idle_until(end_s)
            except* KilledError:
                checker.cycled(None)
                self.agent = None
        if end_s > sim.time_s:
            sim.advance(end_s - sim.time_s)
        misled = {subject.role for fault, subject in self.standing if fault in IN_RANGE}
        checker.look(self.unreachable(), misled, self.cut)
        if sim.totals.trips > trips:
            faults = sorted(f"{fault} {subject}".strip() for fault, subject in self.standing)
            self.cut_outs.append((sim.time_s, self.master(), faults))
            self.stand("cut-out", "", RESET_AFTER_S, self.reset_all)
        self.after_period()

    def master(self):
        if self.sim.agent_in_control:
            return "agent"
        held = any(panel.remote and panel.tripped for panel in self.sim.panels.values())
        return "last commands" if held else "sequencer"  # as a panel waits out `release_after`

    def start_agent(self, saved=None):
        self.io = FusedIO(self.sim, self.plant)
        saved = json.loads(json.dumps(saved) if saved else self.disk.text)
        self.agent = Agent(self.plant, self.io, self.clock, journal=self.disk, saved=saved)
        self.checker.out_of_service = {m.name for m in self.plant.compressors if m.out_of_service}

    async def reload(self, rewired=False):
        """As the service does it, which hands back first if the machines in service change."""
        if self.agent:
            self.io.cut_devices, self.io.fuse = set(self.cut), math.inf
            await (self.agent.stop("it is reloaded") if rewired else self.agent.finish_pulses())
            self.start_agent(self.agent.saved())

    @property
    def _restarts(self):
        return {"reload": self.reload, "quick kill": lambda: self.agent and self.start_agent()}

    async def _set_out_of_service(self, name, out):
        machines = [
            machine.model_copy(update={"out_of_service": out}) if machine.name == name else machine
            for machine in self.plant.compressors
        ]
        self.plant = self.plant.model_copy(update={"compressors": tuple(machines)})
        await self.reload(rewired=True)

    def unreachable(self):
        """The devices that the agent cannot write to."""
        return self.cut | self.sim.refusing if self.agent else set(self.plant.devices)

    def reset_all(self):
        for name in self.sim.panels:
            self.sim.reset(name)

    def stand(self, fault, subject, lasts_s, mend, words=""):
        self.standing[fault, subject] = self.sim.time_s + lasts_s, mend
        self.story.append((self.sim.time_s, f"FAULT {fault} {subject} {words}".strip()))

    async def mend(self, until_s):
        for key in [key for key, (end_s, _) in self.standing.items() if end_s <= until_s]:
            self.story.append((self.sim.time_s, f"mended: {key[0]} {key[1]}".strip()))
            if mending := self.standing.pop(key)[1]():
                await mending

    async def inject(self, fault, lasts_s, subject=None):
        """Starts a fault, notes when to mend it, and returns what it struck."""
        self.checker.counts[f"fault: {fault}"] += 1
        name = subject or self.rng.choice(["C1", "C1", "C2", "C2", "C3", "C4"])
        if fault in SENSORS:
            roles, fault = SENSORS[fault], self.rng.choice(SENSOR_FAULTS)
            subject = self.rng.choice([p for p in self.points if p.role in roles])
        if fault == "cold kill":
            self._cold_kill_s = lasts_s
        elif fault in ("stop", "kill"):
            await self._end_agent(fault, lasts_s)
        elif fault in self._restarts and self.rng.random() < 0.5:
            self._ambush = fault
        elif fault in self._restarts:
            self.stand(fault, "", 0.0, self._restarts[fault])
        elif fault == "out of service":
            await self._set_out_of_service(name, True)
            self.stand(fault, name, lasts_s, lambda: self._set_out_of_service(name, False))
        elif fault in SENSOR_FAULTS:
            subject, words = fail_sensor(self, fault, subject)
            self.standing = {key: v for key, v in self.standing.items() if key[1] != subject}
            self.stand(fault, subject, lasts_s, lambda: self.sim.fail_sensor(subject, None), words)
        else:
            subject, switch = switch_of(self, fault, name)
            switch(True)
            once = fault == "zeroed status" or (fault == "wild anti_recycle" and lasts_s < 600)
            self.stand(fault, subject, QUICK_S / 2 if once else lasts_s, lambda: switch(False))
        return subject

    async def _end_agent(self, how, lasts_s):
        if ("down", "") in self.standing:
            return
        if how == "kill":
            self.io.fuse = self.rng.randrange(30)
        else:
            self.io.cut_devices = set(self.cut)
            await self.agent.stop("the campaign stops it")
            self.checker.stopped(self.unreachable())
            self.agent = None
        # Half of the restarts come before the PLC's watchdog has run out.
        self.stand("down", "", self.rng.choice([lasts_s, 20.0]), self.start_agent, f"by a {how}")
