"""A rate in a few figures, by which a user can see that it was understood."""

from typing import Any

import numpy as np

from coldshift.tariff.local_time import clock_text
from coldshift.tariff.rate import DemandCharge, PriceSeries, Rate
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.periods import MONTHS


def rate_summary(rate: Rate) -> dict[str, Any]:
    energy = rate.energy
    return {
        "name": rate.name,
        "energy_per_kwh": {
            "least": float(np.nanmin(energy.per_kwh)),
            "most": float(np.nanmax(energy.per_kwh)),
        },
        "prices": _span(energy, rate.timezone) if isinstance(energy, PriceSeries) else None,
        "demand": [
            {"name": charge.name, "per_kw": charge.per_kw, "months": _months(charge)}
            for charge in rate.charges
        ],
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


def _months(charge: DemandCharge) -> str:
    """Such as "Jan-May, Oct-Dec"."""
    months = np.flatnonzero(charge.timetable.any(axis=(1, 2)))
    runs = np.split(months, np.flatnonzero(np.diff(months) > 1) + 1)
    return ", ".join("-".join(MONTHS[m][:3] for m in np.unique(run[[0, -1]])) for run in runs)
