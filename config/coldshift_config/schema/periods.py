"""When a price applies: months, days and hours, as a tariff sheet writes them."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from typing import NamedTuple

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
QUARTERS_PER_DAY = 96

Cell = tuple[int, int, int]  # month, day of the week and quarter hour, each from 0
_DAY_WORDS = {"weekday": "mon-fri", "weekend": "sat-sun", "daily": "mon-sun"}
_NOON = QUARTERS_PER_DAY // 2
_CLOCK = re.compile(r"(\d\d?)(?::(00|15|30|45))?\s*(?:([ap])\.?(?:\s?m\.?)?)?")
_CLOCK_WORDS = {"noon": "12pm", "12 noon": "12pm", "midnight": "12am", "12 midnight": "12am"}


class Holiday(NamedTuple):
    """A place's public holidays, or those of them with a name, or else a date."""

    place: str = ""
    name: str = ""
    year: int = 0  # or every year
    month: int = 0
    day: int = 0


def parse_months(written: object) -> frozenset[int]:
    def month(word: str) -> int:
        if word.isdecimal() and 1 <= int(word) <= len(MONTHS):
            return int(word) - 1
        return _named(word, MONTHS)

    refusal = 'is not a list of months. Write it like "Jun-Sep" or "Jan, Nov-Dec".'
    return _union(written, partial(_span, index=month, count=len(MONTHS)), refusal)


def parse_days(written: object) -> frozenset[int]:
    def days(part: str) -> Iterator[int]:
        span = _DAY_WORDS.get(part.removesuffix("s"), part)
        return _span(span, _day, len(DAYS))

    return _union(written, days, 'is not a list of days. Write it like "Mon-Fri" or "Sat, Sun".')


def parse_hours(written: object) -> frozenset[int]:
    """The quarter hours of the day. A span includes its beginning, and not its end."""

    def quarters(part: str) -> Iterator[int]:
        first, end = _ends(part)
        if first in (end, QUARTERS_PER_DAY):
            raise ValueError(part)
        length = end - first if end > first else end + QUARTERS_PER_DAY - first
        return ((first + step) % QUARTERS_PER_DAY for step in range(length))

    refusal = (
        "is not a span of the 12- or 24-hour clock, in whole quarter hours. "
        'Write it like "12pm-8pm", "22:00-06:30" or "00:00-24:00".'
    )
    return _union(written, quarters, refusal)


def may_mean_afternoon(hours: str) -> bool:
    """Whether a span such as "12-8" or "9-5" runs through the night only for want of a "pm"."""
    spans = re.findall(
        r"(?<![\d:])([1-9]\d?)(?::\d\d)?-([1-9]\d?)(?!\d|(?::\d\d)?\s*[ap])", _plain(hours)
    )
    return any(int(end) < int(first) <= 12 for first, end in spans)


def parse_holidays(written: object) -> tuple[Holiday, ...]:
    items = written if isinstance(written, list) else [written]
    return tuple(_holiday(str(item).strip()) for item in items)


def hours_in_words(quarters: Collection[int]) -> str:
    runs = _runs(quarters, QUARTERS_PER_DAY)
    return ", ".join(f"{_clock(first)}-{_clock(last + 1)}" for first, last in runs)


def names_in_words(chosen: Collection[int], names: Sequence[str]) -> str:
    """Such as "Mon-Fri" or "Jan, Jun-Sep"."""
    runs = _runs(chosen, len(names))
    return ", ".join("-".join(names[at][:3] for at in dict.fromkeys(run)) for run in runs)


def in_words(cell: Cell) -> str:
    month, day, quarter = cell
    return f"{DAYS[day]}s in {MONTHS[month]} at {_clock(quarter)}"


def _clock(quarter: int) -> str:
    return f"{quarter // 4:02}:{quarter % 4 * 15:02}"


def _runs(chosen: Collection[int], count: int) -> list[tuple[int, int]]:
    """The first and last of each unbroken run. One may go round the end."""
    firsts = [at for at in sorted(chosen) if (at - 1) % count not in chosen]
    lasts = [at for at in sorted(chosen) if (at + 1) % count not in chosen]
    if not firsts:
        return [(0, count - 1)]
    return [(first, next((at for at in lasts if at >= first), lasts[0])) for first in firsts]


def _holiday(text: str) -> Holiday:
    if place := re.fullmatch(r"([A-Z]{2}(?:-\w+)?)(?::\s*(.+))?", text):
        return Holiday(place[1], place[2] or "")
    with suppress(ValueError):
        if yearly := re.fullmatch(r"([a-z]+) (\d\d?)", text.lower()):
            day = date(2001, _named(yearly[1], MONTHS) + 1, int(yearly[2]))
            return Holiday(month=day.month, day=day.day)
        day = date.fromisoformat(text)
        return Holiday(year=day.year, month=day.month, day=day.day)
    raise ValueError(
        'is not a list of holidays. Write it like ["US"] or ["US: Labor Day", "Dec 24", '
        '"2026-04-03"].'
    )


def _plain(text: str) -> str:
    text = re.sub(r"\s*[-–—]\s*|\s+(?:to|through|thru)\s+", "-", text.lower())
    return re.sub(r"\s+and\s+|[&;]", ",", text)


def _union(written: object, read: Callable[[str], Iterator[int]], refusal: str) -> frozenset[int]:
    text = ",".join(map(str, written)) if isinstance(written, list) else str(written)
    text = _plain(text)
    try:
        return frozenset(each for part in text.split(",") for each in read(part.strip()))
    except ValueError:
        raise ValueError(refusal) from None


def _span(part: str, index: Callable[[str], int], count: int) -> Iterator[int]:
    """Both ends count, and "Nov-Feb" runs over the year's end."""
    first, last = map(index, part.split("-") if "-" in part else (part, part))
    return ((first + step) % count for step in range((last - first) % count + 1))


def _named(word: str, names: Sequence[str]) -> int:
    return [len(word) >= 3 and name.lower().startswith(word) for name in names].index(True)


def _day(word: str) -> int:
    """Any beginning that only one day has: "M" and "Th", but not "T"."""
    word = word.removesuffix(".").replace("days", "day")
    (day,) = (at for at, name in enumerate(DAYS) if name.lower().startswith(word))
    return day


def _ends(span: str) -> tuple[int, int]:
    """In "4-9pm" and "11-7pm", the beginning is the one that makes the shorter span."""
    (first, first_has_half), (end, end_has_half) = map(_quarter, span.split("-"))
    if end_has_half and not first_has_half and re.match(r"(?:[1-9]|1[0-2])\b", span):
        first = (end - 1 - (end - 1 - first) % _NOON) % QUARTERS_PER_DAY
    elif first_has_half and not end_has_half and 4 <= end < _NOON + 4:
        raise ValueError(span)
    return first, end or (QUARTERS_PER_DAY if end_has_half else 0)


def _quarter(clock: str) -> tuple[int, bool]:
    """And whether it says which half of the day it is in."""
    match = _CLOCK.fullmatch(_CLOCK_WORDS.get(clock, clock))
    if not match or (match[3] and not 1 <= int(match[1]) <= 12):
        raise ValueError(clock)
    hour = int(match[1]) % 12 + 12 * (match[3] == "p") if match[3] else int(match[1])
    if (quarter := hour * 4 + int(match[2] or 0) // 15) > QUARTERS_PER_DAY:
        raise ValueError(clock)
    return quarter, bool(match[3])
