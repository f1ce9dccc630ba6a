"""The plant's rate, from any of the three kinds of tariff."""

from dataclasses import replace

import numpy as np

from coldshift.arrays import Mask
from coldshift.tariff.rate import GRID, DemandCharge, PriceSeries, Rate, Timetable
from coldshift.tariff.urdb import read_urdb
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Plant
from coldshift_config.schema.tariff import Period, Tariff


def load_rate(plant: Plant) -> Rate:
    """Reads the tariff's files afresh. Raises InputError."""
    if plant.tariff is None:
        raise InputError("The plant file has no [tariff]. Add one.")
    return read_rate(plant.tariff, plant.site.timezone)


def read_rate(tariff: Tariff, timezone: str) -> Rate:
    rate = stated_rate(tariff, timezone)
    if tariff.prices is None:
        return rate
    from coldshift.tariff.price_file import read_prices  # pandas stays out of the live agent

    energy, notes = read_prices(tariff.prices, tariff, timezone)
    return replace(rate, energy=energy, notes=notes)


def stated_rate(tariff: Tariff, timezone: str) -> Rate:
    """A prices file is not opened: its rate comes with no prices. Raises InputError."""
    if tariff.prices:
        none = PriceSeries(np.zeros(1), np.full(1, np.nan))
        return Rate(tariff.name or tariff.prices.name, timezone, none, _demand_charges(tariff))
    if tariff.urdb:
        rate = read_urdb(tariff.urdb, timezone)
        return replace(rate, name=tariff.name or rate.name)
    per_kwh = np.full(GRID, np.nan)
    for period in sorted(tariff.energy, key=lambda period: not period.is_unbounded):
        per_kwh[_timetable(period)] = period.per_kwh
    name = tariff.name or "the plant file's rate"
    return Rate(name, timezone, Timetable(per_kwh), _demand_charges(tariff))


def _demand_charges(tariff: Tariff) -> tuple[DemandCharge, ...]:
    return tuple(
        DemandCharge(name, period.per_kw, _timetable(period))
        for name, period in zip(tariff.demand_names, tariff.demand, strict=True)
    )


def _timetable(period: Period) -> Mask:
    applies = np.zeros(GRID, dtype=np.bool_)
    applies[tuple(zip(*period.cells(), strict=True))] = True
    return applies
