"""The wall clock at many instants at once."""

from bisect import bisect_left
from calendar import monthrange
from datetime import datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from coldshift.arrays import Floats, Ints
from coldshift_config.durations import DAY_S, HOUR_S, QUARTER_S

_BLOCK_S = 128 * DAY_S
_THURSDAY = 3  # 1 January 1970


def local_time(times_s: Floats, timezone: str) -> tuple[Ints, Ints, Ints]:
    """Each instant's month (year × 12 + month − 1), weekday (Monday is 0) and quarter hour."""
    day, of_day_s = np.divmod(_local_s(times_s, timezone), DAY_S)
    month = day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) + 1970 * 12
    return month, (day + _THURSDAY) % 7, of_day_s // QUARTER_S


def local_days(times_s: Floats, timezone: str) -> Ints:
    """Each instant's date, in days since 1970."""
    return _local_s(times_s, timezone) // DAY_S


def local_hours(times_s: Floats, timezone: str) -> Ints:
    """Each instant's hour on the wall clock, counted from a Monday's first."""
    return _local_s(times_s, timezone) // int(HOUR_S) + 24 * _THURSDAY


def month_days(month: int) -> int:
    return monthrange(month // 12, month % 12 + 1)[1]


def month_label(month: int) -> str:
    return f"{month // 12:04}-{month % 12 + 1:02}"


def clock_text(time_s: float, timezone: str) -> str:
    return f"{datetime.fromtimestamp(time_s, ZoneInfo(timezone)):%Y-%m-%d %H:%M}"


def month_begins_s(month: int, timezone: str) -> float:
    return datetime(month // 12, month % 12 + 1, 1, tzinfo=ZoneInfo(timezone)).timestamp()


def month_hours(month: int, timezone: str) -> float:
    """The month's length, which summer time changes."""
    return (month_begins_s(month + 1, timezone) - month_begins_s(month, timezone)) / HOUR_S


def _local_s(times_s: Floats, timezone: str) -> Ints:
    whole_s = np.floor(times_s).astype(np.int64)
    if not len(whole_s):
        return whole_s
    blocks = range(whole_s.min() // _BLOCK_S, whole_s.max() // _BLOCK_S + 1)
    since_s, offsets_s = _offsets_in(timezone, blocks)
    local_s: Ints = whole_s + offsets_s[np.searchsorted(since_s, whole_s, side="right") - 1]
    return local_s


@lru_cache(maxsize=64)
def _offsets_in(timezone: str, blocks: range) -> Ints:
    return np.array([row for block in blocks for row in _offsets(timezone, block)]).T.copy()


@lru_cache(maxsize=1024)
def _offsets(timezone: str, block: int) -> tuple[tuple[int, int], ...]:
    """The zone's offsets from UTC in one block of time, each with the instant it begins."""
    zone = ZoneInfo(timezone)

    def offset_s(time_s: int) -> int:
        offset = datetime.fromtimestamp(time_s, zone).utcoffset()
        return round(offset.total_seconds()) if offset else 0

    begins_s = block * _BLOCK_S
    found = [(begins_s, offset_s(begins_s))]
    for day_s in range(begins_s, begins_s + _BLOCK_S, DAY_S):
        if (new_s := offset_s(day_s + DAY_S)) != found[-1][1]:
            seconds = range(day_s, day_s + DAY_S)
            unchanged = bisect_left(seconds, True, key=lambda s: offset_s(s) != found[-1][1])
            found.append((day_s + unchanged, new_s))
    return tuple(found)
