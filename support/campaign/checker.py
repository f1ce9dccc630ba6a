"""Judges the agent by the simulator's truth and by what it writes. It shares no code with it."""

import math
from collections import Counter

from coldshift_config.wiring.points import PointId
from support.campaign.outcomes import Outcomes, rooms_of
from support.campaign.pressures import Pressures
from support.campaign.setpoints import Setpoints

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
        # Whether each machine has started by itself with its link cut, as that still is.
        self._started_unseen = dict.fromkeys(sim.panels, False)
        self._early_stops = []
        self._seen = dict.fromkeys(sim.panels, (0, 0, 0.0))
        self._asked_s = {}  # when, for as long as no other master has had the machine
        self._stood = {name: (False, p.running, p.slide_pct) for name, p in sim.panels.items()}
        self._slid = set()  # machines whose slides were commanded in this period
        self._alarms, self._held = set(), False
        self._outcomes = Outcomes(plant, sim, self.breach)
        self._setpoints = Setpoints(plant, sim, self.breach)
        self._pressures = Pressures(plant, sim, self.breach)
        self._points = plant.point_map()
        self.out_of_service = set()
        self.calm = False  # whether the plant is free of faults

    @property
    def commands(self):
        return self.counts["starts"] + self.counts["stops"]

    def breach(self, rule, what):
        self.breaches.append((rule, self.sim.time_s, what))

    def wrote(self, point, value):
        """Called just before each write lands."""
        self.counts["writes"] += 1
        sim, role = self.sim, point.role
        self._on_since_s.pop(point, None)
        self._setpoints.wrote(point, value)
        self._pressures.wrote(point, value)
        if point.machine is None:
            if role in HANDSHAKE and value and not sim.enable:
                self.breach("write out of control", f"{point} = {value} with enable off")
            return
        panel = sim.panels[point.machine]
        obeyed = sim.agent_in_control or panel.remote
        if role in ("run", "slide_setpoint") and sim.enable and not obeyed:
            return  # it moves nothing yet, and is judged at the take-over
        if role == "run" or (role in ("start", "stop") and value):
            self._check_reversal(panel, run=bool(value) and role != "stop")
        if role == "slide_setpoint":
            self._slid.add(panel.name)
        starts = bool(value) and role in ("run", "start") and not panel.running
        stops = panel.running and (role, bool(value)) in (("run", False), ("stop", True))
        moves = role in PULSES and bool(value)
        if role == "slide_setpoint" and panel.running:
            moves = abs(value - panel.slide_pct) > self._match_pct(panel)
        if (starts or stops or moves) and not (sim.agent_in_control and sim.enable):
            self.breach("write out of control", f"{point} = {value}")
        if starts:
            self._check_start(panel)
        if stops and not panel.has_run_its_minimum(sim.time_s):
            self._early_stops.append(panel.name)
        if starts or stops:
            self.counts["starts" if starts else "stops"] += 1
            self._asked[panel.name] = starts
            self._asked_s[panel.name] = sim.time_s, starts
        elif role == "run" or (role == "stop" and value):
            self._asked.pop(panel.name, None)

    def _match_pct(self, panel):
        return BLIND_MATCH_PCT if self.sim.has_failed(PointId("slide", panel.name)) else MATCH_PCT

    def _check_reversal(self, panel, run):
        asked_s, asked = self._asked_s.get(panel.name, (-math.inf, run))
        since_s = self.sim.time_s - asked_s
        lag_s = panel.start_delay_s if asked else panel.stop_delay_s
        if asked != run and since_s < lag_s and panel.available:
            verb = "start" if asked else "stop"
            self.breach("reversal", f"{panel.name}'s {verb} is undone after {since_s:.0f} s")

    def _check_start(self, panel):
        now_s = self.sim.time_s
        if panel.name in self.out_of_service:
            self.breach("start past the guard", f"{panel.name} is out of service")
        if not panel.available:
            self.breach("start past the guard", f"{panel.name} is not available")
        if not panel.may_start(now_s):
            self.breach("timer", f"{panel.name} has {panel.anti_recycle_s(now_s):.0f} s to wait")
        for other in self.sim.panels.values():
            since_s = now_s + panel.start_delay_s - max(other.start_times_s, default=-math.inf)
            if since_s >= self.plant.control.start_spacing_s:
                continue
            if self._started_unseen[other.name]:
                self.counts["starts close behind one that could not be seen"] += 1
            else:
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
        if report:
            self._pressures.cycled(report.decision)
            for alarm in report.alarms:
                if (alarm.kind, alarm.subject) not in self._alarms:
                    self._count("alarms", f"{alarm.kind}: {alarm}")
            self._alarms = {(alarm.kind, alarm.subject) for alarm in report.alarms}

    def _count(self, name, what):
        self.counts[name] += 1
        if self.calm:
            self.breach(f"needless {name}", what)

    def look(self, unreachable, misled=(), cut=()):
        """Called after each period, with the devices that the agent could not write to.

        `misled` holds the roles of the sensors that err within their range, and `cut` the
        devices that it could not read either.
        """
        held = self.sim.agent_in_control
        self.counts["periods"] += 1
        self.counts["periods in control"] += held
        if self._held and not held:
            self._count("hand-backs", "the plant is handed back")
        self._held = held
        self._setpoints.look(unreachable)
        self._pressures.look()
        # One silent panel is no reason to give the plant up, but all of them are.
        silent = {name for name in self.sim.panels if self._device_of(name) in unreachable}
        barred = self.out_of_service | (silent if len(silent) < len(self.sim.panels) else set())
        self._outcomes.look(bool(self._alarms), barred, misled)
        for name, panel in self.sim.panels.items():
            self._look_at_take_over(panel, heard=name not in silent)
            starts, stops, held_s = self._seen[name]
            self._seen[name] = panel.starts, len(panel.stop_times_s), panel.held_s
            asked = self._asked.get(name)
            unasked = panel.starts > starts and asked is not True
            self._started_unseen[name] = self._device_of(name) in cut and (
                unasked or self._started_unseen[name]
            )
            if panel.remote and name not in self._out_of_reach:
                if panel.held_s > held_s:
                    self.breach("start held back", name)
                if unasked:
                    self.breach("start past the guard", f"{name} started unasked")
                if len(panel.stop_times_s) > stops and asked is not False and not panel.tripped:
                    self.breach("stop past the guard", f"{name} stopped unasked")
            if asked == panel.running:
                del self._asked[name]
            if self._device_of(name) in unreachable or "plc" in unreachable or self.sim.deaf:
                self._out_of_reach.add(name)
            elif panel.running or not panel.run:
                self._out_of_reach.discard(name)
            if panel.clashes:
                panel.clashes = 0
                self.breach("pulse", f"{name} had load and unload on together")
        self._look_at_pulses(unreachable)

    def _look_at_take_over(self, panel, heard):
        name = panel.name
        was_remote, ran, slide_pct = self._stood[name]
        self._stood[name] = panel.remote, panel.running, panel.slide_pct
        slid = name in self._slid
        self._slid.discard(name)
        if not panel.remote:
            self._asked_s.pop(name, None)
        if was_remote or not (panel.remote and panel.available and heard) or self.sim.deaf:
            return
        self.counts["panels taken over"] += 1
        who = f"{name} (out of service)" if name in self.out_of_service else name
        if panel.run not in (ran, self._asked.get(name)):
            self.breach("take-over", f"{who} is {'started' if panel.run else 'stopped'}")
        kept = ran and panel.run and not slid and PointId("slide_setpoint", name) in self._points
        if kept and abs(panel.setpoint_pct - slide_pct) > self._match_pct(panel):
            moved = f"from {slide_pct:.0f} to {panel.setpoint_pct:.0f} %"
            self.breach("take-over", f"{who}: the slide is sent {moved}")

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
        self._setpoints.look(unreachable, stopped=True)
        left = [point.id for point in self._pulses if point.device not in unreachable]
        if "plc" not in unreachable:
            left += [PointId("in_control"), PointId("precool")]
        for point in left:
            if self.sim.read(point):
                self.breach("pulse", f"{point} is left on after a clean stop")

    def is_well(self, report):
        sim = self.sim
        return (
            sim.agent_in_control
            and all(panel.remote for panel in sim.panels.values())
            and not report.alarms
            and all(room.past_band_k <= BAND_SLACK_K for room in rooms_of(self.plant, sim))
        )

    def _device_of(self, name):
        return name if name in self.plant.devices else "plc"
