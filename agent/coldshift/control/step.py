"""The control step: estimate, decide, guard. The service, the replay and the tests all run this."""

from typing import NamedTuple

from coldshift.control.estimate import Estimate, estimate
from coldshift.control.guard.motion import matching
from coldshift.control.guard.rules import guard
from coldshift.control.guard.suction import CALM, SuctionWatch
from coldshift.control.history import History, remember
from coldshift.control.model import Model
from coldshift.control.policies.choice import Memory, propose, shifts
from coldshift.control.reasons import Reason
from coldshift.control.records import Record, first_sight, follow, spacing_ends_s
from coldshift.control.signals import STOP, Command, Decision, Snapshot
from coldshift.control.situation import Situation

WATCHED = Reason("is under the plant's own control")


class State(NamedTuple):
    time_s: float
    records: tuple[Record, ...]
    commands: tuple[Command, ...]
    aims_kw: tuple[float, ...]
    estimate: Estimate = Estimate()
    history: History = History()
    memory: Memory = Memory()
    watch: SuctionWatch = CALM


def first_state(model: Model, snapshot: Snapshot) -> State:
    """The state of an agent that knows nothing of the past."""
    pairs = list(zip(model.machines, snapshot.machines, strict=True))
    commands = tuple(matching(machine, seen, STOP) for machine, seen in pairs)
    return State(
        snapshot.time_s,
        tuple(first_sight(machine, bool(seen.running), snapshot.time_s) for machine, seen in pairs),
        commands,
        tuple(command.cooling_kw for command in commands),
    )


def step(model: Model, state: State, snapshot: Snapshot) -> tuple[State, Decision]:
    now_s, commanding = snapshot.time_s, snapshot.commanding
    followed, last = [], list(state.commands)
    delivered_kw = foreign_kw = 0.0
    for machine, seen in zip(model.machines, snapshot.machines, strict=True):
        index = machine.index
        before = state.records[index]
        record = follow(model, machine, before, seen, now_s, commanding)
        followed.append(record)
        if not (commanding and before.usable and record.usable and record.phase is before.phase):
            last[index] = matching(machine, seen, last[index])
        cooling_kw = last[index].cooling_kw
        if seen.running is False:
            cooling_kw = 0.0
        elif seen.running and seen.slide_pct is not None and not model.ideal:
            cooling_kw = machine.cooling_at(seen.slide_pct)
        delivered_kw += cooling_kw
        if not record.usable:
            foreign_kw += cooling_kw
    records = tuple(followed)

    elapsed_s = now_s - state.time_s
    found = estimate(model, state.estimate, snapshot, delivered_kw, elapsed_s, shifts(model))
    history = remember(state.history, snapshot.utc_s, found.load_kw)
    if not commanding:
        decision = Decision(tuple(last), (WATCHED,) * len(last), shifts(model), ())
        aims_kw = tuple(command.cooling_kw for command in last)
        return State(now_s, records, decision.commands, aims_kw, found, history), decision

    view = Situation(
        snapshot,
        now_s,
        records,
        tuple(last),
        state.aims_kw,
        tuple([index for index in model.order if records[index].usable]),
        spacing_ends_s(model, records, now_s),
        found.load_kw - foreign_kw if found.load_kw > foreign_kw else 0.0,
        found.store.stored_kwh,
        found.store.air_lead_h,
        found.at_warm,
        found.at_cold,
    )
    proposal, memory = propose(model, view, history, state.memory)
    decision, records, watch = guard(model, view, proposal, state.watch)
    aims_kw = tuple(proposal.cooling_kw)
    state = State(now_s, records, decision.commands, aims_kw, found, history, memory, watch)
    return state, decision
