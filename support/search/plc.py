"""A tiny PLC that keeps the documented handshake, and judges every move of its motors.

It shares no code with the agent. Its own sequencer keeps the timers. It moves machines only
between the agent's cycles, and that shows at once: no agent could match what it sees no sign of.
"""

import math
from dataclasses import dataclass, field

PERIOD_S, WATCHDOG_S = 4.0, 24.0
MIN_RUN_S, MIN_OFF_S, SPACING_S, STARTS_PER_HOUR = 16.0, 20.0, 8.0, 2
LAG_S, LATE_LAG_S = 5.0, 9.0  # of `running`, behind the motor
SEQUENCER_DELAY_S = 8.0
MACHINE_KW = 1000.0
ROOM, USUAL_C, COLD_C = "Cooler", 2.0, -1.0
AIR_C = {"sound": 1.5, "failed": None, "set colder": COLD_C}  # by what befalls the room


class BreachError(Exception):
    pass


@dataclass
class Motor:
    on: bool
    slide: float
    moved_s: float = -math.inf
    shown_s: float = -math.inf  # when `running` catches up
    starts_s: tuple = ()


@dataclass
class Plc:
    """`held` has the agent's registers, by role and machine. They outlast the agent."""

    now_s: float
    motors: dict
    needed: int  # the load, in machines
    room: str = ""  # one of AIR_C, in a plant that has a room
    enable: bool = True
    held: dict = field(default_factory=dict)
    beat_s: float = -math.inf
    alone_since_s: float | None = -math.inf  # None while it follows the agent

    def read(self, role, name):
        if motor := self.motors.get(name):
            running = motor.on == (self.now_s >= motor.shown_s)
            inputs = {"running": running, "available": True, "slide": motor.slide}
        else:
            inputs = {"load": self.needed * MACHINE_KW, "enable": self.enable}
            inputs["temperature"] = AIR_C.get(self.room)
        return inputs.get(role, self.held.get((role, name), 0))

    def write(self, role, name, value):
        if role == "heartbeat" and value != self.read(role, name):
            self.beat_s = self.now_s
        if role == "in_control" and value and not self.read(role, name):
            self._must_match("in_control rose over an unmatched command")
            self.must_be_usual("in_control rose over a lowered setpoint")
        if role == "setpoint" and not COLD_C <= value <= USUAL_C:
            raise BreachError("a setpoint left cold to usual")
        self.held[role, name] = value
        self.scan()

    def wait(self, seconds):
        self.now_s += seconds
        self.scan()
        if self.alone_since_s is not None and self.now_s - self.alone_since_s > SEQUENCER_DELAY_S:
            self._sequence()

    def must_be_usual(self, rule):
        if self.room and self.read("setpoint", None) != USUAL_C:
            raise BreachError(rule)

    def scan(self):
        if self.now_s - self.beat_s > WATCHDOG_S or not self.enable:
            self.held["in_control", None] = False
        if self.read("in_control", None):
            self._follow()
        elif self.alone_since_s is None:
            self.alone_since_s = self.now_s

    def _follow(self):
        if self.alone_since_s is not None:
            self._must_match("a take-over moved a machine")
            self.alone_since_s = None
        for name, motor in self.motors.items():
            if bool(self.read("run", name)) != motor.on:
                if rule := self._forbids(motor):
                    raise BreachError(f"{name}: {rule}")
                self._switch(motor, LAG_S)
            motor.slide = self.read("slide_setpoint", name) if motor.on else 0.0

    def _sequence(self):
        for place, motor in enumerate(self.motors.values()):
            if motor.on != (place < self.needed) and not self._forbids(motor):
                self._switch(motor, 0.0)
                motor.slide = 100.0 * motor.on

    def _must_match(self, rule):
        for name, motor in self.motors.items():
            slide_moves = motor.on and self.read("slide_setpoint", name) != motor.slide
            if bool(self.read("run", name)) != motor.on or slide_moves:
                raise BreachError(f"{name}: {rule}")

    def _forbids(self, motor):
        if self.now_s < motor.shown_s:
            return "a command under way was reversed"
        if self.now_s - motor.moved_s < (MIN_RUN_S if motor.on else MIN_OFF_S):
            return "min_run was broken" if motor.on else "min_off was broken"
        if motor.on:
            return ""
        if sum(self.now_s - start_s <= 3600 for start_s in motor.starts_s) >= STARTS_PER_HOUR:
            return "max_starts_per_hour was broken"
        starts_s = [start_s for each in self.motors.values() for start_s in each.starts_s]
        if any(self.now_s - start_s < SPACING_S for start_s in starts_s):
            return "start_spacing was broken"
        return ""

    def _switch(self, motor, lag_s):
        motor.on, motor.moved_s, motor.shown_s = not motor.on, self.now_s, self.now_s + lag_s
        motor.starts_s += (self.now_s,) * motor.on
