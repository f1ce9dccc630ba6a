"""Judges the agent by the simulator's truth and by what it writes. It shares no code with it."""

import math
from collections import Counter

from coldshift_config.wiring.points import PointId

PULSES = ("start", "stop", "load_pulse", "unload_pulse", "capacity_word")
HANDSHAKE = ("heartbeat", "in_control", "precool")
MATCH_PCT = 1.0
BLIND_MATCH_PCT = 10.0  # with only the power to go by
BAND_SLACK_K = 0.3


class Checker:
    def __init__(self, plant, sim):
        self.plant, self.sim = plant, sim
        self.breaches = []  # (rule, time, what)
        self.counts = Counter()
        self._pulses = [
            point
            for point in plant.point_map().values()
            # A code with no off code is acted on once, and has no end.
            if point.id.role in PULSES and (point.spec.on is None or point.spec.off is not None)
        ]
        self._on_since_s = {}
        self._asked = {}  # the last start (True) or stop (False) that each machine has yet to make
        self._out_of_reach = set()  # machines that the agent could not tell since they stopped
        self._early_stops = []
        self._seen = dict.fromkeys(sim.panels, (0, 0, 0.0))

    def breach(self, rule, what):
        self.breaches.append((rule, self.sim.time_s, what))

    def wrote(self, point, value):
        """Called as each write lands, so the machines are still as the write found them."""
        self.counts["writes"] += 1
        sim, role = self.sim, point.role
        self._on_since_s.pop(point, None)
        if role in HANDSHAKE:
            if value and not sim.enable:
                self.breach("write out of control", f"{point} = {value} with enable off")
            return
        panel = sim.panels[point.machine]
        starts = bool(value) and role in ("run", "start") and not panel.running
        stops = panel.running and (role, bool(value)) in (("run", False), ("stop", True))
        moves = role in PULSES and bool(value)
        if role == "slide_setpoint" and panel.running:
            shown_pct = sim.read(PointId("slide", panel.name))
            if shown_pct <= 100:
                moves = abs(value - shown_pct) > MATCH_PCT
            else:
                moves = abs(value - panel.slide_pct) > BLIND_MATCH_PCT
        if (starts or stops or moves) and not (sim.agent_in_control and sim.enable):
            self.breach("write out of control", f"{point} = {value}")
        if starts:
            self._check_start(panel)
        if stops and not panel.has_run_its_minimum(sim.time_s):
            self._early_stops.append(panel.name)
        if starts or stops:
            self.counts["starts" if starts else "stops"] += 1
            self._asked[panel.name] = starts
        elif role == "run" or (role == "stop" and value):
            self._asked.pop(panel.name, None)

    def _check_start(self, panel):
        now_s = self.sim.time_s
        if not panel.available:
            self.breach("start past the guard", f"{panel.name} is not available")
        if not panel.may_start(now_s):
            self.breach("timer", f"{panel.name} has {panel.anti_recycle_s(now_s):.0f} s to wait")
        for other in self.sim.panels.values():
            since_s = now_s + panel.start_delay_s - max(other.start_times_s, default=-math.inf)
            if since_s < self.plant.control.start_spacing_s:
                self.breach("timer", f"{panel.name} starts {since_s:.0f} s after {other.name}")

    def cycled(self, report):
        """`report` is None if the agent was killed before it could make one."""
        for name in self._early_stops:
            if report is None or any(
                (a.kind, a.subject) == ("min_run", name) for a in report.alarms
            ):
                self.counts["low-suction stops within min_run"] += 1
            else:
                self.breach("timer", f"{name} is stopped within min_run, with no alarm")
        self._early_stops.clear()

    def look(self, unreachable):
        """Called after each period, with the devices that the agent could not write to."""
        for name, panel in self.sim.panels.items():
            starts, stops, held_s = self._seen[name]
            self._seen[name] = panel.starts, len(panel.stop_times_s), panel.held_s
            asked = self._asked.get(name)
            if panel.remote and name not in self._out_of_reach:
                if panel.held_s > held_s:
                    self.breach("start held back", name)
                if panel.starts > starts and asked is not True:
                    self.breach("start past the guard", f"{name} started unasked")
                if len(panel.stop_times_s) > stops and asked is not False and not panel.tripped:
                    self.breach("stop past the guard", f"{name} stopped unasked")
            if asked == panel.running:
                del self._asked[name]
            if self._device_of(name) in unreachable or "plc" in unreachable:
                self._out_of_reach.add(name)
            elif panel.running or not panel.run:
                self._out_of_reach.discard(name)
            if panel.clashes:
                panel.clashes = 0
                self.breach("pulse", f"{name} had load and unload on together")
        self._look_at_pulses(unreachable)

    def _look_at_pulses(self, unreachable):
        now_s = self.sim.time_s
        for point in self._pulses:
            if point.device in unreachable or not self.sim.read(point.id):
                self._on_since_s.pop(point.id, None)
                continue
            longest_s = self.sim.panels[point.id.machine].machine.longest_pulse_s
            if now_s - self._on_since_s.setdefault(point.id, now_s) > longest_s:
                self.breach("pulse", f"{point.id} is left on")
                del self._on_since_s[point.id]

    def stopped(self, unreachable):
        """After a clean stop, nothing that the agent could reach may be left on."""
        left = [point.id for point in self._pulses if point.device not in unreachable]
        if "plc" not in unreachable:
            left += [PointId("in_control"), PointId("precool")]
        for point in left:
            if self.sim.read(point):
                self.breach("pulse", f"{point} is left on after a clean stop")

    def is_well(self, report):
        store, sim = self.plant.store, self.sim
        return (
            sim.agent_in_control
            and all(panel.remote for panel in sim.panels.values())
            and not report.alarms
            and store.cold_c - BAND_SLACK_K <= sim.temperature_c <= store.warm_c + BAND_SLACK_K
        )

    def _device_of(self, name):
        return name if name in self.plant.devices else "plc"
