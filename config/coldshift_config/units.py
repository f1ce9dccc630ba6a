"""The trade's units. Inside, everything is kW, kWh, seconds, °C and absolute kPa."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from functools import cache

import pint

from coldshift_config.errors import InputError

# Pint's own registry reads "ton" as a mass and has no gauge pressures, so this one starts empty.
_DEFINITIONS = """
s = [time] = sec = secs = second = seconds
ms = s / 1000 = msec = millisecond = milliseconds
min = 60 s = mins = minute = minutes
h = 60 min = hr = hrs = hour = hours
d = 24 h = day = days
kJ = [energy]
MJ = 1000 kJ
GJ = 1000 MJ
Btu = 1.05505585262 kJ
kcal = 4.1868 kJ
kBtu = 1000 Btu
MMBtu = 1000 kBtu
kW = kJ / s = kWth = kWr = kWe = kilowatt = kilowatts
bkW = kW
W = kW / 1000
MW = 1000 kW = MWth = megawatt = megawatts
Btuh = Btu / h
MBH = kBtu / h
hp = 0.745699872 kW = BHP = horsepower
TR = 12000 Btu / h = RT = ton = tons
Wh = W * h
kWh = kW * h = kWhr
MWh = MW * h
TRh = TR * h = RTh = tonh = tonhr = tonhrs = tonhour = tonhours
K = [temperature]
degC = K; offset: 273.15 = C = celsius
degF = 5 / 9 * K; offset: 233.15 + 200 / 9 = F = fahrenheit
kPa = [pressure] = kPaa
MPa = 1000 kPa = MPaa
bar = 100 kPa = bara
psia = 6.894757293168 kPa
kPag = kPa; offset: 101.325
MPag = 1000 * kPa; offset: 101.325
barg = 100 * kPa; offset: 101.325
psig = 6.894757293168 * kPa; offset: 101.325
inHga = 3.386389 kPa = inHgabs = inHgabsolute
inHgvacuum = -3.386389 * kPa; offset: 101.325 = inHgvac = inHgv = inchesHgvacuum = inchesvacuum
inHgg = 3.386389 * kPa; offset: 101.325 = inHggauge
A = [current] = amp = amps = ampere = amperes
V = [voltage] = volt = volts = VAC
kV = 1000 V
kg = [mass] = kgs = kilogram = kilograms
t = 1000 kg = tonne = tonnes = metricton = metrictons
lb = 0.45359237 kg = lbs = pound = pounds
whole = [share]
percent = whole / 100
"""
_NAME_OF_SPELLING = {
    spelling.lower(): names[0]
    for names in (line.split(" = ") for line in _DEFINITIONS.strip().splitlines())
    for spelling in (names[0], *names[2:])
}
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "º": "°", "˚": "°", "℃": "°C", "℉": "°F", "·": " "}
)
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)


class Kind(Enum):
    """What a number measures: its unit inside, and the units that a message offers."""

    POWER = "kW", ("kW", "MW", "TR", "GJ/h")
    MOTOR_POWER = "kW", ("kW", "hp")
    CURRENT = "A", ("A",)
    VOLTAGE = "V", ("V", "kV")
    MACHINE_POWER = "kW", ("kW", "MW", "BHP")  # electric, unless `is_at_shaft`
    MASS = "kg", ("lb", "kg", "t")
    ENERGY = "kWh", ("kWh", "MWh", "ton-hours", "GJ")
    TEMPERATURE = "degC", ("degC", "degF")
    PRESSURE = "kPa", ("psig", "psia", "barg", "bar", "kPa")
    DURATION = "s", ("s", "min", "h")
    SHARE = "whole", ("%",)
    SHARE_PER_HOUR = "whole / h", ("%/h",)

    def __init__(self, inside: str, usual: tuple[str, ...]) -> None:
        self.inside = inside
        self.usual = usual


_WATTS = (Kind.POWER, Kind.MOTOR_POWER, Kind.MACHINE_POWER, Kind.ENERGY)
_AT_SHAFT = {"hp", "bkW"}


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
def _registry() -> "pint.UnitRegistry[float]":
    return pint.UnitRegistry(_DEFINITIONS.splitlines())


@cache
def parse_unit(text: str, kind: Kind) -> Unit:
    """Raises ValueError, with the remedy, unless the text is a unit of this kind."""
    text = text.strip()
    if kind is Kind.PRESSURE and text.lower() == "psi":
        raise ValueError('could be gauge or absolute. Write "psig" or "psia".')
    if kind is Kind.PRESSURE and _spelling(text) == "inhg":
        raise ValueError('could be a vacuum or absolute. Write "inHg vacuum" or "inHg abs".')
    if kind in _WATTS and re.match(r"m[WwJj]", text):
        raise ValueError('could be milli or mega. Write a capital M, as in "MW" or "MWh".')
    refusal = ValueError(f"has a unit that does not fit. Use one of: {', '.join(kind.usual)}.")
    names = [_NAME_OF_SPELLING.get(part, "") for part in _spelling(text).split("/")]
    if kind is Kind.MASS and names == ["TR"]:
        raise ValueError('could be short or metric tons. Write "lb", or "t" for 1000 kg.')
    # Horsepower measures no cooling, and tons measure no motor.
    fits = kind is Kind.MACHINE_POWER or _AT_SHAFT.isdisjoint(names)
    if kind is Kind.MOTOR_POWER:
        fits = set(names) <= {"W", "kW", "MW", *_AT_SHAFT}
    if len(names) > 2 or not all(names) or not fits:
        raise refusal
    try:
        zero, one = (_registry().Quantity(x, "/".join(names)).m_as(kind.inside) for x in (0.0, 1.0))
    except pint.PintError:
        raise refusal from None
    return Unit(text, one - zero, zero)


def unit_of(text: str) -> str:
    """The unit of a quantity, as it is written."""
    match = _QUANTITY.fullmatch(text.translate(_LOOKALIKES))
    return match[2] if match else ""


def is_at_shaft(unit: str) -> bool:
    """Horsepower and brake kW are what a compressor takes from its motor."""
    return _NAME_OF_SPELLING.get(_spelling(unit)) in _AT_SHAFT


def may_pass_for_gauge(unit: str) -> bool:
    """These are absolute, but many a gauge is marked so."""
    return _spelling(unit) in ("bar", "kpa", "mpa")


def _spelling(text: str) -> str:
    """Drops what varies from writer to writer: "Deg. F", "bar(g)", "ton-hours", "% per h"."""
    text = text.translate(_LOOKALIKES).lower().replace("%", "percent")
    text = re.sub(r"\sper\s", "/", text)
    text = re.sub(r"^(°|deg(rees?)?)", "", text)
    return re.sub(r"[-\s_.*()]", "", text)


def parse_quantity(text: object, kind: Kind, suggest: str | None = None) -> float:
    """Reads a number with its unit, such as "15 min". Raises ValueError with the remedy.

    `suggest` is the unit that the remedy offers, where the key has a usual one.
    """
    units = (suggest,) if suggest else kind.usual[:2]
    match = _QUANTITY.fullmatch(str(text).translate(_LOOKALIKES))
    if not match or not math.isfinite(float(match[1])):
        raise ValueError(f'is not a number with a unit. Write it like "10 {units[0]}".')
    number, unit = match.groups()
    if not unit:
        raise ValueError(
            "has no unit. Write " + " or ".join(f'"{number} {u}"' for u in units) + "."
        )
    if re.match(r"[,.'’]?\d", unit):
        raise ValueError(
            "has a number that can be read in two ways. "
            "Write decimals with a point (1.5) and thousands with no separator (4000)."
        )
    return parse_unit(unit, kind).to_inside(float(number))


def named_quantity(name: str, text: str, kind: Kind, suggest: str | None = None) -> float:
    """A quantity that is given as the flag or keyword `name`."""
    try:
        return parse_quantity(text, kind, suggest)
    except ValueError as error:
        raise InputError(f'{name} "{text}" {error}') from None


def duration_s(name: str, text: str, suggest: str | None = None) -> float:
    """A positive length of time, given as the flag or keyword `name`."""
    seconds = named_quantity(name, text, Kind.DURATION, suggest)
    if not 0 < seconds < math.inf:
        problem = "long. Give less" if seconds > 0 else "short. Give more than 0 s"
        raise InputError(f'{name} "{text}" is too {problem}.')
    return seconds


def in_unit_of(text: str, inside: float) -> str | None:
    """A value in the unit of a quantity that the user wrote, or None if that has no known unit."""
    if match := _QUANTITY.fullmatch(text.translate(_LOOKALIKES)):
        for kind in Kind:
            with suppress(ValueError):
                return f"{parse_unit(match[2], kind).from_inside(inside):g} {match[2]}"
    return None
