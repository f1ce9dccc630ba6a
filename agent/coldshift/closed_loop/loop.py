"""The control step with the least service round it: sound readings, and writes that all arrive."""

from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.closed_loop.days import MINUTE_S, Day
from coldshift.control.authority.events import settle
from coldshift.control.authority.table import WRITES, Write
from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Decision, Feedback, Handshake, Snapshot
from coldshift.control.step import State, first_state, step
from coldshift.study.replay import Progress
from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import PointId
from coldshift_simulators.plant import SimulatedPlant

_HEARTBEAT, _IN_CONTROL, _PRECOOL = map(PointId, ("heartbeat", "in_control", "precool"))
_LOAD, _SUCTION, _DISCHARGE = map(PointId, ("load", "suction_pressure", "discharge_pressure"))
_MACHINE = ("running", "available", "slide", "power", "run", "slide_setpoint")


class Run(NamedTuple):
    """The series have a row for each minute."""

    sim: SimulatedPlant  # as it ended
    power_kw: Floats  # with fans
    suction_kpa: Floats
    rooms_c: Floats  # a column for each room
    # Two tables with a column for each machine: whether it ran, and its share of its most cooling.
    loadings: Floats


def run(plant: Plant, day: Day, *, commanded: bool, progress: Progress | None = None) -> Run:
    """One day of a `wired` plant, under coldshift or under the plant's own sequencer."""
    sim = SimulatedPlant(plant, day.load_kw, day.history)
    agent = _Agent(plant, sim, float(day.times_s[0])) if commanded else None
    rows, shares, due_s = [], [], 0.0
    for minute in range(1, len(day.times_s) + 1):
        while agent and due_s < minute * MINUTE_S:
            sim.advance(max(due_s - sim.time_s, 0.0))
            agent.cycle()
            due_s += plant.control.period_s
        sim.advance(max(minute * MINUTE_S - sim.time_s, 0.0))
        used_kwh = sim.totals.compressor_kwh + sim.totals.fan_kwh
        rows.append((used_kwh, sim.suction_kpa, *(room.air_c for room in sim.rooms.values())))
        shares.append([p.running * p.rated_cooling_kw / p.most_kw for p in sim.panels.values()])
        if progress:
            progress(round(MINUTE_S))
    table, loadings = np.array(rows), np.array(shares)
    power_kw = 60 * np.diff(table[:, 0], prepend=0.0)
    return Run(sim, power_kw, table[:, 1], table[:, 2:], np.stack([loadings > 0, loadings]))


class _Agent:
    def __init__(self, plant: Plant, sim: SimulatedPlant, start_utc_s: float) -> None:
        self._model, self._sim, self._start_utc_s = Model(plant), sim, start_utc_s
        self._state: State | None = None
        self._beat: float | None = None
        self._points = points = plant.point_map()
        self._machines = [[PointId(role, m.name) for role in _MACHINE] for m in plant.compressors]
        self._temperatures, self._defrosts = (
            [point for point in points if point.role == role] for role in ("temperature", "defrost")
        )
        self._setpoints = [PointId("setpoint", room=room.name) for room in plant.rooms]

    def cycle(self) -> None:
        model, snapshot = self._model, self._snapshot()
        state, decision = step(model, self._state or first_state(model, snapshot), snapshot)
        if writes := [write for chain in WRITES[state.tenure.authority] for write in chain]:
            for write in writes:
                self._send(write, decision)
            state = state._replace(tenure=settle(model, state.tenure, writes, "", state.time_s))
        self._state = state

    def _snapshot(self) -> Snapshot:
        read, now_s = self._sim.read, self._sim.time_s
        machines = []
        for points in self._machines:
            running, available, slide_pct, power_kw, asked, asked_pct = map(read, points)
            machines.append(
                Feedback(
                    bool(running),
                    bool(available),
                    slide_pct,
                    power_kw,
                    run=bool(asked),
                    setpoint_pct=asked_pct,
                )
            )
        return Snapshot(
            now_s,
            self._start_utc_s + now_s,
            tuple(machines),
            read(_LOAD) if _LOAD in self._points else None,
            tuple(map(read, self._temperatures)),
            read(_SUCTION) if _SUCTION in self._points else None,
            handshake=Handshake(
                in_control=bool(read(_IN_CONTROL)),
                precool=bool(read(_PRECOOL)),
                beat=read(_HEARTBEAT),
                own_beat=self._beat,
            ),
            defrosting=tuple([bool(read(point)) for point in self._defrosts]),
            coils_pct=(None,) * len(self._defrosts),
            discharge_kpa=read(_DISCHARGE),
        )

    def _send(self, write: Write, decision: Decision) -> None:
        send = self._sim.write
        match write:
            case Write.MACHINES:
                for points, command in zip(self._machines, decision.commands, strict=True):
                    send(points[-1], command.slide_pct)
                    send(points[-2], command.run)
            case Write.HEARTBEAT:
                self._beat = (self._beat or 0.0) + 1
                send(_HEARTBEAT, self._beat)
            case Write.RAISE_IN_CONTROL | Write.CLEAR_IN_CONTROL:
                send(_IN_CONTROL, write is Write.RAISE_IN_CONTROL)
            case Write.REQUESTS:  # the PLC heeds none once `in_control` is cleared
                send(_PRECOOL, decision.precool)
                for point, setpoint_c in zip(self._setpoints, decision.setpoints_c, strict=False):
                    if setpoint_c is not None and point in self._points:
                        send(point, setpoint_c)
