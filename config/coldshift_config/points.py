"""Devices, and the points that live on them."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from pydantic import Field

from coldshift_config.endpoint import Endpoint, parse_endpoint
from coldshift_config.fields import Seconds, Table
from coldshift_config.units import Kind, Unit, parse_unit

ModbusTable = Literal["coil", "discrete", "holding", "input"]
_TABLE_OF_DIGIT: dict[int, ModbusTable] = {0: "coil", 1: "discrete", 3: "input", 4: "holding"}


class Device(Table):
    url: str
    unit_id: int = Field(1, ge=0, le=255)
    timeout_s: Seconds = Field(2.0, alias="timeout", gt=0)
    max_gap: int = Field(0, ge=0, le=120)  # unmapped addresses that a block read may span

    @property
    def endpoint(self) -> Endpoint:
        return parse_endpoint(self.url)


class Point(Table):
    device: str | None = None
    coil: int | None = None
    discrete: int | None = None
    holding: int | None = None
    input: int | None = None
    manual_number: int | None = Field(None, alias="register")
    type: Literal["int16", "uint16", "int32", "uint32", "float32"] = "uint16"
    word_order: Literal["big", "little"] = "big"
    scale: float = 1.0
    offset: float = 0.0
    unit: str | None = None
    bit: int | None = None
    on: int | None = None
    off: int | None = None

    @property
    def modbus_address(self) -> tuple[ModbusTable, int]:
        """The table, and the 0-based address on the wire."""
        if self.manual_number is not None:
            digit, number = divmod(
                self.manual_number, 100_000 if self.manual_number >= 100_000 else 10_000
            )
            return _TABLE_OF_DIGIT[digit], number - 1
        return next(
            (table, address)
            for table in _TABLE_OF_DIGIT.values()
            if (address := getattr(self, table)) is not None
        )

    @property
    def width(self) -> int:
        """How many addresses the point takes."""
        return 2 if self.type.endswith("32") else 1


class Role(NamedTuple):
    """What a point means. A number without a kind is a percentage or a count."""

    flag: bool = False
    output: bool = False
    kind: Kind | None = None


PLANT_ROLES = {
    "load": Role(kind=Kind.POWER),
    "temperature": Role(kind=Kind.TEMPERATURE),
    "suction_pressure": Role(kind=Kind.PRESSURE),
    "enable": Role(flag=True),
    "heartbeat": Role(output=True),
    "in_control": Role(flag=True, output=True),
    "precool": Role(flag=True, output=True),
}
MACHINE_ROLES = {
    "run": Role(flag=True, output=True),
    "slide_setpoint": Role(output=True),
    "running": Role(flag=True),
    "available": Role(flag=True),
    "slide": Role(),
    "power": Role(kind=Kind.POWER),
}


class PointId(NamedTuple):
    role: str
    machine: str | None = None

    def __str__(self) -> str:
        return self.role if self.machine is None else f"{self.machine}.{self.role}"


@dataclass(frozen=True, slots=True)
class MappedPoint:
    """A point with all that a driver or a server needs to know about it."""

    id: PointId
    role: Role
    device: str
    spec: Point

    @property
    def unit(self) -> Unit:
        """From raw × scale + offset to the unit used inside."""
        if self.role.kind is None or self.spec.unit is None:
            return Unit(self.spec.unit or "")
        return parse_unit(self.spec.unit, self.role.kind)
