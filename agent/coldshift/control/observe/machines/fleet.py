"""The machines as this cycle finds them."""

from typing import NamedTuple

from coldshift.control.model.curve import interpolate
from coldshift.control.model.plant import Machine, Model
from coldshift.control.model.signals import OURS, Command, Feedback, Mastery, Snapshot
from coldshift.control.observe.machines.calibration import Calibration, calibrate
from coldshift.control.observe.machines.feedback import Heard, confirm
from coldshift.control.observe.machines.states import RUNNING, STARTING
from coldshift.control.observe.machines.supervision import OUT_OF_USE, MachineHealth, examine
from coldshift.control.observe.machines.timers import MachineRecord, after_absence, follow, matching


class Fleet(NamedTuple):
    records: tuple[MachineRecord, ...]
    health: tuple[MachineHealth, ...]
    commands: tuple[Command, ...]  # those that stand
    run_s: tuple[float, ...]
    heard: tuple[Heard, ...]
    feedback: tuple[Feedback, ...] = ()  # as believed
    cooling_kw: float = 0.0
    # What machines outside the agent's command deliver, less what limited ones hold back.
    uncommanded_kw: float = 0.0
    calibrations: tuple[Calibration, ...] = ()

    def calibration(self, index: int) -> Calibration:
        return self.calibrations[index] if self.calibrations else Calibration()

    @property
    def told_kw(self) -> float:
        """The cooling once the slides have followed their commands."""
        pairs = zip(self.commands, self.records, strict=True)
        return self.uncommanded_kw + sum(
            [told.cooling_kw for told, record in pairs if record.usable]
        )

    def reach_kw(self, model: Model) -> float:
        """The most cooling that can be had without a start."""
        pairs = zip(model.machines, self.records, strict=True)
        ours = [
            machine
            for machine, record in pairs
            if record.usable and record.phase in (RUNNING, STARTING)
        ]
        return self.uncommanded_kw + sum([machine.curve.most_kw for machine in ours])

    def commanded(
        self, records: tuple[MachineRecord, ...], commands: tuple[Command, ...]
    ) -> "Fleet":
        if records == self.records and commands == self.commands:
            return self
        return self._replace(records=records, commands=commands)


def survey(
    model: Model,
    past: Fleet,
    snapshot: Snapshot,
    elapsed_s: float,
    mastery: Mastery,
    believed: Snapshot,
) -> Fleet:
    """`believed` gives the pressures, which have yet to be judged in this cycle."""
    calibrations = past.calibrations
    now_s, commanding = snapshot.time_s, mastery is OURS
    records, commands, run_s = list(past.records), list(past.commands), list(past.run_s)
    heard, health, feedback = past.heard, past.health, snapshot.machines
    if model.supervised:
        heard, health, records = _supervised(model, past, snapshot, commanding)
        feedback = tuple([each.believed for each in heard])
        calibrations = tuple(
            [
                calibrate(
                    machine,
                    past.calibration(i),
                    seen,
                    believed,
                    now_s - records[i].since_s,
                    elapsed_s,
                )
                for i, (machine, seen) in enumerate(zip(model.machines, feedback, strict=True))
            ]
        )
    delivered_kw = uncommanded_kw = 0.0
    for machine, seen, before in zip(model.machines, feedback, past.records, strict=True):
        index = machine.index
        sound = machine.in_service and health[index].fault not in OUT_OF_USE
        records[index] = record = follow(machine, records[index], seen, now_s, mastery, sound)
        if not (commanding and before.usable and record.usable and record.phase is before.phase):
            found = seen if commanding else _with_slide(machine, seen, believed)
            commands[index] = matching(machine, record, found, commands[index])
        if seen.running is False:
            continue
        # A machine that cannot be read is taken to go on as it was.
        cooling_kw = told_kw = commands[index].cooling_kw
        if seen.running:
            run_s[index] += elapsed_s
            cooling_kw = cooling_of(model, machine, seen, told_kw, believed)
        delivered_kw += cooling_kw
        if not record.usable:
            uncommanded_kw += cooling_kw
        elif seen.limited and cooling_kw < told_kw:
            uncommanded_kw += cooling_kw - told_kw
    return Fleet(
        records=tuple(records),
        health=health,
        commands=tuple(commands),
        run_s=tuple(run_s),
        heard=heard,
        feedback=feedback,
        cooling_kw=delivered_kw,
        uncommanded_kw=uncommanded_kw,
        calibrations=calibrations,
    )


def _supervised(
    model: Model, past: Fleet, snapshot: Snapshot, commanding: bool
) -> tuple[tuple[Heard, ...], tuple[MachineHealth, ...], list[MachineRecord]]:
    now_s = snapshot.time_s
    heard, health, records = list(past.heard), list(past.health), list(past.records)
    for machine, raw in zip(model.machines, snapshot.machines, strict=True):
        index = machine.index
        record, told, before = records[index], past.commands[index], health[index]
        heard[index] = confirm(machine, heard[index], record, told, raw, now_s)
        seen = heard[index].believed
        # A command is not overdue while its feedback waits for a second look.
        if machine.in_service and not (heard[index].odd and record.under_way):
            health[index] = examine(
                model, machine, before, record, told, seen, snapshot, commanding
            )
            if before.unheard_since_s is not None and seen.running is not None:
                records[index] = after_absence(
                    machine, record, now_s - before.unheard_since_s, now_s
                )
    return tuple(heard), tuple(health), records


def _with_slide(machine: Machine, seen: Feedback, snapshot: Snapshot) -> Feedback:
    """Another master may have moved a slide that cannot be read. The power tells where to."""
    if seen.slide_pct is None and seen.power_kw:
        cooling_kw = _by_power(machine, seen.power_kw, snapshot)
        if cooling_kw is not None:
            return seen._replace(slide_pct=machine.slide_for(cooling_kw))
    return seen


def cooling_of(
    model: Model, machine: Machine, seen: Feedback, told_kw: float, snapshot: Snapshot
) -> float:
    """A running machine's cooling, as it would be at the nominal pressures."""
    if seen.power_kw is not None and model.load_from == "power":
        cooling_kw = _by_power(machine, seen.power_kw, snapshot)
        if cooling_kw is not None:
            return cooling_kw
    return told_kw if seen.slide_pct is None else machine.cooling_at(seen.slide_pct)


def _by_power(machine: Machine, power_kw: float, snapshot: Snapshot) -> float | None:
    curve = machine.curve
    if curve.powers_kw[0] >= curve.powers_kw[-1]:
        return None
    nominal_kw = power_kw / machine.factors(snapshot).power
    return interpolate(nominal_kw, curve.powers_kw, curve.coolings_kw)
