"""One cycle: read, call the step, and carry out the writes that it asks for."""

import asyncio
import math
from collections.abc import Callable, Iterable

from coldshift.control.authority.events import SWITCHED_OFF, THEIR_TURN, settle
from coldshift.control.authority.fitness import COMMON_CAUSE
from coldshift.control.authority.table import HANDING_BACK, SHADOW, WRITES, Write
from coldshift.control.authority.tenure import Tenure
from coldshift.control.ideal import ideal_model
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import Decision, Snapshot
from coldshift.control.step import State, first_state, step
from coldshift.service.clock import Clock
from coldshift.service.inputs import Readings, Senses
from coldshift.service.journal import Journal
from coldshift.service.outputs import CycleWrites, Outputs
from coldshift.service.plans.scheduler import Planning
from coldshift.service.report import Mode, Report
from coldshift.service.saved_state.saver import Saver
from coldshift.service.saved_state.timers import Saved
from coldshift.service.shadow import IdealTwin
from coldshift_config.schema.plant import Plant
from coldshift_drivers.readings import PointIO

SILENCED = "the panels are left in silence, to return to local control"


class Agent:
    """`also_saved` and `also_alarms` add the service's own keys and alarms to the agent's."""

    def __init__(
        self,
        plant: Plant,
        io: PointIO,
        clock: Clock,
        *,
        shadow: bool = False,
        journal: Journal | None = None,
        saved: Saved | None = None,
        also_saved: Callable[[], Saved] = dict,
        also_alarms: Callable[[], Iterable[Alarm]] = tuple,
        planning: Planning | None = None,
    ) -> None:
        self.model = Model(plant)
        self.report: Report | None = None
        self._io, self._clock, self._planning = io, clock, planning
        self._also_alarms = also_alarms
        self._senses, self._outputs = Senses(plant), Outputs(plant, io, clock)
        panels = None if shadow else self._outputs.panels
        self._saver = Saver(self.model, clock, journal, also_saved, panels)
        self._state = self._saver.restored(saved)
        self._twin = IdealTwin(ideal_model(plant, None, self.model.period_s)) if shadow else None
        timeouts_s = sum(device.timeout_s for device in plant.devices.values())
        self._expiry_s = self.model.period_s + 2 * timeouts_s

    async def cycle(self) -> Report:
        began_s = self._clock.now()
        readings = await self._read()
        snapshot = await self._snapshot(readings, began_s)
        alarms = self._senses.alarms(readings, self._io.link_problems())
        before = self._state or first_state(self.model, snapshot)
        if self._twin:
            before = before._replace(tenure=Tenure(SHADOW))

        state, decision = step(self.model, before, snapshot)
        state = await self._carry_out(state, CycleWrites.of(before, state, decision, readings))

        mode, why = _mode(state.tenure)
        if self._twin and mode is Mode.SHADOW:
            # The alarms are the real plant's, and not those of the twin's ideal machines.
            would = self._twin.step(state, snapshot, state.estimate.load_kw)
            decision = would._replace(alarms=decision.alarms)
        if self._planning:
            alarms += self._plan(self._planning, snapshot, state, mode)
        self._saver.save(state)
        alarms += [
            *map(self._outputs.explained, decision.alarms),
            *(self._outputs.not_kept if state.tenure.has_plant else ()),
            *state.tenure.alarms,
            *self._saver.alarms,
            *self._also_alarms(),
        ]
        if not self._twin:
            await self._outputs.call_for_a_person(alarms)
        return self._publish(mode, why, snapshot, state, decision, alarms)

    async def idle_until(self, time_s: float) -> None:
        """Sleeps, but wakes to end each pulse on time."""
        ended_s = -math.inf
        while (due_s := self._outputs.panels.next_due_s) is not None and ended_s < due_s < time_s:
            await self._clock.sleep_until(due_s)
            await self._outputs.end_pulses()
            ended_s = due_s if self._clock.now() >= due_s else ended_s
        await self._clock.sleep_until(time_s)

    async def finish_pulses(self) -> None:
        if (due_s := self._outputs.panels.next_due_s) is not None:
            await self.idle_until(due_s + 1e-3)

    async def stop(self, why: str) -> Report | None:
        """Hands the plant back, if the agent has it."""
        if not (state := self._state):
            return None
        state = await self._carry_out(state._replace(tenure=state.tenure.standing_aside(why)))
        if state.tenure.authority is HANDING_BACK:
            await self._io.read()  # this reconnects
            state = await self._carry_out(state)
        self._saver.save(state, force=True)
        if last := self.report:
            await self._outputs.end_the_call()
            self._publish(Mode.STOPPED, why, last.snapshot, state, last.decision, last.alarms)
        return self.report

    def saved(self) -> Saved | None:
        return self._state and self._saver.saved(self._state)

    async def _read(self) -> Readings:
        """A device that is slow to answer must not lengthen a pulse on another."""
        # A take-over waits for a cycle in which every device is polled.
        together = self._state is not None and self._state.tenure.about_to_match
        due_s = self._outputs.panels.next_due_s
        if due_s is None:
            return await self._io.read(together=together)
        async with asyncio.TaskGroup() as group:
            reading = group.create_task(self._io.read(together=together))
            while due_s is not None and not reading.done():
                await asyncio.wait([reading], timeout=max(due_s - self._clock.now(), 0.05))
                await self._outputs.end_pulses()
                due_s = self._outputs.panels.next_due_s
        return reading.result()

    async def _snapshot(self, readings: Readings, began_s: float) -> Snapshot:
        outputs, now_s = self._outputs, self._clock.now()
        snapshot = self._senses.snapshot(readings, now_s, self._clock.utc())
        outputs.expire_at(now_s + self._expiry_s)
        handshake = snapshot.handshake
        if not self._twin:
            await outputs.begin_cycle(readings, enabled=handshake.enabled)
        if now_s - began_s > self._expiry_s:
            handshake = handshake._replace(fault="the readings took too long to arrive")
        if outputs.panels.silenced:
            handshake = handshake._replace(pause=SILENCED)
        return snapshot._replace(
            handshake=handshake._replace(own_beat=outputs.own_beat, fresh=self._io.fresh),
            target=self._planning.target(snapshot.utc_s) if self._planning else None,
            peak_kw=self._planning.pilot.peak_kw(snapshot.utc_s) if self._planning else math.inf,
        )

    async def _carry_out(self, state: State, orders: CycleWrites | None = None) -> State:
        """The writes of the state of authority, and those of a hand-back that they end in."""
        self._state, authority = state, state.tenure.authority
        if not WRITES[authority]:
            return state
        done = []
        for chain in WRITES[authority]:
            for write in chain:
                if write is Write.SAVE_TIMERS:
                    self._saver.save(state)
                elif not await self._outputs.send(write, orders or CycleWrites()):
                    break
                done.append(write)
        tenure = settle(self.model, state.tenure, done, self._outputs.failure, state.time_s)
        self._state = state = state._replace(tenure=tenure)
        if tenure.authority is HANDING_BACK and authority is not HANDING_BACK:
            return await self._carry_out(state)
        return state

    def _plan(
        self, planning: Planning, snapshot: Snapshot, state: State, mode: Mode
    ) -> list[Alarm]:
        acted_on = ((self._twin and self._twin.state) or state).estimate
        blind = bool(snapshot.handshake.fault or state.picture.findings.doubted)
        planning.observe(
            snapshot, state, acted_on.store.stored_kwh - acted_on.warm_gap_kwh, blind=blind
        )
        return planning.alarms(acting=mode in (Mode.CONTROL, Mode.SHADOW))

    def _publish(
        self,
        mode: Mode,
        why: str,
        snapshot: Snapshot,
        state: State,
        decision: Decision,
        alarms: Iterable[Alarm],
    ) -> Report:
        once: dict[tuple[str, str], Alarm] = {}
        for alarm in (*alarms, *self._outputs.alarms):
            once.setdefault((alarm.kind, alarm.subject), alarm)
        links = self._io.link_problems()
        self.report = Report(mode, why, snapshot, state, decision, tuple(once.values()), links)
        return self.report


def _mode(tenure: Tenure) -> tuple[Mode, str]:
    if tenure.has_plant:
        return Mode.CONTROL, tenure.why
    if tenure.authority is SHADOW and not tenure.why:
        return Mode.SHADOW, "the agent watches, and writes nothing"
    meant = tenure.why in (SWITCHED_OFF, COMMON_CAUSE, THEIR_TURN)
    return Mode.STANDBY if meant else Mode.WAITING, tenure.why
