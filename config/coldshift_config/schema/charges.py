"""The parts of a rate written by hand: periods with their prices and tiers, and the ratchet."""

import re
from functools import partial
from itertools import pairwise, product
from typing import Annotated, Any, NamedTuple, Self

from pydantic import (
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    Strict,
    model_validator,
)

from coldshift_config.schema.fields import Kilowatts, Name, Share, Table
from coldshift_config.schema.money import parse_price
from coldshift_config.schema.periods import (
    DAYS,
    MONTHS,
    QUARTERS_PER_DAY,
    Cell,
    parse_days,
    parse_hours,
    parse_months,
)

Months = Annotated[frozenset[int], BeforeValidator(parse_months)]
PerKwh = Annotated[float, BeforeValidator(partial(parse_price, per="kWh"))]
PerKw = Annotated[float, BeforeValidator(partial(parse_price, per="kW"))]
_USE = re.compile(r"(\d{1,12}(?:\.\d+)?)\s*([km])wh(?:\s*(?:/|per)\s*(kw|day))?")


class Use(NamedTuple):
    kwh: float
    per: str  # "month", "day" or "kw"


def parse_use(written: object) -> Use:
    match = _USE.fullmatch(str(written).strip().lower())
    if not match or not float(match[1]):
        raise ValueError(
            'is not an amount of energy. Write it like "50000 kWh", "900 kWh/day" or "200 kWh/kW".'
        )
    return Use(float(match[1]) * (1000 if match[2] == "m" else 1), match[3] or "month")


class AsWritten(Table):
    """Keeps the user's words, since a number has no currency and a set of hours no a.m."""

    _written: dict[str, Any] = PrivateAttr(default_factory=dict)

    @model_validator(mode="wrap")
    @classmethod
    def _keep_the_words(cls, table: object, read: ModelWrapValidatorHandler[Self]) -> Self:
        made = read(table)
        if isinstance(table, dict):
            made._written = table
        return made

    def written(self, key: str) -> str:
        return str(self._written.get(key, ""))


class Period(AsWritten):
    """A key that is left out means every month, every day, or all day."""

    name: Name | None = None
    months: Months | None = None
    days: Annotated[frozenset[int], BeforeValidator(parse_days)] | None = None
    hours: Annotated[frozenset[int], BeforeValidator(parse_hours)] | None = None

    @property
    def is_unbounded(self) -> bool:
        return not (self.months or self.days or self.hours)

    def cells(self) -> set[Cell]:
        return set(
            product(
                self.months or range(len(MONTHS)),
                self.days or range(len(DAYS)),
                self.hours or range(QUARTERS_PER_DAY),
            )
        )


class EnergyTier(AsWritten):
    above: Annotated[Use, BeforeValidator(parse_use)]
    per_kwh: PerKwh = Field(alias="price")


class DemandTier(AsWritten):
    above_kw: Kilowatts = Field(alias="above", gt=0)
    per_kw: PerKw = Field(alias="price", ge=0)


class EnergyPeriod(Period):
    """One with no months, days or hours prices all the times that the others leave."""

    per_kwh: PerKwh = Field(alias="price")
    tiers: Annotated[tuple[EnergyTier, ...], Strict(False)] = ()

    @model_validator(mode="after")
    def _tiers_rise(self) -> Self:
        for per in {tier.above.per for tier in self.tiers}:
            _must_rise([tier.above.kwh for tier in self.tiers if tier.above.per == per])
        return self


class DemandPeriod(Period):
    per_kw: PerKw = Field(alias="price", ge=0)
    tiers: Annotated[tuple[DemandTier, ...], Strict(False)] = ()

    @model_validator(mode="after")
    def _tiers_rise(self) -> Self:
        if not (self.per_kw or self.tiers):
            raise ValueError("charges nothing. Make its price more than 0, or remove it.")
        _must_rise([tier.above_kw for tier in self.tiers])
        return self


class RatchetTable(Table):
    share: Share = Field(gt=0, le=1)
    months: Months | None = None  # whose peaks count
    lookback: int = Field(11, ge=1, le=36)


def _must_rise(limits: list[float]) -> None:
    if any(later <= earlier for earlier, later in pairwise(limits)):
        raise ValueError("has tiers that do not rise. Put the lowest above first.")
