"""How each room's thermostat swings, and whether its reading can be trusted just now."""

import math
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.rooms import Room
from coldshift.control.model.signals import Snapshot
from coldshift_config.durations import HOUR_S

FIRST_SWING_K = 0.6
LEAST_SWING_K = 0.25
CLEARANCE_K = 0.15  # between the bottom of a swing and `cold`
FORGETS_S = 12 * HOUR_S
LONGEST_DEFROST_S = 1.5 * HOUR_S  # a flag that stays on for longer hides nothing any more


class RoomHabit(NamedTuple):
    swing_k: float = FIRST_SWING_K  # how far the air goes below the setpoint
    settled_c: float = math.inf  # the setpoint that the room last caught up with
    defrost_s: float = 0.0
    failed: bool = False  # its sensor
    defrost_c: float | None = None  # its reading in a defrost, which may be far too warm

    def floor_c(self, room: Room) -> float:
        """The lowest setpoint that keeps the room above `cold`."""
        usual_c = room.warm_c if room.usual_c is None else room.usual_c
        if self.failed or not room.stores:
            return usual_c
        return min(room.cold_c + self.swing_k + CLEARANCE_K, usual_c)

    @property
    def defrosting(self) -> bool:
        return 0 < self.defrost_s < LONGEST_DEFROST_S


def timed_defrosts(
    model: Model, past: tuple[RoomHabit, ...], raw: Snapshot, elapsed_s: float
) -> tuple[tuple[RoomHabit, ...], Snapshot]:
    """Also returns the snapshot without the readings of the rooms that defrost."""
    past = past or (RoomHabit(),) * len(model.rooms)
    rows = zip(past, raw.defrosting or (False,) * len(past), raw.temperatures_c, strict=True)
    habits = tuple([_timed(*row, elapsed_s or model.period_s) for row in rows])
    pairs = zip(habits, raw.temperatures_c, strict=True)
    return habits, raw._replace(
        temperatures_c=tuple([None if habit.defrosting else c for habit, c in pairs])
    )


def _timed(
    past: RoomHabit, defrosts: bool | None, now_c: float | None, elapsed_s: float
) -> RoomHabit:
    if defrosts:
        return past._replace(defrost_s=past.defrost_s + elapsed_s, defrost_c=now_c)
    return past._replace(defrost_s=0.0, defrost_c=None) if past.defrost_s else past


def learn(
    room: Room,
    past: RoomHabit,
    now_c: float | None,
    setpoint_c: float | None,
    failed: bool,
    elapsed_s: float,
) -> RoomHabit:
    """A room that an operator has set colder seems to swing wide, and so is left alone."""
    if now_c is None or setpoint_c is None:
        return past._replace(failed=failed)
    # After a setpoint has risen, the room is rightly below it for a while, but not far past `cold`.
    settled_c = setpoint_c
    if room.cold_c - FIRST_SWING_K < now_c < setpoint_c:
        settled_c = min(past.settled_c if past.settled_c < math.inf else now_c, setpoint_c)
    kept_k = past.swing_k * FORGETS_S / (FORGETS_S + elapsed_s)
    swing_k = max(settled_c - now_c, kept_k, LEAST_SWING_K)
    return RoomHabit(min(swing_k, room.warm_c - room.cold_c), settled_c, past.defrost_s, failed)
