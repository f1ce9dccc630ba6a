"""The machines as this cycle finds them."""

from typing import NamedTuple

from coldshift.control.model.curve import interpolate
from coldshift.control.model.plant import Machine, Model
from coldshift.control.model.signals import Command, Feedback, Snapshot
from coldshift.control.observe.machines.supervision import OUT_OF_USE, MachineHealth, examine
from coldshift.control.observe.machines.timers import MachineRecord, after_absence, follow, matching


class Fleet(NamedTuple):
    records: tuple[MachineRecord, ...]
    health: tuple[MachineHealth, ...]
    commands: tuple[Command, ...]  # those that stand
    run_s: tuple[float, ...]


def survey(
    model: Model, past: Fleet, snapshot: Snapshot, elapsed_s: float
) -> tuple[Fleet, float, float]:
    """Also returns the cooling delivered, and the part of it that the agent's commands miss.

    That part is what machines outside its command deliver, less what limited ones hold back.
    """
    now_s, commanding = snapshot.time_s, snapshot.commanding
    records, health = list(past.records), list(past.health)
    commands, run_s = list(past.commands), list(past.run_s)
    delivered_kw = uncommanded_kw = 0.0
    for machine, seen in zip(model.machines, snapshot.machines, strict=True):
        index, sound = machine.index, machine.in_service
        before = record = records[index]
        if sound and machine.start_timeout_s:
            unheard_since_s = health[index].unheard_since_s
            health[index] = examine(
                model, machine, health[index], record, commands[index], snapshot
            )
            sound = health[index].fault not in OUT_OF_USE
            if unheard_since_s is not None and seen.running is not None:
                record = after_absence(machine, record, now_s - unheard_since_s, now_s)
        records[index] = record = follow(machine, record, seen, now_s, commanding, sound)
        if not (commanding and before.usable and record.usable and record.phase is before.phase):
            found = seen if commanding else _with_slide(machine, seen)
            commands[index] = matching(machine, found, commands[index])
        if seen.running is False:
            continue
        # A machine that cannot be read is taken to go on as it was.
        cooling_kw = told_kw = commands[index].cooling_kw
        if seen.running:
            run_s[index] += elapsed_s
            cooling_kw = cooling_of(model, machine, seen, told_kw)
        delivered_kw += cooling_kw
        if not record.usable:
            uncommanded_kw += cooling_kw
        elif seen.limited and cooling_kw < told_kw:
            uncommanded_kw += cooling_kw - told_kw
    fleet = Fleet(tuple(records), tuple(health), tuple(commands), tuple(run_s))
    return fleet, delivered_kw, uncommanded_kw


def _with_slide(machine: Machine, seen: Feedback) -> Feedback:
    """Another master may have moved a slide that cannot be read. The power tells where to."""
    curve = machine.curve
    if seen.slide_pct is None and seen.power_kw and curve.powers_kw[0] < curve.powers_kw[-1]:
        cooling_kw = interpolate(seen.power_kw, curve.powers_kw, curve.coolings_kw)
        return seen._replace(slide_pct=machine.slide_for(cooling_kw))
    return seen


def cooling_of(model: Model, machine: Machine, seen: Feedback, told_kw: float) -> float:
    """A running machine's cooling."""
    if seen.power_kw is not None and model.load_from == "power":
        curve = machine.curve
        if curve.powers_kw[0] < curve.powers_kw[-1]:
            return interpolate(seen.power_kw, curve.powers_kw, curve.coolings_kw)
    return told_kw if seen.slide_pct is None else machine.cooling_at(seen.slide_pct)
