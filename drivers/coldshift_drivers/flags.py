"""Between a yes/no point and the number that stands for it, on any protocol."""

from coldshift_config.wiring.points import MappedPoint, Point
from coldshift_drivers.readings import Reading


def flag_code(spec: Point, state: bool) -> int:
    stated = spec.on if state else spec.off
    return int(state) if stated is None else stated


def read_flag(point: MappedPoint, number: float, raw: object) -> Reading:
    spec = point.spec
    if spec.on is None:
        return Reading(number != 0, raw)
    on, off = spec.on, flag_code(spec, False)
    # A lone code is one of many. But an unknown state must not pass for a stopped motor.
    if number in (on, off) or (spec.has_lone_code and point.id.role != "running"):
        return Reading(number == on, raw)
    return Reading(None, raw, f"holds {number}, which is neither on ({on}) nor off ({off})")
