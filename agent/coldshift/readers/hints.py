"""All that a user may say about a history file. The live service imports this, but no reader."""

from dataclasses import dataclass, replace
from typing import Literal, Self

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
StampsMark = Literal["start", "end"]


@dataclass(frozen=True)
class Hints:
    """Each field but the last has a flag of its name. None leaves the matter to the file."""

    unit: str | None = None  # of the cooling load
    scale: float = 1.0  # multiplies the cooling load
    timezone: str | None = None  # of stamps that have no offset, whatever the header says
    time_column: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    tag_column: str | None = None
    good_quality: str | None = None  # codes, with commas between them
    hold: str | None = None  # the longest time for which a value holds, such as "12 h"
    stamps: StampsMark | None = None  # which end of its interval a stamp marks
    first_date: str | None = None  # of the first row, where the file lacks the date or the year
    usual_zone: str = "UTC"  # where neither the user nor the file names one

    def or_timezone(self, timezone: str) -> Self:
        """With this zone, which is the plant's, unless the user or the file names another."""
        return replace(self, usual_zone=timezone)


NO_HINTS = Hints()
