"""The control step: estimate, decide, guard. The service, the replay and the tests all run this."""

from typing import NamedTuple

from coldshift.control.authority.table import COMMANDING, MATCHING, RIDING_OUT, TRIPS
from coldshift.control.authority.tenure import COMMON_CAUSE, Tenure, judge
from coldshift.control.guard.rules import guard
from coldshift.control.guard.suction import CALM, SuctionWatch
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import STOP, Command, Decision, Snapshot
from coldshift.control.observe.load_correction import Estimate, estimate
from coldshift.control.observe.load_history import LoadHistory, remember
from coldshift.control.observe.machines.fleet import Fleet, survey
from coldshift.control.observe.machines.rotation import running_order
from coldshift.control.observe.machines.supervision import WELL, Trips, alarms_of, count_trips
from coldshift.control.observe.machines.timers import (
    MachineRecord,
    first_sight,
    matching,
    spacing_ends_s,
)
from coldshift.control.observe.sensors.stuck import Stillness, watch_suction, watch_temperature
from coldshift.control.observe.situation import Situation
from coldshift.control.policies.choice import PolicyMemory, propose, shifts
from coldshift_config.durations import HOUR_S

UNWATCHED = Stillness()
WATCHED = Reason("is under the plant's own control")


class State(NamedTuple):
    time_s: float
    fleet: Fleet
    aims_kw: tuple[float, ...]
    estimate: Estimate = Estimate()
    history: LoadHistory = LoadHistory()
    trips: Trips = Trips()
    stillness: Stillness = Stillness()
    memory: PolicyMemory = PolicyMemory()
    watch: SuctionWatch = CALM
    tenure: Tenure = Tenure()


def fresh_state(time_s: float, records: list[MachineRecord], commands: list[Command]) -> State:
    count = len(records)
    fleet = Fleet(tuple(records), (WELL,) * count, tuple(commands), (0.0,) * count)
    return State(time_s, fleet, tuple(command.cooling_kw for command in commands))


def first_state(model: Model, snapshot: Snapshot) -> State:
    """The state of an agent that knows nothing of the past."""
    pairs = list(zip(model.machines, snapshot.machines, strict=True))
    return fresh_state(
        snapshot.time_s,
        [first_sight(machine, bool(seen.running), snapshot.time_s) for machine, seen in pairs],
        [matching(machine, seen, STOP) for machine, seen in pairs],
    )


def step(model: Model, state: State, snapshot: Snapshot) -> tuple[State, Decision]:
    now_s, elapsed_s = snapshot.time_s, snapshot.time_s - state.time_s
    facts = snapshot.handshake
    common = bool(state.trips.common)
    tenure = judge(model, state.tenure, facts, facts.fault, common, state.time_s, now_s)
    if tenure.authority is RIDING_OUT:
        reasons = (WATCHED,) * len(state.fleet.commands)
        return state._replace(tenure=tenure), Decision(state.fleet.commands, reasons, False, ())
    if tenure.authority is not COMMANDING:
        snapshot = snapshot._replace(commanding=False)
    fleet, delivered_kw, uncommanded_kw = survey(model, state.fleet, snapshot, elapsed_s)
    # A hold leaves `precool` on until the surplus has ended.
    precooling = shifts(model) and not (snapshot.hold and state.memory.outlook is None)
    found = estimate(model, state.estimate, snapshot, delivered_kw, elapsed_s, precooling)
    history = remember(state.history, snapshot.utc_s, found.load_kw)
    trips, stillness = state.trips, state.stillness
    if fleet.health != state.fleet.health or trips.latest:
        trips = count_trips(trips, state.fleet.health, fleet.health, snapshot)
        if trips.common and tenure.authority in (MATCHING, COMMANDING):
            tenure = tenure.after(TRIPS, COMMON_CAUSE)
    if snapshot.temperatures_c or snapshot.suction_kpa is not None or stillness != UNWATCHED:
        stillness = _watch_sensors(model, state, snapshot, found.load_kw, delivered_kw)

    if snapshot.commanding:
        view = Situation(
            snapshot,
            now_s,
            fleet.records,
            fleet.health,
            fleet.commands,
            state.aims_kw,
            running_order(model, fleet.records, fleet.run_s),
            spacing_ends_s(model, fleet.records, now_s),
            found.load_kw - uncommanded_kw if found.load_kw > uncommanded_kw else 0.0,
            found.store.stored_kwh - found.warm_gap_kwh,
            found.warm_gap_kwh + found.cold_gap_kwh,
            found.store.air_lead_h,
            found.at_warm,
            found.at_cold,
            delivered_kw - found.load_kw,
        )
        proposal, memory = propose(model, view, history, state.memory)
        decision, records, watch = guard(model, view, proposal, state.watch)
        fleet = Fleet(records, fleet.health, decision.commands, fleet.run_s)
        aims_kw = tuple(proposal.cooling_kw)
    else:
        reasons = (WATCHED,) * len(fleet.commands)
        decision = Decision(fleet.commands, reasons, shifts(model) and not snapshot.hold, ())
        aims_kw = tuple(command.cooling_kw for command in fleet.commands)
        memory, watch = PolicyMemory(), CALM
    if alarms := alarms_of(model, fleet.health, trips, snapshot):
        decision = decision._replace(alarms=(*alarms, *decision.alarms))
    return State(
        now_s, fleet, aims_kw, found, history, trips, stillness, memory, watch, tenure
    ), decision


def _watch_sensors(
    model: Model, state: State, snapshot: Snapshot, load_kw: float, delivered_kw: float
) -> Stillness:
    temperature, suction = state.stillness
    if shifts(model) and not snapshot.hold:
        hours = (snapshot.time_s - state.time_s) / HOUR_S
        temperature = watch_temperature(model, temperature, snapshot, load_kw, delivered_kw, hours)
    return Stillness(temperature, watch_suction(model, suction, snapshot, delivered_kw))
