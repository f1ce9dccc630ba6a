"""A rate's holidays, on which it is priced as on a Sunday."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache

import numpy as np

from coldshift.arrays import Floats, Mask
from coldshift.tariff.local_time import local_days
from coldshift_config.errors import InputError
from coldshift_config.schema.periods import Holiday


def on_holiday(stated: tuple[Holiday, ...], times_s: Floats, timezone: str) -> Mask:
    days = local_days(times_s, timezone).astype("datetime64[D]")
    years = np.unique(days.astype("datetime64[Y]").astype(np.int64) + 1970).tolist()
    dates = [each for year in years for each in holidays_in(stated, year)]
    return np.isin(days, np.array(dates, dtype="datetime64[D]"))


@lru_cache(maxsize=64)
def holidays_in(stated: tuple[Holiday, ...], year: int) -> tuple[date, ...]:
    """Raises InputError for a place or a name that is not known."""
    return tuple(sorted({each for holiday in stated for each in _dates(holiday, year)}))


def _dates(holiday: Holiday, year: int) -> Iterable[date]:
    if not holiday.place:
        return [date(year, holiday.month, holiday.day)] if holiday.year in (0, year) else []
    import holidays  # only for the rates that need it

    country, _, region = holiday.place.partition("-")

    def named(years: Iterable[int]) -> dict[date, str]:
        return holidays.country_holidays(country, region or None, years, language="en_US")

    try:
        known = named([2025])  # a history's own year may be older than the holiday
    except NotImplementedError:
        raise InputError(
            f'[tariff]: holidays names "{holiday.place}", which is no known country or region. '
            'Write it like "US" or "DE-BY", or list the dates.'
        ) from None
    wanted = holiday.name.lower()
    if not any(wanted in name.lower() for name in known.values()):
        raise InputError(
            f'[tariff]: holidays names "{holiday.name}", which {holiday.place} does not have. '
            f"Write one of: {', '.join(dict.fromkeys(known.values()))}."
        )
    return [day for day, name in named([year]).items() if wanted in name.lower()]
