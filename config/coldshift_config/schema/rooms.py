"""The plant file's [[room]] tables."""

from pydantic import Field

from coldshift_config.schema.fields import (
    ABSOLUTE_ZERO_C,
    ALARM_AFTER_S,
    Celsius,
    KilowattHours,
    Kilowatts,
    LongSeconds,
    Name,
    Table,
)
from coldshift_config.wiring.points import Point


class RoomTable(Table):
    name: Name
    warm_c: Celsius = Field(alias="warm", gt=ABSOLUTE_ZERO_C)
    cold_c: Celsius = Field(alias="cold", gt=ABSOLUTE_ZERO_C)
    usual_c: Celsius = Field(alias="usual", gt=ABSOLUTE_ZERO_C)
    store: bool = True  # false: watched, and never used
    stated_capacity_kwh: KilowattHours | None = Field(default=None, alias="capacity", gt=0)
    fans_kw: Kilowatts | None = Field(default=None, alias="fans", ge=0)
    fans_cycle: bool = True
    alarm_after_s: LongSeconds = Field(default=ALARM_AFTER_S, alias="alarm_after")
    device: str | None = None
    # The loader has already worked these three into the other keys and the points.
    like: Name | None = None
    map: str | None = None
    address_offset: int = Field(default=0, ge=-65535, le=65535)
    points: dict[str, Point] = Field(default_factory=dict)  # by PointId.key
