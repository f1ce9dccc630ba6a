"""What goes into one control step, and what comes out. None is missing, never zero."""

import math
from enum import Enum
from typing import NamedTuple

from coldshift.control.model.reasons import Alarm, Reason
from coldshift_config.schema.plant import Suction


class Feedback(NamedTuple):
    running: bool | None
    available: bool | None
    slide_pct: float | None
    power_kw: float | None = None
    tripped: bool | None = None
    limited: bool | None = None  # the panel unloads on current or discharge pressure
    wait_s: float | None = None  # what is left of the panel's own anti-recycle time
    run: bool | None = None  # the command that the panel holds, as read back
    setpoint_pct: float | None = None  # likewise


class Target(NamedTuple):
    """What the planner asks of this cycle. It knows nothing of timers, and binds no limit."""

    made_s: float  # tells one plan from the next
    left_h: float  # until the store should stand at these levels
    kw_per_kw: tuple[float, ...]  # rising
    fill_kwh: tuple[float, ...]  # how full it is worth making the store, at each of those costs
    cap_kw: float  # on the compressors' power
    start_cap_kw: float  # the lowest cap within a minimum run from now
    keep_kwh: float = 0.0  # to reach even if a machine must trim, or start for a short run


class Handshake(NamedTuple):
    """What bears on who has the plant."""

    enabled: bool = True
    in_control: bool | None = None  # as read back
    precool: bool = False  # as read back
    beat: float | None = None  # the heartbeat as read back
    own_beat: float | None = None  # and as this agent last sent it
    fresh: bool = True  # no reading is left over from an earlier poll
    fault: str = ""  # why the readings cannot be acted on
    pause: str = ""  # why a take-over must wait, though nothing is wrong


class Mastery(Enum):
    """Whose commands the machines have followed since the last cycle."""

    OURS = "ours"
    UNSURE = "unsure"  # after a short silence, a reload or a restart
    THEIRS = "theirs"


OURS, UNSURE, THEIRS = Mastery


class Snapshot(NamedTuple):
    time_s: float  # monotonic: every timer runs on this
    utc_s: float  # only tells the time of day
    machines: tuple[Feedback, ...]
    load_kw: float | None
    temperatures_c: tuple[float | None, ...] = ()  # one for each of the model's rooms
    suction_kpa: float | None = None
    hold: bool = False  # a defrost: no precooling, and the estimates stand still
    target: Target | None = None  # without one, `plan` is `shift`
    site_kw: float | None = None  # for the planner
    handshake: Handshake = Handshake()
    defrosting: tuple[bool | None, ...] = ()  # by room; None where its point cannot be read
    coils_pct: tuple[float | None, ...] = ()
    discharge_kpa: float | None = None
    wet_bulb_c: float | None = None
    peak_kw: float = math.inf  # the compressors' power that is paid for: `shift` stores within it

    @property
    def may_defrost(self) -> bool:
        return self.hold or any(self.defrosting) or None in self.defrosting

    @property
    def known_temperatures_c(self) -> list[float]:
        return [each for each in self.temperatures_c if each is not None]


class Command(NamedTuple):
    run: bool
    slide_pct: float
    cooling_kw: float


STOP = Command(run=False, slide_pct=0.0, cooling_kw=0.0)


class Requests(NamedTuple):
    """What the evaporators and condensers are asked for."""

    precool: bool = False
    setpoints_c: tuple[float | None, ...] = ()  # by room
    head_kpa: float | None = None
    suction: Suction | None = None  # its limits, with the target as it has floated


class Proposal(NamedTuple):
    """What a policy wants. A machine with no cooling is to be off."""

    cooling_kw: list[float]
    reasons: list[Reason]
    precool: bool = False
    setpoints_c: tuple[float, ...] = ()  # by room; with none, every room is left at `usual`
    alarms: tuple[Alarm, ...] = ()
    suction_kpa: float | None = None  # its target, if that floats
    head_kpa: float | None = None


class Decision(NamedTuple):
    commands: tuple[Command, ...]
    reasons: tuple[Reason, ...]
    precool: bool  # what to write while the agent has control
    alarms: tuple[Alarm, ...]
    setpoints_c: tuple[float | None, ...] = ()  # by room
    suction_kpa: float | None = None  # its target, if that floats
    head_kpa: float | None = None
