"""The plant file's [tariff] table."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, Strict, field_validator, model_validator

from coldshift_config.schema.charges import (
    AsWritten,
    DemandPeriod,
    EnergyPeriod,
    Period,
    PerKwh,
    RatchetTable,
)
from coldshift_config.schema.fields import Kilowatts, LongSeconds, Name
from coldshift_config.schema.money import currency_of, parse_sum, price_scale
from coldshift_config.schema.periods import MONTHS, Cell, Holiday, in_words, parse_holidays
from coldshift_config.schema.zones import ZoneName
from coldshift_config.wiring.devices import File

ALL_HOURS = "all hours"
WINDOWS_S = (900, 1800, 3600)
# These settle what a prices file leaves open, as flags of the same names do for a history.
HINT_KEYS = (
    "timezone",
    "time_column",
    "date_order",
    "decimal",
    "separator",
    "encoding",
    "sheet",
    "tag_column",
    "good_quality",
    "stamps",
    "first_date",
)

Sum = Annotated[tuple[float, str], BeforeValidator(parse_sum)]


class Tariff(AsWritten):
    name: Name | None = None
    urdb: File | None = None
    prices: File | None = None
    column: str | None = None
    unit: str | None = None
    timezone: ZoneName | None = None
    time_column: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    tag_column: str | None = None
    good_quality: str | None = None
    stamps: Literal["start", "end"] | None = None
    first_date: str | None = None
    energy: Annotated[tuple[EnergyPeriod, ...], Strict(False)] = ()
    demand: Annotated[tuple[DemandPeriod, ...], Strict(False)] = ()
    supply_per_kwh: PerKwh | None = Field(None, alias="supply")
    fixed: Sum | None = None
    minimum: Sum | None = None
    window_s: LongSeconds | None = Field(None, alias="window")
    ratchet: RatchetTable | None = None
    least_demand_kw: Kilowatts = Field(0.0, alias="least_demand", ge=0)
    other_load_kw: Kilowatts = Field(0.0, alias="other_load", ge=0)
    history: File | None = None  # of the load, until the agent has its own
    last_peak_kw: Kilowatts = Field(0.0, alias="last_peak", ge=0)
    holidays: Annotated[tuple[Holiday, ...], BeforeValidator(parse_holidays)] = ()

    @property
    def currencies(self) -> list[str]:
        """As the user typed them, each once."""
        periods: list[EnergyPeriod | DemandPeriod] = [*self.energy, *self.demand]
        prices = [each.written("price") for period in periods for each in (period, *period.tiers)]
        prices += map(self.written, ("unit", "supply", "fixed", "minimum"))
        return list(dict.fromkeys(filter(None, map(currency_of, prices))))

    @property
    def files(self) -> tuple[Path, ...]:
        """The files to watch for changes."""
        return tuple(path for path in (self.urdb, self.prices) if path)

    @property
    def demand_names(self) -> list[str]:
        return [
            each.name or (f"period {number}" if each.days or each.hours else ALL_HOURS)
            for number, each in enumerate(self.demand, start=1)
        ]

    @field_validator("energy", "demand", mode="before")
    @classmethod
    def _is_a_list(cls, periods: object) -> object:
        if not isinstance(periods, list | tuple):
            raise ValueError(
                "is not a list of periods. Head each with [[tariff.energy]] or [[tariff.demand]], "
                "in double brackets."
            )
        return periods

    @field_validator("window_s")
    @classmethod
    def _is_a_meters_window(cls, window_s: float) -> float:
        if window_s not in WINDOWS_S:
            raise ValueError('is not a demand window. Write "15 min", "30 min" or "60 min".')
        return window_s

    @field_validator("unit")
    @classmethod
    def _is_a_price_unit(cls, unit: str) -> str:
        price_scale(unit, "kWh")
        return unit

    @field_validator("energy")
    @classmethod
    def _prices_each_time_once(cls, periods: tuple[EnergyPeriod, ...]) -> tuple[EnergyPeriod, ...]:
        unbounded = sum(period.is_unbounded for period in periods)
        if unbounded > 1:
            raise ValueError(
                f"has {unbounded} periods with no months, days or hours. "
                "Keep one, as the price at all other times."
            )
        owners: dict[Cell, int] = {}
        for number, period in enumerate(periods, start=1):
            cells = set() if period.is_unbounded else period.cells()
            if shared := cells & owners.keys():
                raise ValueError(
                    f"has two prices for {in_words(min(shared))}, in items {owners[min(shared)]} "
                    f"and {number}. Narrow the months, days or hours of one."
                )
            owners.update(dict.fromkeys(cells, number))
        if periods and not unbounded and (holes := Period().cells() - owners.keys()):
            raise ValueError(
                f"has no price for {in_words(min(holes))}. Add a period for it, "
                "or one with only a price, for all other times."
            )
        return periods

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        sources = [key for key in ("urdb", "prices", "energy") if getattr(self, key)]
        if len(sources) != 1:
            raise ValueError(
                f"has {' and '.join(sources) or 'no energy prices'}. Give just one of "
                'urdb = "rate.json", prices = "prices.csv" or [[tariff.energy]] periods.'
            )
        if self.urdb and self.demand:
            raise ValueError(
                "has demand beside urdb, which states its own demand charges. "
                "Remove [[tariff.demand]], or write the whole rate by hand."
            )
        for key in ("column", "unit", *HINT_KEYS):
            if not self.prices and getattr(self, key) is not None:
                raise ValueError(f"has {key}, which describes a prices file. Remove it.")
        return self

    @model_validator(mode="after")
    def _names_demands_apart(self) -> Self:
        seen: set[tuple[str, int]] = set()
        for name, period in zip(self.demand_names, self.demand, strict=True):
            named = {(name, month) for month in period.months or range(len(MONTHS))}
            if twice := named & seen:
                raise ValueError(
                    f'has two demand charges called "{name}" in {MONTHS[min(twice)[1]]}. '
                    "Give each a name of its own."
                )
            seen |= named
        return self
