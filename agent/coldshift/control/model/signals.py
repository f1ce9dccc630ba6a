"""What goes into one control step, and what comes out. None is missing, never zero."""

from typing import NamedTuple

from coldshift.control.model.reasons import Alarm, Reason


class Feedback(NamedTuple):
    running: bool | None
    available: bool | None
    slide_pct: float | None
    power_kw: float | None = None
    tripped: bool | None = None
    limited: bool | None = None  # the panel unloads on current or discharge pressure
    wait_s: float | None = None  # what is left of the panel's own anti-recycle time


class Target(NamedTuple):
    """What the planner asks of this cycle. It knows nothing of timers, and binds no limit."""

    made_s: float  # tells one plan from the next
    left_h: float  # until the store should stand at these levels
    kw_per_kw: tuple[float, ...]  # rising
    fill_kwh: tuple[float, ...]  # how full it is worth making the store, at each of those costs
    cap_kw: float  # on the compressors' power
    start_cap_kw: float  # the lowest cap within a minimum run from now


class Handshake(NamedTuple):
    """What bears on who has the plant."""

    enabled: bool = True
    forgotten: bool = False  # `in_control` reads off
    silenced: bool = False  # panels are being left alone, to return to local control
    refusing: bool = False  # a write has failed, and has not been made good
    fault: str = ""  # why the readings cannot be acted on
    bar: str = ""  # why a take-over might move a machine


class Snapshot(NamedTuple):
    time_s: float  # monotonic: every timer runs on this
    utc_s: float  # only tells the time of day
    machines: tuple[Feedback, ...]
    load_kw: float | None
    temperatures_c: tuple[float, ...] = ()
    suction_kpa: float | None = None
    commanding: bool = True  # False: the step only watches, and its commands match the feedback
    hold: bool = False  # a defrost: no precooling, and the estimates stand still
    acknowledged: bool = False  # `enable` is off, which forgives faults
    target: Target | None = None  # without one, `plan` is `shift`
    site_kw: float | None = None  # for the planner
    handshake: Handshake = Handshake()


class Command(NamedTuple):
    run: bool
    slide_pct: float
    cooling_kw: float


STOP = Command(run=False, slide_pct=0.0, cooling_kw=0.0)


class Proposal(NamedTuple):
    """What a policy wants. A machine with no cooling is to be off."""

    cooling_kw: list[float]
    reasons: list[Reason]
    precool: bool = False


class Decision(NamedTuple):
    commands: tuple[Command, ...]
    reasons: tuple[Reason, ...]
    precool: bool  # what to write while the agent has control
    alarms: tuple[Alarm, ...]
