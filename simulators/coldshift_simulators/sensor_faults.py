"""Ways for a sensor to fail. Each turns a sound reading and the time into what is shown."""

import random
from collections.abc import Callable

from coldshift_config.wiring.points import MappedPoint

SensorFault = Callable[[float | bool, float], float | bool]

_FLOAT_COUNT = 0.01  # the converter behind a float has its last digit too


def one_count(point: MappedPoint) -> float:
    """The least change that the point shows, in the units used inside."""
    spec, unit = point.spec, point.unit
    whole = spec.has_fixed_step
    return abs(unit.to_inside(spec.scale * (1.0 if whole else _FLOAT_COUNT)) - unit.to_inside(0.0))


def fixed(value: float | bool) -> SensorFault:
    """Infinity shows as the top of the register, and NaN as its mark for no value."""
    return lambda _reading, _time_s: value


def flickering(value: float, count: float, dice: random.Random) -> SensorFault:
    """Failed high, failed low or stuck, with a last digit that still moves."""
    return lambda _reading, _time_s: value + count * dice.getrandbits(1)


def drifting(per_s: float, since_s: float) -> SensorFault:
    return lambda reading, time_s: reading + per_s * (time_s - since_s)


def now_and_then(fault: SensorFault, share: float, dice: random.Random) -> SensorFault:
    """A loose wire: this share of the readings has the fault."""
    return lambda reading, time_s: fault(reading, time_s) if dice.random() < share else reading
