"""Settles whether the day or the month comes first."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from coldshift.arrays import Floats
from coldshift.readers.hints import DateOrder
from coldshift.readers.stamps.parsing import DATE_FORMS, Stamps
from coldshift.readers.wording import WARNING
from coldshift_config.errors import InputError

_PLACES: dict[DateOrder, list[int]] = {"dmy": [2, 1, 0], "mdy": [2, 0, 1], "ymd": [0, 1, 2]}
_SPOKEN = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def days_of(
    stamps: Stamps, order: DateOrder | None, where: Callable[[int], str], notes: list[str]
) -> Floats:
    """Days since 1970, and NaN where a row has no date. `where` names a row for a message."""
    days = calendar_days(stamps.date)
    days[stamps.date_form != DATE_FORMS.index("settled")] = np.nan
    rows = np.flatnonzero(stamps.date_form > DATE_FORMS.index("settled"))
    if not len(rows):
        return days
    readings = {each: calendar_days(stamps.date[rows][:, at]) for each, at in _PLACES.items()}
    chosen = order or _likeliest(readings, stamps, rows, where(rows[0]), notes)
    for other in ("dmy", "mdy"):
        misfits = np.isnan(readings[chosen]) & ~np.isnan(readings[other])
        if misfits.any():
            remedy = f"Try --date-order {other}" if order else "Write all dates in one order"
            raise InputError(
                f"{where(rows[misfits.argmax()])} has the {_SPOKEN[other]}, but "
                f"{'--date-order has' if order else 'other rows have'} the {_SPOKEN[chosen]}. "
                f"{remedy}."
            )
    notes.append(f"dates have the {_SPOKEN[chosen]}")
    days[rows] = readings[chosen]
    return days


def calendar_days(dates: NDArray[np.integer]) -> Floats:
    """From rows of year, month and day. NaN where there is no such day."""
    year, month, day = (part.astype(np.int64) for part in dates.T)
    year += np.select([year < 69, year < 100], [2000, 1900])
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    both = months, months + np.timedelta64(1, "M")
    first, following = (each.astype("datetime64[D]").astype(np.int64) for each in both)
    real = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(real, first + day - 1, np.nan)


def _likeliest(
    readings: dict[DateOrder, Floats],
    stamps: Stamps,
    rows: NDArray[np.intp],
    example: str,
    notes: list[str],
) -> DateOrder:
    misfits = {order: np.isnan(days).sum() for order, days in readings.items()}
    fitting = [order for order in readings if misfits[order] == min(misfits.values())]
    form = DATE_FORMS[stamps.date_form[rows[0]]]
    # No country writes 06.13.2023, and few write 23/06/13.
    unusual = {"dots": ("mdy", "ymd"), "slashes": ("ymd",)}.get(form, ())
    usual = [order for order in fitting if order not in unusual] or fitting
    by_the_day = len(np.unique(stamps.clock_s[rows])) == 1
    running = [order for order in fitting if (np.diff(np.unique(readings[order])) == 1).any()]
    if len(running) == 1 and running != usual and not by_the_day:
        notes.append(
            f"{WARNING}only with the {_SPOKEN[running[0]]} does one day follow another, so the "
            "dates are read that way. If that is wrong, give --date-order"
        )
        return running[0]
    if all(np.array_equal(readings[each], readings[usual[0]], equal_nan=True) for each in usual):
        return usual[0]
    if len({np.isnan(readings[each]).tobytes() for each in usual}) > 1:
        return usual[0]  # the rows contradict each other, which the caller points out
    raise InputError(
        f"{example} could have the {' or the '.join(_SPOKEN[order] for order in usual)}, and no "
        f"row settles it. Give {' or '.join(f'--date-order {order}' for order in usual)}."
    )
