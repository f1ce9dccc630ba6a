"""The plant file's [[room]] tables."""

import math
from typing import Any, Literal

from pydantic import Field

from coldshift_config.durations import HOUR_S
from coldshift_config.schema.columns import RoomColumns
from coldshift_config.schema.fields import (
    ABSOLUTE_ZERO_C,
    ALARM_AFTER_S,
    Celsius,
    Kilograms,
    KilowattHours,
    LongSeconds,
    MotorKilowatts,
    Name,
    Table,
)
from coldshift_config.wiring.points import Point

# For a room that is only watched, and states no more than `warm`.
_USUAL_BELOW_WARM_K, _COLD_BELOW_USUAL_K = 2.0, 20.0
# Food that is about 70 % water, by Siebel's rule. Chilled meat is held just above -2 degC.
_FROZEN_BELOW_C, _FROZEN_KJ_PER_KG_K, _FRESH_KJ_PER_KG_K = -3.0, 2.0, 3.4


class RoomTable(Table):
    name: Name
    warm_c: Celsius = Field(alias="warm", gt=ABSOLUTE_ZERO_C)
    # The loader requires these two of a room that stores. Else they are filled in below.
    cold_c: Celsius = Field(default=math.nan, alias="cold", gt=ABSOLUTE_ZERO_C)
    usual_c: Celsius = Field(default=math.nan, alias="usual", gt=ABSOLUTE_ZERO_C)
    store: bool = True  # false: watched, and never used
    stated_capacity_kwh: KilowattHours | None = Field(default=None, alias="capacity", gt=0)
    product_kg: Kilograms | None = Field(default=None, alias="product", gt=0)
    fans_kw: MotorKilowatts | None = Field(default=None, alias="fans", ge=0)
    fans_cycle: bool = True
    alarm_after_s: LongSeconds = Field(default=ALARM_AFTER_S, alias="alarm_after")
    columns: RoomColumns = RoomColumns()
    device: str | None = None
    # The loader has already worked these three into the other keys and the points.
    like: Name | None = None
    map: str | None = None
    address_offset: int = Field(default=0, ge=-65535, le=65535)
    points: dict[str, Point] = Field(default_factory=dict)  # by PointId.key

    def model_post_init(self, _context: Any, /) -> None:
        if math.isnan(self.usual_c):
            half_k = math.inf if math.isnan(self.cold_c) else (self.warm_c - self.cold_c) / 2
            object.__setattr__(self, "usual_c", self.warm_c - min(_USUAL_BELOW_WARM_K, half_k))
        if math.isnan(self.cold_c):
            object.__setattr__(self, "cold_c", self.usual_c - _COLD_BELOW_USUAL_K)

    def states(self, limit: Literal["cold_c", "usual_c"]) -> bool:
        """A watched room may leave these out. What stands in for them is not shown as its own."""
        return limit in self.model_fields_set

    @property
    def stores(self) -> bool:
        """Whether its setpoint may be lowered."""
        return self.store and self.cold_c < min(self.usual_c, self.warm_c)

    @property
    def capacity_kwh(self) -> float | None:
        """The cooling that takes it from warm to cold, where the file gives a way to tell."""
        if self.product_kg is None:
            return self.stated_capacity_kwh
        frozen = self.usual_c < _FROZEN_BELOW_C
        kj_per_k = self.product_kg * (_FROZEN_KJ_PER_KG_K if frozen else _FRESH_KJ_PER_KG_K)
        return kj_per_k * (self.warm_c - self.cold_c) / HOUR_S
