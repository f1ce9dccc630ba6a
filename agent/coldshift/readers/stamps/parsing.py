"""Takes a time stamp apart. What its date and its zone mean is settled elsewhere."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldshift.arrays import Floats, Ints
from coldshift.readers.cell_shapes import Cells, Letters, by_shape, shape_of, whole_numbers
from coldshift.readers.wording import folded
from coldshift_config.durations import DAY_S, HOUR_S

Span = tuple[int, int]
# How a date's three numbers stand: year, month and day, or in an order that is still open.
DateForm = Literal["", "settled", "dots", "dashes", "slashes"]
DATE_FORMS: tuple[DateForm, ...] = ("", "settled", "dots", "dashes", "slashes")

# English, German, French, Spanish, Italian, Dutch and Portuguese.
_MONTHS = (
    "jan(uary?|vier|v|uari|eiro|ner)?|ene(ro)?|gen(naio)?",
    "feb(ruar[yi]?|rero|braio)?|fev(r|rier|ereiro)?",
    "mar(ch|z|s|zo|co)?|mrz|mrt|maart|maerz",
    "apr(ile?)?|avr(il)?|abr(il)?",
    "ma[yi]o?|mag(gio)?|mei",
    "jun(e|io?|ho)?|juin|giu(gno)?",
    "jul(y|io?|ho)?|juil(let)?|lug(lio)?",
    "aug(ust|ustus)?|aout?|ago(sto)?",
    "sep(t|tember|tembre|tiembre)?|set(tembre|embro)?",
    "o[ck]t(ober|obre|ubre)?|ott(obre)?|out(ubro)?",
    "nov(ember|embre|iembre|embro)?",
    "de[cz](ember|embre|embro)?|dic(i?embre)?",
)
_IDLE_WORD = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|mo|di|mi|do|fr|sa|so|mittwoch|\w+tag"
    r"|(lun|mar|mer(cre)?|jeu|ven(dre)?|same?)(di)?|dim(anche)?|st|nd|rd|th|t|at|um|a|de|uhr|h|hrs"
)
_HALF = r"[AaPp]\.? ?[Mm]\b\.?|上午|下午|午前|午後|오전|오후"
_AFTERNOON = ("p", "P", "下", "午後", "오후")
_ZONE = (
    r" ?(?:(?:UTC|GMT|Z)? ?(?P<sign>[+-]) ?(?P<oh>00?)(?::?(?P<om>00))?(?![0/.-]).*"
    r"|\(?(?P<zone>Z\b|z\b|utc|[a-z]{1,3}[sd]t$"
    r"|(?:[A-Z][a-z.]+ )+Time|[A-Z][a-z]+/[\w/]+|[A-Z]{2,5}\b)\)?)"
)
NO_YEAR = 100  # stands for the year of a date that has none, or has 0000
_BETWEEN = re.compile(r" (?:to|bis|until|a|au) | ?[-~—] ?|/")
_CLOCKS = tuple(
    re.compile(rf"(?:(?P<before>{_HALF}) ?)?{clock}(?: ?(?P<half>{_HALF}))?(?:{_ZONE})?")
    for clock in (
        r"(?<![0+])(?P<h>00?)[:h](?P<m>00?)(?::(?P<s>00?)(?:[.,:](?P<f>0{1,9}))?)?(?!0)",
        r"(?<=0[ T_])(?P<h>00?)\.(?P<m>00)(?:\.(?P<s>00)(?:[.,](?P<f>0{1,9}))?)?(?![0.])",
        r"(?<=0{4}-00-00 )(?P<h>00)(?P<m>)(?P<s>)(?P<f>)$",
        r"(?<=0[T_])(?P<h>00)-(?P<m>00)-(?P<s>00)(?P<f>)(?!0)",
        r"(?:(?<=0T)|(?<=0{8}[ _]))(?P<h>00)(?P<m>00)?(?P<s>00)?(?:\.(?P<f>0{1,9}))?(?!0)",
        rf"(?<!0)(?P<h>00?)(?P<m>)(?P<s>)(?P<f>)(?= ?(?:{_HALF}))",
        r"^(?P<h>00)(?P<m>)(?P<s>)(?P<f>)(?= ?- ?00$)",
    )
)


class Form(NamedTuple):
    """Where the parts stand in all the cells of one shape."""

    date_form: DateForm
    date: tuple[Span | int, ...]  # a number is a month that was written as a word
    clock: re.Match[str] | None
    end: re.Match[str] | None = None  # the second clock of a span


@dataclass(frozen=True)
class Stamps:
    date_form: NDArray[np.int8]  # a place in DATE_FORMS
    date: NDArray[np.int16]  # three numbers a row
    clock_s: Floats  # since midnight; NaN for none, and infinite for one that cannot be
    offset_s: Floats  # NaN for none
    end_s: Floats  # since midnight, of a span; NaN for none
    zone: NDArray[np.int32]  # a place in `zones`
    zones: list[str]  # the first is blank


def form_of(cell: str) -> Form | None:
    return _form(shape_of(cell))


def read_stamps(cells: Cells) -> Stamps:
    count = len(cells)
    stamps = Stamps(
        np.zeros(count, np.int8),
        np.zeros((count, 3), np.int16),
        np.full(count, np.nan),
        np.full(count, np.nan),
        np.full(count, np.nan),
        np.zeros(count, np.int32),
        [""],
    )
    for shape, rows, letters in by_shape(cells):
        if not (form := _form(shape)):
            stamps.clock_s[rows] = np.inf
            continue
        stamps.date_form[rows] = DATE_FORMS.index(form.date_form)
        for place, part in enumerate(form.date):
            stamps.date[rows, place] = part if isinstance(part, int) else _part(letters, part)
        if form.end:
            stamps.end_s[rows] = _clock_s(form.end, letters)
        if clock := form.clock:
            stamps.clock_s[rows] = _clock_s(clock, letters)
            if clock["sign"]:
                hours, minutes = (whole_numbers(letters, clock.span(x)) for x in ("oh", "om"))
                stamps.offset_s[rows] = int(f"{clock['sign']}60") * (60 * hours + minutes)
            elif zone := clock["zone"]:
                if zone not in stamps.zones:
                    stamps.zones.append(zone)
                stamps.zone[rows] = stamps.zones.index(zone)
    _check_offsets(stamps)
    return stamps


def _check_offsets(stamps: Stamps) -> None:
    """In 14:00-14:15 the second time is the interval's end, and no offset."""
    rows = ~np.isnan(stamps.offset_s) & np.isfinite(stamps.clock_s)
    lengths_s = (-stamps.offset_s[rows] - stamps.clock_s[rows]) % DAY_S
    ends_s = np.unique(stamps.offset_s[rows])
    follow = len(ends_s) > 2 and np.isin(-ends_s % DAY_S, stamps.clock_s[rows]).mean() > 0.6
    if len(ends_s) > 1 and (ends_s <= 0).all() and ((lengths_s <= HOUR_S).all() or follow):
        stamps.end_s[rows] = -stamps.offset_s[rows]
        stamps.offset_s[:] = np.nan
    stamps.clock_s[np.abs(stamps.offset_s) > 14 * HOUR_S] = np.inf


def _part(letters: Letters, span: Span) -> Ints:
    """The year 0001 must not pass for the year 01, which is 2001."""
    return np.maximum(whole_numbers(letters, span), NO_YEAR if span[1] - span[0] == 4 else 0)


def _clock_s(clock: re.Match[str], letters: Letters) -> Floats:
    hour, minute, second, fraction = (whole_numbers(letters, clock.span(part)) for part in "hmsf")
    if half := clock["half"] or clock["before"]:
        hour = np.where(hour <= 12, hour % 12 + 12 * half.startswith(_AFTERNOON), hour)
    clock_s = HOUR_S * hour + 60 * minute + second + fraction / 10 ** len(clock["f"] or "")
    return np.where((clock_s <= DAY_S) & (minute < 60) & (second <= 60), clock_s, np.inf)


@lru_cache(maxsize=4096)
def _form(shape: str) -> Form | None:
    if "0" not in shape:
        return None
    return _span(shape) or _moment(shape)


def _span(shape: str) -> Form | None:
    """As in "start to end". An end that could be an offset is left to `_check_offsets`."""
    for mark in _BETWEEN.finditer(shape):
        first, last = shape[: mark.start()], shape[mark.end() :]
        if "-" in mark[0] and re.fullmatch(r"00?(:?00)?( ?[(\[].*| [A-Z]{3,5})?", last):
            continue
        start = _moment(first)
        end = start and _moment(" " * mark.end() + last)
        if start and end and bool(start.clock) == bool(end.clock) and (start.date or not end.date):
            return start._replace(end=end.clock)
    return None


def _moment(shape: str) -> Form | None:
    clock = next(filter(None, (pattern.search(shape) for pattern in _CLOCKS)), None)
    rest = shape
    if clock:
        rest = shape[: clock.start()] + " " * len(clock[0]) + shape[clock.end() :]
    if re.search(r"[^\w\s./,:'-]", rest):
        return None
    numbers = [match.span() for match in re.finditer("0+", rest)]
    words = [folded(word) for word in re.findall(r"[^\W\d_]+", re.sub("[年月日년월일]", " ", rest))]
    months = [month for month in map(_month, words) if month]
    if not all(_month(word) or _IDLE_WORD.fullmatch(word) for word in words):
        return None
    if clock and not numbers and not months:
        return Form("", (), clock)
    if clock and months and len(numbers) == 1 and numbers[0][1] - numbers[0][0] <= 2:
        return Form("settled", (NO_YEAR, months[-1], numbers[0]), clock)
    if months and len(numbers) == 2:
        return _with_named_month(numbers, months[-1], clock)
    return _in_numbers(rest, numbers, clock)


def _month(word: str) -> int:
    return next((at for at, names in enumerate(_MONTHS, 1) if re.fullmatch(names, word)), 0)


def _with_named_month(numbers: list[Span], month: int, clock: re.Match[str] | None) -> Form | None:
    first, last = (end - start for start, end in numbers)
    if first == 4 and last <= 2:
        return Form("settled", (numbers[0], month, numbers[1]), clock)
    if first <= 2 and last in (2, 4):
        return Form("settled", (numbers[1], month, numbers[0]), clock)
    return None


def _in_numbers(rest: str, numbers: list[Span], clock: re.Match[str] | None) -> Form | None:
    lengths = "".join(str(end - start) for start, end in numbers)
    if lengths == "8" and clock:
        at = numbers[0][0]
        return Form("settled", ((at, at + 4), (at + 4, at + 6), (at + 6, at + 8)), clock)
    if len(lengths) > len(numbers):  # one of them has ten digits or more
        return None
    if re.fullmatch("4[12][12]", lengths):
        return Form("settled", tuple(numbers), clock)
    yearless = clock and re.fullmatch(r" *00?[./-]00?\.?,? *", rest)
    if yearless or re.fullmatch("[12][12][24]", lengths):
        marks: dict[str, DateForm] = {".": "dots", "-": "dashes"}
        date = (numbers[0], numbers[1], NO_YEAR if yearless else numbers[2])
        return Form(marks.get(rest[numbers[0][1]], "slashes"), date, clock)
    return None
