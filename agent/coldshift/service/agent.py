"""One cycle after another: read, step, write. It takes the plant over, and hands it back."""

import asyncio
import math
from collections.abc import Callable

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import Decision, Snapshot
from coldshift.control.step import State
from coldshift.service.clock import Clock
from coldshift.service.inputs import ENABLE, SITE_POWER, Readings, Senses, is_off
from coldshift.service.journal import Journal
from coldshift.service.outputs import IN_CONTROL, Outputs
from coldshift.service.plans.scheduler import Planning
from coldshift.service.report import Mode, Report
from coldshift.service.saved_state.saver import Keeper
from coldshift.service.saved_state.timers import Saved
from coldshift.service.shadow import IdealTwin
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Plant
from coldshift_drivers.readings import PointIO

GRACE_CYCLES = 2  # a fault this short only holds the commands and the heartbeat
PROOF_CYCLES = 3  # healthy ones in a row, before a take-over that follows a fault
BACK_OFF = 4  # each further hand-back over a refused write makes that wait this much longer
SHORTEST_WATCHDOG_S = 2.0
IN_COMMAND = "the agent commands the machines"
COMMON_CAUSE = "two machines tripped: reset them, or switch enable off and on"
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
        self._keeper = Keeper(self.model, clock, journal, saved, also_saved)
        self._twin = IdealTwin(Model(plant, ideal_step_s=self.model.period_s)) if shadow else None
        self._in_control = False
        self._owes_hand_back = self._keeper.was_in_control and not shadow
        self._faulty_cycles = 0
        self._proof_owed = 0
        self._refusals = 0  # hand-backs over a refused write, since the last good hour in control
        self._took_over_s = self._beat_s = -math.inf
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
        frozen = self._keeper.state.stillness.frozen if self._keeper.state else []
        alarms += [Alarm("frozen", "stands still while the plant moves", role) for role in frozen]
        # The site's meter bears only on the bill, and is no reason to give the plant up.
        needed = [point for point in lost if point.machine is None and point != SITE_POWER]
        fault = _fault([*map(str, needed), *frozen])
        if snapshot.time_s - began_s > self._expiry_s:
            fault = "the readings took too long to arrive"
        self._outputs.expire_at(snapshot.time_s + self._expiry_s)
        forgotten = self._in_control and is_off(readings, IN_CONTROL)
        if forgotten:
            alarms.append(FORGOTTEN)
        # After a silence, the PLC's watchdog may have given the machines to its own sequencer.
        silence_s = max((GRACE_CYCLES + 0.5) * self.model.period_s, SHORTEST_WATCHDOG_S)
        unbroken = self._in_control and not forgotten and began_s - self._beat_s <= silence_s

        if self._twin:
            mode, why, decision = self._shadow(self._twin, snapshot, fault)
        else:
            # A pulse that is found on at the start may have been left by a killed agent.
            ours = self._owes_hand_back or self.report is None
            await self._outputs.end_pulses(readings if ours else None)
            mode, why, decision = await self._live(readings, snapshot, fault, commanding=unbroken)
        if self._planning:
            state = self._keeper.current(snapshot)
            acted_on = ((self._twin and self._twin.state) or state).estimate
            stored_kwh = acted_on.store.stored_kwh - acted_on.warm_gap_kwh
            self._planning.observe(snapshot, state, stored_kwh, blind=bool(fault))
            alarms += self._planning.alarms(acting=mode in (Mode.CONTROL, Mode.SHADOW))
        self._keeper.save(in_control=self._owes_hand_back)
        self._outputs.forget_failures_on_lost_links()
        alarms += [*self._outputs.alarms, *self._keeper.alarms]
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
        await self._hand_back()
        if self._owes_hand_back:
            await self._io.read()  # this reconnects
            await self._hand_back()
        self._keeper.save(in_control=self._owes_hand_back, force=True)
        if last := self.report:
            alarms = tuple(dict.fromkeys((*last.alarms, *self._outputs.alarms)))
            self._publish(Mode.STOPPED, why, last.snapshot, last.decision, alarms)
        return self.report

    def saved(self) -> Saved | None:
        return self._keeper.saved(in_control=self._owes_hand_back)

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

    def _shadow(
        self, twin: IdealTwin, snapshot: Snapshot, fault: str
    ) -> tuple[Mode, str, Decision]:
        state, decision = self._step(snapshot, commanding=False)
        if fault:
            return Mode.WAITING, fault, decision
        # The alarms are the real plant's, and not those of the twin's ideal machines.
        would = twin.step(state, snapshot, state.estimate.load_kw)._replace(alarms=decision.alarms)
        return Mode.SHADOW, "the agent watches, and writes nothing", would

    async def _live(
        self, readings: Readings, snapshot: Snapshot, fault: str, *, commanding: bool
    ) -> tuple[Mode, str, Decision]:
        if is_off(readings, ENABLE):
            # The operator's switch also ends a back-off.
            self._refusals, self._proof_owed = 0, min(self._proof_owed, PROOF_CYCLES)
            self._outputs.forget_failures()
            return Mode.STANDBY, "enable is off", await self._stand_aside(snapshot)
        self._outputs.panels.resume()
        if self._keeper.state and self._keeper.state.trips.common:
            return Mode.STANDBY, COMMON_CAUSE, await self._stand_aside(snapshot)
        if self._outputs.panels.silenced:
            why = "the panels are left in silence, to return to local control"
            return Mode.WAITING, why, await self._stand_aside(snapshot)
        if fault:
            if self._rides_out() and self.report:
                return Mode.CONTROL, IN_COMMAND, self.report.decision
            return Mode.WAITING, fault, await self._stand_aside(snapshot)
        if self._proof_owed:
            self._proof_owed -= 1
            why = "the fault has cleared, and the readings are being watched"
            if self._outputs.alarms:
                why = "a write failed"
            return Mode.WAITING, why, await self._stand_aside(snapshot)
        if not self._in_control and (why := self._senses.bars_take_over(readings, snapshot)):
            return Mode.WAITING, why, await self._stand_aside(snapshot)
        return await self._command(readings, snapshot, commanding=commanding)

    async def _command(
        self, readings: Readings, snapshot: Snapshot, *, commanding: bool
    ) -> tuple[Mode, str, Decision]:
        """When not yet commanding, it only matches the commands to the feedback and takes over."""
        outputs, before = self._outputs, self._keeper.current(snapshot).fleet.commands
        state, decision = self._step(snapshot, commanding=commanding)
        self._owes_hand_back = True
        self._keeper.save(in_control=True)
        if commanding:
            outputs.forget_failures()
        heard = [i for i, seen in enumerate(snapshot.machines) if seen.running is not None]
        if state.trips.common:  # only the tripped machines' commands go out, which turn `run` off
            heard = [i for i in heard if i in state.trips.common]
        missed = await outputs.command(heard, decision.commands, before, readings)
        if state.trips.common:
            await self._hand_back()
            return Mode.STANDBY, COMMON_CAUSE, decision
        if commanding:  # a panel in local may well refuse, and the agent does not count on it
            missed = [index for index in missed if snapshot.machines[index].available]
        beat_s = self._clock.now()
        # The heartbeat goes on through a refused command, so that the next cycles try it again.
        may_hold = commanding or not missed
        held = may_hold and await outputs.hold_control(readings, precool=decision.precool)
        if held:
            self._beat_s = beat_s
        if held and not missed:
            if not self._in_control:
                self._took_over_s = beat_s
            elif beat_s - self._took_over_s > HOUR_S:
                self._refusals = 0
            self._in_control, self._faulty_cycles = True, 0
            return Mode.CONTROL, IN_COMMAND, decision
        if self._rides_out():
            return Mode.CONTROL, IN_COMMAND, decision
        outputs.forget_failures_on_lost_links()
        if outputs.raised and outputs.alarms:
            self._proof_owed = PROOF_CYCLES * BACK_OFF**self._refusals
            self._refusals += 1
        why = "the commands were too old to send" if outputs.expired else "a write failed"
        await self._hand_back()
        return Mode.WAITING, why, decision

    def _rides_out(self) -> bool:
        """Counts a faulty cycle, and says whether the agent may keep the plant all the same."""
        self._faulty_cycles += 1
        if self._in_control and self._faulty_cycles <= GRACE_CYCLES:
            return True
        if self._owes_hand_back or self._proof_owed:
            self._proof_owed = max(self._proof_owed, PROOF_CYCLES)
        return False

    async def _stand_aside(self, snapshot: Snapshot) -> Decision:
        await self._hand_back()
        return self._step(snapshot, commanding=False)[1]

    async def _hand_back(self) -> None:
        self._in_control = False
        if self._owes_hand_back:
            self._owes_hand_back = not await self._outputs.hand_back()

    def _step(self, snapshot: Snapshot, *, commanding: bool) -> tuple[State, Decision]:
        return self._keeper.step(snapshot._replace(commanding=commanding))

    def _publish(
        self,
        mode: Mode,
        why: str,
        snapshot: Snapshot,
        decision: Decision,
        alarms: tuple[Alarm, ...],
    ) -> Report:
        state = self._keeper.current(snapshot)
        self.report = Report(mode, why, snapshot, state, decision, alarms, self._io.link_problems())
        return self.report


def _fault(plant_wide: list[str]) -> str:
    return f"no good reading of {', '.join(plant_wide)}" if plant_wide else ""
