"""Quantities as text, in the units that the plant's engineer uses. Electric power stays in kW."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from coldshift_config.units import Kind, Unit, parse_unit


class Measure(NamedTuple):
    """One kind of quantity. It takes values in the units used inside: kW, kWh, °C or kPa."""

    unit: Unit
    finest: float  # the least step worth showing, in the unit used inside

    @property
    def symbol(self) -> str:
        return self.unit.symbol

    def number(self, value: float, decimals: int | None = None) -> str:
        if decimals is None:
            decimals = sum(self.unit.scale / 10**places > self.finest for places in range(6))
        return f"{self.unit.from_inside(value):z,.{decimals}f}"

    def __call__(self, value: float, decimals: int | None = None) -> str:
        return f"{self.number(value, decimals)} {self.symbol}"


class Display(NamedTuple):
    """`Display.of(plant.display_units).cooling(809)` is "230 TR" at a US plant."""

    cooling: Measure
    stored: Measure
    temperature: Measure
    pressure: Measure

    @classmethod
    def of(cls, units: Mapping[str, str]) -> Self:
        return cls(
            Measure(parse_unit(units["power"], Kind.POWER), 4.0),
            Measure(parse_unit(units["energy"], Kind.ENERGY), 4.0),
            Measure(parse_unit(units["temperature"], Kind.TEMPERATURE), 0.2),
            Measure(parse_unit(units["pressure"], Kind.PRESSURE), 2.0),
        )
