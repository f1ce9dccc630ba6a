"""A machine's states, and every way from one to another."""

from enum import Enum


class Phase(Enum):
    OFF = "off"  # and free to start
    STARTING = "starting"  # told to run, and not yet seen running
    RUNNING = "running"
    UNLOADING = "unloading"  # on its way to a stop
    STOPPING = "stopping"  # told to stop, and still seen running
    RESTING = "resting"  # off, and held so by a timer

    @property
    def shown(self) -> str:
        """The status and the saved state tell a rest by its timer."""
        return "off" if self is Phase.RESTING else self.value


class MachineEvent(Enum):
    TOLD_TO_RUN = "told to run"
    TOLD_TO_UNLOAD = "told to unload"
    TOLD_TO_STOP = "told to stop"
    SEEN_RUNNING = "seen running"
    SEEN_STOPPED = "seen stopped"
    COMMAND_LAPSED = "the command lapses"
    PANEL_WAITS = "its panel counts down"
    RESTED = "its rest is over"


class Timer(Enum):
    """What a transition does to the machine's timers."""

    KEEP = ""
    COUNT_START = "a start is counted, min_run begins"
    MOVE_START = "min_run begins again"
    BEGIN_REST = "min_off begins"
    FREE = "free to stop"


# Bare names, because looking up an enum's member is slow and a replay does it millions of times.
OFF, STARTING, RUNNING, UNLOADING, STOPPING, RESTING = Phase
_Event = MachineEvent

# What is not here changes nothing. So a machine that rests or stops cannot be told to run,
# nor one that starts to stop.
TRANSITIONS: dict[tuple[Phase, MachineEvent], tuple[Phase, Timer]] = {
    (OFF, _Event.TOLD_TO_RUN): (STARTING, Timer.COUNT_START),
    (OFF, _Event.SEEN_RUNNING): (RUNNING, Timer.COUNT_START),
    (OFF, _Event.PANEL_WAITS): (RESTING, Timer.KEEP),
    (STARTING, _Event.SEEN_RUNNING): (RUNNING, Timer.MOVE_START),
    (STARTING, _Event.COMMAND_LAPSED): (RESTING, Timer.BEGIN_REST),
    (RUNNING, _Event.TOLD_TO_UNLOAD): (UNLOADING, Timer.KEEP),
    (RUNNING, _Event.TOLD_TO_STOP): (STOPPING, Timer.BEGIN_REST),
    (RUNNING, _Event.SEEN_STOPPED): (RESTING, Timer.BEGIN_REST),
    (UNLOADING, _Event.TOLD_TO_RUN): (RUNNING, Timer.KEEP),
    (UNLOADING, _Event.TOLD_TO_STOP): (STOPPING, Timer.BEGIN_REST),
    (UNLOADING, _Event.SEEN_STOPPED): (RESTING, Timer.BEGIN_REST),
    (UNLOADING, _Event.COMMAND_LAPSED): (RUNNING, Timer.KEEP),
    (STOPPING, _Event.SEEN_STOPPED): (RESTING, Timer.BEGIN_REST),
    (STOPPING, _Event.COMMAND_LAPSED): (RUNNING, Timer.FREE),
    (RESTING, _Event.RESTED): (OFF, Timer.KEEP),
    (RESTING, _Event.SEEN_RUNNING): (RUNNING, Timer.COUNT_START),
}
