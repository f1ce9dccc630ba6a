"""A change in a machine's feedback is believed once it has been seen twice."""

from typing import NamedTuple

from coldshift.control.model.plant import LONGEST_LAG_S, Machine
from coldshift.control.model.signals import Command, Feedback
from coldshift.control.observe.machines.states import RUNNING, STARTING
from coldshift.control.observe.machines.timers import MachineRecord

SLIDE_JUMP_PCT = 25.0
DEAD_POWER = 0.1  # of the unloaded machine's


class Heard(NamedTuple):
    believed: Feedback = Feedback(None, None, None)
    odd: Feedback | None = None  # seen once, and waiting for a second look
    odd_s: float = 0.0


def confirm(
    machine: Machine,
    past: Heard,
    record: MachineRecord,
    told: Command,
    seen: Feedback,
    now_s: float,
) -> Heard:
    believed, odd = past.believed, past.odd
    if seen.running is None:
        return Heard(seen)
    expected = _flags(believed) if believed.running is not None else _by_record(record, seen)
    flags = _flags(seen)
    # `running` may lag a stop by the PLC's own sequencer, which the power shows at once.
    earlier = odd if odd and believed.running is None else believed
    coasts = record.phase is RUNNING and _loses_power(machine, earlier, seen)
    if flags == expected and not (coasts or _slide_jumps(believed, told, seen)):
        return Heard(seen)
    if odd is None:
        return Heard(believed, seen, now_s)
    lag_s = min(2 * LONGEST_LAG_S, machine.start_timeout_s) if coasts and seen.running else 0.0
    if now_s - past.odd_s < max(machine.confirm_s, lag_s):
        return past
    if all(now in twice for now, *twice in zip(flags, expected, _flags(odd), strict=True)):
        return Heard(seen)
    return Heard(believed, seen, now_s)


def _flags(seen: Feedback) -> tuple[bool, bool, bool]:
    return bool(seen.running), seen.available is False, bool(seen.tripped)


def _by_record(record: MachineRecord, seen: Feedback) -> tuple[bool, bool, bool]:
    """What a first look should show. Being unavailable can undo nothing but a start."""
    if record.phase is STARTING:
        return False, False, False
    _, unavailable, tripped = _flags(seen)
    return not record.still, unavailable, tripped


def _loses_power(machine: Machine, earlier: Feedback, seen: Feedback) -> bool:
    if earlier.power_kw is None or seen.power_kw is None:
        return False
    return seen.power_kw < DEAD_POWER * machine.curve.powers_kw[0] <= earlier.power_kw


def _slide_jumps(believed: Feedback, told: Command, seen: Feedback) -> bool:
    if not seen.running or seen.slide_pct is None:
        return False
    likely_pct = told.slide_pct, believed.slide_pct
    return all(pct is None or abs(seen.slide_pct - pct) > SLIDE_JUMP_PCT for pct in likely_pct)
