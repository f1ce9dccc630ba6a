"""The plant's rate, from any of the three kinds of tariff."""

import math
from dataclasses import replace

import numpy as np

from coldshift.arrays import Mask
from coldshift.tariff.days_off import holidays_in
from coldshift.tariff.doubts import doubts
from coldshift.tariff.rate import GRID, Block, DemandCharge, PriceSeries, Rate, Timetable
from coldshift.tariff.terms import Ratchet, Standing, Tier
from coldshift.tariff.urdb import read_urdb
from coldshift_config.errors import InputError
from coldshift_config.schema.charges import DemandPeriod, EnergyPeriod, Period
from coldshift_config.schema.plant import Plant
from coldshift_config.schema.tariff import ALL_HOURS, Tariff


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
    return replace(rate, energy=_with_supply(energy, tariff), notes=notes)


def stated_rate(tariff: Tariff, timezone: str) -> Rate:
    """A prices file is not opened: its rate comes with no prices. Raises InputError."""
    rate = read_urdb(tariff.urdb, timezone, tariff) if tariff.urdb else _written(tariff, timezone)
    holidays_in(tariff.holidays, 2025)  # refuses an unknown one now, and not in a cycle
    ratchet = rate.ratchet._replace(least_kw=tariff.least_demand_kw)
    if stated := tariff.ratchet:
        shares = (stated.share * (month in (stated.months or [month])) for month in range(12))
        ratchet = Ratchet(tuple(shares), stated.lookback, ratchet.least_kw)
    rate = replace(
        rate,
        name=tariff.name or rate.name,
        energy=_with_supply(rate.energy, tariff),
        doubts=tuple(doubts(tariff)),
        currency=next(iter(tariff.currencies), rate.currency),
        ratchet=ratchet,
        window_s=tariff.window_s or rate.window_s,
        holidays=tariff.holidays,
        fixed=Standing(*tariff.fixed) if tariff.fixed else rate.fixed,
        minimums=(Standing(*tariff.minimum),) if tariff.minimum else rate.minimums,
        other_kw=tariff.other_load_kw,
    )
    return replace(rate, charges=_with_billing_demand(rate))


def _written(tariff: Tariff, timezone: str) -> Rate:
    charges = tuple(
        DemandCharge(name, period.per_kw, _timetable(period), _demand_tiers(period))
        for name, period in zip(tariff.demand_names, tariff.demand, strict=True)
    )
    if tariff.prices:
        none = PriceSeries(np.zeros(1), np.full(1, np.nan))
        return Rate(tariff.prices.name, timezone, none, charges)
    periods = sorted(tariff.energy, key=lambda period: not period.is_unbounded)
    owner = np.zeros(GRID, dtype=np.int64)
    for at, period in enumerate(periods):
        owner[_timetable(period)] = at
    energy = Timetable(np.array([period.per_kwh for period in periods])[owner])
    blocks = (Block(owner == at, _energy_tiers(p)) for at, p in enumerate(periods) if p.tiers)
    return Rate("the plant file's rate", timezone, energy, charges, blocks=tuple(blocks))


def _energy_tiers(period: EnergyPeriod) -> tuple[Tier, ...]:
    """A tier in kWh also ends where a later one in kWh per kW begins."""
    prices = [period.per_kwh, *(tier.per_kwh for tier in period.tiers)]
    ends, tiers = [tier.above for tier in period.tiers], []
    for at, (kwh, per) in enumerate(ends):
        per_kw = next((end.kwh for end in ends[at:] if end.per == "kw"), math.inf)
        if per == "day":
            tiers.append(Tier(prices[at], kwh, daily=True))
        else:
            tiers.append(Tier(prices[at], math.inf if per == "kw" else kwh, per_kw))
    return (*tiers, Tier(prices[-1]))


def _demand_tiers(period: DemandPeriod) -> tuple[Tier, ...]:
    prices = [period.per_kw, *(tier.per_kw for tier in period.tiers)]
    ends_kw = [*(tier.above_kw for tier in period.tiers), math.inf]
    return tuple(map(Tier, prices, ends_kw)) if period.tiers else ()


def _with_supply(energy: Timetable | PriceSeries, tariff: Tariff) -> Timetable | PriceSeries:
    return replace(energy, per_kwh=energy.per_kwh + (tariff.supply_per_kwh or 0.0))


def _with_billing_demand(rate: Rate) -> tuple[DemandCharge, ...]:
    """Tiers in kWh per kW and the ratchet go by the peak of all hours, so every month needs one.

    The ratchet holds the charges on all hours. If nothing goes by that peak, it holds the rest.
    """
    if not (rate.has_floor or rate.has_hours_use):
        return rate.charges
    whole = [
        bool((charge.timetable == charge.timetable[:, :1, :1]).all()) for charge in rate.charges
    ]
    if not (any(whole) or rate.has_hours_use):
        return tuple(replace(charge, held_by=charge.name) for charge in rate.charges)
    lacking = np.ones(GRID, dtype=np.bool_)
    for charge in rate.charges:
        if charge.name == ALL_HOURS:
            lacking[charge.timetable.any(axis=(1, 2))] = False
    charges = [
        replace(charge, held_by=ALL_HOURS) if is_whole else charge
        for charge, is_whole in zip(rate.charges, whole, strict=True)
    ]
    if lacking.any():
        charges.append(DemandCharge(ALL_HOURS, 0.0, lacking, held_by=ALL_HOURS))
    return tuple(charges)


def _timetable(period: Period) -> Mask:
    applies = np.zeros(GRID, dtype=np.bool_)
    applies[tuple(zip(*period.cells(), strict=True))] = True
    return applies
