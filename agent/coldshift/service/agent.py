"""One cycle after another: read, step, write. It takes the plant over, and hands it back."""

import asyncio
import math
from collections.abc import Callable

from coldshift.control.authority.table import (
    COMMANDING,
    HANDING_BACK,
    REFUSED,
    RIDING_OUT,
    SHADOW,
    UNFIT,
    WATCHING,
    WRITES,
    WRITTEN,
    Write,
)
from coldshift.control.authority.tenure import COMMON_CAUSE, SWITCHED_OFF, Tenure, settle
from coldshift.control.ideal import ideal_model
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import Decision, Handshake, Snapshot
from coldshift.control.step import State
from coldshift.service.clock import Clock
from coldshift.service.inputs import ENABLE, SITE_POWER, Readings, Senses, is_off
from coldshift.service.journal import Journal
from coldshift.service.outputs import IN_CONTROL, Outputs
from coldshift.service.plans.scheduler import Planning
from coldshift.service.report import Mode, Report
from coldshift.service.saved_state.saver import Saver
from coldshift.service.saved_state.timers import Saved
from coldshift.service.shadow import IdealTwin
from coldshift_config.schema.plant import Plant
from coldshift_drivers.readings import PointIO

FORGOTTEN = Alarm("handshake", "was found off, though the agent had raised it", str(IN_CONTROL))


class Agent:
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
        planning: Planning | None = None,
    ) -> None:
        self.model = Model(plant)
        self.report: Report | None = None
        self._io, self._clock, self._planning = io, clock, planning
        self._senses, self._outputs = Senses(plant), Outputs(plant, io, clock)
        self._saver = Saver(self.model, clock, journal, saved, also_saved)
        self._twin = IdealTwin(ideal_model(plant, None, self.model.period_s)) if shadow else None
        authority = SHADOW if shadow else HANDING_BACK if self._saver.was_in_control else WATCHING
        self._saver.tenure = Tenure(authority)
        timeouts_s = sum(device.timeout_s for device in plant.devices.values())
        self._expiry_s = self.model.period_s + 2 * timeouts_s

    async def cycle(self) -> Report:
        began_s = self._clock.now()
        readings = await self._read()
        snapshot = self._senses.snapshot(readings, self._clock.now(), self._clock.utc())
        if self._planning:
            snapshot = snapshot._replace(target=self._planning.target(snapshot.utc_s))
        lost, links = self._senses.lost(readings), self._io.link_problems()
        alarms = self._senses.alarms(readings, lost, links)
        frozen = self._saver.state.stillness.frozen if self._saver.state else []
        alarms += [Alarm("frozen", "stands still while the plant moves", role) for role in frozen]
        # The site's meter bears only on the bill, and is no reason to give the plant up.
        needed = [point for point in lost if point.machine is None and point != SITE_POWER]
        fault = _fault([*map(str, needed), *frozen])
        if snapshot.time_s - began_s > self._expiry_s:
            fault = "the readings took too long to arrive"
        self._outputs.expire_at(snapshot.time_s + self._expiry_s)
        past, outputs = self._saver.tenure, self._outputs
        enabled, forgotten = not is_off(readings, ENABLE), is_off(readings, IN_CONTROL)
        if forgotten and past.has_plant:
            alarms.append(FORGOTTEN)
        if not self._twin:
            # A pulse that is found on at the start may have been left by a killed agent.
            ours = past.authority is not WATCHING or self.report is None
            await outputs.end_pulses(readings if ours else None)
            outputs.panels.resume() if enabled else outputs.forget_failures()
        bar = "" if past.has_plant else self._senses.bars_take_over(readings, snapshot)
        silenced, refusing = bool(outputs.panels.silenced), bool(outputs.alarms)
        snapshot = snapshot._replace(
            handshake=Handshake(enabled, forgotten, silenced, refusing, fault, bar)
        )
        before = self._saver.current(snapshot)
        state, decision = self._saver.step(snapshot)
        if state.tenure.authority is RIDING_OUT and self.report:
            decision = self.report.decision
        await self._write(before, snapshot, readings, decision)
        tenure = self._saver.tenure
        mode, why = Mode.CONTROL if tenure.has_plant else Mode.WAITING, tenure.why
        if why in (SWITCHED_OFF, COMMON_CAUSE):
            mode = Mode.STANDBY
        elif self._twin and not fault:
            mode, why = Mode.SHADOW, "the agent watches, and writes nothing"
            would = self._twin.step(state, snapshot, state.estimate.load_kw)
            decision = would._replace(alarms=decision.alarms)
        if self._planning:
            state = self._saver.current(snapshot)
            acted_on = ((self._twin and self._twin.state) or state).estimate
            stored_kwh = acted_on.store.stored_kwh - acted_on.warm_gap_kwh
            self._planning.observe(snapshot, state, stored_kwh, blind=bool(fault))
            alarms += self._planning.alarms(acting=mode in (Mode.CONTROL, Mode.SHADOW))
        self._saver.save()
        self._outputs.forget_failures_on_lost_links()
        alarms += [*self._outputs.alarms, *self._saver.alarms]
        return self._publish(mode, why, snapshot, decision, (*alarms, *decision.alarms))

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
        await self._hand_back(why)
        if self._saver.tenure.authority is HANDING_BACK:
            await self._io.read()  # this reconnects
            await self._hand_back(why)
        self._saver.save(force=True)
        if last := self.report:
            alarms = tuple(dict.fromkeys((*last.alarms, *self._outputs.alarms)))
            self._publish(Mode.STOPPED, why, last.snapshot, last.decision, alarms)
        return self.report

    def saved(self) -> Saved | None:
        return self._saver.saved()

    async def _read(self) -> Readings:
        """A device that is slow to answer must not lengthen a pulse on another."""
        due_s = self._outputs.panels.next_due_s
        if due_s is None:
            return await self._io.read()
        async with asyncio.TaskGroup() as group:
            reading = group.create_task(self._io.read())
            while due_s is not None and not reading.done():
                await asyncio.wait([reading], timeout=max(due_s - self._clock.now(), 0.05))
                await self._outputs.end_pulses()
                due_s = self._outputs.panels.next_due_s
        return reading.result()

    async def _write(
        self, before: State, snapshot: Snapshot, readings: Readings, decision: Decision
    ) -> None:
        """Carries out the writes of each state that the outcome of the last ones leads to."""
        keeper, outputs, was = self._saver, self._outputs, None
        while (authority := keeper.tenure.authority) is not was and WRITES[authority]:
            done: set[Write] = set()
            for chain in WRITES[authority]:
                for write in chain:
                    if not await self._one(write, before, snapshot, readings, decision):
                        break
                    done.add(write)
            failure = ""
            if len(done) < sum(map(len, WRITES[authority])):
                failure = (
                    "the commands were too old to send" if outputs.expired else "a write failed"
                )
                outputs.forget_failures_on_lost_links()
            refused = outputs.raised and bool(outputs.alarms)
            keeper.tenure = settle(
                keeper.tenure, done, failure, refused, before.time_s, snapshot.time_s
            )
            was = authority
            if keeper.tenure.authority is COMMANDING:
                return

    async def _one(
        self,
        write: Write,
        before: State,
        snapshot: Snapshot,
        readings: Readings,
        decision: Decision,
    ) -> bool:
        outputs, state = self._outputs, self._saver.current(snapshot)
        if write is Write.SAVE_TIMERS:
            self._saver.save()
            return True
        if write is not Write.MACHINES:
            return await outputs.handshake(write, readings, precool=decision.precool)
        commanding = state.tenure.authority is COMMANDING
        if commanding:
            outputs.forget_failures()
        heard = [i for i, seen in enumerate(snapshot.machines) if seen.running is not None]
        if state.trips.common:  # only the tripped machines' commands go out, which turn `run` off
            heard = [i for i in heard if i in state.trips.common]
        missed = await outputs.command(heard, decision.commands, before.fleet.commands, readings)
        # A panel in local may well refuse, and the agent does not count on it.
        return not [i for i in missed if snapshot.machines[i].available or not commanding]

    async def _hand_back(self, why: str) -> None:
        self._saver.tenure = tenure = self._saver.tenure.after(UNFIT, why)
        if tenure.authority is HANDING_BACK:
            done = [await self._outputs.handshake(chain[0], {}) for chain in WRITES[HANDING_BACK]]
            self._saver.tenure = tenure.after(WRITTEN if all(done) else REFUSED, why)

    def _publish(
        self,
        mode: Mode,
        why: str,
        snapshot: Snapshot,
        decision: Decision,
        alarms: tuple[Alarm, ...],
    ) -> Report:
        state = self._saver.current(snapshot)
        self.report = Report(mode, why, snapshot, state, decision, alarms, self._io.link_problems())
        return self.report


def _fault(plant_wide: list[str]) -> str:
    return f"no good reading of {', '.join(plant_wide)}" if plant_wide else ""
