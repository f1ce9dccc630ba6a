"""One cycle after another: read, step, write. It takes the plant over, and hands it back."""

from coldshift.control.model import Model
from coldshift.control.reasons import Alarm
from coldshift.control.signals import Decision, Snapshot
from coldshift.control.step import State, first_state, step
from coldshift.service.clock import Clock
from coldshift.service.outputs import IN_CONTROL, Outputs
from coldshift.service.report import Mode, Report
from coldshift.service.sensing import ENABLE, Readings, Senses, is_off
from coldshift.service.shadow import Twin
from coldshift_config.plant import Plant
from coldshift_config.points import PointId
from coldshift_drivers.readings import PointIO

GRACE_CYCLES = 2  # a fault this short only holds the commands and the heartbeat
PROOF_CYCLES = 3  # healthy ones in a row, before a take-over that follows a fault
IN_COMMAND = "the agent commands the machines"


class Agent:
    def __init__(self, plant: Plant, io: PointIO, clock: Clock, *, shadow: bool = False) -> None:
        self.model = Model(plant)
        self.report: Report | None = None
        self._io, self._clock = io, clock
        self._senses, self._outputs = Senses(plant), Outputs(plant, io)
        self._twin = Twin(Model(plant, ideal_step_s=self.model.period_s)) if shadow else None
        self._state: State | None = None
        self._in_control = False
        self._owes_hand_back = False
        self._faulty_cycles = 0
        self._proof_owed = 0
        timeouts_s = sum(device.timeout_s for device in plant.devices.values())
        self._expiry_s = self.model.period_s + 2 * timeouts_s

    async def cycle(self) -> Report:
        began_s = self._clock.now()
        readings = await self._io.read()
        snapshot = self._senses.snapshot(readings, self._clock.now(), self._clock.utc())
        lost, links = self._senses.lost(readings), self._io.link_problems()
        alarms = self._senses.alarms(readings, lost, links)
        fault = _fault(lost)
        if snapshot.time_s - began_s > self._expiry_s:
            fault = "the readings took too long to arrive"
        self._outputs.failures.clear()

        if self._twin:
            mode, why, decision = self._shadow(self._twin, snapshot, fault)
        else:
            mode, why, decision = await self._live(readings, snapshot, fault)
        if not any(links.values()):
            alarms += self._outputs.failures
        return self._publish(mode, why, snapshot, decision, (*alarms, *decision.alarms))

    async def stop(self, why: str) -> Report | None:
        """Hands the plant back, if the agent has it."""
        self._in_control = False
        self._outputs.failures.clear()
        if self._owes_hand_back and not await self._outputs.hand_back():
            await self._io.read()  # this reconnects
            self._outputs.failures.clear()
            await self._outputs.hand_back()
        if last := self.report:
            alarms = (*last.alarms, *self._outputs.failures)
            self._publish(Mode.STOPPED, why, last.snapshot, last.decision, alarms)
        return self.report

    def _shadow(self, twin: Twin, snapshot: Snapshot, fault: str) -> tuple[Mode, str, Decision]:
        state, decision = self._step(snapshot, commanding=False)
        if fault:
            return Mode.WAITING, fault, decision
        return Mode.SHADOW, "the agent watches, and writes nothing", twin.step(state, snapshot)

    async def _live(
        self, readings: Readings, snapshot: Snapshot, fault: str
    ) -> tuple[Mode, str, Decision]:
        if is_off(readings, ENABLE):
            return Mode.STANDBY, "enable is off", await self._stand_aside(snapshot)
        if fault:
            return await self._ride_out(snapshot, fault)
        if self._proof_owed:
            self._proof_owed -= 1
            why = "the fault has cleared, and the readings are being watched"
            return Mode.WAITING, why, await self._stand_aside(snapshot)

        before = self._state
        late = before and snapshot.time_s - before.time_s > (GRACE_CYCLES + 1) * self._expiry_s
        # A take-over only matches the commands to the feedback. So does the first cycle after the
        # PLC may have had the machines.
        commanding = self._in_control and not late and not is_off(readings, IN_CONTROL)
        state, decision = self._step(snapshot, commanding=commanding)
        self._owes_hand_back = True
        sent = await self._outputs.command(
            decision.commands, (before or state).commands, snapshot.machines
        )
        fresh = self._clock.now() - snapshot.time_s <= self._expiry_s
        precool = decision.precool
        if (
            (sent or commanding)
            and fresh
            and await self._outputs.hold_control(readings, precool=precool)
        ):
            self._in_control, self._faulty_cycles = True, 0
            return Mode.CONTROL, IN_COMMAND, decision
        return await self._ride_out(snapshot, "a write failed")

    async def _ride_out(self, snapshot: Snapshot, fault: str) -> tuple[Mode, str, Decision]:
        self._faulty_cycles += 1
        if self._in_control and self.report and self._faulty_cycles <= GRACE_CYCLES:
            return Mode.CONTROL, IN_COMMAND, self.report.decision
        if self._owes_hand_back or self._proof_owed:
            self._proof_owed = PROOF_CYCLES
        return Mode.WAITING, fault, await self._stand_aside(snapshot)

    async def _stand_aside(self, snapshot: Snapshot) -> Decision:
        self._in_control = False
        if self._owes_hand_back:
            self._owes_hand_back = not await self._outputs.hand_back()
        return self._step(snapshot, commanding=False)[1]

    def _step(self, snapshot: Snapshot, *, commanding: bool) -> tuple[State, Decision]:
        state = self._state or first_state(self.model, snapshot)
        self._state, decision = step(self.model, state, snapshot._replace(commanding=commanding))
        return self._state, decision

    def _publish(
        self,
        mode: Mode,
        why: str,
        snapshot: Snapshot,
        decision: Decision,
        alarms: tuple[Alarm, ...],
    ) -> Report:
        state = self._state or first_state(self.model, snapshot)
        self.report = Report(mode, why, snapshot, state, decision, alarms, self._io.link_problems())
        return self.report


def _fault(lost: list[PointId]) -> str:
    plant_wide = [str(point) for point in lost if point.machine is None]
    return f"no good reading of {', '.join(plant_wide)}" if plant_wide else ""
