"""The numbers that devices send in place of a measurement, when a sensor or its wire is broken."""

import struct

from coldshift_config.wiring.points import MappedPoint

_FULL_SLIDE = (0.0, 100.0)  # often scaled to fill its word


def no_value_marks(point: MappedPoint, letter: str) -> frozenset[int]:
    """For a point that is held in the type that `struct` knows by this letter."""
    spec = point.spec
    # A counter passes through every value, and a plain flag may be true as 0xFFFF.
    counts = point.role.output or point.id.role == "plc_heartbeat"
    if counts or (point.role.flag and not spec.has_lone_code) or letter not in "bBhHiIqQ":
        return frozenset()
    bits, signed = 8 * struct.calcsize(f"<{letter}"), letter.islower()
    top = 2 ** (bits - signed) - 1
    # These four are so widely used that no range makes a value of them.
    always = {-top - 1 if signed else top} if bits in (16, 32) else set()
    if point.role.flag:
        return frozenset(always - {spec.on})
    ends = {top, top - 1, -top, -top - 1} if signed else {top, top - 1}
    if allowed := spec.valid_range or (_FULL_SLIDE if point.id.role == "slide" else None):
        low, high = allowed[0] - abs(spec.scale) / 2, allowed[1] + abs(spec.scale) / 2
        ends = {end for end in ends if not low <= end * spec.scale + spec.offset <= high}
    return frozenset(always | ends)
