"""Turns each cycle's picture, and the outcome of its writes, into the table's events."""

from collections.abc import Collection

from coldshift.control.authority.fitness import (
    Cause,
    Trouble,
    bad_readings,
    grave_trouble,
    needs_another_look,
    unmatchable,
)
from coldshift.control.authority.table import (
    COMMANDING,
    FIT,
    HANDING_BACK,
    MATCHING,
    PASSING_FAULT,
    REFUSED,
    RESUMING,
    SHADOW,
    SILENCE,
    UNFIT,
    WRITES,
    WRITTEN,
    AuthorityEvent,
    Write,
)
from coldshift.control.authority.tenure import COMMANDS, DROPPED, PROOF_CYCLES, Tenure
from coldshift.control.model.plant import GRACE_CYCLES, Model
from coldshift.control.model.reasons import spoken
from coldshift.control.model.signals import THEIRS, UNSURE, Mastery
from coldshift.control.observe.picture import Picture
from coldshift_config.durations import DAY_S

LOOKS = 2  # before any take-over
MAKES_UP_FOR = 0.25  # of a bad cycle, by each good one
SWITCHED_OFF = "enable is off"
THEIR_TURN = "it is the sequencer's turn in the trial"
FIRST_LOOK = "the readings are being watched"


def judge(model: Model, past: Tenure, picture: Picture, mastery: Mastery) -> Tenure:
    """Who is to have the plant in this cycle."""
    if past.authority is SHADOW:
        return past._replace(why=bad_readings(model, picture))
    if past.barred:
        past = past._replace(barred=False)
    if not picture.snapshot.handshake.enabled:
        return past.forgiven().standing_aside(SWITCHED_OFF)
    if model.schedule and not model.schedule.turn(picture.snapshot.utc_s).agents:
        return _sitting_out(model, past, picture)
    if trouble := grave_trouble(model, picture, holding=past.has_plant):
        tenure = past.handing_back(model, trouble, picture.snapshot.time_s)
        return tenure._replace(barred=trouble.cause is Cause.RIVAL)
    if past.has_plant:
        return _while_holding(model, past, picture, mastery)
    return _while_out(model, past, picture)


def _sitting_out(model: Model, past: Tenure, picture: Picture) -> Tenure:
    """An earlier hand-back keeps its strike. Its alarm ends when the agent might have returned."""
    waited = picture.snapshot.time_s >= past.out_until_s
    unfit = bad_readings(model, picture) or grave_trouble(model, picture, holding=False)
    trouble = None if waited and not unfit else past.trouble
    return past.standing_aside(THEIR_TURN)._replace(trouble=trouble)


def _while_holding(model: Model, past: Tenure, picture: Picture, mastery: Mastery) -> Tenure:
    now_s = picture.snapshot.time_s
    if mastery is THEIRS:
        if past.authority is RESUMING or now_s - past.beat_s > model.silence_s:
            return past.standing_aside("the PLC's sequencer has had the plant")
        return past.handing_back(model, Trouble(Cause.HANDSHAKE, DROPPED), now_s)
    if mastery is UNSURE:
        past = past.after(SILENCE, COMMANDS)
    if why := bad_readings(model, picture):
        return _faulty(model, past, PASSING_FAULT, Trouble(Cause.READINGS, why), now_s)
    if past.authority is RESUMING:
        if why := unmatchable(model, picture, resuming=True):
            return past.standing_aside(why)._replace(barred=True)
        if needs_another_look(model, picture, resuming=True):
            return past
    return past.after(FIT, COMMANDS)


def _while_out(model: Model, past: Tenure, picture: Picture) -> Tenure:
    if why := bad_readings(model, picture):
        return past.standing_aside(picture.snapshot.handshake.pause or why)
    if why := unmatchable(model, picture, resuming=False):
        # One odd reading may bar a take-over, but is no cause for an alarm.
        return past.standing_aside(why)._replace(barred=past.why == why)
    past = past._replace(good_cycles=past.good_cycles + 1)
    if past.trouble and (left_s := past.out_until_s - picture.snapshot.time_s) > 0:
        why = f"{past.trouble.why}: it tries again in {spoken(left_s)}"
        # The same words throughout, so that the log has them once.
        return past.after(UNFIT, past.why if past.good_cycles > 1 else why)
    if why := needs_another_look(model, picture, resuming=False):
        return past.after(UNFIT, why)
    if past.good_cycles < (PROOF_CYCLES if past.trouble else LOOKS):
        return past.after(UNFIT, FIRST_LOOK)
    return past.after(FIT, COMMANDS)


def _faulty(
    model: Model, past: Tenure, event: AuthorityEvent, trouble: Trouble, now_s: float
) -> Tenure:
    """Faults that come and go are counted together."""
    if past.faults + 1 > GRACE_CYCLES or past.authority is MATCHING:
        return past.handing_back(model, trouble, now_s)
    return past._replace(faults=past.faults + 1).after(event, COMMANDS)


def settle(model: Model, past: Tenure, done: Collection[Write], why: str, now_s: float) -> Tenure:
    """After the state's writes, of which those in `done` went through. `why` tells of the rest."""
    complete = len(done) == sum(map(len, WRITES[past.authority]))
    if past.authority is HANDING_BACK:
        return past.after(WRITTEN if complete else REFUSED, past.why)
    if Write.RAISE_IN_CONTROL in done:
        past = past._replace(beat_s=now_s)
    if not complete:
        return _faulty(model, past, REFUSED, Trouble(Cause.WRITES, why), now_s)
    if past.authority is not COMMANDING:
        past = past._replace(trouble=None, took_over_s=min(past.took_over_s, now_s))
    elif now_s - past.took_over_s > DAY_S:
        past = past.forgiven()
    return past._replace(faults=max(past.faults - MAKES_UP_FOR, 0.0)).after(WRITTEN, COMMANDS)
