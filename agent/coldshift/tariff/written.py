"""The rates that need no history reader: one from URDB, and one written in the plant file."""

from dataclasses import replace

import numpy as np

from coldshift.tariff.local_time import Bools
from coldshift.tariff.rate import GRID, DemandCharge, Rate, Timetable
from coldshift.tariff.urdb import read_urdb
from coldshift_config.tariff import Period, Tariff


def timetable_rate(tariff: Tariff, timezone: str) -> Rate:
    """For a tariff that has no prices file. Raises InputError."""
    if tariff.urdb:
        rate = read_urdb(tariff.urdb, timezone)
        return replace(rate, name=tariff.name or rate.name)
    per_kwh = np.full(GRID, np.nan)
    for period in sorted(tariff.energy, key=lambda period: not period.is_unbounded):
        per_kwh[_timetable(period)] = period.per_kwh
    name = tariff.name or "the plant file's rate"
    return Rate(name, timezone, Timetable(per_kwh), demand_charges(tariff))


def demand_charges(tariff: Tariff) -> tuple[DemandCharge, ...]:
    return tuple(
        DemandCharge(name, period.per_kw, _timetable(period))
        for name, period in zip(tariff.demand_names, tariff.demand, strict=True)
    )


def _timetable(period: Period) -> Bools:
    applies = np.zeros(GRID, dtype=np.bool_)
    applies[tuple(zip(*period.cells(), strict=True))] = True
    return applies
