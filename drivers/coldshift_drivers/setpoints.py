"""A number that a device clamps or rounds. Writing it for ever would only wear its memory."""

from coldshift_config.wiring.points import MappedPoint
from coldshift_drivers.readings import Reading

_TRIES = 2
_NEGLIGIBLE_SLIDE_PCT = 1.0
_NEGLIGIBLE = 0.05  # of any other unit used inside


def is_setpoint(point: MappedPoint) -> bool:
    """Flags, the heartbeat and commands are written again however often they are lost."""
    number = point.role.output and not point.role.flag
    return number and point.id.role not in ("heartbeat", "capacity_word")


class Setpoint:
    """Compares what is asked of one output with what each poll finds there."""

    def __init__(self, point: MappedPoint) -> None:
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
        if held != self._held:
            self._held, self._tries = held, 0
            # A read-back that only lags its writes keeps moving, and so raises nothing.
            self._misses *= self._misses >= _TRIES
        if held is None or self._wanted is None:
            self._misses = 0
            return
        self._tries += written and held != self._wanted
        near = abs(held - self._wanted) < self._negligible(reading.raw)
        self._misses = 0 if near else self._misses + written

    def _negligible(self, raw: object) -> float:
        spec, inside = self._point.spec, self._unit.to_inside
        whole = spec.type != "float32" if spec.is_modbus else isinstance(raw, int)
        count = abs(inside(spec.scale) - inside(0.0)) if whole else 0.0
        slide = self._point.id.role == "slide_setpoint"
        return max(_NEGLIGIBLE_SLIDE_PCT if slide else _NEGLIGIBLE, count, spec.dead_band)

    def _spoken(self, value: float) -> str:
        return f"{round(self._unit.from_inside(value), 1):g} {self._unit.symbol or '%'}"
