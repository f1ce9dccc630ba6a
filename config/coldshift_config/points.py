"""Devices, and the points that live on them."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from pydantic import Field, field_validator

from coldshift_config.endpoint import Endpoint, parse_endpoint
from coldshift_config.fields import Seconds, Table
from coldshift_config.units import Kind, Unit, parse_unit

ModbusTable = Literal["coil", "discrete", "holding", "input"]
_TABLE_OF_DIGIT: dict[int, ModbusTable] = {0: "coil", 1: "discrete", 3: "input", 4: "holding"}
ADDRESS_KEYS = (*_TABLE_OF_DIGIT.values(), "register")
LAST_ADDRESS = 65535
DEFAULT_UNIT_ID = 1
Address = Annotated[int, Field(ge=0, le=LAST_ADDRESS)]


def _manual_address(register: int) -> tuple[ModbusTable, int]:
    digit, number = divmod(register, 100_000 if register >= 100_000 else 10_000)
    if digit not in _TABLE_OF_DIGIT or not 1 <= number <= LAST_ADDRESS + 1:
        raise ValueError(
            "is not a number that a manual prints. Use 1-9999 (coil), 10001-19999 (discrete), "
            "30001-39999 (input), 40001-49999 (holding), or six digits such as 400001-465536."
        )
    return _TABLE_OF_DIGIT[digit], number - 1


class Device(Table):
    url: str
    unit_id: int = Field(default=DEFAULT_UNIT_ID, ge=0, le=255)
    timeout_s: Seconds = Field(default=2.0, alias="timeout", gt=0)
    max_gap: int = Field(default=0, ge=0, le=120)  # unmapped addresses that a block read may span

    @field_validator("url")
    @classmethod
    def _has_endpoint(cls, url: str) -> str:
        parse_endpoint(url)
        return url

    @property
    def endpoint(self) -> Endpoint:
        return parse_endpoint(self.url)


class Point(Table):
    device: str | None = None
    coil: Address | None = None
    discrete: Address | None = None
    holding: Address | None = None
    input: Address | None = None
    manual_number: int | None = Field(default=None, alias="register")
    type: Literal["int16", "uint16", "int32", "uint32", "float32"] = "uint16"
    word_order: Literal["big", "little"] = "big"
    scale: float = 1.0
    offset: float = 0.0
    unit: str | None = None
    bit: int | None = Field(default=None, ge=0, le=31)
    on: int | None = None
    off: int | None = None

    @field_validator("manual_number")
    @classmethod
    def _is_in_a_table(cls, register: int | None) -> int | None:
        if register is not None:
            _manual_address(register)
        return register

    @field_validator("scale")
    @classmethod
    def _is_not_zero(cls, scale: float) -> float:
        if scale == 0:
            raise ValueError("makes every value the same. Write what one count is worth, like 0.1.")
        return scale

    @property
    def modbus_address(self) -> tuple[ModbusTable, int]:
        """The table, and the 0-based address on the wire."""
        if self.manual_number is not None:
            return _manual_address(self.manual_number)
        return next(
            (table, address)
            for table in _TABLE_OF_DIGIT.values()
            if (address := getattr(self, table)) is not None
        )

    @property
    def width(self) -> int:
        """How many addresses the point takes."""
        return 2 if self.type.endswith("32") else 1

    def overlaps(self, other: "Point") -> bool:
        """Whether the two would share a bit, if they were on one device."""
        if abs(self.modbus_address[1] - other.modbus_address[1]) > 1:
            return False
        return not self._bits().isdisjoint(other._bits())

    def _bits(self) -> set[tuple[ModbusTable, int, int]]:
        table, first = self.modbus_address
        if table in ("coil", "discrete"):
            return {(table, first, 0)}
        low_word_first = list(range(first, first + self.width))
        if self.word_order == "big":
            low_word_first.reverse()
        bits = [(table, address, bit) for address in low_word_first for bit in range(16)]
        return set(bits if self.bit is None else bits[self.bit : self.bit + 1])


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
