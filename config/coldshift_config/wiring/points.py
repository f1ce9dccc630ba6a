"""Points: where each lives on its device, and what it means."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from pydantic import BeforeValidator, Field, field_validator

from coldshift_config.schema.fields import Seconds, Table
from coldshift_config.units import Kind, Unit, parse_unit
from coldshift_config.wiring.nodes import parse_node
from coldshift_config.wiring.tags import Tag, parse_tag

ModbusTable = Literal["coil", "discrete", "holding", "input"]
_TABLE_OF_DIGIT: dict[int, ModbusTable] = {0: "coil", 1: "discrete", 3: "input", 4: "holding"}
MODBUS_KEYS = (*_TABLE_OF_DIGIT.values(), "register")
ADDRESS_KEYS = (*MODBUS_KEYS, "node", "tag")
LAST_ADDRESS = 65535
WHOLE_NUMBERS = {
    "int16": (-(2**15), 2**15 - 1),
    "uint16": (0, 2**16 - 1),
    "int32": (-(2**31), 2**31 - 1),
    "uint32": (0, 2**32 - 1),
    "float32": (-(2**24), 2**24),  # those that it holds exactly
    "int64": (-(2**63), 2**63 - 1),
    "uint64": (0, 2**64 - 1),
    "float64": (-(2**53), 2**53),
}
NumberType = Literal["int16", "uint16", "int32", "uint32", "float32", "int64", "uint64", "float64"]
Address = Annotated[int, Field(ge=0, le=LAST_ADDRESS)]


def _manual_address(register: int) -> tuple[ModbusTable, int]:
    digit, number = divmod(register, 100_000 if register >= 100_000 else 10_000)
    if digit not in _TABLE_OF_DIGIT or not 1 <= number <= LAST_ADDRESS + 1:
        raise ValueError(
            "is not a number that a manual prints. Use 1-9999 (coil), 10001-19999 (discrete), "
            "30001-39999 (input), 40001-49999 (holding), or six digits such as 400001-465536."
        )
    return _TABLE_OF_DIGIT[digit], number - 1


def moved_address(key: str, address: int, offset: int) -> int | None:
    """What an address key holds `offset` further on, or None if that is outside its table."""
    moved = address + offset
    if key != "register":
        return moved if 0 <= moved <= LAST_ADDRESS else None
    try:
        table, first = _manual_address(address)
        return moved if _manual_address(moved) == (table, first + offset) else None
    except ValueError:
        return None


def _parse_range(raw: object) -> tuple[float, float]:
    ends = raw if isinstance(raw, list | tuple) else ()
    if len(ends) != 2 or not all(type(e) in (int, float) and abs(e) < 1e300 for e in ends):
        raise ValueError("is not two numbers. Write [low, high] in the point's unit, like [0, 90].")
    if ends[0] >= ends[1]:
        raise ValueError("does not rise. Write the lowest plausible value first, then the highest.")
    return float(ends[0]), float(ends[1])


Range = Annotated[tuple[float, float], BeforeValidator(_parse_range)]


class Point(Table):
    device: str | None = None
    coil: Address | None = None
    discrete: Address | None = None
    holding: Address | None = None
    input: Address | None = None
    manual_number: int | None = Field(default=None, alias="register")
    node: str | None = None
    tag: str | None = None
    element: Address | None = None  # of a node that holds an array
    exponent_at: int | None = Field(default=None, ge=0)  # counted as the point's own address is
    type: NumberType = "uint16"
    word_order: Literal["big", "little"] = "big"
    byte_order: Literal["big", "little"] = "big"  # within a word
    scale: float = 1.0
    offset: float = 0.0
    unit: str | None = None
    bit: int | None = Field(default=None, ge=0, le=31)
    on: int | None = None
    off: int | None = None
    invert: bool = False
    valid_range: Range | None = Field(default=None, alias="range")  # in the point's unit
    refresh_s: Seconds | None = Field(default=None, alias="refresh", gt=0)
    dead_band: float = Field(default=0.0, ge=0)
    read_back: bool = True
    pulse_s: Seconds = Field(default=1.0, alias="pulse", gt=0)
    load_code: int | None = Field(default=None, alias="load")
    unload_code: int | None = Field(default=None, alias="unload")
    hold_code: int | None = Field(default=None, alias="hold")

    @field_validator("manual_number")
    @classmethod
    def _is_in_a_table(cls, register: int | None) -> int | None:
        if register is not None:
            _manual_address(register)
        return register

    @field_validator("node")
    @classmethod
    def _is_a_node_id(cls, node: str | None) -> str | None:
        if node is not None:
            parse_node(node)
        return node

    @field_validator("tag")
    @classmethod
    def _is_a_tag(cls, tag: str | None) -> str | None:
        if tag is not None:
            parse_tag(tag)
        return tag

    @field_validator("scale")
    @classmethod
    def _is_not_zero(cls, scale: float) -> float:
        if scale == 0:
            raise ValueError("makes every value the same. Write what one count is worth, like 0.1.")
        return scale

    @property
    def is_modbus(self) -> bool:
        return self.node is None and self.tag is None

    @property
    def tag_address(self) -> Tag:
        """The tag, with its bit wherever that is stated."""
        tag = parse_tag(self.tag or "")
        return tag if self.bit is None else Tag(tag.word, self.bit)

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
        return int(self.type[-2:]) // 16

    @property
    def is_float(self) -> bool:
        return self.type.startswith("float")

    @property
    def has_lone_code(self) -> bool:
        """With `on` and no `off`, a flag is set by its code and never cleared."""
        return self.on is not None and self.off is None

    @property
    def has_fixed_step(self) -> bool:
        """Whether one count is known to be worth `scale`."""
        return self.is_modbus and not self.is_float and self.exponent_at is None

    @property
    def exponent_address(self) -> int | None:
        """On the wire. None without `exponent_at`, or if that lies outside the point's table."""
        if self.exponent_at is None:
            return None
        if self.manual_number is None:
            return self.exponent_at if self.exponent_at <= LAST_ADDRESS else None
        if moved_address("register", self.exponent_at, 0) is None:
            return None
        table, address = _manual_address(self.exponent_at)
        return address if table == self.modbus_address[0] else None

    @property
    def part(self) -> str:
        """The words that follow its address, such as " element 2 bit 0"."""
        parts = {"element": self.element, "bit": self.bit}
        return "".join(f" {name} {at}" for name, at in parts.items() if at is not None)

    def overlaps(self, other: "Point") -> bool:
        """Whether the two would share a bit, if they were on one device."""
        if self.node is not None and other.node is not None:
            parts = (self.bit, other.bit), (self.element, other.element)
            apart = any(None not in pair and pair[0] != pair[1] for pair in parts)
            return not apart and parse_node(self.node) == parse_node(other.node)
        if self.tag is not None and other.tag is not None:
            return self.tag_address.overlaps(other.tag_address)
        if not (self.is_modbus and other.is_modbus):
            return False
        if abs(self.modbus_address[1] - other.modbus_address[1]) >= max(self.width, other.width):
            return False
        return not self._bits().isdisjoint(other._bits())

    def _bits(self) -> set[tuple[ModbusTable, int, int]]:
        table, first = self.modbus_address
        if table in ("coil", "discrete"):
            return {(table, first, 0)}
        low_word_first = list(range(first, first + self.width))
        if self.word_order == "big":
            low_word_first.reverse()
        swap = 8 if self.byte_order == "little" else 0
        bits = [(table, address, bit ^ swap) for address in low_word_first for bit in range(16)]
        return set(bits if self.bit is None else bits[self.bit : self.bit + 1])


def counts_between(spec: Point, low: float, high: float) -> tuple[int, int]:
    """The first and last whole raw value within two values in the point's unit.

    The first is above the last where there is none.
    """
    least, most = sorted((value - spec.offset) / spec.scale for value in (low, high))
    return math.ceil(least - 1e-6), math.floor(most + 1e-6)


class Role(NamedTuple):
    """What a point means. A number without a kind is a percentage or a count."""

    flag: bool = False
    output: bool = False
    kind: Kind | None = None


PLANT_ROLES = {
    "load": Role(kind=Kind.POWER),
    "temperature": Role(kind=Kind.TEMPERATURE),
    "suction_pressure": Role(kind=Kind.PRESSURE),
    "discharge_pressure": Role(kind=Kind.PRESSURE),
    "wet_bulb": Role(kind=Kind.TEMPERATURE),
    "dry_bulb": Role(kind=Kind.TEMPERATURE),
    "humidity": Role(),
    "site_power": Role(kind=Kind.POWER),
    "enable": Role(flag=True),
    "hold": Role(flag=True),
    "plc_heartbeat": Role(),
    "heartbeat": Role(output=True),
    "in_control": Role(flag=True, output=True),
    "precool": Role(flag=True, output=True),
    "discharge_setpoint": Role(output=True, kind=Kind.PRESSURE),
    "alarm": Role(flag=True, output=True),
}
MACHINE_ROLES = {
    "run": Role(flag=True, output=True),
    "slide_setpoint": Role(output=True),
    "running": Role(flag=True),
    "available": Role(flag=True),
    "slide": Role(),
    "power": Role(kind=Kind.MACHINE_POWER),
    "amps": Role(kind=Kind.CURRENT),
    "limited": Role(flag=True),
    "tripped": Role(flag=True),
    "anti_recycle": Role(kind=Kind.DURATION),
    "plc_heartbeat": Role(),
    "start": Role(flag=True, output=True),
    "stop": Role(flag=True, output=True),
    "capacity_word": Role(output=True),
    "load_pulse": Role(flag=True, output=True),
    "unload_pulse": Role(flag=True, output=True),
    "remote": Role(flag=True, output=True),
}
ROOM_ROLES = {
    "temperature": Role(kind=Kind.TEMPERATURE),
    "setpoint": Role(output=True, kind=Kind.TEMPERATURE),
    "defrost": Role(flag=True),
    "coils": Role(),
}
ROLES_OF_OWNER = {"compressor": MACHINE_ROLES, "room": ROOM_ROLES}  # by the name of their tables
LISTED_ROLES = ("temperature", "remote")
HEARTBEATS = ("heartbeat", "plc_heartbeat")
TIMED_ROLES = ("capacity_word", "load_pulse", "unload_pulse")  # move the slide while they last
Styles = tuple[tuple[str, ...], ...]  # the points of each way to give one command
STYLES: dict[str, Styles] = {
    "start": (("run",), ("start", "stop")),
    "capacity": (("slide_setpoint",), ("capacity_word",), ("load_pulse", "unload_pulse")),
}


def styles_in_words(styles: Styles) -> str:
    return ", or ".join(" and ".join(style) for style in styles)


def role_of(name: str, spec: Point, roles: dict[str, Role]) -> Role:
    """A heartbeat counts, unless it is a single bit or has two codes: then it toggles."""
    if name not in HEARTBEATS:
        return roles[name]
    in_a_table = any(a is not None for a in (spec.coil, spec.discrete, spec.manual_number))
    single_bit = in_a_table and spec.modbus_address[0] in ("coil", "discrete")
    single_bit |= spec.tag is not None and spec.tag_address.bit is not None
    toggles = single_bit or any(code is not None for code in (spec.bit, spec.on, spec.off))
    return roles[name]._replace(flag=toggles)


class PointId(NamedTuple):
    role: str
    machine: str | None = None
    number: int = 0  # its place in a list of points
    room: str | None = None

    @classmethod
    def of_key(cls, key: str, machine: str | None = None) -> "PointId":
        role, _, place = key.removesuffix("]").partition("[")
        return cls(role, machine, int(place or 1) - 1)

    @property
    def key(self) -> str:
        """Its name in a table of points: "temperature", then "temperature[2]"."""
        return f"{self.role}[{self.number + 1}]" if self.number else self.role

    def __str__(self) -> str:
        owner = self.machine or self.room
        return self.key if owner is None else f"{owner}.{self.key}"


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

    @property
    def resolution(self) -> float:
        """What one count is worth in the unit used inside, or 0 where that is not known."""
        return abs(self.spec.scale * self.unit.scale) if self.spec.has_fixed_step else 0.0
