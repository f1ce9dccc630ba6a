"""A point as the simulated device holds it: in words, with their resolution and range."""

import math
from collections.abc import Sequence
from dataclasses import replace

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint
from coldshift_drivers.modbus.codec import RegisterCodec
from coldshift_drivers.plausible import Plausible
from coldshift_drivers.readings import Reading

# A sensor stops one count short of the code that means "no value".
_RAW_RANGES = {
    "int16": (-0x7FFF, 0x7FFF),
    "uint16": (0, 0xFFFE),
    "int32": (-0x7FFF_FFFF, 0x7FFF_FFFF),
    "uint32": (0, 0xFFFF_FFFE),
    "float32": (-3e38, 3e38),
    "int64": (-9e18, 9e18),
    "uint64": (0, 18e18),
    "float64": (-1e200, 1e200),
}
_NO_VALUE_WORDS = {
    "int16": [0x8000],
    "uint16": [0xFFFF],
    "int32": [0x8000, 0],
    "uint32": [0xFFFF, 0xFFFF],
    "float32": [0x7FC0, 0],
    "int64": [0x8000, 0, 0, 0],
    "uint64": [0xFFFF] * 4,
    "float64": [0x7FF8, 0, 0, 0],
}


def finest_exponent(plant: Plant, point: MappedPoint) -> int:
    """The lowest power of ten, down to thousandths, at which every plausible value fits."""
    spec, plausible = point.spec, Plausible(plant, point)
    ends = (point.unit.from_inside(end) for end in (plausible.low, plausible.high))
    most = max(abs((end - spec.offset) / spec.scale) for end in ends)
    return next((n for n in range(-3, 11) if most <= _RAW_RANGES[spec.type][1] * 10.0**n), 0)


def at_exponent(point: MappedPoint, exponent: int) -> MappedPoint:
    keys = {"scale": point.spec.scale * 10.0**exponent, "exponent_at": None}
    return replace(point, spec=point.spec.model_copy(update=keys))


class _InvertedCodec(RegisterCodec):
    def decode(self, words: Sequence[int]) -> Reading:
        reading = super().decode(words)
        return reading if reading.value is None else reading._replace(value=not reading.value)

    def encode(self, value: float | bool, present: Sequence[int]) -> list[int]:
        return RegisterCodec(self._point).encode(not value, present)


class Wire:
    """Its codec speaks in the role's own sense, so it undoes `invert`."""

    def __init__(self, point: MappedPoint) -> None:
        spec = point.spec
        self.point = point
        self.codec = (
            _InvertedCodec(point) if spec.invert and point.role.flag else RegisterCodec(point)
        )
        self._least, self._most = sorted(
            point.unit.to_inside(raw * spec.scale + spec.offset) for raw in _RAW_RANGES[spec.type]
        )
        self._no_value = _NO_VALUE_WORDS[spec.type][:: -1 if spec.word_order == "little" else 1]
        if spec.byte_order == "little":
            self._no_value = [word >> 8 | (word & 0xFF) << 8 for word in self._no_value]

    def show(self, value: float | bool, present: Sequence[int]) -> list[int]:
        """The words for a value. One that does not fit saturates, and NaN is a broken sensor."""
        if self.point.role.flag:
            return self.codec.encode(bool(value), present)
        if math.isnan(value):
            return list(self._no_value)
        if self.point.role.output and self.codec.decode(present).value == value:
            return list(present)
        return self.codec.encode(min(max(value, self._least), self._most), present)
