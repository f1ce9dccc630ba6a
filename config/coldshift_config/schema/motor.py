"""A motor's nameplate, and the electric power that its current stands for."""

import math
from typing import TYPE_CHECKING, Annotated, TypeVar

from pydantic import BeforeValidator, Field

from coldshift_config.schema.fields import Share, Table
from coldshift_config.units import Kind, parse_quantity

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Amps = TypeVar("Amps", float, "NDArray[np.float64]")

# Typical of large three-phase induction motors and their drives.
USUAL_EFFICIENCY = 0.95
DRIVE_EFFICIENCY = 0.97
_FULL_LOAD_POWER_FACTOR = 0.88
_DRIVE_POWER_FACTOR = 0.95
_MAGNETISING_SHARE = 0.3  # of the full-load current
_IDLE_POWER_FACTOR = 0.1


def _bare_or(kind: Kind) -> BeforeValidator:
    """The key names the unit, so it may be left out."""
    return BeforeValidator(lambda raw: parse_quantity(raw, kind) if isinstance(raw, str) else raw)


class Motor(Table):
    volts: Annotated[float, _bare_or(Kind.VOLTAGE)] | None = Field(default=None, ge=100, le=20_000)
    full_load_amps: Annotated[float, _bare_or(Kind.CURRENT)] | None = Field(
        default=None, gt=0, le=20_000
    )
    efficiency: Share = Field(default=USUAL_EFFICIENCY, ge=0.5, le=1)

    @property
    def reads_amps(self) -> bool:
        return self.volts is not None and self.full_load_amps is not None

    def power_kw(self, amps: Amps, *, drive: bool) -> Amps:
        """The electric power of one current, or of an array of them. NaN stays NaN.

        The current that magnetises a motor is at right angles to the one that works, and hardly
        changes with load. A drive supplies that part itself, so its supply current all works.
        """
        if self.volts is None or self.full_load_amps is None:
            raise ValueError("amps give no power without volts and full_load_amps")
        kva_per_amp = math.sqrt(3) * self.volts / 1000
        amps = (amps + abs(amps)) / 2
        if drive:
            return amps * kva_per_amp * _DRIVE_POWER_FACTOR
        share = amps / self.full_load_amps
        squared = (share * share - _MAGNETISING_SHARE**2) / (1 - _MAGNETISING_SHARE**2)
        working: Amps = ((squared + abs(squared)) / 2) ** 0.5 * _FULL_LOAD_POWER_FACTOR
        idle = share * _IDLE_POWER_FACTOR
        return (working + idle + abs(working - idle)) / 2 * self.full_load_amps * kva_per_amp
