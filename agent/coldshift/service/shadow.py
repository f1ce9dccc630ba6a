"""What a policy would do: the control step on ideal machines, fed the real plant's load."""

from coldshift.control.ideal import step_ideal, twin_of
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Decision, Snapshot
from coldshift.control.step import State

LONGEST_GAP_PERIODS = 10
OUTSIDE = Reason("runs, and is not available to the agent")


class IdealTwin:
    """The real machines do not follow its commands, so it keeps machines and a store of its own.

    A machine that the agent may not command does here what it does in the plant.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.state: State | None = None

    def step(self, real: State, snapshot: Snapshot, load_kw: float) -> Decision:
        state = self.state
        if not state or snapshot.time_s - state.time_s > LONGEST_GAP_PERIODS * self.model.period_s:
            state = twin_of(real)
        # An ideal machine has no faults of its own, and its reasons name the real ones.
        fleet = state.fleet._replace(health=real.fleet.health)
        state = state._replace(picture=state.picture._replace(fleet=fleet))
        usable = available(real)
        outside = {
            index: command
            for index, command in enumerate(real.fleet.commands)
            if command.run and not usable[index]
        }
        load_kw = max(load_kw - sum(command.cooling_kw for command in outside.values()), 0.0)
        self.state, decision = step_ideal(
            self.model,
            state,
            snapshot.time_s,
            snapshot.utc_s,
            load_kw,
            usable,
            snapshot.target,
            snapshot.peak_kw,
        )
        if not outside:
            return decision
        return decision._replace(
            commands=tuple(outside.get(i, own) for i, own in enumerate(decision.commands)),
            reasons=tuple(OUTSIDE if i in outside else r for i, r in enumerate(decision.reasons)),
        )


def available(real: State) -> list[bool]:
    usable = [record.usable for record in real.fleet.records]
    # Many panels show as local whenever the agent does not command them.
    return usable if any(usable) else [health.fault == "local" for health in real.fleet.health]
