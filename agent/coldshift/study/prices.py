"""The plant's rate, from any of the three kinds of tariff."""

from coldshift.tariff.rate import Rate
from coldshift.tariff.written import timetable_rate
from coldshift_config.errors import InputError
from coldshift_config.plant import Plant


def load_rate(plant: Plant) -> Rate:
    """Reads the tariff's files afresh. Raises InputError."""
    tariff = plant.tariff
    if tariff is None:
        raise InputError("The plant file has no [tariff]. Add one.")
    return timetable_rate(tariff, plant.site.timezone)
