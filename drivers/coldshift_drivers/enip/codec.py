"""Between a point's value and the number that its tag holds."""

import math
import struct
from typing import NamedTuple

from coldshift_config.wiring.points import HEARTBEATS, MappedPoint
from coldshift_drivers.flags import flag_code, read_flag
from coldshift_drivers.no_value import no_value_marks
from coldshift_drivers.readings import Reading, WriteError


class Kind(NamedTuple):
    name: str
    code: int  # in CIP
    letter: str  # in `struct`

    @property
    def bits(self) -> int:
        """How many of its bits can be named."""
        return 0 if self.letter in "?fd" else 8 * struct.calcsize(f"<{self.letter}")


BOOL, DINT, REAL = Kind("BOOL", 0xC1, "?"), Kind("DINT", 0xC4, "i"), Kind("REAL", 0xCA, "f")
BOOL_ARRAY = 0xD3  # travels as words of 32 elements
KINDS = (
    *(BOOL, Kind("SINT", 0xC2, "b"), Kind("INT", 0xC3, "h"), DINT, Kind("LINT", 0xC5, "q")),
    *(Kind("USINT", 0xC6, "B"), Kind("UINT", 0xC7, "H"), Kind("UDINT", 0xC8, "I")),
    *(REAL, Kind("LREAL", 0xCB, "d")),
)


class Held(NamedTuple):
    number: float
    kind: Kind


class TagCodec:
    """One point's conversions. A bit of an integer counts as a BOOL."""

    def __init__(self, point: MappedPoint) -> None:
        self.point, self.tag = point, point.spec.tag_address
        self._unit = point.unit
        self._takes_bool = point.role.flag or point.id.role in HEARTBEATS
        self._marks = {kind: no_value_marks(point, kind.letter) for kind in KINDS}

    def part(self, word: Held) -> Held:
        """The point's own share of its tag."""
        bit = self.tag.bit
        return word if bit is None else Held(bool(int(word.number) >> bit & 1), BOOL)

    def merged(self, part: float, word: Held) -> Held:
        """The tag once it holds this part."""
        if (bit := self.tag.bit) is None:
            return Held(part, word.kind)
        bits, span = int(word.number) & ~(1 << bit) | int(part) << bit, 2**word.kind.bits
        least = -span // 2 if word.kind.letter.islower() else 0
        return Held((bits - least) % span + least, word.kind)

    def decode(self, word: Held) -> Reading:
        if problem := self._misfit(word.kind):
            return Reading(None, word.number, problem)
        (raw, kind), spec = self.part(word), self.point.spec
        if not math.isfinite(raw) or raw in self._marks[kind]:
            return Reading(None, raw, f"holds {raw}, which marks no value")
        if not self.point.role.flag:
            return Reading(self._unit.to_inside(raw * spec.scale + spec.offset), raw)
        return read_flag(self.point, raw, word.number)

    def encode(self, value: float | bool, word: Held) -> float:
        """The point's part, rounded as the tag will hold it. Raises WriteError if it cannot."""
        point, spec = self.point, self.point.spec
        if problem := self._misfit(word.kind):
            raise WriteError(f"{point.id}: not written: {problem}.")
        present, kind = self.part(word)
        if not point.role.flag:
            number = (self._unit.from_inside(value) - spec.offset) / spec.scale
            return self._fit(number % 2 if kind is BOOL else number, kind, value)
        if value not in (True, False):
            raise WriteError(f"{point.id}: {value} is neither on nor off.")
        if spec.has_lone_code and not value and present != spec.on:
            return self._fit(present, kind, value)  # the tag may hold another point's code
        return self._fit(flag_code(spec, bool(value)), kind, value)

    def _misfit(self, kind: Kind) -> str:
        if self.tag.bit is not None and self.tag.bit >= kind.bits:
            return f"{self.tag.word} is of type {kind.name}, which has no bit {self.tag.bit}"
        if kind is BOOL and not self._takes_bool:
            return f"{self.tag} is of type BOOL, which is not a number"
        return ""

    def _fit(self, number: float, kind: Kind, value: float) -> float:
        if not math.isfinite(number):
            raise WriteError(f"{self.point.id}: {value} is not a value that a device can take.")
        rounded, form = number if kind.letter in "fd" else round(number), f"<{kind.letter}"
        try:
            held: float | None = struct.unpack(form, struct.pack(form, rounded))[0]
        except (struct.error, OverflowError):
            held = None
        if held is None or (kind is BOOL and held != rounded):
            raise WriteError(
                f"{self.point.id}: {value:g} would be sent as {number:g}, which does not fit the "
                f"tag's type, {kind.name}. Check the point's tag, scale, offset and codes."
            )
        return held
