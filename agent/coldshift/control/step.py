"""The control step: observe, judge who has the plant, propose, guard.

The service, the replay and the tests all run this.
"""

from typing import NamedTuple

from coldshift.control.authority.events import judge
from coldshift.control.authority.table import COMMANDING
from coldshift.control.authority.tenure import Tenure
from coldshift.control.guard.pressures import safe_head_kpa
from coldshift.control.guard.rules import guard
from coldshift.control.guard.setpoints import usual_setpoints
from coldshift.control.guard.suction import CALM, SuctionWatch
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import STOP, THEIRS, Command, Decision, Requests, Snapshot
from coldshift.control.observe.load_correction import Estimate
from coldshift.control.observe.machines.feedback import Heard
from coldshift.control.observe.machines.fleet import Fleet
from coldshift.control.observe.machines.supervision import WELL
from coldshift.control.observe.machines.timers import MachineRecord, first_sight, matching
from coldshift.control.observe.picture import Picture, observe
from coldshift.control.observe.situation import situation
from coldshift.control.policies.choice import PolicyMemory, precools, propose
from coldshift.control.policies.floating.pressures import with_pressures
from coldshift.control.policies.floating.suction import Lift
from coldshift.control.policies.verdicts import Verdicts
from coldshift_config.schema.plant import Suction

WATCHED = Reason("is under the plant's own control")
LEFT = Reason("is left as it is, until the readings can be trusted")


class State(NamedTuple):
    picture: Picture
    tenure: Tenure
    aims_kw: tuple[float, ...]
    memory: PolicyMemory = PolicyMemory()
    watch: SuctionWatch = CALM
    setpoints_c: tuple[float | None, ...] = ()  # those that stand
    head_kpa: float | None = None  # likewise
    floated: Suction | None = None  # the suction limits, with the target that stands
    lift: Lift = Lift()

    @property
    def time_s(self) -> float:
        return self.picture.snapshot.time_s

    @property
    def fleet(self) -> Fleet:
        return self.picture.fleet

    @property
    def estimate(self) -> Estimate:
        return self.picture.estimate


def step(model: Model, state: State, snapshot: Snapshot) -> tuple[State, Decision]:
    mastery = state.tenure.mastery(model, snapshot)
    picture = observe(model, state.picture, snapshot, mastery, _asked(model, state))

    tenure = judge(model, state.tenure, picture, mastery) if model.supervised else state.tenure
    if tenure.authority is not COMMANDING:
        return _standing_still(model, state, picture, tenure, holding=mastery is not THEIRS)

    view = situation(model, picture, state.aims_kw, state.floated)
    proposal, memory = propose(model, view, picture.history, state.memory)
    proposal, lift = with_pressures(model, view, proposal, state.lift, state.head_kpa, state.time_s)

    decision, records, watch = guard(model, view, proposal, state.watch, state.setpoints_c)

    if alarms := picture.findings.alarms:
        decision = decision._replace(alarms=(*alarms, *decision.alarms))
    return State(
        picture=picture._replace(fleet=picture.fleet.commanded(records, decision.commands)),
        tenure=tenure,
        aims_kw=tuple(proposal.cooling_kw),
        memory=memory,
        watch=watch,
        setpoints_c=decision.setpoints_c,
        head_kpa=decision.head_kpa,
        floated=_floated(model, decision.suction_kpa),
        lift=lift,
    ), decision


def _asked(model: Model, state: State) -> Requests:
    return Requests(precools(model, state.memory), state.setpoints_c, state.head_kpa, state.floated)


def _floated(model: Model, target_kpa: float | None) -> Suction | None:
    if not (target_kpa and model.suction):
        return None
    return model.suction.model_copy(update={"stated_target_kpa": target_kpa})


def _standing_still(
    model: Model, state: State, picture: Picture, tenure: Tenure, *, holding: bool
) -> tuple[State, Decision]:
    """The commands that change nothing. A take-over asks for nothing, and a resumption no more."""
    snapshot, commands = picture.snapshot, picture.fleet.commands
    # The operator's switch gives shifting another try.
    verdicts = state.memory.verdicts if snapshot.handshake.enabled else Verdicts()
    if not holding:  # all else that the policies knew has lapsed
        aims_kw = tuple(command.cooling_kw for command in commands)
        state = State(
            picture, tenure, aims_kw, PolicyMemory(paused=snapshot.hold, verdicts=verdicts)
        )
    decision = Decision(
        commands=commands,
        reasons=(LEFT if tenure.has_plant else WATCHED,) * len(commands),
        precool=holding and snapshot.handshake.precool,
        alarms=(*picture.findings.alarms, *verdicts.alarms(model)),
        setpoints_c=state.setpoints_c or usual_setpoints(model),
        head_kpa=safe_head_kpa(model, snapshot, state.head_kpa or snapshot.discharge_kpa),
    )
    return state._replace(picture=picture, tenure=tenure, head_kpa=decision.head_kpa), decision


def fresh_state(time_s: float, records: list[MachineRecord], commands: list[Command]) -> State:
    count = len(records)
    fleet = Fleet(
        tuple(records), (WELL,) * count, tuple(commands), (0.0,) * count, (Heard(),) * count
    )
    picture = Picture(Snapshot(time_s, 0.0, (), None), fleet)
    return State(picture, Tenure(), tuple(command.cooling_kw for command in commands))


def first_state(model: Model, snapshot: Snapshot) -> State:
    """The state of an agent that knows nothing of the past."""
    records, commands = [], []
    for machine, seen in zip(model.machines, snapshot.machines, strict=True):
        records.append(first_sight(machine, bool(seen.running), snapshot.time_s))
        commands.append(matching(machine, records[-1], seen, STOP))
    return fresh_state(snapshot.time_s, records, commands)
