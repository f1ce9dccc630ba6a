"""The plant's rate, from any of the three kinds of tariff."""

from dataclasses import replace

from coldshift.tariff.rate import Rate
from coldshift.tariff.written import stated_rate
from coldshift_config.errors import InputError
from coldshift_config.plant import Plant
from coldshift_config.tariff import Tariff


def load_rate(plant: Plant) -> Rate:
    """Reads the tariff's files afresh. Raises InputError."""
    if plant.tariff is None:
        raise InputError("The plant file has no [tariff]. Add one.")
    return read_rate(plant.tariff, plant.site.timezone)


def read_rate(tariff: Tariff, timezone: str) -> Rate:
    rate = stated_rate(tariff, timezone)
    if tariff.prices is None:
        return rate
    from coldshift.study.price_file import read_prices  # the live agent loads no reader

    energy, notes = read_prices(tariff.prices, tariff, timezone)
    return replace(rate, energy=energy, notes=notes)
