"""The trade's units. Inside, everything is kW, kWh, seconds, °C and absolute kPa."""

import math
import re
from dataclasses import dataclass
from enum import Enum
from functools import cache

import pint

# Pint's own registry reads "ton" as a mass and has no gauge pressures, so this one starts empty.
_DEFINITIONS = """
s = [time] = sec = second
ms = s / 1000
min = 60 s = minute
h = 60 min = hr = hour
d = 24 h = day
kJ = [energy]
MJ = 1000 kJ
GJ = 1000 MJ
Btu = 1.05505585262 kJ = BTU
kBtu = 1000 Btu
MMBtu = 1000 kBtu
kW = kJ / s
W = kW / 1000
MW = 1000 kW
TR = 12000 Btu / h = RT = ton
Wh = W * h
kWh = kW * h
MWh = MW * h
ton_hour = TR * h = TRh
K = [temperature]
degC = K; offset: 273.15
degF = 5 / 9 * K; offset: 233.15 + 200 / 9
kPa = [pressure]
bar = 100 kPa = bara
psia = 6.894757293168 kPa
kPag = kPa; offset: 101.325
barg = 100 * kPa; offset: 101.325
psig = 6.894757293168 * kPa; offset: 101.325
whole = [share]
percent = whole / 100
"""
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)


class Kind(Enum):
    """What a number measures: its unit inside, and the units that a message offers."""

    POWER = "kW", ("kW", "MW", "TR", "GJ/h")
    ENERGY = "kWh", ("kWh", "MWh", "ton-hours", "GJ")
    TEMPERATURE = "degC", ("degC", "degF")
    PRESSURE = "kPa", ("psig", "psia", "barg", "bar", "kPa")
    DURATION = "s", ("s", "min", "h")
    SHARE = "whole", ("%",)
    SHARE_PER_HOUR = "whole / h", ("%/h",)

    def __init__(self, inside: str, usual: tuple[str, ...]) -> None:
        self.inside = inside
        self.usual = usual


@dataclass(frozen=True, slots=True)
class Unit:
    symbol: str
    scale: float = 1.0
    offset: float = 0.0

    def to_inside(self, value: float) -> float:
        return value * self.scale + self.offset

    def from_inside(self, value: float) -> float:
        return (value - self.offset) / self.scale


@cache
def _registry() -> pint.UnitRegistry:
    return pint.UnitRegistry(_DEFINITIONS.splitlines())


@cache
def parse_unit(text: str, kind: Kind) -> Unit:
    """Raises ValueError, with the remedy, unless the text is a unit of this kind."""
    spelt = re.sub(r"ton[- ]h(?:ou)?r?s?", "ton_hour", text.strip())
    spelt = spelt.replace("°", "deg").replace("%", "percent")
    refusal = ValueError(f'has the unit "{text}". Use one of: {", ".join(kind.usual)}.')
    if not re.fullmatch(r"[A-Za-z_]+(\s*/\s*[A-Za-z]+)?", spelt):
        raise refusal
    try:
        zero, one = (_registry().Quantity(x, spelt).m_as(kind.inside) for x in (0.0, 1.0))
    except pint.PintError:
        raise refusal from None
    return Unit(text.strip(), one - zero, zero)


def parse_quantity(text: object, kind: Kind) -> float:
    """Reads a number with its unit, such as "15 min". Raises ValueError with the remedy."""
    match = _QUANTITY.fullmatch(str(text))
    if not match or not math.isfinite(float(match[1])):
        raise ValueError(f'is not a number with a unit. Write it like "10 {kind.usual[0]}".')
    if not match[2]:
        raise ValueError(f'has no unit. Write "{match[1]} {kind.usual[0]}".')
    return parse_unit(match[2], kind).to_inside(float(match[1]))
