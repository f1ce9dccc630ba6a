"""Turns each cycle's facts, and the outcome of its writes, into the table's events."""

import math
from typing import NamedTuple

from coldshift.control.authority.table import (
    COMMANDING,
    DISARMING,
    FIT,
    HANDING_BACK,
    LAPSED,
    PASSING_FAULT,
    REFUSED,
    RIDING_OUT,
    SHADOW,
    TRANSITIONS,
    UNFIT,
    WATCHING,
    WRITTEN,
    Authority,
    AuthorityEvent,
    Write,
)
from coldshift.control.model.plant import GRACE_CYCLES, Model
from coldshift.control.model.signals import Handshake
from coldshift_config.durations import HOUR_S

PROOF_CYCLES = 3  # healthy ones in a row, before a take-over that follows a fault
BACK_OFF = 4  # each further hand-back over a refused write makes that wait this much longer
COMMANDS = "the agent commands the machines"
SWITCHED_OFF = "enable is off"
COMMON_CAUSE = "two machines tripped: reset them, or switch enable off and on"


class Tenure(NamedTuple):
    authority: Authority = WATCHING
    why: str = ""
    grace_cycles: int = 0  # faulty ones that may still be ridden out
    proof_cycles: int = 0  # healthy ones that are owed before a take-over
    refusals: int = 0  # hand-backs over a refused write, since the last good hour in control
    took_over_s: float = -math.inf
    silent_since_s: float | None = None  # the last beat, if the last cycle made none

    @property
    def has_plant(self) -> bool:
        return self.authority is COMMANDING or self.authority is RIDING_OUT

    def after(self, event: AuthorityEvent, why: str) -> "Tenure":
        authority = TRANSITIONS.get((self.authority, event), self.authority)
        if authority is self.authority and why == self.why:
            return self
        if authority is HANDING_BACK:
            return self._replace(
                authority=authority, why=why, grace_cycles=0, took_over_s=-math.inf
            )
        return self._replace(authority=authority, why=why)


IN_COMMAND = Tenure(COMMANDING, COMMANDS, GRACE_CYCLES)


def judge(
    model: Model,
    past: Tenure,
    facts: Handshake,
    fault: str,
    trips: bool,
    last_s: float,
    now_s: float,
) -> Tenure:
    if past.authority is SHADOW:
        return past._replace(why=fault)
    if not facts.enabled:
        past = past._replace(refusals=0, proof_cycles=min(past.proof_cycles, PROOF_CYCLES))
        return past.after(UNFIT, SWITCHED_OFF)
    if trips:
        return past.after(UNFIT, COMMON_CAUSE)
    if facts.silenced:
        return past.after(UNFIT, "the panels are left in silence, to return to local control")
    beat_s = last_s if past.silent_since_s is None else past.silent_since_s
    if fault:
        return _faulty(past._replace(silent_since_s=beat_s), fault)
    if past.proof_cycles:
        why = "the fault has cleared, and the readings are being watched"
        return past._replace(proof_cycles=past.proof_cycles - 1).after(
            UNFIT, "a write failed" if facts.refusing else why
        )
    if not past.has_plant:
        return past.after(UNFIT, facts.bar) if facts.bar else past.after(FIT, COMMANDS)
    if facts.forgotten or now_s - beat_s > model.silence_s:
        return past._replace(silent_since_s=beat_s).after(LAPSED, COMMANDS)
    if past.authority is COMMANDING:
        return past
    return past.after(FIT, COMMANDS)


def settle(
    past: Tenure, done: set[Write], failure: str, refused: bool, last_s: float, now_s: float
) -> Tenure:
    if past.authority is HANDING_BACK or past.authority is DISARMING:
        return past.after(REFUSED if failure else WRITTEN, past.why)
    if Write.REQUESTS in done:
        past = past._replace(silent_since_s=None)
    elif past.silent_since_s is None:
        past = past._replace(silent_since_s=last_s)
    if not failure:
        if past.took_over_s == -math.inf:
            past = past._replace(took_over_s=now_s)
        elif now_s - past.took_over_s > HOUR_S:
            past = past._replace(refusals=0)
        return past._replace(grace_cycles=GRACE_CYCLES).after(WRITTEN, COMMANDS)
    tenure = _faulty(past, failure)
    if tenure.authority is HANDING_BACK and refused:
        cycles = PROOF_CYCLES * BACK_OFF**tenure.refusals
        return tenure._replace(proof_cycles=cycles, refusals=tenure.refusals + 1)
    return tenure


def _faulty(past: Tenure, why: str) -> Tenure:
    if past.grace_cycles:
        return past._replace(grace_cycles=past.grace_cycles - 1).after(PASSING_FAULT, COMMANDS)
    if past.authority is not WATCHING or past.proof_cycles:
        past = past._replace(proof_cycles=max(past.proof_cycles, PROOF_CYCLES))
    return past.after(UNFIT, why)
