"""Every state of authority, every way from one to another, and what each state writes."""

from enum import Enum


class Authority(Enum):
    WATCHING = "watching"  # the PLC's own sequencer has the plant
    MATCHING = "matching"  # a take-over's writes are going out
    COMMANDING = "commanding"
    RIDING_OUT = "riding out"  # a passing fault: the commands stand, and the heartbeat waits
    RESUMING = "resuming"  # after a silence, a reload or a restart
    HANDING_BACK = "handing back"  # until every write of it has gone through
    SHADOW = "shadow"


class AuthorityEvent(Enum):
    FIT = "fit to command"
    PASSING_FAULT = "a passing fault"
    UNFIT = "unfit to command"
    SILENCE = "a silence"
    WRITTEN = "all is written"
    REFUSED = "a write failed"


class Write(Enum):
    SAVE_TIMERS = "save the timers"
    MACHINES = "command the machines"
    REQUESTS = "write the requests"
    HEARTBEAT = "change the heartbeat"
    RAISE_IN_CONTROL = "raise `in_control`"
    CLEAR_IN_CONTROL = "clear `in_control`"
    CLEAR_REQUESTS = "clear the requests"
    RELEASE_PANELS = "release the panels"


WATCHING, MATCHING, COMMANDING, RIDING_OUT, RESUMING, HANDING_BACK, SHADOW = Authority
FIT, PASSING_FAULT, UNFIT, SILENCE, WRITTEN, REFUSED = AuthorityEvent

# What is not here changes nothing.
TRANSITIONS: dict[tuple[Authority, AuthorityEvent], Authority] = {
    (WATCHING, FIT): MATCHING,
    (MATCHING, WRITTEN): COMMANDING,
    (MATCHING, UNFIT): HANDING_BACK,
    (COMMANDING, PASSING_FAULT): RIDING_OUT,
    (COMMANDING, REFUSED): RIDING_OUT,
    (COMMANDING, SILENCE): RESUMING,
    (COMMANDING, UNFIT): HANDING_BACK,
    (RIDING_OUT, FIT): COMMANDING,
    (RIDING_OUT, SILENCE): RESUMING,
    (RIDING_OUT, UNFIT): HANDING_BACK,
    (RESUMING, FIT): MATCHING,
    (RESUMING, UNFIT): HANDING_BACK,
    (HANDING_BACK, WRITTEN): WATCHING,
    (HANDING_BACK, FIT): MATCHING,
}

# Every chain is tried, in order. A write that fails ends its own chain.
_COMMAND = Write.SAVE_TIMERS, Write.MACHINES
_HOLD = Write.HEARTBEAT, Write.RAISE_IN_CONTROL
WRITES: dict[Authority, tuple[tuple[Write, ...], ...]] = {
    WATCHING: (),
    MATCHING: ((*_COMMAND, Write.REQUESTS, *_HOLD),),
    COMMANDING: (_COMMAND, (*_HOLD, Write.REQUESTS)),
    RIDING_OUT: (),
    RESUMING: (),
    HANDING_BACK: ((Write.CLEAR_IN_CONTROL, Write.CLEAR_REQUESTS), (Write.RELEASE_PANELS,)),
    SHADOW: (),
}
