"""When a price applies: months, days and hours, as a tariff sheet writes them."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
QUARTERS_PER_DAY = 96

Cell = tuple[int, int, int]  # month, day of the week and quarter hour, each from 0
_DAY_WORDS = {"weekday": "mon-fri", "weekend": "sat-sun"}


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
        return _span(span, partial(_named, names=DAYS), len(DAYS))

    return _union(written, days, 'is not a list of days. Write it like "Mon-Fri" or "Sat, Sun".')


def parse_hours(written: object) -> frozenset[int]:
    """The quarter hours of the day. A span includes its beginning, and not its end."""

    def quarters(part: str) -> Iterator[int]:
        first, end = map(_quarter, part.split("-"))
        if first in (end, QUARTERS_PER_DAY):
            raise ValueError(part)
        length = end - first if end > first else end + QUARTERS_PER_DAY - first
        return ((first + step) % QUARTERS_PER_DAY for step in range(length))

    refusal = (
        "is not a span of the 24-hour clock, in whole quarter hours. "
        'Write it like "16:00-21:00", "22:00-06:30" or "00:00-24:00".'
    )
    return _union(written, quarters, refusal)


def in_words(cell: Cell) -> str:
    month, day, quarter = cell
    return f"{DAYS[day]}s in {MONTHS[month]} at {quarter // 4:02}:{quarter % 4 * 15:02}"


def _union(written: object, read: Callable[[str], Iterator[int]], refusal: str) -> frozenset[int]:
    text = ",".join(map(str, written)) if isinstance(written, list) else str(written)
    text = re.sub(r"\s*[-–—]\s*|\s+to\s+", "-", text.lower())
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


def _quarter(clock: str) -> int:
    match = re.fullmatch(r"(\d\d?)(?::(00|15|30|45))?", clock)
    if not match or (quarter := int(match[1]) * 4 + int(match[2] or 0) // 15) > QUARTERS_PER_DAY:
        raise ValueError(clock)
    return quarter
