"""The plant file's tables."""

from typing import Literal

from pydantic import Field

from coldshift_config.fields import (
    Celsius,
    Kilopascals,
    KilowattHours,
    Seconds,
    Share,
    SharePerHour,
    Table,
)
from coldshift_config.points import MACHINE_ROLES, PLANT_ROLES, Device, MappedPoint, Point, PointId
from coldshift_config.simulator import SimulatorSettings

PolicyName = Literal["fixed", "optimal", "shift"]


class Site(Table):
    name: str = "Plant"
    timezone: str = "UTC"


class Control(Table):
    policy: PolicyName | None = None
    period_s: Seconds = Field(10.0, alias="period", ge=0.1)
    load_filter_s: Seconds = Field(120.0, alias="load_filter")
    start_spacing_s: Seconds = Field(60.0, alias="start_spacing")
    order: tuple[str, ...] | None = None
    starts_per_day: float = Field(10.0, gt=0)  # what `shift` aims at, for each machine


class Store(Table):
    capacity_kwh: KilowattHours = Field(alias="capacity", gt=0)
    loss_per_h: SharePerHour = Field(0.0, alias="loss", ge=0, lt=1)
    cold_penalty: Share = Field(0.0, ge=0)
    warm_c: Celsius = Field(alias="warm")
    cold_c: Celsius = Field(alias="cold")


class Suction(Table):
    low_kpa: Kilopascals = Field(alias="low")
    high_kpa: Kilopascals = Field(alias="high")
    stated_target_kpa: Kilopascals | None = Field(None, alias="target")

    @property
    def target_kpa(self) -> float:
        return self.stated_target_kpa or (self.low_kpa + self.high_kpa) / 2


class Compressor(Table):
    name: str
    curve: tuple[tuple[float, float], ...]  # (cooling kW, electric kW), from slide 0 % to 100 %
    min_run_s: Seconds = Field(900.0, alias="min_run")
    min_off_s: Seconds = Field(900.0, alias="min_off")
    max_starts_per_hour: int = Field(2, ge=1)
    slide_travel_s: Seconds = Field(60.0, alias="slide_travel")
    stated_ramp_s: Seconds | None = Field(None, alias="ramp")
    points: dict[str, Point] = Field(default_factory=dict)

    @property
    def ramp_s(self) -> float:
        """How long the agent takes to load the machine through one full stroke."""
        return 3 * self.slide_travel_s if self.stated_ramp_s is None else self.stated_ramp_s


class Plant(Table):
    site: Site = Field(Site(), alias="plant")
    control: Control = Control()
    store: Store | None = None
    suction: Suction | None = None
    devices: dict[str, Device] = Field(default_factory=dict, alias="device")
    points: dict[str, Point] = Field(default_factory=dict)
    compressors: tuple[Compressor, ...] = Field(alias="compressor", min_length=1)
    simulator: SimulatorSettings = SimulatorSettings()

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
        return {
            point_id: MappedPoint(point_id, role, spec.device or next(iter(self.devices)), spec)
            for point_id, role, spec in found
        }
