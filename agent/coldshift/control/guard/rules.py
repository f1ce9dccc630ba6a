"""The guard's rules on machines and temperature, and the order in which all rules bind."""

from coldshift.control.guard.draft import Draft
from coldshift.control.guard.motion import move
from coldshift.control.guard.pressures import safe_head_kpa, safe_suction_kpa
from coldshift.control.guard.setpoints import safe_setpoints
from coldshift.control.guard.suction import SuctionWatch, keep_suction
from coldshift.control.model.filling import TOLERANCE_KW, least_kw
from coldshift.control.model.plant import Machine, Model
from coldshift.control.model.reasons import Alarm, Reason
from coldshift.control.model.signals import Decision, Feedback, Proposal
from coldshift.control.observe.machines.states import OFF, RUNNING, STARTING
from coldshift.control.observe.machines.timers import MachineRecord, may_stop
from coldshift.control.observe.situation import Situation

STANDS_IN = Reason("stands in for a machine that may not run")
ALWAYS_RUNS = Reason("runs on: always_run keeps it")
COVERS = Reason("covers the load: the rooms are at their warm limit")
NO_SURPLUS = Reason("holds back: the rooms are at their cold limit")
TOO_WARM = Alarm("warm", "at the warm limit, and no more cooling can be had yet")
TOO_COLD = Alarm("cold", "at the cold limit, and a minimum run forces a surplus")
UNMET_BY_TIMER = Alarm("unmet", "the load is not met: a start timer holds a machine back")
UNMET_BY_OUTAGE = Alarm("unmet", "the load is not met: a machine is not available")


def guard(
    model: Model,
    view: Situation,
    proposal: Proposal,
    watch: SuctionWatch,
    last_c: tuple[float | None, ...],
) -> tuple[Decision, tuple[MachineRecord, ...], SuctionWatch]:
    """Safe commands, with the records as they stand once those commands are given.

    Availability and the start timers bind throughout. Suction comes last, so that it wins over
    `min_run` and the temperature limits.
    """
    draft = Draft(model, view, proposal.reasons)
    _admit(draft, proposal.cooling_kw)
    calls = view.call.for_more
    if view.at_warm and draft.raise_to(view.load_kw, COVERS, may_start=calls) and calls:
        draft.alarms.append(TOO_WARM)
    # A cold room with a thermostat of its own is no reason to starve the others.
    if view.at_cold and not model.by_thermostats:
        _make_no_surplus(draft)
    elif (
        view.call.by_meter
        and not proposal.precool
        and sum(draft.cooling_kw) < view.load_kw - TOLERANCE_KW
    ):
        _report_unmet(draft)
    if model.always_run:
        _keep_running(draft)
    if model.suction and view.snapshot.suction_kpa is not None:
        watch = keep_suction(draft, model.suction, view.snapshot.suction_kpa, watch)
    commands, records = move(draft)
    setpoints_c = (
        safe_setpoints(model, view, proposal.setpoints_c, last_c) if model.by_thermostats else ()
    )
    alarms = (*proposal.alarms, *draft.alarms)
    decision = Decision(commands, tuple(draft.reasons), proposal.precool, alarms, setpoints_c)
    if model.floats:
        decision = decision._replace(
            suction_kpa=safe_suction_kpa(model, proposal.suction_kpa, at_warm=view.at_warm),
            head_kpa=safe_head_kpa(model, view.snapshot, proposal.head_kpa),
        )
    return decision, records, watch


def _admit(draft: Draft, wanted_kw: list[float]) -> None:
    """Takes over as much of the proposal as availability, curves and timers allow."""
    view, machines = draft.view, draft.model.machines
    refused_kw = held_kw = 0.0
    for index, record in enumerate(view.records):
        if not record.usable and wanted_kw[index] > 0 and not record.on:
            refused_kw += min(wanted_kw[index], machines[index].curve.most_kw)
    for index in view.order:
        machine, record, kw = machines[index], view.records[index], wanted_kw[index]
        left_s = record.free_s - view.now_s
        if kw > 0:  # also false for NaN
            if kw > machine.curve.most_kw:
                kw = machine.curve.most_kw
            elif kw < machine.curve.least_kw:
                kw = machine.curve.least_kw
            if record.on or draft.claim_start(index):
                draft.cooling_kw[index] = kw
                continue
            refused_kw += kw
            if left_s <= 0:
                draft.reasons[index] = Reason("waits: motor starts are spaced apart")
        if left_s > 0 or record.phase is STARTING:
            draft.reasons[index] = _held_by_timer(machine, record, view.feedback[index], left_s)
            if record.on:
                draft.cooling_kw[index] = least_kw(machine)
                held_kw += least_kw(machine)
    if refused_kw:
        # What a minimum run forces was not asked for, so it counts toward the refused share.
        draft.raise_to(sum(draft.cooling_kw) - held_kw + refused_kw, STANDS_IN)


def _keep_running(draft: Draft) -> None:
    """`always_run` forbids a stop, and is no reason for a start."""
    view = draft.view
    kept = sum(
        bool(draft.cooling_kw[i]) if view.records[i].usable else record.on
        for i, record in enumerate(view.records)
    )
    for index in view.order:
        if (
            kept < draft.model.always_run
            and view.records[index].phase is RUNNING
            and not draft.cooling_kw[index]
        ):
            draft.cooling_kw[index] = least_kw(draft.model.machines[index])
            draft.reasons[index] = ALWAYS_RUNS
            kept += 1


def _held_by_timer(
    machine: Machine, record: MachineRecord, seen: Feedback, left_s: float
) -> Reason:
    if record.on:
        return Reason("runs on: {:time} of its minimum run remain", (left_s,))
    if seen.wait_s and seen.wait_s >= left_s - 1:
        return Reason("waits: its panel's anti-recycle timer runs for another {:time}", (left_s,))
    if record.free_s > record.since_s + machine.min_off_s:
        return Reason("waits: its starts for the hour are used up, for another {:time}", (left_s,))
    return Reason("rests: it may start again in {:time}", (left_s,))


def _report_unmet(draft: Draft) -> None:
    """Names the rule that keeps a needed machine off. One that is on its way counts as running."""
    view, machines = draft.view, draft.model.machines
    # Starts that follow each other closely are ordinary staging.
    queued = draft.model.start_spacing_s <= draft.model.patience_s and (
        draft.starting or view.spacing_ends_s > view.now_s
    )
    reach_kw = sum(
        machines[i].curve.most_kw
        for i in view.order
        if draft.cooling_kw[i] or (queued and view.records[i].phase is OFF)
    )
    if reach_kw >= view.load_kw:
        return
    if any(not draft.cooling_kw[index] for index in view.order):
        draft.alarms.append(UNMET_BY_TIMER)
    elif len(view.order) < len(machines):
        draft.alarms.append(UNMET_BY_OUTAGE)


def _make_no_surplus(draft: Draft) -> None:
    view = draft.view
    surplus_kw = draft.lower_to(view.load_kw, NO_SURPLUS)
    held = False
    for index in reversed(view.order):
        kw, record = draft.cooling_kw[index], view.records[index]
        if surplus_kw <= 0 or not kw:
            continue
        if record.on and not may_stop(record, view.now_s):
            held = True
        else:
            draft.switch_off(index, NO_SURPLUS)
            surplus_kw -= kw
    if surplus_kw > 0 and held:
        draft.alarms.append(TOO_COLD)
    elif surplus_kw < 0:
        for index in view.order:  # those that are left take up what the stopped one made
            if kw := draft.cooling_kw[index]:
                most_kw = draft.model.machines[index].curve.most_kw
                draft.cooling_kw[index] = min(kw - surplus_kw, most_kw)
                surplus_kw += draft.cooling_kw[index] - kw
