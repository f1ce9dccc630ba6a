"""A stepped machine stands only on its steps, and the machines with slides trim round it."""

from coldshift.control.guard.draft import Draft
from coldshift.control.guard.suction import NEAR
from coldshift.control.model.filling import TOLERANCE_KW, Trimmers
from coldshift.control.model.plant import Machine
from coldshift.control.model.reasons import Reason
from coldshift.control.observe.machines.states import RUNNING
from coldshift.control.observe.machines.timers import MachineRecord

WORTH_A_STEP = 0.75  # of the way to the next step, while the others can make up the difference
SUCTION_BEARS = 0.5  # of a step: a shortfall that the vessel and the rooms even out

TRIMS_ROUND = Reason("trims round a machine that has steps")


def keep_to_steps(draft: Draft) -> list[MachineRecord]:
    """Moves the draft onto steps. Returns the records, with each wish for another step."""
    model, view, cooling_kw = draft.model, draft.view, draft.cooling_kw
    records = list(view.records)
    if not model.has_steps:
        return records
    records = [record._replace(step_wish=None) for record in records]
    asked = [model.machines[index] for index in view.order if cooling_kw[index]]
    trimmers = Trimmers(
        [m for m in asked if records[m.index].phase is RUNNING or not m.start_timeout_s], cooling_kw
    )
    before_kw = cooling_kw.copy()
    for machine in reversed(asked):
        if machine.curve.stepped:
            index = machine.index
            cooling_kw[index], wish = _next_step(draft, machine, trimmers)
            records[index] = records[index]._replace(step_wish=wish)
            short_kw = before_kw[index] - cooling_kw[index]
            trimmers.take_up(min(short_kw, 0.0) if draft.urgent else short_kw)
    for machine in trimmers.machines:
        if abs(cooling_kw[machine.index] - before_kw[machine.index]) > TOLERANCE_KW:
            draft.reasons[machine.index] = TRIMS_ROUND
    return records


def _next_step(
    draft: Draft, machine: Machine, trimmers: Trimmers
) -> tuple[float, tuple[bool, float] | None]:
    """One step at a time, and only once it has been wished for without a break."""
    view, curve, record = draft.view, machine.curve, draft.view.records[machine.index]
    wanted_kw, aim_kw = draft.cooling_kw[machine.index], _aim_kw(draft, machine, trimmers)
    now_kw = curve.step_below(view.last[machine.index].cooling_kw)
    if not machine.ramp_s or (draft.urgent and aim_kw < now_kw):
        return aim_kw, None
    if aim_kw == now_kw or record.phase is not RUNNING:
        return now_kw, None
    up = aim_kw > now_kw
    next_kw = curve.coolings_kw[curve.coolings_kw.index(now_kw) + (1 if up else -1)]
    wait_s = machine.ramp_s * abs(machine.slide_for(next_kw) - machine.slide_for(now_kw)) / 100
    if trimmers.can_take_up(wanted_kw - now_kw):
        if abs(wanted_kw - now_kw) < WORTH_A_STEP * abs(next_kw - now_kw):
            return now_kw, None
        wait_s = machine.ramp_s
    since_s = record.step_wish[1] if record.step_wish and record.step_wish[0] is up else view.now_s
    return (next_kw, None) if view.now_s - since_s >= wait_s else (now_kw, (up, since_s))


def _aim_kw(draft: Draft, machine: Machine, trimmers: Trimmers) -> float:
    """Where the load cannot be matched, the limit that is near decides which way to miss it."""
    model, view, wanted_kw = draft.model, draft.view, draft.cooling_kw[machine.index]
    below_kw, aim_kw = machine.curve.step_below(wanted_kw), trimmers.step_for(machine, wanted_kw)
    if draft.urgent:
        return below_kw
    limits, suction_kpa = model.suction, view.snapshot.suction_kpa
    bearable_kw = 0.0
    if limits and suction_kpa is not None:
        if suction_kpa >= limits.high_kpa - NEAR * limits.span_kpa:
            return aim_kw
        bearable_kw = SUCTION_BEARS * (aim_kw - below_kw)
    if view.at_warm or trimmers.can_take_up(wanted_kw - aim_kw):
        return aim_kw
    too_cold = view.at_cold and not model.by_thermostats
    return below_kw if too_cold or wanted_kw - below_kw < bearable_kw else aim_kw
