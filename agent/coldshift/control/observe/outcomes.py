"""What has come of it all: rooms out of their band, and suction out of its limits.

Nothing here knows what the agent meant to do.
"""

from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.rooms import Room
from coldshift.control.model.signals import Snapshot
from coldshift.control.observe.machines.fleet import Fleet
from coldshift.control.observe.machines.states import RESTING

WELL_INSIDE_K = 0.15
WELL_INSIDE = 0.05  # of the span from low to high
HASTE = 10  # a spell runs down this much faster once its reading is well inside the limit
NEAR_TARGET = 0.15  # of the span
LOADED_PCT = 90.0
METER_AGREES = 0.6  # with less cooling than this share of the metered load, suction is no excuse
FAR_OUT_K = 8.0

HIGH = Alarm("high_suction", "suction pressure stays above its high limit")
NEGLECTED_ROOM = "a room stayed above warm while a machine had cooling to spare"
NEGLECTED_SUCTION = "suction pressure stayed above high while a machine had cooling to spare"
STARVED = "suction pressure stayed below low"


class Spell(NamedTuple):
    """How long a limit has been passed. Noise about the limit neither ends it nor adds up."""

    lasted_s: float = 0.0
    overdue: bool = False

    def after(self, beyond: float, margin: float, elapsed_s: float, limit_s: float) -> "Spell":
        if beyond > 0:
            lasted_s = min(self.lasted_s + elapsed_s, limit_s)
            return Spell(lasted_s, self.overdue or lasted_s >= limit_s)
        lasted_s = self.lasted_s - elapsed_s * (HASTE if beyond <= -margin else 1)
        return Spell(lasted_s, self.overdue) if lasted_s > 0 else CLEAR


CLEAR = Spell()


class RoomSpells(NamedTuple):
    warm: Spell = CLEAR
    cold: Spell = CLEAR
    neglected: Spell = CLEAR  # too warm, and the agent could have cooled more


class Outcomes(NamedTuple):
    rooms: tuple[RoomSpells, ...] = ()
    high: Spell = CLEAR
    neglected: Spell = CLEAR  # too high, and the agent could have cooled more
    starved: Spell = CLEAR  # too low, in the agent's hands
    astray: bool = False  # a room is well on its way to an alarm, or not yet back from it

    @property
    def wrong_picture(self) -> str:
        """Why the agent cannot be seeing the plant as it is, or ""."""
        if any(room.neglected.overdue for room in self.rooms):
            return NEGLECTED_ROOM
        if self.neglected.overdue:
            return NEGLECTED_SUCTION
        return STARVED if self.starved.overdue else ""


def weigh(
    model: Model,
    past: Outcomes,
    raw: Snapshot,
    believed: Snapshot,
    fleet: Fleet,
    elapsed_s: float,
    holding: bool,
) -> Outcomes:
    """Alarms go by the raw readings, so that a reading in doubt can hide nothing."""
    spare = holding and _has_cooling_to_spare(model, fleet)
    answerable = spare and not _suction_excuses(model, believed, fleet)
    rooms, astray = list(past.rooms or [RoomSpells()] * len(model.rooms)), False
    readings = zip(model.rooms, raw.temperatures_c, believed.temperatures_c, strict=False)
    for index, (room, raw_c, believed_c) in enumerate(readings):
        if raw_c is not None:
            counts = answerable and believed_c is not None
            rooms[index] = spells = _room(room, rooms[index], raw_c, elapsed_s, counts)
            lasted_s = max(spells.warm.lasted_s, spells.cold.lasted_s)
            astray |= lasted_s > (0 if past.astray else room.alarm_after_s / 2)
        if believed_c is not None:
            astray |= not room.cold_c - FAR_OUT_K < believed_c < room.warm_c + FAR_OUT_K
    high, neglected, starved = past.high, past.neglected, past.starved
    if (limits := model.suction) and raw.suction_kpa is not None:
        timing = WELL_INSIDE * limits.span_kpa, elapsed_s, model.alarm_after_s
        above_kpa, below_kpa = raw.suction_kpa - limits.high_kpa, limits.low_kpa - raw.suction_kpa
        high = high.after(above_kpa, *timing)
        neglected = neglected.after(above_kpa if spare else -limits.span_kpa, *timing)
        starved = starved.after(below_kpa, *timing)
    if not holding:
        rooms = [room._replace(neglected=CLEAR) for room in rooms]
        neglected = starved = CLEAR
    return Outcomes(tuple(rooms), high, neglected, starved, astray)


def _room(room: Room, past: RoomSpells, now_c: float, elapsed_s: float, counts: bool) -> RoomSpells:
    timing, above_k = (WELL_INSIDE_K, elapsed_s, room.alarm_after_s), now_c - room.warm_c
    return RoomSpells(
        past.warm.after(above_k, *timing),
        past.cold.after(room.cold_c - now_c, *timing),
        past.neglected.after(above_k if counts else min(above_k, 0.0), *timing),
    )


def _has_cooling_to_spare(model: Model, fleet: Fleet) -> bool:
    for index in model.order:
        seen = fleet.feedback[index]
        if fleet.cooling_kw and fleet.records[index].phase is RESTING:
            continue  # the PLC's sequencer could not start it either
        slide_pct = fleet.commands[index].slide_pct if seen.slide_pct is None else seen.slide_pct
        if seen.available and not (seen.running and (seen.limited or slide_pct >= LOADED_PCT)):
            return True
    return False


def _suction_excuses(model: Model, believed: Snapshot, fleet: Fleet) -> bool:
    """With suction near its target, more compressors would not help a warm room."""
    limits, suction_kpa = model.suction, believed.suction_kpa
    if limits is None or suction_kpa is None:
        return False
    # In a defrost coils are shut, whatever the meter says.
    metered_kw = 0.0 if believed.hold else max(believed.load_kw or 0.0, 0.0)
    agrees = fleet.cooling_kw > METER_AGREES * metered_kw
    return agrees and suction_kpa <= limits.target_kpa + NEAR_TARGET * limits.span_kpa


def outcome_alarms(model: Model, outcomes: Outcomes) -> list[Alarm]:
    alarms = [HIGH] if outcomes.high.overdue else []
    for room, spells in zip(model.rooms, outcomes.rooms, strict=False):
        if spells.warm.overdue:
            alarms.append(Alarm("too_warm", "stays above its warm limit", room.name))
        if spells.cold.overdue:
            alarms.append(Alarm("too_cold", "stays below its cold limit", room.name))
    return alarms
