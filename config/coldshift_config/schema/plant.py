"""The plant file's tables."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, Strict

from coldshift_config.durations import DAY_S
from coldshift_config.refrigerants import refrigerant_name, saturation_c
from coldshift_config.schema.columns import MachineColumns, PlantColumns
from coldshift_config.schema.curves import RatedAt
from coldshift_config.schema.data_sheet import DataSheet
from coldshift_config.schema.fields import (
    ABSOLUTE_ZERO_C,
    ALARM_AFTER_S,
    Celsius,
    Kilopascals,
    KilowattHours,
    LongSeconds,
    MotorKilowatts,
    Name,
    Seconds,
    Share,
    SharePerHour,
    Table,
)
from coldshift_config.schema.notify import Notify
from coldshift_config.schema.rooms import RoomTable
from coldshift_config.schema.simulator import SimulatorSettings
from coldshift_config.schema.tariff import Tariff
from coldshift_config.schema.trial import TrialTable
from coldshift_config.schema.upkeep import added_fans_kw, leak_kw
from coldshift_config.schema.web import Web
from coldshift_config.schema.zones import ZoneName
from coldshift_config.units import Kind, parse_unit
from coldshift_config.wiring.devices import Device
from coldshift_config.wiring.points import (
    MACHINE_ROLES,
    PLANT_ROLES,
    ROOM_ROLES,
    MappedPoint,
    Point,
    PointId,
    Role,
    role_of,
)

PolicyName = Literal["fixed", "optimal", "shift", "plan"]
STORING_POLICIES: tuple[PolicyName, ...] = ("shift", "plan")
GUESSED_H_PER_K = 0.15  # of all the machines' cooling, to cool the rooms by 1 K
_USUAL_LOAD_SHARE = 0.5  # of all the machines' cooling
_MOST_LOSS_PER_H = 0.5
_UNIT_SYSTEMS = {"US": ("TR", "degF", "psig"), "SI": ("kW", "degC", "barg")}
_FROM_LIST = Strict(False)  # TOML has no tuples


def _capitals(raw: object) -> object:
    return raw.upper() if isinstance(raw, str) else raw


class Site(Table):
    name: Name = "Plant"
    timezone: ZoneName = "UTC"
    refrigerant: Annotated[str, AfterValidator(refrigerant_name)] = "R717"
    units: Annotated[Literal["US", "SI"], BeforeValidator(_capitals)] | None = None


class Control(Table):
    policy: PolicyName | None = None
    period_s: Seconds = Field(default=10.0, alias="period", ge=0.1)
    load_filter_s: LongSeconds = Field(default=120.0, alias="load_filter")
    start_spacing_s: Seconds = Field(default=60.0, alias="start_spacing")
    order: Annotated[tuple[Name, ...], _FROM_LIST] | None = None
    starts_per_day: float = Field(default=10.0, gt=0)  # what `shift` aims at, for each machine
    load_from: Literal["meter", "power", "slide"] = "meter"
    rotate_after_s: LongSeconds = Field(default=float(DAY_S), alias="rotate_after", gt=0)
    stated_always_run: int | None = Field(default=None, alias="always_run", ge=0)


class Store(Table):
    capacity_kwh: KilowattHours = Field(alias="capacity", gt=0)
    loss_per_h: SharePerHour = Field(default=0.0, alias="loss", ge=0, lt=1)
    cold_penalty: Share = Field(default=0.0, ge=0)
    warm_c: Celsius = Field(alias="warm", gt=ABSOLUTE_ZERO_C)
    cold_c: Celsius = Field(alias="cold", gt=ABSOLUTE_ZERO_C)
    sensor_timeout_s: LongSeconds = Field(default=1800.0, alias="sensor_timeout", gt=0)
    alarm_after_s: LongSeconds = Field(default=ALARM_AFTER_S, alias="alarm_after")


class JournalLimits(Table):
    max_mb: float = Field(default=200.0, ge=1, le=1e6)

    @property
    def max_bytes(self) -> int:
        return round(self.max_mb * 1e6)


class Suction(Table):
    low_kpa: Kilopascals = Field(alias="low", gt=0)
    high_kpa: Kilopascals = Field(alias="high", gt=0)
    stated_target_kpa: Kilopascals | None = Field(default=None, alias="target", gt=0)
    float_to_kpa: Kilopascals | None = Field(default=None, alias="float_to", gt=0)

    @property
    def span_kpa(self) -> float:
        return self.high_kpa - self.low_kpa

    @property
    def target_kpa(self) -> float:
        return self.stated_target_kpa or (self.low_kpa + self.high_kpa) / 2


class Condenser(Table):
    fans_kw: MotorKilowatts | None = Field(default=None, alias="fans", ge=0)
    floor_kpa: Kilopascals | None = Field(default=None, alias="floor", gt=0)
    ceiling_kpa: Kilopascals | None = Field(default=None, alias="ceiling", gt=0)
    approach_k: float | None = Field(default=None, gt=0, le=40)
    defrost_floor_kpa: Kilopascals | None = Field(default=None, alias="defrost_floor", gt=0)


class Compressor(DataSheet):
    name: Name
    min_run_s: LongSeconds = Field(default=900.0, alias="min_run")
    min_off_s: LongSeconds = Field(default=900.0, alias="min_off")
    max_starts_per_hour: int = Field(default=2, ge=1)
    slide_travel_s: Seconds = Field(default=60.0, alias="slide_travel")
    stated_ramp_s: Seconds | None = Field(default=None, alias="ramp")
    rated_at_kpa: RatedAt | None = Field(default=None, alias="rated_at")  # suction, discharge
    out_of_service: bool = False
    stated_start_timeout_s: Seconds | None = Field(default=None, alias="start_timeout", gt=0)
    stated_shortest_pulse_s: Seconds | None = Field(default=None, alias="shortest_pulse", gt=0)
    stated_longest_pulse_s: Seconds | None = Field(default=None, alias="longest_pulse", gt=0)
    columns: MachineColumns = MachineColumns()
    device: str | None = None
    # The loader has already worked these three into the other keys and the points.
    like: Name | None = None
    map: str | None = None
    address_offset: int = Field(default=0, ge=-65535, le=65535)
    points: dict[str, Point] = Field(default_factory=dict)  # by PointId.key

    @property
    def shortest_pulse_s(self) -> float:
        usual_s = min(1.0, self.slide_travel_s / 60)
        return self.stated_shortest_pulse_s or min(usual_s, self.longest_pulse_s)

    @property
    def longest_pulse_s(self) -> float:
        usual_s = min(15.0, self.slide_travel_s / 4)
        return self.stated_longest_pulse_s or max(usual_s, self.stated_shortest_pulse_s or 0)

    @property
    def ramp_s(self) -> float:
        """How long the agent takes to load the machine through one full stroke."""
        return 3 * self.slide_travel_s if self.stated_ramp_s is None else self.stated_ramp_s


class Plant(Table):
    """Get one from the loader, which also checks the keys against each other."""

    site: Site = Field(default=Site(), alias="plant")
    control: Control = Control()
    store: Store | None = None  # with rooms, their sum
    rooms: Annotated[tuple[RoomTable, ...], _FROM_LIST] = Field(default=(), alias="room")
    condenser: Condenser = Condenser()
    suction: Suction | None = None
    tariff: Tariff | None = None
    web: Web = Web()
    notify: Notify | None = None
    trial: TrialTable | None = None
    journal: JournalLimits = JournalLimits()
    devices: dict[str, Device] = Field(default_factory=dict, alias="device")
    maps: dict[str, dict[str, Point]] = Field(default_factory=dict, alias="map")
    points: dict[str, Point] = Field(default_factory=dict)  # by PointId.key
    columns: PlantColumns = PlantColumns()
    compressors: Annotated[tuple[Compressor, ...], _FROM_LIST] = Field(alias="compressor")
    simulator: SimulatorSettings = SimulatorSettings.model_validate({})
    _written_units: dict[str, str]

    def model_post_init(self, context: dict[str, Any] | None, /) -> None:
        self._written_units = (context or {}).get("units", {})
        if self.store is None:
            object.__setattr__(self, "store", self._rooms_as_one_store())
        unmetered = "load" not in self.points and "load_from" not in self.control.model_fields_set
        if self.rooms and unmetered:
            by_slide = self.control.model_copy(update={"load_from": "slide"})
            object.__setattr__(self, "control", by_slide)

    def written_unit(self, key: str) -> str:
        """That of a pressure under [suction] or [condenser], or "" where it is not stated."""
        return self._written_units.get(key, "")

    def room_capacity_kwh(self, room: RoomTable) -> float:
        """The cooling that takes it from warm to cold. Where none is stated, a guess."""
        most_kw = sum(machine.curve[-1][0] for machine in self.compressors)
        guess_kwh = GUESSED_H_PER_K * most_kw * (room.warm_c - room.cold_c) / len(self.rooms)
        return room.capacity_kwh or guess_kwh

    def _rooms_as_one_store(self) -> Store | None:
        """It is empty with every room at `usual`."""
        used = [room for room in self.rooms if room.stores]
        if not used or not self.compressors:
            return None
        kwh_per_k = [self.room_capacity_kwh(room) / (room.warm_c - room.cold_c) for room in used]
        warm_c, cold_c = (
            sum(c * weight for c, weight in zip(limits, kwh_per_k, strict=True)) / sum(kwh_per_k)
            for limits in ([room.usual_c for room in used], [room.cold_c for room in used])
        )
        capacity_kwh = sum(kwh_per_k) * (warm_c - cold_c)
        most_kw, most_power_kw = map(
            sum, zip(*(m.curve[-1] for m in self.compressors), strict=True)
        )
        room_load_kw = _USUAL_LOAD_SHARE * most_kw / len(self.rooms)
        suction, refrigerant = self.suction, self.site.refrigerant
        boiling_c = saturation_c(refrigerant, suction.target_kpa) if suction else None
        # The fans' power is paid for twice: at their motors, and as heat to be taken out.
        fans_kw = added_fans_kw(used, room_load_kw, boiling_c) * (1 + most_power_kw / most_kw)
        return Store.model_construct(
            capacity_kwh=capacity_kwh,
            loss_per_h=min(leak_kw(used, room_load_kw) / capacity_kwh, _MOST_LOSS_PER_H),
            cold_penalty=fans_kw / (_USUAL_LOAD_SHARE * most_power_kw),
            warm_c=warm_c,
            cold_c=cold_c,
        )

    @property
    def tariff_files(self) -> tuple[Path, ...]:
        """Every file that [tariff] names."""
        tariff = self.tariff
        return tuple(filter(None, (*tariff.files, tariff.history))) if tariff else ()

    @property
    def always_run(self) -> int:
        stated = self.control.stated_always_run
        return int(bool(self.rooms)) if stated is None else stated

    @property
    def policy(self) -> PolicyName:
        return self.control.policy or ("shift" if self.store else "fixed")

    @property
    def display_units(self) -> dict[str, str]:
        """Those of `units`, or else of the user's own points, or else of the curves and limits."""

        def of(role: str, usual: str) -> str:
            points = (self.points.get(role), *(room.points.get(role) for room in self.rooms))
            units = (point.unit for point in points if point and point.unit)
            return next(units, self._written_units.get(role, usual))

        power, temperature = of("load", "kW"), of("temperature", "degC")
        pressure = of("suction_pressure", "kPa")
        if self.site.units:
            own_is_si = self.site.units == "SI" and "psi" not in pressure.lower()
            power, temperature, usual_pressure = _UNIT_SYSTEMS[self.site.units]
            pressure = pressure if own_is_si else usual_pressure
        in_tons = (
            abs(parse_unit(power, Kind.POWER).scale - parse_unit("TR", Kind.POWER).scale) < 1e-6
        )
        return {
            "power": power,
            "energy": "ton-hours" if in_tons else "kWh",
            "temperature": temperature,
            "pressure": pressure,
        }

    def point_map(self) -> dict[PointId, MappedPoint]:
        """Every point, the plant's first, then each machine's and each room's."""
        only_device = next(iter(self.devices), "")  # an offline file may have none
        found = {}
        for machine in (None, *self.compressors):
            roles = MACHINE_ROLES if machine else PLANT_ROLES
            usual_device = (machine and machine.device) or only_device
            for key, spec in (machine or self).points.items():
                point_id = PointId.of_key(key, machine.name if machine else None)
                role = role_of(point_id.role, spec, roles)
                found[point_id] = MappedPoint(point_id, role, spec.device or usual_device, spec)
        for room in self.rooms:
            for key, spec in room.points.items():
                point_id, device = PointId(key, room=room.name), spec.device or room.device
                found[point_id] = MappedPoint(
                    point_id, ROOM_ROLES.get(key, Role()), device or only_device, spec
                )
        return found
