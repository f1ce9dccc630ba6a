"""Every state of authority, every way from one to another, and what each state writes."""

from enum import Enum


class Authority(Enum):
    WATCHING = "watching"
    MATCHING = "matching"
    COMMANDING = "commanding"
    RIDING_OUT = "riding out"
    DISARMING = "disarming"
    HANDING_BACK = "handing back"
    SHADOW = "shadow"


class AuthorityEvent(Enum):
    FIT = "fit to command"
    LAPSED = "the PLC has had the plant"
    PASSING_FAULT = "a passing fault"
    UNFIT = "unfit to command"
    TRIPS = "two trips"
    WRITTEN = "all is written"
    REFUSED = "a write failed"


class Write(Enum):
    SAVE_TIMERS = "save the timers"
    MACHINES = "command the machines"
    HEARTBEAT = "change the heartbeat"
    RAISE_IN_CONTROL = "raise in_control"
    REQUESTS = "write the requests"
    CLEAR_IN_CONTROL = "clear in_control"
    CLEAR_REQUESTS = "clear the requests"
    RELEASE_PANELS = "release the panels"


WATCHING, MATCHING, COMMANDING, RIDING_OUT, DISARMING, HANDING_BACK, SHADOW = Authority
FIT, LAPSED, PASSING_FAULT, UNFIT, TRIPS, WRITTEN, REFUSED = AuthorityEvent

# What is not here changes nothing.
TRANSITIONS: dict[tuple[Authority, AuthorityEvent], Authority] = {
    (WATCHING, FIT): MATCHING,
    (MATCHING, WRITTEN): COMMANDING,
    (MATCHING, PASSING_FAULT): RIDING_OUT,
    (MATCHING, TRIPS): DISARMING,
    (MATCHING, UNFIT): HANDING_BACK,
    (COMMANDING, LAPSED): MATCHING,
    (COMMANDING, PASSING_FAULT): RIDING_OUT,
    (COMMANDING, TRIPS): DISARMING,
    (COMMANDING, UNFIT): HANDING_BACK,
    (RIDING_OUT, FIT): COMMANDING,
    (RIDING_OUT, LAPSED): MATCHING,
    (RIDING_OUT, UNFIT): HANDING_BACK,
    (DISARMING, WRITTEN): HANDING_BACK,
    (DISARMING, REFUSED): HANDING_BACK,
    (HANDING_BACK, WRITTEN): WATCHING,
    (HANDING_BACK, FIT): MATCHING,
}

# Every chain is tried, in order. A write that fails ends its own chain.
_COMMAND = Write.SAVE_TIMERS, Write.MACHINES
_HOLD = Write.HEARTBEAT, Write.RAISE_IN_CONTROL, Write.REQUESTS
WRITES: dict[Authority, tuple[tuple[Write, ...], ...]] = {
    WATCHING: (),
    MATCHING: (_COMMAND + _HOLD,),
    COMMANDING: (_COMMAND, _HOLD),
    RIDING_OUT: (),
    DISARMING: (_COMMAND,),
    HANDING_BACK: ((Write.CLEAR_IN_CONTROL,), (Write.CLEAR_REQUESTS,), (Write.RELEASE_PANELS,)),
    SHADOW: (),
}
