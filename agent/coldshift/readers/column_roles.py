"""What each column is for, going by its name and its cells."""

import re
from collections.abc import Callable, Collection
from enum import Enum, auto
from itertools import pairwise

from coldshift.readers.files.columns import FileColumn
from coldshift.readers.stamps.parsing import form_of
from coldshift.readers.stamps.serials import serial_kind
from coldshift.readers.values.numbers import is_number
from coldshift.readers.values.quality import is_quality_name, is_status_name, is_status_word
from coldshift.readers.values.units import unit_in, unit_in_cell, unit_named
from coldshift.readers.wording import folded, words_of

_TIME_WORD = re.compile(
    r"\w*(time|stamp|date|zeit|datum)|(time|date|zeit|datum|unix|epoch)\w*|ts|t|dt|utc|day|tag"
    r"|jour|heure|horodatage|fecha|hora|data|ora|tijd|when|serial"
)
_HOUR_NAME = re.compile(r"hour(ofday|ending|beginning)?|hr|he|time|stunde|uhrzeit|zeit|heure|hora")
_OF_DAY = r"(delivery|trading|settlement|opr|operating|market|local|start|end)?"
_NUMBERED = {
    "HOUR": re.compile(
        _OF_DAY
        + r"(hour|hr|he|hb|hh|stunde|heure|h?ora)(ofday|end(ing)?|begin(ning)?|start(ing)?)?"
        r"(number|no|[a-z]{1,2}[sdp]t|utc)?"
    ),
    "PERIOD": re.compile(_OF_DAY + r"(period[eo]?|interval|halfhour|slot|sp|ptu)(id|number|no)?"),
    "MINUTE": re.compile(r"minute|minuto|min|mi|mm|mn|second|sec|sekunde|ss"),
}
_TAG_NAME = re.compile(
    r"(tag|point|item|var|variable|signal|sensor|channel|metric|parameter|object|node|attribute"
    r"|meter|series|datenpunkt|messstelle)(name|id|path|index)?|name|path|field|key"
)
_UNIT_NAME = re.compile(r"(eng|engineering|price)?units?(ofmeasure)?|uom|eu|einheit|unite|unidad")
_CURRENCY_NAME = re.compile(r"currency(code|unit)?|wahrung|devise|moneda|valuta")
_SIDE_NAME = re.compile(
    r"|id|index|no|nr|n|row|record|seq|unnamed\d*|millitm|ms|msec|milliseconds?|timems|marker"
    r"|year|month|day|weekday|hour|minute|second|duration"
)
_ZONE_CELL = re.compile(r"[AP]M|[A-Z]{1,3}[SDE]T|UTC|GMT|MES?Z|[A-Z][a-z]+/[\w/]+|[+-]\d\d:\d\d")


class ColumnRole(Enum):
    DATE = auto()  # with or without the time of day
    SERIAL = auto()  # a time as one number
    CLOCK = auto()
    HOUR = auto()  # the time of day as one number
    PERIOD = auto()  # of the day, or of the hour, by its number
    MINUTE = auto()  # or second
    ZONE = auto()  # or AM and PM
    QUALITY = auto()  # its codes count, and its words
    STATUS = auto()  # only its words count
    UNIT = auto()
    CURRENCY = auto()
    TAG = auto()
    TEXT = auto()
    VALUE = auto()
    SIDE = auto()  # numbers that are no measurements, such as the row's
    EMPTY = auto()


Roles = dict[FileColumn, ColumnRole]


def roles_of(columns: list[FileColumn], values: Collection[FileColumn]) -> Roles:
    """`values` are the columns that the user asks for."""
    roles: Roles = {}
    headed = any(column.header for column in columns)
    for column in columns:
        before = next(reversed(roles.values()), None)
        role = _time_role(column, before)
        if column in values and role not in (ColumnRole.DATE, ColumnRole.CLOCK):
            role = ColumnRole.VALUE
        roles[column] = role or _named_role(column) or _plain_role(column, headed)
    stamps = (
        cell for each in having(roles, ColumnRole.DATE, ColumnRole.CLOCK) for cell in each.sample
    )
    if having(roles, ColumnRole.DATE) and any(form and form.clock for form in map(form_of, stamps)):
        roles |= dict.fromkeys(having(roles, ColumnRole.SERIAL), ColumnRole.SIDE)
    elif not having(roles, ColumnRole.CLOCK):
        roles |= _numbered_times(roles, values)
    if not having(roles, ColumnRole.VALUE):  # as under the header "time,meter"
        for each in having(
            roles, ColumnRole.TAG, ColumnRole.TEXT, ColumnRole.STATUS, ColumnRole.QUALITY
        ):
            measures = roles[each] in (ColumnRole.TAG, ColumnRole.TEXT) or _has_unit(each)
            if measures and any(map(is_number, each.sample)):
                roles[each] = ColumnRole.VALUE
    return roles


def having(roles: Roles, *wanted: ColumnRole) -> list[FileColumn]:
    return [column for column, role in roles.items() if role in wanted]


def _numbered_times(roles: Roles, values: Collection[FileColumn]) -> Roles:
    """Hours, periods and minutes, in a table whose dates have no time of day."""
    found = {
        column: ColumnRole[role]
        for column in having(
            roles, ColumnRole.VALUE, ColumnRole.SIDE, ColumnRole.HOUR, ColumnRole.TEXT
        )
        for role, name in _NUMBERED.items()
        if name.fullmatch(folded(re.sub(r"\(.*\)", "", column.header)))
        and column not in values
        and _mostly(column, lambda cell: cell.lstrip("HEP ").isdigit())
    }
    if ColumnRole.HOUR in (*found.values(), *roles.values()):
        return found
    return {column: role for column, role in found.items() if role is ColumnRole.PERIOD}


def _mostly(column: FileColumn, test: Callable[[str], object]) -> bool:
    return 2 * sum(1 for cell in column.sample if test(cell)) > len(column.sample)


def _time_role(column: FileColumn, before: ColumnRole | None) -> ColumnRole | None:
    sample, name = column.sample, folded(column.header)
    forms = [form for form in map(form_of, sample) if form]
    if forms and 3 * len(forms) >= len(sample):
        # Access and Excel put a time of day on their day zero.
        timeless = _mostly(column, lambda cell: re.search(r"\b1899\b|^1900-01-01", cell))
        dated = 2 * sum(bool(form.date) for form in forms) > len(forms)
        return (
            ColumnRole.DATE
            if dated and not (timeless and before is ColumnRole.DATE)
            else ColumnRole.CLOCK
        )
    if before in (ColumnRole.DATE, ColumnRole.CLOCK, ColumnRole.ZONE) and _mostly(
        column, _ZONE_CELL.fullmatch
    ):
        zone_named = re.search("zone|tz|offset", name)
        return (
            ColumnRole.ZONE if zone_named or not _mostly(column, lambda cell: "/" in cell) else None
        )
    kind = serial_kind(sample)
    if (
        before in (ColumnRole.DATE, ColumnRole.SERIAL)
        and _HOUR_NAME.fullmatch(name)
        and kind != "Unix"
    ):
        return ColumnRole.HOUR if _mostly(column, is_number) else None
    named = any(map(_TIME_WORD.fullmatch, words_of(column.header))) and name != "tag"
    if kind:
        # Excel's days are of a size that a load can have too.
        unnamed = column.place == 0 or not name
        if kind == "Excel":
            unnamed = (column.place == 0 and not name) or (unnamed and _rises(column))
        if (named or unnamed) and not _has_unit(column):
            return ColumnRole.SERIAL
    return None


def _has_unit(column: FileColumn) -> bool:
    return any(found and found.sure for found in map(unit_in, column.labels))


def _rises(column: FileColumn) -> bool:
    """Or falls. The cells have as many digits, so they sort as their numbers do."""
    cells = column.sample
    return len(set(cells)) > 5 and sorted(cells) in (cells, cells[::-1])


def _named_role(column: FileColumn) -> ColumnRole | None:
    name = folded(column.header)
    if not column.sample:
        return ColumnRole.EMPTY
    if is_quality_name(column.header):
        return ColumnRole.QUALITY
    if is_status_name(column.header):
        return ColumnRole.STATUS
    if _UNIT_NAME.fullmatch(name) and any(map(unit_in_cell, column.sample)):
        return ColumnRole.UNIT
    if _UNIT_NAME.fullmatch(name) and not _mostly(column, is_number):
        return ColumnRole.TEXT
    if _CURRENCY_NAME.fullmatch(name):
        return ColumnRole.CURRENCY
    if _TAG_NAME.fullmatch(name):
        return ColumnRole.TAG
    return None


def _plain_role(column: FileColumn, headed: bool) -> ColumnRole:
    distinct = set(column.sample)
    numbers = sum(map(is_number, distinct))
    if numbers and (2 * numbers > len(distinct) or _mostly(column, is_number) or _has_unit(column)):
        if headed and _SIDE_NAME.fullmatch(folded(column.header)):
            unnamed_value = not column.header and column.place and len(column.sample) > 3
            return ColumnRole.VALUE if unnamed_value and not _counts(column) else ColumnRole.SIDE
        return ColumnRole.SIDE if column.place == 0 and _counts(column) else ColumnRole.VALUE
    if _mostly(column, lambda cell: len(cell) > 1 and unit_named(cell)):
        return ColumnRole.UNIT
    if not column.header and _mostly(column, is_status_word):
        return ColumnRole.STATUS
    return ColumnRole.TEXT


def _counts(column: FileColumn) -> bool:
    cells = column.cells[:20].tolist()
    numbers = [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,9}", cell)]
    return len(numbers) > 2 and all(after == before + 1 for before, after in pairwise(numbers))
