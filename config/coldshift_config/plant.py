"""The plant file's tables."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import Field, Strict, field_validator

from coldshift_config.curves import CurvePoints
from coldshift_config.errors import closest
from coldshift_config.fields import (
    Celsius,
    Kilopascals,
    KilowattHours,
    LongSeconds,
    Name,
    Seconds,
    Share,
    SharePerHour,
    Table,
)
from coldshift_config.points import MACHINE_ROLES, PLANT_ROLES, Device, MappedPoint, Point, PointId
from coldshift_config.simulator import SimulatorSettings

PolicyName = Literal["fixed", "optimal", "shift"]
ABSOLUTE_ZERO_C = -273.15
_FROM_LIST = Strict(False)  # TOML has no tuples


class Site(Table):
    name: Name = "Plant"
    timezone: str = "UTC"

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            like = closest(name, available_timezones()) or "America/Chicago"
            raise ValueError(f'is not a known time zone. Write a name like "{like}".') from None
        return name


class Control(Table):
    policy: PolicyName | None = None
    period_s: Seconds = Field(default=10.0, alias="period", ge=0.1)
    load_filter_s: LongSeconds = Field(default=120.0, alias="load_filter")
    start_spacing_s: Seconds = Field(default=60.0, alias="start_spacing")
    order: Annotated[tuple[Name, ...], _FROM_LIST] | None = None
    starts_per_day: float = Field(default=10.0, gt=0)  # what `shift` aims at, for each machine


class Store(Table):
    capacity_kwh: KilowattHours = Field(alias="capacity", gt=0)
    loss_per_h: SharePerHour = Field(default=0.0, alias="loss", ge=0, lt=1)
    cold_penalty: Share = Field(default=0.0, ge=0)
    warm_c: Celsius = Field(alias="warm", gt=ABSOLUTE_ZERO_C)
    cold_c: Celsius = Field(alias="cold", gt=ABSOLUTE_ZERO_C)


class Suction(Table):
    low_kpa: Kilopascals = Field(alias="low", gt=0)
    high_kpa: Kilopascals = Field(alias="high", gt=0)
    stated_target_kpa: Kilopascals | None = Field(default=None, alias="target", gt=0)

    @property
    def target_kpa(self) -> float:
        return self.stated_target_kpa or (self.low_kpa + self.high_kpa) / 2


class Compressor(Table):
    name: Name
    curve: CurvePoints  # (cooling kW, electric kW), from slide 0 % to 100 %
    min_run_s: LongSeconds = Field(default=900.0, alias="min_run")
    min_off_s: LongSeconds = Field(default=900.0, alias="min_off")
    max_starts_per_hour: int = Field(default=2, ge=1)
    slide_travel_s: Seconds = Field(default=60.0, alias="slide_travel")
    stated_ramp_s: Seconds | None = Field(default=None, alias="ramp")
    points: dict[str, Point] = Field(default_factory=dict)

    @property
    def ramp_s(self) -> float:
        """How long the agent takes to load the machine through one full stroke."""
        return 3 * self.slide_travel_s if self.stated_ramp_s is None else self.stated_ramp_s


class Plant(Table):
    """Get one from the loader, which also checks the keys against each other."""

    site: Site = Field(default=Site(), alias="plant")
    control: Control = Control()
    store: Store | None = None
    suction: Suction | None = None
    devices: dict[str, Device] = Field(default_factory=dict, alias="device")
    points: dict[str, Point] = Field(default_factory=dict)
    compressors: Annotated[tuple[Compressor, ...], _FROM_LIST] = Field(alias="compressor")
    simulator: SimulatorSettings = SimulatorSettings.model_validate({})

    @property
    def policy(self) -> PolicyName:
        return self.control.policy or ("shift" if self.store else "fixed")

    def point_map(self) -> dict[PointId, MappedPoint]:
        """Every point, the plant's first and then each machine's."""
        found = [(PointId(role), PLANT_ROLES[role], spec) for role, spec in self.points.items()]
        found += [
            (PointId(role, machine.name), MACHINE_ROLES[role], spec)
            for machine in self.compressors
            for role, spec in machine.points.items()
        ]
        only_device = next(iter(self.devices), "")  # an offline file may have none
        return {
            point_id: MappedPoint(point_id, role, spec.device or only_device, spec)
            for point_id, role, spec in found
        }
