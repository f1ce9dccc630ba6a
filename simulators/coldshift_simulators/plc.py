"""The plant's PLC: it holds the agent's outputs, and decides who commands each panel."""

import math
from collections.abc import Iterable

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import PointId
from coldshift_simulators.panel import SimulatedPanel
from coldshift_simulators.physics.rooms import SimulatedRoom
from coldshift_simulators.physics.sizing import Sizes
from coldshift_simulators.sequencer import LocalSequencer
from coldshift_simulators.terminals import Outputs, Terminals

_HEARTBEAT, _IN_CONTROL, _PRECOOL = PointId("heartbeat"), PointId("in_control"), PointId("precool")
_HEAD = PointId("discharge_setpoint")
_ROUNDING_K = 0.06  # `usual` may arrive half a count low


class Plc:
    def __init__(self, plant: Plant, panels: dict[str, SimulatedPanel], sizes: Sizes) -> None:
        self.sequencer = LocalSequencer(
            panels.values(), sizes, plant.simulator.sequencer_integral_s
        )
        self.outputs: Outputs = {_HEARTBEAT: 0.0, _IN_CONTROL: False, _PRECOOL: False}
        mapped = [point for point in plant.point_map().values() if point.role.output]
        self.outputs |= {
            point.id: False if point.role.flag else 0.0 for point in mapped if not point.id.machine
        }
        self.deaf = False  # it keeps the handshake, and passes no command on
        self.ignores_setpoints = False
        self.terminals = {
            name: Terminals(plant, panel, [p for p in mapped if p.id.machine == name], self.outputs)
            for name, panel in panels.items()
        }
        self._requests = {p.id.room: p.id for p in mapped if p.id.role == "setpoint"}
        self._codes = {code for terminals in self.terminals.values() for code in terminals.codes}
        self.polled_s: dict[str, float] = {}
        self.watchdog_ends_s = -math.inf
        self._watchdog_s = sizes.watchdog_s
        self._heartbeat_suffices = "in_control" not in plant.points
        self._modes_differ = any(terminals.has_own_mode for terminals in self.terminals.values())
        self._was_in_control = False
        self._remote: list[Terminals] = []
        self._masters_changed = False

    def write(self, now_s: float, point: PointId, value: float | bool) -> None:
        if value == self.outputs[point] and point not in self._codes:
            return
        if point.machine and value is True:
            self._choose_masters(now_s)
        self.outputs[point] = value
        if point == _HEARTBEAT:
            self.watchdog_ends_s = now_s + self._watchdog_s
        elif point.machine and value is True and not self.deaf:
            self.terminals[point.machine].on_rising_edge(point)

    def watch(self, now_s: float, *, enabled: bool) -> None:
        """Clears `in_control` in a silence or while disabled, so that no old command revives."""
        if now_s >= self.watchdog_ends_s or not enabled:
            self.outputs[_IN_CONTROL] = False

    def polled(self, now_s: float, device: str) -> None:
        if self._modes_differ:
            self._choose_masters(now_s)  # a silence that ends just now still counts
        self.polled_s[device] = now_s

    def agent_in_control(self, now_s: float) -> bool:
        return now_s < self.watchdog_ends_s and (
            self._heartbeat_suffices or bool(self.outputs[_IN_CONTROL])
        )

    def precooling(self, now_s: float) -> bool:
        return self.agent_in_control(now_s) and bool(self.outputs[_PRECOOL])

    def asked_head_kpa(self, now_s: float) -> float:
        """0 asks for nothing."""
        followed = self.agent_in_control(now_s) and not self.deaf
        return self.outputs.get(_HEAD, 0.0) if followed else 0.0

    def set_thermostats(self, now_s: float, rooms: Iterable[SimulatedRoom]) -> None:
        """A request only ever lowers the operator's setting, and never past `cold`.

        An operator who has set a room warmer than `usual` wins.
        """
        followed = self.agent_in_control(now_s) and not (self.deaf or self.ignores_setpoints)
        for room in rooms:
            room.setpoint_c, sizes = room.setting_c, room.sizes
            left_to_agent = room.on and room.setting_c <= sizes.usual_c + _ROUNDING_K
            if followed and left_to_agent and sizes.name in self._requests:
                asked_c = self.outputs[self._requests[sizes.name]]
                if asked_c < sizes.usual_c - _ROUNDING_K:
                    room.setpoint_c = min(room.setting_c, max(asked_c, sizes.cold_c))

    def command_panels(self, now_s: float, step_s: float, suction_kpa: float) -> None:
        self._choose_masters(now_s)
        for terminals in self._remote:
            if self.deaf:
                terminals.panel.setpoint_pct = terminals.panel.slide_pct
            else:
                terminals.command()
        if len(self._remote) < len(self.terminals):
            if self._masters_changed:
                self._masters_changed = False
                self.sequencer.take_over(suction_kpa)
            self.sequencer.step(now_s, step_s, suction_kpa)

    def _choose_masters(self, now_s: float) -> None:
        in_control = self.agent_in_control(now_s)
        if in_control == self._was_in_control and not self._modes_differ:
            return
        self._was_in_control = in_control
        for terminals in self.terminals.values():
            panel = terminals.panel
            remote = terminals.obeys_agent(now_s, self.polled_s, in_control=in_control)
            if remote != panel.remote:
                panel.remote, panel.run = remote, panel.running
                self._masters_changed = True
                self._remote = [each for each in self.terminals.values() if each.panel.remote]
