"""A reading is believed only if the plant could have made it, and a step once it is seen twice."""

from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.rooms import Room
from coldshift.control.model.sensors import Sensor
from coldshift.control.model.signals import Snapshot
from coldshift_config.schema.plant import Suction

# A smaller step than these is believed at once.
LOAD_STEP = 0.02  # of the largest machine
SUCTION_STEP = 0.25  # of the span from low to high
ROOM_STEP_K = 0.25

FAR_BELOW_COLD_K = 15.0
ROOM_JUMP_K = 8.0
ROOM_PACE_K_PER_S = 1 / 60  # how fast a room may have moved while it went unread
NEAR_BAND_K = 2.0
CUT_OUT_SPANS = 0.75  # below `low`; the panels would have cut out long before
CUT_OUT_SHARE = 0.35  # of `low`, where the span is narrow
STANDING_SPANS = 2.0  # above `high`; not even a plant that stands gets there soon
LEAP_SPANS = 0.5  # from one reading to the next
LEAPS_KEPT, MANY_LEAPS, FEW_LEAPS = 0.95, 4.0, 0.5  # kept by each cycle; to doubt; to believe again


class Gauge(NamedTuple):
    value: float | None = None  # the last that was believed
    read_s: float = 0.0
    odd: float | None = None  # seen once, and waiting for a second look
    odd_s: float = 0.0


class Leaps(NamedTuple):
    """A loose wire makes a reading leap to and fro, and often the same way twice."""

    last: float | None = None
    lately: float = 0.0
    erratic: bool = False

    def after(self, reading: float, leap: float) -> "Leaps":
        leapt = self.last is not None and abs(reading - self.last) > leap
        lately = self.lately * LEAPS_KEPT + leapt
        return Leaps(reading, lately, lately > (FEW_LEAPS if self.erratic else MANY_LEAPS))


class Gauges(NamedTuple):
    load: Gauge = Gauge()
    suction: Gauge = Gauge()
    rooms: tuple[Gauge, ...] = ()
    suction_leaps: Leaps = Leaps()


def believe(model: Model, past: Gauges, raw: Snapshot) -> tuple[Gauges, Snapshot, list[Alarm]]:
    """The snapshot as it is believed, and why any reading is left out of it."""
    now_s, doubts = raw.time_s, []
    load, load_kw = _confirmed(
        model.load_sensor, past.load, raw.load_kw, LOAD_STEP * model.largest_kw, now_s
    )
    suction, leaps, suction_kpa = past.suction, past.suction_leaps, raw.suction_kpa
    if (limits := model.suction) and suction_kpa is not None:
        leaps = leaps.after(suction_kpa, LEAP_SPANS * limits.span_kpa)
        if why := _suction_doubt(limits, suction_kpa, leaps):
            doubts.append(Alarm("point", f"cannot be used: {why}", model.suction_sensor.name))
            suction_kpa = None
        step_kpa = SUCTION_STEP * limits.span_kpa
        suction, suction_kpa = _confirmed(
            model.suction_sensor, suction, suction_kpa, step_kpa, now_s
        )

    rooms = list(past.rooms or [Gauge()] * len(model.rooms))
    temperatures_c = list(raw.temperatures_c)
    for index, (room, reading_c) in enumerate(zip(model.rooms, raw.temperatures_c, strict=False)):
        if reading_c is not None and (why := _room_doubt(room, rooms[index], reading_c, now_s)):
            doubts.append(Alarm("point", f"cannot be used: {why}", room.sensor.name))
            rooms[index], temperatures_c[index] = Gauge(rooms[index].value, now_s), None
        else:
            found = _confirmed(room.sensor, rooms[index], reading_c, ROOM_STEP_K, now_s)
            rooms[index], temperatures_c[index] = found
    believed = raw._replace(
        load_kw=load_kw, suction_kpa=suction_kpa, temperatures_c=tuple(temperatures_c)
    )
    return Gauges(load, suction, tuple(rooms), leaps), believed, doubts


def _confirmed(
    sensor: Sensor, past: Gauge, reading: float | None, step: float, now_s: float
) -> tuple[Gauge, float | None]:
    """Of two readings that step the same way, the nearer is believed."""
    if reading is None:
        return past, None
    if past.value is None or abs(reading - past.value) <= step:
        return Gauge(reading, now_s), reading
    if past.odd is None or (past.odd > past.value) != (reading > past.value):
        return Gauge(past.value, past.read_s, reading, now_s), past.value
    if now_s - past.odd_s < sensor.confirm_s:
        return past, past.value
    if abs(reading - past.odd) <= step:
        return Gauge(reading, now_s), reading
    nearer = sorted((past.value, past.odd, reading))[1]
    return Gauge(nearer, now_s, None if nearer == reading else reading, now_s), nearer


def _suction_doubt(limits: Suction, suction_kpa: float, leaps: Leaps) -> str:
    below_kpa = max(CUT_OUT_SPANS * limits.span_kpa, CUT_OUT_SHARE * limits.low_kpa)
    if suction_kpa < limits.low_kpa - below_kpa:
        return "it reads so far below low that the panels would have cut out"
    if suction_kpa > max(limits.high_kpa + STANDING_SPANS * limits.span_kpa, 1.5 * limits.high_kpa):
        return "it reads far above high"
    return "it leaps to and fro faster than a vessel's pressure can" if leaps.erratic else ""


def _room_doubt(room: Room, past: Gauge, reading_c: float, now_s: float) -> str:
    """A reading that has jumped stays in doubt until it comes back, or into its band."""
    if reading_c < room.cold_c - FAR_BELOW_COLD_K:
        return "it reads colder than the plant could make that room"
    if past.value is None or room.cold_c - NEAR_BAND_K <= reading_c <= room.warm_c + NEAR_BAND_K:
        return ""
    if abs(reading_c - past.value) > ROOM_JUMP_K + ROOM_PACE_K_PER_S * (now_s - past.read_s):
        return "it has jumped faster than a room can warm or cool"
    return ""
