"""The stints of the cycle, what leads from one to the next, and what is carried along."""

import math
from enum import Enum, auto
from typing import NamedTuple

from coldshift.control.policies.stages import Stage


class Stint(Enum):
    IDLE = "idle"
    CHARGE = "charge"
    RELEASE = "release"
    COAST = "coast"
    STORE = "store"  # under a plan: the rooms are brought to its level, or held there
    SPEND = "spend"  # and they hold more than it wants


IDLE, CHARGE, RELEASE, COAST, STORE, SPEND = Stint


class StintEvent(Enum):
    STOP_WOULD_PAY = auto()
    CHARGED = auto()
    UNLOADED = auto()
    PLAN_WANTS_MORE = auto()
    PLAN_WANTS_LESS = auto()
    ENDED = auto()  # well or badly


TRANSITIONS = {
    (IDLE, StintEvent.STOP_WOULD_PAY): CHARGE,
    (CHARGE, StintEvent.CHARGED): RELEASE,
    (RELEASE, StintEvent.UNLOADED): COAST,
    (STORE, StintEvent.PLAN_WANTS_LESS): SPEND,
    **{(stint, StintEvent.PLAN_WANTS_MORE): STORE for stint in Stint if stint is not STORE},
    **{(stint, StintEvent.ENDED): IDLE for stint in Stint if stint is not IDLE},
}


class Cycle(NamedTuple):
    time_s: float
    load_kw: float  # over the last cycle, or lately
    meter_kw: float = 0.0  # the meter's mean over the same time
    stint: Stint = IDLE
    since_s: float = -math.inf
    depth: float = 0.0  # the share of each room's range by which its setpoint is lowered
    stage: Stage | None = None  # the machine that goes on and off
    began_s: float = -math.inf  # the charge
    began_k: float = 0.0  # how far the rooms were below `usual` then
    cooled_kwh: float = 0.0  # since then
    metered_kwh: float = 0.0
    stored_kwh: float = 0.0  # by the end of the charge
    upkeep_kwh: float = 0.0  # what the cold has cost
    ceiling: float = 1.0  # on the depth
    size: float = 1.0  # of this charge, against the usual
    filled: bool = False  # whether the last charge ended for want of room
    lasts_s: float = math.inf  # that charge and its coast together
    pace: float = 1.0  # of the usual: less where the coils have answered too strongly
    returns: float = 1.0  # how long the rooms really coast, over how long the count said
    planned_s: float = -math.inf  # when a plan last steered the rooms

    @property
    def planned(self) -> bool:
        return self.stint in (STORE, SPEND)

    def after(self, event: StintEvent) -> "Cycle":
        return self._replace(stint=TRANSITIONS[self.stint, event], since_s=self.time_s)
