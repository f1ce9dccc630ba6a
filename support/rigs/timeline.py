"""The real control step on virtual time, with simple machines and readings that a test dictates.

    line = Timeline(make_plant(), "fixed")
    line.at("0 min", load_kw=4000).expect(running={"C1", "C2"})
    line.keep(until="20 min", running={"C1", "C2"})

`at` runs up to a time and changes readings there, `expect` runs until something holds, and `keep`
checks that it holds in every cycle. A reading does not answer to the cooling: it stays as it is,
unless it is set to a function of the timeline.
"""

from dataclasses import dataclass
from typing import NamedTuple

from coldshift.control.authority.table import SHADOW
from coldshift.control.authority.tenure import IN_COMMAND, Tenure
from coldshift.control.ideal import ideal_model, rested_state
from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Feedback, Snapshot
from coldshift.control.step import first_state, step

MIDNIGHT_UTC_S = 1_700_006_400.0


def seconds(time):
    """From "20 min", "1 h 30 s" or a number of seconds."""
    if not isinstance(time, str):
        return float(time)
    words = time.split()
    sizes = {"s": 1, "min": 60, "h": 3600, "d": 86400}
    return sum(float(n) * sizes[unit] for n, unit in zip(words[::2], words[1::2], strict=True))


def kpa(psig):
    return 101.325 + 6.894757293168 * psig


class Event(NamedTuple):
    time_s: float
    name: str
    kind: str  # start, stop or trip
    slide_pct: float


@dataclass
class Panel:
    """Obeys at once and protects nothing, so that every limit is the controller's to keep."""

    spec: object
    start_delay_s: float
    running: bool = False
    slide_pct: float = 0.0
    told_s: float = 0.0  # how long `run` has been on without the motor

    @property
    def cooling_kw(self):
        least_kw, most_kw = self.spec.curve[0][0], self.spec.curve[-1][0]
        return least_kw + (most_kw - least_kw) * self.slide_pct / 100 if self.running else 0.0

    def obey(self, command, period_s, travel_s):
        if not command.run:
            self.halt()
            return
        self.told_s += period_s
        self.running = self.running or self.told_s >= self.start_delay_s
        if self.running:
            stride_pct = 100 * period_s / travel_s if travel_s else 100
            self.slide_pct += min(max(command.slide_pct - self.slide_pct, -stride_pct), stride_pct)

    def halt(self):
        self.running, self.slide_pct, self.told_s = False, 0.0, 0.0


@dataclass(slots=True)
class Readings:
    load_kw: object = 0.0
    temperature_c: object = None  # or a tuple, by room
    defrosting: tuple = ()  # by room
    hold: bool = False
    suction_psig: object = None
    discharge_psig: float | None = None
    wet_bulb_c: float | None = None
    coils_pct: tuple = ()  # by room
    unavailable: object = ()  # tripped: the motor stops
    local: object = ()  # not available, and left running as it is
    unheard: object = ()  # no feedback arrives, and commands still do
    stuck: object = ()  # the slide does not move
    commanding: bool = True
    lively: bool = True  # suction flutters, and so does not pass for a stuck sensor


class Timeline:
    """`running` maps the machines found running to their slides. `ideal` is a replay's model."""

    def __init__(
        self, plant, policy=None, *, rested=True, running=None, start_delay="20 s", ideal=False
    ):
        self.ideal, period_s = ideal, plant.control.period_s
        self.model = ideal_model(plant, policy, period_s) if ideal else Model(plant, policy)
        delay_s = 0.0 if ideal else seconds(start_delay)
        self.panels = {spec.name: Panel(spec, delay_s) for spec in plant.compressors}
        for name, slide_pct in (running or {}).items():
            self.panels[name].running, self.panels[name].slide_pct = True, slide_pct
        self.readings = Readings()
        self.state = rested_state(self.model, 0.0) if rested else None
        self.snapshot = self.decision = None
        self.cycles = 0
        self.log = []  # the motors' true starts and stops
        self.writes = 0  # how often a command has changed

    @property
    def now_s(self):
        """The time of the next cycle."""
        return self.cycles * self.model.period_s

    @property
    def running(self):
        return {name for name, panel in self.panels.items() if panel.running}

    @property
    def slides(self):
        return {name: panel.slide_pct for name, panel in self.panels.items() if panel.running}

    @property
    def cooling_kw(self):
        return sum(panel.cooling_kw for panel in self.panels.values())

    @property
    def commands(self):
        return dict(zip(self.panels, self.decision.commands, strict=True))

    @property
    def reasons(self):
        return dict(zip(self.panels, map(str, self.decision.reasons), strict=True))

    @property
    def setpoints(self):
        rooms = zip(self.model.rooms, self.decision.setpoints_c, strict=True)
        return {room.name: setpoint_c for room, setpoint_c in rooms}

    @property
    def alarms(self):
        return {alarm.kind for alarm in self.decision.alarms}

    def times_s(self, kind, name=None):
        return [each.time_s for each in self.log if each.kind == kind and name in (None, each.name)]

    def at(self, time, **readings):
        assert seconds(time) > self.now_s - self.model.period_s, f"it is already {self.now_s} s"
        while self.now_s < seconds(time):
            self.cycle()
        return self.set(**readings)

    def set(self, **readings):
        for name, value in readings.items():
            setattr(self.readings, name, value)
        return self

    def expect(self, within="5 min", **wanted):
        """Runs until all hold: running, alarms, slides, cooling_kw, and words in `reasons`."""
        deadline_s = self.now_s + seconds(within)
        self.cycle()
        while (misses := self._misses(wanted)) and self.now_s < deadline_s:
            self.cycle()
        assert not misses, f"at {self.now_s} s: {misses}; {self.reasons}"
        return self

    def keep(self, until, **wanted):
        assert seconds(until) > self.now_s, f"it is already {self.now_s} s"
        while self.now_s < seconds(until):
            self.expect(within=0, **wanted)
        return self

    def _misses(self, wanted):
        found = {key: getattr(self, key) for key in wanted}
        return {key: value for key, value in found.items() if not _fits(value, wanted[key])}

    def cycle(self):
        for name in self.readings.unavailable:
            if self.panels[name].running:
                self.log.append(Event(self.now_s, name, "trip", self.panels[name].slide_pct))
            self.panels[name].halt()
        self.snapshot = self._read()
        before = self.state or first_state(self.model, self.snapshot)
        # Who has the plant is the test's to say. The rigs with a PLC leave it to the agent.
        in_command = IN_COMMAND._replace(beat_s=self.now_s)
        before = before._replace(tenure=in_command if self.readings.commanding else Tenure(SHADOW))
        self.state, self.decision = step(self.model, before, self.snapshot)
        self.writes += sum(
            old[:2] != new[:2]
            for old, new in zip(before.fleet.commands, self.decision.commands, strict=True)
        )
        self.cycles += 1
        if self.readings.commanding:
            for name, command in self.commands.items():
                if name not in self.readings.unavailable and name not in self.readings.local:
                    self._move(name, command)

    def _move(self, name, command):
        panel = self.panels[name]
        was_running, slide_pct = panel.running, panel.slide_pct
        travel_s = 0.0 if self.ideal else panel.spec.slide_travel_s
        if name in self.readings.stuck:
            travel_s = float("inf")
        panel.obey(command, self.model.period_s, travel_s)
        if panel.running != was_running:
            kind = "start" if panel.running else "stop"
            self.log.append(Event(self.snapshot.time_s, name, kind, slide_pct))

    def _read(self):
        now = self.readings
        load_kw, temperature_c, suction_psig = (
            value(self) if callable(value) else value
            for value in (now.load_kw, now.temperature_c, now.suction_psig)
        )
        feedback = tuple(
            Feedback(None, None, None)
            if name in now.unheard
            else Feedback(
                panel.running,
                name not in now.unavailable and name not in now.local,
                None if self.ideal else panel.slide_pct,
            )
            for name, panel in self.panels.items()
        )
        if not isinstance(temperature_c, tuple):
            temperature_c = () if temperature_c is None else (temperature_c,)
        flutter_psi = 0.6 * (self.cycles % 2) if now.lively else 0.0
        return Snapshot(
            time_s=self.now_s,
            utc_s=MIDNIGHT_UTC_S + self.now_s,
            machines=feedback,
            load_kw=load_kw,
            temperatures_c=temperature_c,
            defrosting=now.defrosting,
            hold=now.hold,
            coils_pct=now.coils_pct,
            wet_bulb_c=now.wet_bulb_c,
            discharge_kpa=None if now.discharge_psig is None else kpa(now.discharge_psig),
            suction_kpa=None if suction_psig is None else kpa(suction_psig - flutter_psi),
        )


def _fits(found, wanted):
    """Numbers fit within 0.5, a text may be a part, and a dict may leave keys out."""
    if isinstance(wanted, dict):
        return all(key in found and _fits(found[key], value) for key, value in wanted.items())
    if isinstance(wanted, str):
        return wanted in found
    if isinstance(wanted, int | float):
        return abs(found - wanted) <= 0.5
    return found == wanted
