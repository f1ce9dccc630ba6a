"""Times that are written as one number."""

from collections import Counter
from typing import Literal

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers.stamps.dates import calendar_days
from coldshift_config.durations import DAY_S, HOUR_S

SerialKind = Literal["Unix", "Excel", "digits"]

_EXCEL_DAYS = (29_221, 73_051)  # 1980 to 2100
_EXCEL_1970 = 25_569
_UNIX_S = (315_532_800, 4_102_444_800)  # 1980 to 2100


def serial_kind(cells: list[str]) -> SerialKind | None:
    """The kind of time that most of these cells would make sense as."""
    numbers = np.array([_number(cell) for cell in cells])
    kinds: tuple[SerialKind, ...] = ("digits", "Unix", "Excel")
    fitting = Counter({kind: np.isfinite(serial_s(numbers, kind)).sum() for kind in kinds})
    kind, count = fitting.most_common(1)[0]
    return kind if 2 * count > len(cells) else None


def serial_s(numbers: Floats, kind: SerialKind) -> Floats:
    """Seconds since 1970: in UTC for Unix times, else on the wall clock. NaN if out of range."""
    times_s = np.full(len(numbers), np.nan)
    if kind == "Excel":
        fits = (numbers >= _EXCEL_DAYS[0]) & (numbers < _EXCEL_DAYS[1])
        times_s[fits] = np.round((numbers[fits] - _EXCEL_1970) * DAY_S)
    elif kind == "Unix":
        for per_s in (1, 1e3, 1e6, 1e9):
            fits = (numbers >= _UNIX_S[0] * per_s) & (numbers < _UNIX_S[1] * per_s)
            times_s[fits] = np.round(numbers[fits] / per_s, 3)
    else:  # 20230613, perhaps followed by the hour, the minute and the second
        for per_day in (1, 100, 10_000, 1_000_000):
            fits = (numbers >= 1980e4 * per_day) & (numbers < 2100e4 * per_day)
            times_s[fits] = _from_digits(numbers[fits] * (1_000_000 // per_day))
    return times_s


def _from_digits(numbers: Floats) -> Floats:
    whole = numbers.astype(np.int64)
    month, day, hour, minute, second = (whole // 100**place % 100 for place in range(4, -1, -1))
    days = calendar_days(np.column_stack([whole // 100**5, month, day]))
    real = (hour <= 24) & (minute < 60) & (second < 60)
    return np.where(real, days * DAY_S + HOUR_S * hour + 60 * minute + second, np.nan)


def _number(cell: str) -> float:
    if "," in cell and "." in cell:
        cell = cell.replace(min(",.", key=cell.index), "")
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan
