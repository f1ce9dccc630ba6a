"""A number that a device clamps or rounds. Writing it for ever would only wear its memory."""

import struct

from coldshift_config.schema.plant import Condenser
from coldshift_config.schema.rooms import RoomTable
from coldshift_config.wiring.points import MappedPoint, counts_between
from coldshift_drivers.readings import Reading, WriteError

_TRIES = 2
_NEGLIGIBLE_SLIDE_PCT = 1.0
_NEGLIGIBLE = 0.05  # of any other unit used inside


def is_setpoint(point: MappedPoint) -> bool:
    """Flags, the heartbeat and commands are written again however often they are lost."""
    number = point.role.output and not point.role.flag
    return number and point.id.role not in ("heartbeat", "capacity_word")


class Setpoint:
    """Compares what is asked of one output with what each poll finds there."""

    def __init__(self, point: MappedPoint, limits: RoomTable | Condenser | None = None) -> None:
        self._limits = limits
        # A node counts in whole numbers until a reading shows otherwise, which is safe either way.
        self._whole = not point.spec.is_modbus or not point.spec.is_float
        self._point, self._unit = point, point.unit
        self._wanted: float | None = None
        self._held: float | None = None
        self._written = False  # since the last poll
        self._tries = 0  # writes of the wanted value that left the device as it is
        self._misses = 0  # writes of any value that left it far off

    @property
    def problem(self) -> str:
        if self._misses < _TRIES or self._wanted is None or self._held is None:
            return ""
        wanted, held = map(self._spoken, (self._wanted, self._held))
        return f"was written as {wanted}, and the device holds {held}"

    def fitted(self, value: float) -> float:
        """For a room or the head, the nearest value within its limits that the device can hold."""
        if (span := _span(self._limits, value)) is None:
            return value
        lowest, highest, words = span
        spec, unit = self._point.spec, self._unit
        low, high = map(unit.from_inside, (lowest, highest))
        shown = max(unit.from_inside(value), low) if value < highest else high
        raw = (shown - spec.offset) / spec.scale
        if self._whole:
            first, last = counts_between(spec, low, high)
            if first > last:
                raise WriteError(
                    f"{self._point.id}: not written: it counts in steps of {abs(spec.scale):g} "
                    f"{unit.symbol}, and none lies from {words}. Give it a finer scale."
                )
            raw = min(max(round(raw), first), last)
        else:
            least, most = sorted((end - spec.offset) / spec.scale for end in (low, high))
            raw = _single_within(raw, least, most)
        return unit.to_inside(raw * spec.scale + spec.offset)

    def want(self, value: float) -> bool:
        """Whether it is worth writing."""
        if value != self._wanted:
            self._wanted, self._tries, self._written = value, 0, False
        awaiting_poll = self._written and self._held is not None
        return self._tries < _TRIES and not awaiting_poll

    def wrote(self) -> None:
        self._written = True

    def found(self, reading: Reading) -> None:
        held, written, self._written = reading.value, self._written, False
        if not self._point.spec.is_modbus and isinstance(reading.raw, int | float):
            self._whole = isinstance(reading.raw, int)
        if held != self._held:
            self._held, self._tries = held, 0
            # A read-back that only lags its writes keeps moving, and so raises nothing.
            self._misses *= self._misses >= _TRIES
        if held is None or self._wanted is None:
            self._misses = 0
            return
        self._tries += written and held != self._wanted
        # A fitted value is one that the device can hold, so a whole count off is a miss.
        near = abs(held - self._wanted) < self._negligible() * (0.99 if self._limits else 1)
        self._misses = 0 if near else self._misses + written

    def _negligible(self) -> float:
        spec, inside = self._point.spec, self._unit.to_inside
        count = abs(inside(spec.scale) - inside(0.0)) if self._whole else 0.0
        slide = self._point.id.role == "slide_setpoint"
        return max(_NEGLIGIBLE_SLIDE_PCT if slide else _NEGLIGIBLE, count, spec.dead_band)

    def _spoken(self, value: float) -> str:
        return f"{round(self._unit.from_inside(value), 1):g} {self._unit.symbol or '%'}"


def _span(limits: RoomTable | Condenser | None, value: float) -> tuple[float, float, str] | None:
    if isinstance(limits, RoomTable):
        return limits.cold_c, limits.usual_c, "cold to usual"
    if limits is None or limits.floor_kpa is None or limits.ceiling_kpa is None:
        return None
    if limits.defrost_floor_kpa and value >= limits.defrost_floor_kpa:
        return limits.defrost_floor_kpa, limits.ceiling_kpa, "defrost_floor to ceiling"
    return limits.floor_kpa, limits.ceiling_kpa, "floor to ceiling"


def _single_within(raw: float, least: float, most: float) -> float:
    """Moved inwards, if rounding to a float32 would carry it over an end."""
    (single,) = struct.unpack("f", struct.pack("f", raw))
    step = abs(raw) * 2**-23
    return raw + step if single < least - 1e-9 else raw - step if single > most + 1e-9 else raw
