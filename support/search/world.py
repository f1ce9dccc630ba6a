"""The real agent, wired to the tiny PLC, with a clock and a disk. A world can be copied."""

import copy
import json
from functools import cache
from unittest.mock import patch

from coldshift.control import step
from coldshift.control.authority.table import COMMANDING, WATCHING
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Proposal
from coldshift.service.agent import Agent
from coldshift_drivers.readings import Reading, WriteError
from support.made_up.plants import plant_from, plant_tables, room_points
from support.search import plc
from support.search.plc import MACHINE_KW, PERIOD_S, Motor, Plc

NAMES = ("C1", "C2")
BEGIN_S = 1e6  # so large that a time cannot be mistaken for another number
STATUS_ROLES = ("running", "available", "slide")


class Killed(BaseException):
    pass


def small_plant(c2_points=None, points=None, **tables):
    timers = {
        "min_run": f"{plc.MIN_RUN_S} s",
        "min_off": f"{plc.MIN_OFF_S} s",
        "max_starts_per_hour": plc.STARTS_PER_HOUR,
        "start_timeout": "16 s",
        "slide_travel": "4 s",
        "ramp": "0 s",
        "points": {"power": None},
    }
    written = plant_tables(
        {name: [[100, 50], [MACHINE_KW, 200]] for name in NAMES},
        machine=timers,
        control={"period": f"{PERIOD_S} s", "start_spacing": f"{plc.SPACING_S} s", "order": NAMES},
        points={"temperature": None, "suction_pressure": None} | (points or {}),
        **{"store": None, "suction": None} | tables,
    )
    own = written["compressor"][1]["points"] | (c2_points or {})
    written["compressor"][1]["points"] = {role: each for role, each in own.items() if each}
    return plant_from(written)


usual_plant = cache(small_plant)


@cache
def room_plant():
    limits = {"warm": "3 degC", "usual": f"{plc.USUAL_C} degC", "cold": f"{plc.COLD_C} degC"}
    points = {role: room_points(1000)[role] for role in ("temperature", "setpoint")}
    return small_plant(
        points={"precool": None}, room=[{"name": plc.ROOM, "points": points} | limits]
    )


def hasty_policy():
    """Stands in for every policy. It wants what the load needs at once, and knows no timer.

    It always asks for colder rooms.
    """

    def propose(model, view, history, memory):
        wanted_kw = [MACHINE_KW * (view.snapshot.load_kw > i * MACHINE_KW) for i in range(2)]
        reasons, setpoints_c = [Reason("as the load asks")] * 2, (1.0,) * len(model.rooms)
        return Proposal(wanted_kw, reasons, not setpoints_c, setpoints_c), memory

    return patch.object(step, "propose", propose)


def at_once(coroutine):
    """Runs a coroutine that never has to wait."""
    try:
        coroutine.send(None)
    except StopIteration as end:
        return end.value
    raise AssertionError("it waited")


class World:
    """It is the agent's clock, driver and journal in one."""

    boot_id, fresh, problem = "boot", True, ""

    def __init__(self, running=1, needed=1, plant=None):
        self.plant = plant or usual_plant()
        self.points = tuple(self.plant.point_map())
        motors = {name: Motor(i < running, 100.0 * (i < running)) for i, name in enumerate(NAMES)}
        self.plc = Plc(BEGIN_S, motors, needed, "sound" if self.plant.rooms else "")
        self.agent = self.disk = self.authority = None
        self.sent = []  # in the last cycle: each write that changed something, and each save
        # What goes wrong in the next cycle. A write is known by its place in `sent`, or its role.
        self.reading = self.last_reading = ""
        self.fates = {}

    def cycle(self):
        self.sent, report = [], None
        self.agent = self.agent or self.new_agent(self.disk and json.loads(self.disk))
        try:
            report = at_once(self.agent.cycle())
        except Killed:
            self.agent = None
        if report and not self.fates and not self.reading:
            self._judge_the_setpoint(report.state)
        self.last_reading, self.reading, self.fates = self.reading, "", {}
        self.plc.wait(PERIOD_S)
        return report

    def _judge_the_setpoint(self, state):
        """After a cycle in which every read and write went through."""
        before = self.authority
        self.authority = now = state.tenure.authority
        if now is WATCHING and before not in (None, WATCHING):
            self.plc.must_be_usual("a hand-back left a setpoint lowered")
        if now is before is COMMANDING and self.plc.room == "failed":
            self.plc.must_be_usual("a room with a failed sensor was kept cold")
        if now is before is COMMANDING and state.picture.snapshot.temperatures_c == (plc.COLD_C,):
            self.plc.must_be_usual("a room at cold was kept cold")

    def new_agent(self, saved, **options):
        return Agent(self.plant, self, self, journal=self, saved=saved, **options)

    def copy(self):
        unchanging = [self.plant, self.points, self.sent]
        if agent := self.agent:
            unchanging += [agent.model, agent.report, agent._state, agent._saver._written]
            unchanging += [agent._senses, agent._outputs._points]
            unchanging += [panel._points for panel in agent._outputs.panels._panels.values()]
        return copy.deepcopy(self, {id(each): each for each in unchanging})

    def now(self):
        return self.plc.now_s

    def utc(self):
        return self.plc.now_s + 1.7e9

    async def sleep_until(self, time_s):
        self.plc.wait(max(time_s - self.now(), 0))

    def save_state(self, state):
        self._attempt("save", None, None)
        self.disk = json.dumps(state, allow_nan=False)

    async def read(self, *, together=False):
        return {point: Reading(self._value(point)) for point in self.points}

    def _value(self, point):
        status = point.role in STATUS_ROLES
        if self.reading == "lost" or (self.reading == "lost from C2" and point.machine == "C2"):
            return None
        return (
            0 if status and self.reading == "zeroed" else self.plc.read(point.role, point.machine)
        )

    async def write(self, point, value):
        if self.plc.read(point.role, point.machine) == value and self.reading != "lost":
            return
        fate = self._attempt(point.role, point.machine, value)
        if fate != "refused":
            self.plc.write(point.role, point.machine, value)
        if fate:
            raise WriteError(f"{point}: not written: {fate}")

    def _attempt(self, role, name, value):
        fate = self.fates.get(len(self.sent)) or self.fates.get(role) or self.fates.get("all")
        if fate == "killed":
            raise Killed
        self.sent.append((role, name, value))
        return fate

    def link_problems(self):
        return dict.fromkeys(self.plant.devices, "no answer" if self.reading == "lost" else "")

    def not_kept(self):
        return {}
