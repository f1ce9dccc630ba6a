"""What in a rate written by hand is allowed, but is probably not what was meant."""

from collections.abc import Iterator

from coldshift_config.schema.charges import EnergyPeriod, EnergyTier
from coldshift_config.schema.money import currency_of
from coldshift_config.schema.periods import hours_in_words, may_mean_afternoon
from coldshift_config.schema.tariff import Tariff

MOST_LIKELY_PER_KWH = 2.0  # in these currencies
_SIGNS = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£"}
_LARGE_UNITS = frozenset({"", "$", "€", "£", "CHF", "CAD", "AUD", "NZD"})


def doubts(tariff: Tariff) -> Iterator[str]:
    for period in (*tariff.energy, *tariff.demand):
        if period.hours and may_mean_afternoon(period.written("hours")):
            yield (
                f'hours = "{period.written("hours")}" is read on the 24-hour clock, as '
                f"{hours_in_words(period.hours)}, through the night. Write am and pm to be sure, "
                'like "12pm-8pm".'
            )
    priced: list[EnergyPeriod | EnergyTier] = [*tariff.energy]
    priced += [tier for period in tariff.energy for tier in period.tiers]
    prices = [(each.written("price"), each.per_kwh) for each in priced]
    for text, per_kwh in [*prices, (tariff.written("supply"), tariff.supply_per_kwh or 0.0)]:
        if per_kwh > MOST_LIKELY_PER_KWH and _sign(currency_of(text)) in _LARGE_UNITS:
            yield (
                f'The price "{text}" is very high for a kWh. '
                f'If it is in cents, write "{per_kwh:g} ct/kWh".'
            )
    if len(set(map(_sign, tariff.currencies))) > 1:
        yield (
            f"Prices are in {' and '.join(tariff.currencies)}, and are added as they stand. "
            "Write them all in one currency."
        )


def _sign(currency: str) -> str:
    return _SIGNS.get(currency.upper(), currency)
