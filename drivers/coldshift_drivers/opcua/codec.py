"""Between a point's value and the variant that its node holds."""

import math
import struct
from typing import Any

from asyncua import ua

from coldshift_config.wiring.points import HEARTBEATS, MappedPoint
from coldshift_drivers.flags import flag_code, read_flag
from coldshift_drivers.no_value import no_value_marks
from coldshift_drivers.readings import Reading, WriteError

Type = ua.VariantType
FORMATS = {
    Type.Boolean: "<?",
    Type.SByte: "<b",
    Type.Byte: "<B",
    Type.Int16: "<h",
    Type.UInt16: "<H",
    Type.Int32: "<i",
    Type.UInt32: "<I",
    Type.Int64: "<q",
    Type.UInt64: "<Q",
    Type.Float: "<f",
    Type.Double: "<d",
}
_REALS = (Type.Float, Type.Double)


def is_good(shown: ua.DataValue) -> bool:
    """Uncertain is not good. A status that is left out is."""
    return shown.StatusCode is None or shown.StatusCode.is_good()


def element_of(held: object, at: int | None) -> Any:
    """None if there is no such element. Without `at`, all that is held."""
    if at is None:
        return held
    return held[at] if isinstance(held, list) and at < len(held) else None


class VariantCodec:
    """One point's conversions."""

    def __init__(self, point: MappedPoint) -> None:
        self.point = point
        self._unit = point.unit
        self._beats = point.id.role in HEARTBEATS
        # A gateway passes on a broken sensor's mark with a good status.
        self._marks = {kind: no_value_marks(point, form[1]) for kind, form in FORMATS.items()}

    def decode(self, shown: ua.DataValue) -> Reading:
        variant = shown.Value or ua.Variant()
        raw: Any = variant.Value
        kind = variant.VariantType
        if shown.StatusCode is not None and not shown.StatusCode.is_good():
            status = shown.StatusCode.name
            return Reading(None, raw, f"the server gives {status} for {self.point.spec.node}")
        at = self.point.spec.element
        if raw is not None and element_of(raw, at) is None:
            return Reading(None, None, f"has no element {at}, counting from 0")
        raw = element_of(raw, at)
        if problem := self._flaw(raw, kind):
            return Reading(None, raw, problem)
        spec = self.point.spec
        if spec.bit is not None:
            return Reading(bool(raw >> spec.bit & 1), raw)
        if kind is Type.Boolean and not self.point.role.flag:
            return Reading(raw, raw)  # a heartbeat that toggles
        if not self.point.role.flag:
            return Reading(self._unit.to_inside(raw * spec.scale + spec.offset), raw)
        return read_flag(self.point, raw, raw)

    def encode(self, value: float | bool, kind: ua.VariantType, present: int = 0) -> ua.Variant:
        """Rounded, as the node will hold it. Raises WriteError if it does not fit.

        `present` is the number now held, which a bit or a lone code shares with other points.
        """
        point, spec = self.point, self.point.spec
        if problem := self._misfit(kind):
            raise WriteError(f"{point.id}: not written: the node {problem}.")
        if not point.role.flag:
            number = (self._unit.from_inside(value) - spec.offset) / spec.scale
            # A counting heartbeat toggles a Boolean.
            return self._fit(number % 2 if kind is Type.Boolean else number, kind, value)
        if value not in (True, False):
            raise WriteError(f"{point.id}: {value} is neither on nor off.")
        if spec.has_lone_code and not value and present != spec.on:
            return self._fit(present, kind, value)  # the node may hold another point's code
        if spec.bit is None:
            return self._fit(flag_code(spec, bool(value)), kind, value)
        size = struct.calcsize(FORMATS[kind])
        bits = (present & ~(1 << spec.bit) | int(value) << spec.bit) % 256**size
        return ua.Variant(struct.unpack(FORMATS[kind], bits.to_bytes(size, "little"))[0], kind)

    def _flaw(self, raw: object, kind: ua.VariantType) -> str:
        if raw is None:
            return "holds no value"
        if isinstance(raw, list):
            return "holds an array. Choose one of its values with element = N"
        if problem := self._misfit(kind):
            return problem
        if isinstance(raw, float) and not math.isfinite(raw):
            return f"holds {raw}, which is not a value"
        if raw in self._marks[kind]:
            return f"holds {raw}, which marks no value"
        return ""

    def _misfit(self, kind: ua.VariantType) -> str:
        """Why a node of this type cannot serve the point."""
        if kind not in FORMATS or (
            kind is Type.Boolean and not (self.point.role.flag or self._beats)
        ):
            return f"is of type {kind.name}, which is not a number"
        bit = self.point.spec.bit
        if bit is not None and (
            kind in (Type.Boolean, *_REALS) or bit >= 8 * struct.calcsize(FORMATS[kind])
        ):
            return f"is of type {kind.name}, which has no bit {bit}"
        return ""

    def _fit(self, number: float, kind: ua.VariantType, value: float) -> ua.Variant:
        if not math.isfinite(number):
            raise WriteError(f"{self.point.id}: {value} is not a value that a device can take.")
        rounded = number if kind in _REALS else round(number)
        try:
            (held,) = struct.unpack(FORMATS[kind], struct.pack(FORMATS[kind], rounded))
        except (struct.error, OverflowError):
            held = None
        if held is None or (kind is Type.Boolean and held != rounded):
            raise WriteError(
                f"{self.point.id}: {value:g} would be sent as {number:g}, which does not fit the "
                f"node's type, {kind.name}. Check the point's node, scale, offset and codes."
            )
        return ua.Variant(held, kind)
