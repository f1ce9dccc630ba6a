"""Shifting judges itself: after a try that did not pay it waits, and longer each time."""

import math
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm

FIRST_WAIT = 4  # times `min_run`: an hour, with the usual timers
LONGEST_WAIT = 24  # times the first
UNANSWERED_TRIES = 3  # heavy rooms answer slowly, so one or two prove nothing


class Verdicts(NamedTuple):
    strikes: int = 0
    until_s: float = -math.inf
    unanswered: int = 0
    why: str = ""  # the last try failed
    fewest: int = 0  # machines that must run, as vapour comes that no evaporator can shut off

    def failed(
        self,
        model: Model,
        now_s: float,
        why: str,
        *,
        harmful: bool = False,
        unanswered: bool = False,
    ) -> "Verdicts":
        """A try that did harm, and did not merely gain nothing, counts double."""
        strikes = self.strikes + 1 + harmful
        wait_s = first_wait_s(model) * min(2 ** (strikes - 1), LONGEST_WAIT)
        count = min(self.unanswered + 1, UNANSWERED_TRIES) if unanswered else self.unanswered
        return Verdicts(min(strikes, LONGEST_WAIT), now_s + wait_s, count, why, self.fewest)

    def alarms(self, model: Model) -> tuple[Alarm, ...]:
        if self.unanswered < UNANSWERED_TRIES:
            return ()
        request = "their setpoints" if model.by_thermostats else "precool"
        return (Alarm("no_response", f"the rooms do not follow {request}"),)


def first_wait_s(model: Model) -> float:
    return FIRST_WAIT * max(model.min_run_s, model.patience_s)
