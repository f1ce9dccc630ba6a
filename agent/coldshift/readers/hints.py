"""All that a user may say about a history file. The live service imports this, but no reader."""

from dataclasses import dataclass, replace
from typing import Literal, Self

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class Hints:
    """Each field has a flag of the same name. None leaves the matter to the file."""

    unit: str | None = None  # of the cooling load
    scale: float = 1.0  # multiplies the cooling load
    timezone: str | None = None  # of stamps that have no offset; UTC if nothing names one
    time_column: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    tag_column: str | None = None
    good_quality: str | None = None  # codes, with commas between them
    hold: str | None = None  # the longest time for which a value holds, such as "12 h"

    def or_timezone(self, timezone: str) -> Self:
        """With this zone, which is the plant's, unless the user named another."""
        return replace(self, timezone=self.timezone or timezone)


NO_HINTS = Hints()
