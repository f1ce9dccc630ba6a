"""Where the agent stands in the table, and how long each hand-back keeps it out."""

import math
from typing import NamedTuple

from coldshift.control.authority.fitness import Cause, Trouble
from coldshift.control.authority.table import (
    COMMANDING,
    HANDING_BACK,
    RESUMING,
    RIDING_OUT,
    TRANSITIONS,
    UNFIT,
    WATCHING,
    Authority,
    AuthorityEvent,
)
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import OURS, THEIRS, UNSURE, Mastery, Snapshot
from coldshift_config.durations import DAY_S

PROOF_CYCLES = 3  # good ones in a row, before a take-over that follows trouble
COMMANDS = "the agent commands the machines"
DROPPED = "the PLC has dropped in_control"


class Tenure(NamedTuple):
    authority: Authority = WATCHING
    why: str = ""
    beat_s: float = -math.inf  # when the heartbeat last changed
    took_over_s: float = math.inf
    faults: float = 0.0  # recent bad cycles, less what the good ones have made up for
    good_cycles: int = 0  # in a row, while it is out
    trouble: Trouble | None = None  # why it handed back, until it takes over again
    strikes: tuple[Cause, ...] = ()  # a cause for each hand-back that still counts
    out_until_s: float = -math.inf
    barred: bool = False  # `why` needs a person

    @property
    def has_plant(self) -> bool:
        authority = self.authority
        return authority is COMMANDING or authority is RIDING_OUT or authority is RESUMING

    @property
    def about_to_match(self) -> bool:
        return self.authority is RESUMING or (self.good_cycles > 0 and not self.has_plant)

    @property
    def alarms(self) -> list[Alarm]:
        alarms = [Alarm("take_over", f"the agent cannot take over: {self.why}")] * self.barred
        if trouble := self.trouble:
            alarms.append(Alarm("handed_back", f"the agent has handed back: {trouble.why}"))
            if trouble.cause is Cause.HANDSHAKE:
                text = "was found off, though the agent had raised it"
                alarms.append(Alarm("handshake", text, "in_control"))
        return alarms

    def after(self, event: AuthorityEvent, why: str) -> "Tenure":
        authority = TRANSITIONS.get((self.authority, event), self.authority)
        return self._replace(authority=authority, why=why)

    def mastery(self, model: Model, snapshot: Snapshot) -> Mastery:
        silence_s = snapshot.time_s - self.beat_s
        if (
            not self.has_plant
            or snapshot.handshake.in_control is False
            or silence_s > model.watchdog_s
        ):
            return THEIRS
        return UNSURE if silence_s > model.silence_s or self.authority is RESUMING else OURS

    def standing_aside(self, why: str) -> "Tenure":
        """Hands the plant back, if the agent has it."""
        return self.after(UNFIT, why)._replace(
            beat_s=-math.inf, took_over_s=math.inf, faults=0.0, good_cycles=0
        )

    def handing_back(self, model: Model, trouble: Trouble, now_s: float) -> "Tenure":
        """Each further hand-back for one cause keeps the agent out for longer."""
        if self.authority is WATCHING or self.authority is HANDING_BACK:
            return self.standing_aside(trouble.why)
        wait_s = _out_for_s(model, trouble.cause, self.strikes.count(trouble.cause))
        strikes = self.strikes if wait_s == DAY_S else (*self.strikes, trouble.cause)
        return self.standing_aside(trouble.why)._replace(
            trouble=trouble, strikes=strikes, out_until_s=now_s + wait_s
        )

    def forgiven(self) -> "Tenure":
        return self._replace(trouble=None, strikes=(), out_until_s=-math.inf)


IN_COMMAND = Tenure(COMMANDING, COMMANDS)


def _out_for_s(model: Model, cause: Cause, earlier: int) -> float:
    first_s, growth = PROOF_CYCLES * model.period_s, 2.0
    if cause in (Cause.WRITES, Cause.RIVAL):
        growth = 4.0
    elif cause in (Cause.DISOBEYED, Cause.NOT_COOLING):
        # The PLC's sequencer gets the time to start a machine that has only just stopped.
        first_s = 2 * max(model.patience_s, *(machine.min_off_s for machine in model.machines))
    return min(first_s * growth**earlier, DAY_S)
