"""Settles whether the day or the month comes first, and the year where there is none."""

from collections.abc import Callable
from datetime import date

import numpy as np
from numpy.typing import NDArray

from coldshift.arrays import Floats
from coldshift.readers.hints import DateOrder, Hints
from coldshift.readers.stamps.parsing import DATE_FORMS, NO_YEAR, Stamps
from coldshift.readers.wording import WARNING, quoted
from coldshift_config.errors import InputError

_PLACES: dict[DateOrder, list[int]] = {"dmy": [2, 1, 0], "mdy": [2, 0, 1], "ymd": [0, 1, 2]}
_SPOKEN = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def days_of(stamps: Stamps, hints: Hints, where: Callable[[int], str], notes: list[str]) -> Floats:
    """Days since 1970, and NaN where a row has no date. `where` names a row for a message."""
    lacking = stamps.date == NO_YEAR
    rows = np.flatnonzero(lacking.any(axis=1))
    if 2 * len(rows) <= np.count_nonzero(stamps.date_form):
        return _days(stamps, hints.date_order, where, notes)
    stamps.date[lacking] = first_date(hints, f"{where(rows[0])} has no year").year
    days = _days(stamps, hints.date_order, where, [])
    rows = rows[~np.isnan(days[rows])]
    new_years = np.zeros(len(days), np.int16)
    new_years[rows[1:]] = -np.trunc(np.diff(days[rows]) / 300)
    stamps.date[:] += lacking * np.cumsum(new_years, dtype=np.int16)[:, None]
    return _days(stamps, hints.date_order, where, notes)


def first_date(hints: Hints, problem: str) -> date:
    remedy = "Give the first row's date, as in --first-date 2023-06-13"
    if hints.first_date is None:
        raise InputError(f"{problem}. {remedy}.")
    try:
        return date.fromisoformat(hints.first_date.strip())
    except ValueError:
        raise InputError(f"{quoted(hints.first_date)} is no date. {remedy}.") from None


def unswapped(days: Floats, stamps: Stamps, order: DateOrder | None, notes: list[str]) -> Floats:
    """A spreadsheet that expects the other order swaps days up to the 12th, and leaves the rest."""
    taken = stamps.date_form == DATE_FORMS.index("settled")
    left = stamps.date_form > DATE_FORMS.index("settled")
    if not taken.any() or (stamps.date[taken, 2] > 12).any() or order == "ymd":
        return days
    swapped = np.where(taken, calendar_days(stamps.date[:, [0, 2, 1]]), days)
    runs = [np.count_nonzero(np.diff(np.unique(each)) > 1) for each in (swapped, days)]
    if runs[0] >= runs[1]:
        return days
    problem = f"{WARNING}a spreadsheet seems to have swapped day and month up to the 12th"
    if order or (left.any() and (stamps.date[left, :2].max(axis=1) > 12).all()):
        notes.append(f"{problem}, so they are swapped back. Better, give the file that it opened")
        return swapped
    notes.append(f"{problem}. To swap them back, give --date-order dmy")
    return days


def _days(
    stamps: Stamps, order: DateOrder | None, where: Callable[[int], str], notes: list[str]
) -> Floats:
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
