"""The plant's PLC: it holds the agent's outputs, and decides who commands the panels."""

import math

from coldshift_config.plant import Plant
from coldshift_config.points import PointId
from coldshift_simulators.panel import Panel
from coldshift_simulators.sequencer import LocalSequencer
from coldshift_simulators.sizing import Sizes

_HEARTBEAT, _IN_CONTROL, _PRECOOL = PointId("heartbeat"), PointId("in_control"), PointId("precool")


class Plc:
    def __init__(self, plant: Plant, panels: dict[str, Panel], sizes: Sizes) -> None:
        self.sequencer = LocalSequencer(
            panels.values(), sizes, plant.simulator.sequencer_integral_s
        )
        self._commands = [
            (panel, PointId("run", name), PointId("slide_setpoint", name))
            for name, panel in panels.items()
        ]
        self.outputs: dict[PointId, float | bool] = {
            _HEARTBEAT: 0.0,
            _IN_CONTROL: False,
            _PRECOOL: False,
        }
        for _, run, setpoint in self._commands:
            self.outputs |= {run: False, setpoint: 0.0}
        self.polled_s: dict[str, float] = {}
        self.watchdog_ends_s = -math.inf
        self._watchdog_s = sizes.watchdog_s
        self._heartbeat_suffices = "in_control" not in plant.points
        self._agent_had_control = False

    def write(self, now_s: float, point: PointId, value: float | bool) -> None:
        before = self.outputs[point]
        self.outputs[point] = value
        if point == _HEARTBEAT and value != before:
            self.watchdog_ends_s = now_s + self._watchdog_s

    def agent_in_control(self, now_s: float) -> bool:
        return now_s < self.watchdog_ends_s and (
            self._heartbeat_suffices or bool(self.outputs[_IN_CONTROL])
        )

    def precooling(self, now_s: float) -> bool:
        return self.agent_in_control(now_s) and bool(self.outputs[_PRECOOL])

    def command_panels(self, now_s: float, step_s: float, suction_kpa: float) -> None:
        if self.agent_in_control(now_s):
            self._agent_had_control = True
            for panel, run, setpoint in self._commands:
                panel.run = bool(self.outputs[run])
                panel.setpoint_pct = min(max(self.outputs[setpoint], 0.0), 100.0)
            return
        if self._agent_had_control:
            self._agent_had_control = False
            self.sequencer.take_over(suction_kpa)
        self.sequencer.step(now_s, step_s, suction_kpa)
