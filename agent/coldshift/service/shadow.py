"""What the agent would do: the control step on ideal machines, fed the real plant's load."""

from coldshift.control.model import Model
from coldshift.control.signals import Decision, Snapshot
from coldshift.control.step import State
from coldshift.control.twin import step_ideal, twin_of


class Twin:
    """The real machines do not follow its commands, so it keeps machines and a store of its own."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.state: State | None = None

    def step(self, real: State, snapshot: Snapshot) -> Decision:
        state = self.state or twin_of(real)
        if snapshot.time_s - state.time_s > 10 * self.model.period_s:
            state = twin_of(real)
        available = [record.usable for record in real.fleet.records]
        self.state, decision = step_ideal(
            self.model, state, snapshot.time_s, snapshot.utc_s, real.estimate.load_kw, available
        )
        return decision
