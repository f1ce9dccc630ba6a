"""Timers and limits that protect nothing, or that the plant's points could never show."""

from collections.abc import Iterator

from coldshift_config.advice.readiness import place_of
from coldshift_config.durations import HOUR_S
from coldshift_config.parsing.written_units import PRESSURE_KEYS
from coldshift_config.schema.plant import Compressor, Plant, Suction
from coldshift_config.units import Kind, may_pass_for_gauge, parse_unit
from coldshift_config.wiring.points import WHOLE_NUMBERS, MappedPoint

_MOTOR_TIMER_S = (60.0, 4 * HOUR_S)
_MOST_STARTS_PER_HOUR = 12  # what the makers of small scrolls allow; large motors take far fewer
_LONGEST_PERIOD_S = 60.0
_SUCTION_KPA = (20.0, 5000.0)  # from ammonia at -60 degC to carbon dioxide at +14 degC
_SUCTION_RATIO = (1.03, 4.0)  # of high to low: for ammonia, bands of about 0.7 K and 35 K
_ROOM_C = (-70.0, 30.0)
_WIDEST_BAND_K = 15.0
_PRESSURE_POINTS = {  # those that each table's limits are held against
    "suction": ("suction_pressure",),
    "condenser": ("discharge_pressure", "discharge_setpoint"),
}


def limit_warnings(plant: Plant) -> Iterator[str]:
    in_service = [machine for machine in plant.compressors if not machine.out_of_service]
    for machine in in_service:
        yield from _timers(machine)
    if len(in_service) > 1 and not plant.control.start_spacing_s:
        yield "[control]: start_spacing is 0 s, so motors may start together. Allow for a run-up."
    if (period_s := plant.control.period_s) > _LONGEST_PERIOD_S:
        yield f"[control]: a period of {period_s:g} s is too slow to guard suction. Shorten it."
    for table, roles in _PRESSURE_POINTS.items():
        for role in roles:
            yield from _gauge_against_absolute(plant, table, role)
    limits: dict[tuple[str, str | None], dict[str, float]] = {}  # by role and room
    if suction := plant.suction:
        yield from _suction(suction)
        limits["suction_pressure", None] = {"low": suction.low_kpa, "high": suction.high_kpa}
    if (store := plant.store) and not plant.rooms:
        yield from _band("[store]", store.cold_c, store.warm_c)
        limits["temperature", None] = {"cold": store.cold_c, "warm": store.warm_c}
    for room in plant.rooms:
        lowest = {"cold": room.cold_c} if room.states("cold_c") else {}
        yield from _band(place_of(room), lowest.get("cold", room.usual_c), room.warm_c)
        limits["temperature", room.name] = lowest | {"warm": room.warm_c}
    for point in plant.point_map().values():
        yield from _unreadable(point, limits.get((point.id.role, point.id.room), {}))


def _timers(machine: Compressor) -> Iterator[str]:
    place, remedy = place_of(machine), "Take it from the motor's data sheet."
    for key, seconds in (("min_run", machine.min_run_s), ("min_off", machine.min_off_s)):
        if seconds < _MOTOR_TIMER_S[0]:
            yield f"{place}: a {key} of {seconds:g} s does not protect a motor. {remedy}"
        elif seconds > _MOTOR_TIMER_S[1]:
            yield f"{place}: a {key} of {seconds / HOUR_S:g} h ties the machine up. {remedy}"
    if (starts := machine.max_starts_per_hour) > _MOST_STARTS_PER_HOUR:
        yield f"{place}: max_starts_per_hour = {starts} does not protect a motor. {remedy}"
    if not machine.slide_travel_s:
        yield f"{place}: slide_travel is 0 s, and no slide is that fast. Time one full stroke."


def _suction(suction: Suction) -> Iterator[str]:
    low_kpa, high_kpa = suction.low_kpa, suction.high_kpa
    band = f"[suction]: {low_kpa:g} to {high_kpa:g} kPa absolute"
    if low_kpa < _SUCTION_KPA[0] or high_kpa > _SUCTION_KPA[1]:
        yield f"{band} is beyond any usual suction. Check the units: psig and barg are gauge."
    elif high_kpa > _SUCTION_RATIO[1] * low_kpa:
        yield f"{band} is too wide to guard anything. Bring low and high nearer to the usual value."
    elif high_kpa < _SUCTION_RATIO[0] * low_kpa:
        yield f"{band} is so narrow that suction will always be at a limit. Widen it."


def _gauge_against_absolute(plant: Plant, table: str, role: str) -> Iterator[str]:
    point = plant.points.get(role)
    if point is None or point.unit is None:
        return
    keys_in: dict[str, list[str]] = {}
    for key in PRESSURE_KEYS[table]:
        if unit := plant.written_unit(key):
            keys_in.setdefault(unit, []).append(key)
    for unit, keys in keys_in.items():
        for plain, other in ((unit, point.unit), (point.unit, unit)):
            if may_pass_for_gauge(plain) and parse_unit(other, Kind.PRESSURE).offset:
                yield (
                    f"[{table}]: the unit of {' and '.join(keys)} is {unit}, and that of {role} "
                    f"is {point.unit}. Plain {plain} is absolute, so they are an atmosphere apart. "
                    f"Write {plain}g for gauge, or {plain}a if absolute is meant."
                )


def _band(place: str, cold_c: float, warm_c: float) -> Iterator[str]:
    band = f"{place}: {cold_c:.1f} to {warm_c:.1f} degC"
    if cold_c < _ROOM_C[0] or warm_c > _ROOM_C[1]:
        yield f"{band} is beyond any usual cold room. Check the units of cold and warm."
    elif warm_c - cold_c > _WIDEST_BAND_K:
        yield f"{band} is a wider band than most product bears. Check cold and warm."


def _unreadable(point: MappedPoint, limits: dict[str, float]) -> Iterator[str]:
    """A limit is kept only if the point can show a value on each side of it."""
    spec = point.spec

    def beyond(*ends: float) -> str:
        least, most = sorted(map(point.unit.to_inside, ends))
        return " or ".join(key for key, at in limits.items() if not least + 1e-6 < at < most - 1e-6)

    counts = WHOLE_NUMBERS[spec.type] if spec.has_fixed_step else None
    if counts and (keys := beyond(*(count * spec.scale + spec.offset for count in counts))):
        signed = f', and write type = "{spec.type[1:]}" if it goes below 0' if not counts[0] else ""
        yield f"{point.id}: as {spec.type}, it cannot read beyond {keys}. Check its scale{signed}."
    elif spec.valid_range and (keys := beyond(*spec.valid_range)):
        yield f"{point.id}: its range refuses every reading beyond {keys}. Widen range."
