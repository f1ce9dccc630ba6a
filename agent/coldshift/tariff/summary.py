"""A rate in a few figures, by which a user can see that it was understood."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from coldshift.arrays import Mask
from coldshift.tariff.days_off import holidays_in
from coldshift.tariff.local_time import clock_text
from coldshift.tariff.rate import PriceSeries, Rate
from coldshift.tariff.terms import Tier
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.money import price_text
from coldshift_config.schema.periods import (
    DAYS,
    MONTHS,
    QUARTERS_PER_DAY,
    hours_in_words,
    names_in_words,
)


def rate_summary(rate: Rate, year: int) -> dict[str, Any]:
    """`year` is the one whose holidays are listed."""
    energy = rate.energy
    return {
        "name": rate.name,
        "currency": rate.currency,
        "energy": list(_energy_periods(rate)),
        "energy_per_kwh": {
            "least": float(np.nanmin(energy.per_kwh)),
            "most": float(np.nanmax(energy.per_kwh)),
        },
        "prices": _span(energy, rate.timezone) if isinstance(energy, PriceSeries) else None,
        "demand": [
            {
                "name": charge.name,
                "per_kw": charge.per_kw,
                "months": _months(charge.timetable),
                "when": _when(charge.timetable),
                "tiers": _tiers(charge.tiers, "kW", 0.0),
            }
            for charge in rate.charges
            if charge.per_kw or charge.tiers
        ],
        "terms": list(_terms(rate, year)),
        "unhonoured": list(rate.unhonoured),
        "notes": list(rate.notes),
    }


def _span(series: PriceSeries, timezone: str) -> dict[str, Any]:
    return {
        "from": clock_text(series.times_s[0], timezone),
        "to": clock_text(series.times_s[-1], timezone),
        "unpriced_hours": float(np.diff(series.times_s)[np.isnan(series.per_kwh[:-1])].sum())
        / HOUR_S,
    }


def _months(timetable: Mask) -> str:
    """Such as "Jan-May, Oct-Dec"."""
    months = np.flatnonzero(timetable.any(axis=(1, 2)))
    runs = np.split(months, np.flatnonzero(np.diff(months) > 1) + 1)
    return ", ".join("-".join(MONTHS[m][:3] for m in np.unique(run[[0, -1]])) for run in runs)


def _energy_periods(rate: Rate) -> Iterator[dict[str, Any]]:
    """From the timetable that bills use, and not from the user's words. The widest comes last."""
    if isinstance(rate.energy, PriceSeries):
        return
    per_kwh, plain = rate.energy.per_kwh, np.ones(rate.energy.per_kwh.shape, dtype=np.bool_)
    for block in rate.blocks:
        plain &= ~block.timetable
    periods = [
        (within & (per_kwh == price), price, tiers)
        for within, tiers in [*rate.blocks, (plain, ())]
        for price in np.unique(per_kwh[within]).tolist()
    ]
    periods.sort(key=lambda period: int(period[0].sum()))
    for at, (timetable, price, tiers) in enumerate(periods, start=1):
        when = "at all other times" if at == len(periods) > 1 else _when(timetable)
        added = price - tiers[0].price if tiers else 0.0
        yield {"per_kwh": price, "tiers": _tiers(tiers, "kWh", added), "when": when}


def _tiers(tiers: tuple[Tier, ...], unit: str, added: float) -> list[dict[str, Any]]:
    def end(tier: Tier) -> str:
        limits = ((tier.most, unit), (tier.most_per_kw, "kWh per kW"))
        text = " or ".join(f"{most:,.10g} {of}" for most, of in limits if most < math.inf)
        return text + " a day" * tier.daily

    return [
        {"above": end(before), "price": tier.price + added}
        for before, tier in pairwise(tiers)
        if end(before)
    ]


def _when(timetable: Mask) -> str:
    """Such as "Jun-Sep, Mon-Fri, 12:00-20:00"."""
    months_of: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for month, week in enumerate(timetable):
        days_of = defaultdict(list)
        for day in np.flatnonzero(week.any(axis=1)).tolist():
            quarters = set(np.flatnonzero(week[day]).tolist())
            days_of["" if len(quarters) == QUARTERS_PER_DAY else hours_in_words(quarters)].append(
                day
            )
        for hours, days in days_of.items():
            months_of[_some(days, DAYS), hours].append(month)
    spans = (", ".join(filter(None, (_some(m, MONTHS), *rest))) for rest, m in months_of.items())
    return " and ".join(spans) or "at all times"


def _some(chosen: list[int], names: tuple[str, ...]) -> str:
    return "" if len(chosen) == len(names) else names_in_words(chosen, names)


def _terms(rate: Rate, year: int) -> Iterator[str]:
    if rate.charges:
        yield f"Demand is the highest mean over {rate.window_s / 60:g} minutes."
    ratchet = rate.ratchet
    for share in sorted(set(ratchet.shares) - {0.0}):
        months = _some([at for at, each in enumerate(ratchet.shares) if each == share], MONTHS)
        yield (
            f"Ratchet: at least {share:.0%} of the highest peak in the last {ratchet.lookback} "
            f"months{f', counting {months}' if months else ''}."
        )
    if ratchet.least_kw:
        yield f"At least {ratchet.least_kw:,.0f} kW of demand is billed."
    if rate.has_floor:
        held = dict.fromkeys(charge.name for charge in rate.charges if charge.held_by)
        yield f"That holds the billed peak of: {', '.join(held) or 'no charge'}."
    for name, sums in (("Fixed charge", [rate.fixed]), ("Minimum bill", rate.minimums)):
        for amount, per in sums:
            if amount:
                yield f"{name}: {price_text(amount, rate.currency)} a {per}."
    if rate.holidays:
        days = ", ".join(f"{day:%b} {day.day}" for day in holidays_in(rate.holidays, year))
        yield f"Holidays in {year}, priced as Sundays: {days or 'none'}."
    if rate.other_kw:
        yield f"The rest of the site draws {rate.other_kw:,.0f} kW."
