"""What a caller asks of a file, and what it gets."""

from dataclasses import dataclass, field

from coldshift.arrays import Floats
from coldshift_config.units import Kind


@dataclass(frozen=True)
class Wanted:
    column: str | None  # a column or a tag; None for the only one that fits
    kind: Kind | None  # None for a plain number, such as a price
    flag: str  # that names the column, for messages
    unit: str | None = None  # as the user gave it: the file must not contradict it
    usual_unit: str | None = None  # taken, and noted, where neither user nor file gives one
    unit_flag: str | None = "--unit"  # that gives `unit`, for messages; None if there is none
    likely: str | None = None  # with no `column`, the only one that has this word in its name
    switch: bool = False  # words such as on and off count as 1 and 0
    scale: float | None = None  # --scale, if it applies. Its sign is applied here, but not its size


@dataclass(frozen=True)
class Log:
    times_s: Floats | None  # rising, in seconds since 1970
    values: dict[str, Floats]  # in inside units, NaN where missing
    notes: tuple[str, ...] = ()  # what was taken from the file, and what was dropped
    labels: dict[str, tuple[str, ...]] = field(default_factory=dict)  # tag, headers and units
