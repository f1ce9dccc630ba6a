"""A machine as its data sheet states it, and the typical curve of each type.

The shapes are trade knowledge, and were measured on no machine.
"""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator
from pydantic_core import PydanticKnownError

from coldshift_config.schema.curves import Pairs, parse_curve, parse_rated, parse_slide_table
from coldshift_config.schema.fields import Share, Table
from coldshift_config.schema.motor import DRIVE_EFFICIENCY, Amps, Motor
from coldshift_config.units import Kind, is_at_shaft, parse_quantity

MachineType = Literal["screw", "screw-vfd", "recip", "recip-vfd", "scroll"]
WITH_DRIVE = ("screw-vfd", "recip-vfd")
USUAL_MIN_SPEED = 0.5

# Shares of the full cooling and power.
_BY_SLIDE = ((0.1, 0.4), (0.4, 0.56), (0.7, 0.76), (1.0, 1.0))
# Slide %, and the share of the way from the least cooling to the most.
_SLIDE_TRAVEL = ((0.0, 0.0), (25.0, 0.2), (50.0, 0.43), (75.0, 0.7), (100.0, 1.0))
_FIXED_LOSS = 0.05  # of the full power: what neither lower speed nor idle cylinders save
_CLOSEST_STEPS_PCT = 5.0


def _parse_steps(raw: object) -> tuple[float, ...]:
    if not isinstance(raw, list | tuple) or not raw:
        raise ValueError('is not a list of steps. Write it like ["33 %", "66 %", "100 %"].')
    try:
        steps_pct = tuple(round(100 * parse_quantity(each, Kind.SHARE), 6) for each in raw)
    except ValueError as error:
        raise ValueError(f"has a step that {error}") from None
    if steps_pct[0] <= 0:
        raise ValueError("has a step that makes no cooling. Begin with the least that does.")
    if any(high - low < _CLOSEST_STEPS_PCT for low, high in pairwise((0, *steps_pct))):
        raise ValueError(
            f"does not rise by {_CLOSEST_STEPS_PCT:g} % or more at each step. "
            "List the steps from least to most."
        )
    if steps_pct[-1] != 100:
        raise ValueError('does not end at full load. End it with "100 %".')
    return steps_pct


Steps = Annotated[tuple[float, ...], BeforeValidator(_parse_steps)]


def typical_curve(
    kind: MachineType, rated: tuple[float, float], min_speed: float, steps_pct: tuple[float, ...]
) -> Pairs:
    def in_proportion(share: float) -> tuple[float, float]:
        return share, 1 - (1 - _FIXED_LOSS) * (1 - share)

    shares: Pairs = _BY_SLIDE
    if kind in WITH_DRIVE:
        slowest = in_proportion(min_speed)
        unloading = _BY_SLIDE if kind == "screw-vfd" else _BY_SLIDE[-1:]
        shares = (*((c * slowest[0], p * slowest[1]) for c, p in unloading), (1.0, 1.0))
    elif kind != "screw":
        shares = tuple(in_proportion(pct / 100) for pct in steps_pct)
    return tuple((cooling * rated[0], power * rated[1]) for cooling, power in shares)


def at_steps(curve: Pairs, steps_pct: tuple[float, ...]) -> Pairs:
    """A point for each step. A curve that has as many is taken to be that already."""
    if len(curve) == len(steps_pct):
        return curve

    def power_kw(cooling_kw: float) -> float:
        low, high = next(pair for pair in pairwise(curve) if pair[1][0] >= cooling_kw)
        return low[1] + (high[1] - low[1]) * max(cooling_kw - low[0], 0) / (high[0] - low[0])

    coolings_kw = [pct / 100 * curve[-1][0] for pct in steps_pct]
    return tuple((kw, power_kw(kw)) for kw in coolings_kw)


def typical_slide_table(
    kind: MachineType | None, curve: Pairs, steps_pct: tuple[float, ...]
) -> Pairs | None:
    """None is a straight line. A stepped machine's "slide" is the percentage of its step."""
    if steps_pct:
        return tuple((pct, kw) for pct, (kw, _) in zip(steps_pct, curve, strict=True))
    if kind != "screw":
        return None
    least_kw, most_kw = curve[0][0], curve[-1][0]
    return tuple((pct, (1 - way) * least_kw + way * most_kw) for pct, way in _SLIDE_TRAVEL)


def _efficiency(kind: MachineType | None, motor: Motor) -> float:
    return motor.efficiency * (DRIVE_EFFICIENCY if kind in WITH_DRIVE else 1.0)


class DataSheet(Table):
    """Each key is worked out from those above it. One that was refused is not in `info.data`."""

    type: MachineType | None = None
    motor: Motor = Motor()
    min_speed: Share = Field(default=USUAL_MIN_SPEED, ge=0.1, le=0.95)
    steps_pct: Steps = Field(default=(), alias="steps")  # none: it has a slide, or a drive
    rated_kw: tuple[float, float] | None = Field(default=None, alias="rated")  # cooling, electric
    # (cooling kW, electric kW), from the least cooling to the most
    curve: Pairs = Field(default=(), validate_default=True)
    slide_table: Pairs | None = Field(default=None, validate_default=True)  # (slide %, cooling kW)

    @field_validator("rated_kw", mode="before")
    @classmethod
    def _rated(cls, raw: object, info: ValidationInfo) -> tuple[float, float]:
        above = info.data
        return parse_rated(raw, _efficiency(above.get("type"), above.get("motor", Motor())))

    @field_validator("curve", mode="before")
    @classmethod
    def _curve(cls, raw: object, info: ValidationInfo) -> Pairs:
        above = info.data
        kind, steps_pct = above.get("type"), above.get("steps_pct", ())
        if raw != ():
            curve = parse_curve(raw, _efficiency(kind, above.get("motor", Motor())))
        elif kind and (rated := above.get("rated_kw")):
            min_speed = above.get("min_speed", USUAL_MIN_SPEED)
            curve = typical_curve(kind, rated, min_speed, steps_pct)
        elif above.get("type", "refused") is None and above.get("rated_kw", "refused") is None:
            raise PydanticKnownError("missing")
        else:
            return ()  # the check of one key against another says which is lacking
        return at_steps(curve, steps_pct) if steps_pct else curve

    @field_validator("slide_table", mode="before")
    @classmethod
    def _slide_table(cls, raw: object, info: ValidationInfo) -> Pairs | None:
        if raw is not None:
            return parse_slide_table(raw)
        above = info.data
        if not above.get("curve"):
            return None
        return typical_slide_table(above.get("type"), above["curve"], above.get("steps_pct", ()))

    @property
    def curve_assumed(self) -> bool:
        """Whether the curve is only what is typical of its type."""
        return "curve" not in self.model_fields_set

    @property
    def has_drive(self) -> bool:
        return self.type in WITH_DRIVE

    def electric_per_kw(self, unit: str) -> float:
        """The electric kW for each kW of a power that is stated in this unit."""
        return 1 / _efficiency(self.type, self.motor) if is_at_shaft(unit) else 1.0

    def power_from_amps(self, amps: Amps) -> Amps:
        """Electric kW, of one current or an array. Only if `motor.reads_amps`."""
        return self.motor.power_kw(amps, drive=self.has_drive)
