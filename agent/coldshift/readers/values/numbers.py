"""Reads a column of numbers, with either decimal mark and perhaps a unit in each cell."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldshift.arrays import Floats
from coldshift.readers.cell_shapes import Cells, Letters, by_shape, shape_of
from coldshift.readers.hints import DecimalMark
from coldshift.readers.values.units import unit_named
from coldshift.readers.wording import WARNING
from coldshift_config.errors import InputError

_NUMBER = re.compile(
    r"""(?:'|=")?(?P<open>\()?(?:[$€£] ?(?=-))?(?P<sign>[-+])? ?(?:[$€£] ?)?"""
    r"(?P<digits>[.,]?0(?:[0.,' ]*0)?[.,]?)(?P<power>[eE][-+]?0{1,3})?"
    r"""(?(open)\))(?P<minus>-$)?"? ?(?P<unit>(?:[^\W\d]|[°%$€£]).*)?"""
)
_WRITTEN: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"(0*|0{1,3}([,' ]000)+|00?(,00)+,000)(\.0*)?"),
    "comma": re.compile(r"(0*|0{1,3}([.' ]000)+)(,0*)?"),
}
_MARKS: dict[DecimalMark, str] = {"point": ".", "comma": ","}


class _Form(NamedTuple):
    places: dict[DecimalMark, list[int]]  # of the letters that make the number, for each mark
    negative: bool
    unit: str
    either: bool  # the two marks give the same number


@dataclass(frozen=True)
class Numbers:
    values: Floats  # NaN where a cell holds no number
    unit: NDArray[np.int32]  # a place in `units`
    units: list[str]  # the first is blank


@dataclass(frozen=True)
class Custom:
    """What is known of a file's decimal mark from outside the column."""

    given: DecimalMark | None
    shown: DecimalMark | None  # by the other columns
    for_point: DecimalMark | None  # by which 2.500 is read in this kind of file
    for_comma: DecimalMark | None  # and 2,500


def is_number(cell: str) -> bool:
    form = _form(shape_of(cell))
    return form is not None and (not form.unit or form.unit in "$€£" or bool(unit_named(form.unit)))


def mark_shown(cells: Iterable[str]) -> DecimalMark | None:
    """The mark of those cells that can be read in only one way, if they agree."""
    forms = filter(None, map(_form, set(map(shape_of, cells))))
    marks = {mark for form in forms if len(form.places) == 1 for mark in form.places}
    return marks.pop() if len(marks) == 1 else None


def read_numbers(
    cells: Cells, custom: Custom, where: Callable[[int], str], notes: list[str]
) -> Numbers:
    readings = {mark: np.full(len(cells), np.nan) for mark in _MARKS}
    unit, units = np.zeros(len(cells), np.int32), {"": 0}
    for shape, rows, letters in by_shape(cells):
        if form := _form(shape):
            unit[rows] = units.setdefault(form.unit, len(units))
            values = None
            for mark, places in form.places.items():
                if values is None or not form.either:
                    values = _floats(letters, places) * (-1 if form.negative else 1)
                if not form.either and _MARKS[mark] not in shape:
                    values[np.abs(values) < 1000] = np.nan  # 0.500 has no mark of thousands
                readings[mark][rows] = values
    mark = custom.given or _mark(readings["point"], readings["comma"], custom, where, notes)
    return Numbers(np.where(np.isfinite(readings[mark]), readings[mark], np.nan), unit, list(units))


def _mark(
    point: Floats, comma: Floats, custom: Custom, where: Callable[[int], str], notes: list[str]
) -> DecimalMark:
    only_point, only_comma = np.isnan(comma) & ~np.isnan(point), np.isnan(point) & ~np.isnan(comma)
    remedy = "Give --decimal point or --decimal comma"
    if only_point.any() and only_comma.any():
        raise InputError(
            f"{where(int(only_point.argmax()))} has a decimal point, but "
            f"{where(int(only_comma.argmax()))} has a decimal comma. {remedy}, and the others "
            "count as missing."
        )
    if only_comma.any():
        notes.append("numbers have a decimal comma")
        return "comma"
    open_ = (point != comma) & ~np.isnan(point)
    if only_point.any() or not open_.any():
        return "point"
    row = int(open_.argmax())
    has_point = abs(point[row]) < abs(comma[row])
    mark = custom.shown or (custom.for_point if has_point else custom.for_comma)
    plain = np.abs(point[point == comma])
    if mark is None and len(plain) and 100 <= plain.max() < 1000:  # 950 beside 1.050
        mark = "comma" if has_point else "point"
    if mark is None:
        raise InputError(
            f"{where(row)} could be {point[row]:g} or {comma[row]:g}, and no row settles it. "
            f"{remedy}."
        )
    if mark == "comma" or not has_point:
        notes.append(
            f"{WARNING}{where(row)} is read as {(point if mark == 'point' else comma)[row]:g}. "
            f"If that is wrong, give --decimal {'comma' if mark == 'point' else 'point'}"
        )
    return mark


def _floats(letters: Letters, places: list[int]) -> Floats:
    text = np.ascontiguousarray(letters[:, places], dtype=np.uint8)
    text[text == ord(",")] = ord(".")
    with np.errstate(over="ignore"):
        return text.view(f"S{len(places)}").ravel().astype(np.float64)


@lru_cache(maxsize=4096)
def _form(shape: str) -> _Form | None:
    if not (match := _NUMBER.fullmatch(shape)):
        return None
    digits, power = match["digits"], list(range(*match.span("power")))
    places = {
        mark: [at for at in range(*match.span("digits")) if shape[at] in f"0{sign}"] + power
        for mark, sign in _MARKS.items()
        if _WRITTEN[mark].fullmatch(digits)
    }
    if power and re.fullmatch(r"0*[.,]?0*", digits):  # which has no marks of thousands
        places = {mark: list(range(match.start("digits"), match.end("power"))) for mark in _MARKS}
    negative = match["sign"] == "-" or bool(match["open"] or match["minus"])
    unit = (match["unit"] or "").removesuffix("{ok}").strip()  # as Niagara writes
    either = len(places) == 2 and places["point"] == places["comma"]
    return _Form(places, negative, unit, either) if places else None
