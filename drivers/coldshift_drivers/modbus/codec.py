"""Between a point's value and its words on the wire. A coil or discrete is one word, 0 or 1."""

import math
import struct
from collections.abc import Sequence

from coldshift_config.wiring.points import MappedPoint
from coldshift_drivers.flags import flag_code, read_flag
from coldshift_drivers.no_value import no_value_marks
from coldshift_drivers.readings import Reading, WriteError

_FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}
_FORMATS |= {"int64": ">q", "uint64": ">Q", "float64": ">d"}
_WIDEST_EXPONENT = 10  # as in SunSpec, where 0x8000 marks none


class RegisterCodec:
    """One point's conversions, worked out once. Keep one for a point that is used every cycle."""

    def __init__(self, point: MappedPoint) -> None:
        spec = point.spec
        self._point = point
        self._unit = point.unit
        self._number = struct.Struct(_FORMATS[spec.type])
        self._direction = -1 if spec.word_order == "little" else 1
        self._words = struct.Struct(f"{'<' if spec.byte_order == 'little' else '>'}{spec.width}H")
        self._marks = no_value_marks(point, _FORMATS[spec.type][1])

    def decode(self, words: Sequence[int]) -> Reading:
        """With `exponent_at`, the exponent's word follows the value's."""
        spec = self._point.spec
        raw = tuple(words)
        packed = self._pack(raw if spec.exponent_at is None else raw[:-1])
        if spec.bit is not None:
            return Reading(bool(int.from_bytes(packed) >> spec.bit & 1), raw)
        (number,) = self._number.unpack(packed)
        if number in self._marks:
            return Reading(None, raw, f"holds 0x{packed.hex().upper()}, which marks no value")
        if not math.isfinite(number):
            return Reading(None, raw, f"holds {number}, which is not a value")
        if spec.exponent_at is not None:
            exponent = int.from_bytes(raw[-1].to_bytes(2), spec.byte_order, signed=True)
            if abs(exponent) > _WIDEST_EXPONENT:
                return Reading(None, raw, f"has {exponent} for its exponent, which is no scale")
            number *= 10.0**exponent
        if not self._point.role.flag:
            return Reading(self._unit.to_inside(number * spec.scale + spec.offset), raw)
        return read_flag(self._point, number, raw)

    def encode(self, value: float | bool, present: Sequence[int]) -> list[int]:
        """The words for a value, rounded. Raises WriteError if it does not fit: it never wraps.

        `present` is the words now held, which a bit or a lone code shares with other points.
        """
        spec = self._point.spec
        if not self._point.role.flag:
            number = (self._unit.from_inside(value) - spec.offset) / spec.scale
            return self._unpack(self._fit(number, value))
        if value not in (True, False):
            raise WriteError(f"{self._point.id}: {value} is neither on nor off.")
        if spec.has_lone_code and not value and not self.decode(present).value:
            return list(present)  # the word may hold another point's code
        if spec.bit is None:
            return self._unpack(self._fit(flag_code(spec, bool(value)), value))
        neighbours = int.from_bytes(self._pack(present)) & ~(1 << spec.bit)
        return self._unpack((neighbours | int(value) << spec.bit).to_bytes(self._words.size))

    def _fit(self, number: float, value: float) -> bytes:
        if not math.isfinite(number):
            raise WriteError(f"{self._point.id}: {value} is not a value that a device can take.")
        kind = self._point.spec.type
        try:
            return self._number.pack(number if self._point.spec.is_float else round(number))
        except (struct.error, OverflowError):
            raise WriteError(
                f"{self._point.id}: {value:g} would be sent as {number:g}, which does not fit "
                f"{kind}. Check the point's type, scale and offset."
            ) from None

    def _pack(self, words: Sequence[int]) -> bytes:
        return self._words.pack(*words[:: self._direction])

    def _unpack(self, packed: bytes) -> list[int]:
        return list(self._words.unpack(packed)[:: self._direction])


def decode(point: MappedPoint, words: Sequence[int]) -> Reading:
    """The value that the point's words hold, in the units used inside."""
    return RegisterCodec(point).decode(words)
