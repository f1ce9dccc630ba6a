"""The agent's outputs at one panel, in that panel's command style."""

import math
from collections.abc import Mapping, Sequence

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_simulators.panel import SimulatedPanel

Outputs = dict[PointId, float | bool]

_ROUNDING_S = 1e-6


class Terminals:
    def __init__(
        self, plant: Plant, panel: SimulatedPanel, points: Sequence[MappedPoint], outputs: Outputs
    ) -> None:
        self.panel = panel
        self._outputs = outputs
        by_role = {point.id.role: point for point in points}
        self._run, self._setpoint, self._start, self._stop, self._load, self._unload = (
            PointId(role, panel.name)
            for role in ("run", "slide_setpoint", "start", "stop", "load_pulse", "unload_pulse")
        )
        self._remotes = [point.id for point in points if point.id.role == "remote"]
        self._word = by_role.get("capacity_word")
        self._pulsed_slide = "load_pulse" in by_role
        self._latching = "start" in by_role
        # A command with no off code acts each time that it is written, and not while it stands.
        self.codes = {
            point.id
            for point in points
            if point.id.role in ("start", "stop") and point.spec.has_lone_code
        }
        self._one_word = self._latching and _share_a_word(by_role["start"], by_role["stop"])
        self._release_after_s = {
            point.device: seconds
            for point in points
            if (seconds := plant.devices[point.device].release_after_s) is not None
        }
        self.has_own_mode = bool(self._remotes or self._release_after_s)
        outputs |= {self._run: False, self._setpoint: 0.0}
        outputs |= {point.id: False if point.role.flag else 0.0 for point in points}
        if self._word:
            outputs[self._word.id] = self._word.spec.hold_code or 0

    @property
    def in_remote(self) -> bool:
        return all(self._outputs[remote] for remote in self._remotes)

    @property
    def _stop_is_held(self) -> bool:
        return bool(self._outputs[self._stop]) and self._stop not in self.codes

    def obeys_agent(self, now_s: float, polled_s: Mapping[str, float], *, in_control: bool) -> bool:
        if not self._release_after_s:
            return in_control and self.in_remote
        for device, seconds in self._release_after_s.items():
            if now_s - polled_s.get(device, -math.inf) >= seconds - _ROUNDING_S:
                if self.panel.remote:
                    self._outputs |= dict.fromkeys(self._remotes, False)
                return False
        # Such a panel knows nothing of the PLC's watchdog. Once taken, it waits for silence.
        return (in_control or self.panel.remote) and self.in_remote

    def on_rising_edge(self, point: PointId) -> None:
        panel = self.panel
        if point in (self._start, self._stop):
            starting = point == self._start
            if self._one_word:
                self._outputs[self._stop if starting else self._start] = False
            if panel.remote and panel.available:
                panel.run = starting and not self._stop_is_held
        elif (
            point in (self._load, self._unload)
            and self._outputs[self._load]
            and self._outputs[self._unload]
        ):
            panel.clashes += 1

    def command(self) -> None:
        panel, outputs = self.panel, self._outputs
        if not self._latching:
            panel.run = bool(outputs[self._run])
        elif not panel.available:
            panel.run = panel.running
        elif self._stop_is_held:
            panel.run = False
        if self._word:
            code, spec = outputs[self._word.id], self._word.spec
            self._push(code == spec.load_code, code == spec.unload_code)
        elif self._pulsed_slide:
            self._push(bool(outputs[self._load]), bool(outputs[self._unload]))
        else:
            panel.setpoint_pct = min(max(outputs[self._setpoint], 0.0), 100.0)

    def _push(self, loading: bool, unloading: bool) -> None:
        self.panel.setpoint_pct = self.panel.slide_pct if loading == unloading else 100.0 * loading


def _share_a_word(start: MappedPoint, stop: MappedPoint) -> bool:
    return start.device == stop.device and start.spec.overlaps(stop.spec)
