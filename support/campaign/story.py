"""An episode as a timeline: faults, writes, the agent's own account, and the truth."""

from coldshift.service.report import events_between

UNTOLD_WRITES = (
    "heartbeat",
    "setpoint",
    "discharge_setpoint",
    "slide_setpoint",
    "load_pulse",
    "unload_pulse",
    "capacity_word",
)


class Story:
    """Make it before the episode runs."""

    def __init__(self, episode, truth_every_s=60.0):
        self._episode, self._every_s = episode, truth_every_s
        self._report, self._truth_s, self._motors, self._breaches = None, 0.0, None, 0
        episode.sim.listeners.append(self._wrote)
        episode.after_period = self._look

    def lines(self, from_s, to_s):
        """What came earlier is left out, but for the faults that still stood."""
        told = sorted(self._episode.story, key=lambda line: line[0])
        stood = []
        for time_s, text in told:
            if time_s < from_s and text.startswith("FAULT"):
                stood.append((time_s, text))
            elif time_s < from_s and text.startswith("mended: "):
                stood = [line for line in stood if not line[1][6:].startswith(text[8:])]
        within = [line for line in told if from_s <= line[0] <= to_s]
        return [f"{time_s:7.0f} s  {text}" for time_s, text in stood + within]

    def _tell(self, text, time_s=None):
        self._episode.story.append((self._episode.sim.time_s if time_s is None else time_s, text))

    def _wrote(self, point, value):
        if point.role not in UNTOLD_WRITES:
            self._tell(f"  writes {point} = {value}")

    def _look(self):
        run, sim = self._episode, self._episode.sim
        if run.agent and run.report is not self._report:
            for event in events_between(run.agent.model, self._report, run.report):
                if event.kind != "setpoint":
                    said = f"{event.subject}: {event.text}" if event.kind == "mode" else event.text
                    self._tell(f"  {event.kind}: {said}", run.report.snapshot.time_s)
            self._report = run.report
        motors = [sim.agent_in_control, *(panel.running for panel in sim.panels.values())]
        if motors != self._motors or sim.time_s - self._truth_s >= self._every_s:
            self._motors, self._truth_s = motors, sim.time_s
            rooms = " ".join(f"{r.air_c:.2f}/{r.setpoint_c:.1f}" for r in sim.rooms.values())
            slides = " ".join(
                f"{name}:{f'{panel.slide_pct:.0f}%' if panel.running else 'off'}"
                for name, panel in sim.panels.items()
            )
            self._tell(
                f"truth: {run.master()}, {rooms} degC, {sim.suction_kpa:.0f} kPa, "
                f"load {sim.load_kw:.0f} kW, {slides}"
            )
        for rule, time_s, what in run.checker.breaches[self._breaches :]:
            self._tell(f"BREACH {rule}: {what}", time_s)
        self._breaches = len(run.checker.breaches)
