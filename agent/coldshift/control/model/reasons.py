"""Why the controller did something, in an operator's words."""

from string import Formatter
from typing import Literal, NamedTuple, get_args

from coldshift_config.durations import DAY_S, HOUR_S

MachineFault = Literal["tripped", "local", "no_start", "no_stop", "stuck", "dropped"]
# The guard's word that one rule gave way to another. If that matters, an outcome's alarm follows.
PassingNote = Literal["warm", "cold", "unmet", "low_suction", "min_run"]
AlarmKind = Literal[
    "too_warm",
    "too_cold",
    "high_suction",
    "no_response",
    "handed_back",
    "take_over",
    "handshake",
    "common_cause",
    MachineFault,
    "link",
    "point",
    "frozen",
    "write",
    "not_kept",
    "journal",
    "tariff",
    "plan",
    "page",
    "notify",
    PassingNote,
]


def spoken(seconds: float) -> str:
    """A duration in its two largest units, such as "4 min 10 s"."""
    left = max(round(seconds), 0)
    parts: list[str] = []
    for unit, size in (("d", DAY_S), ("h", HOUR_S), ("min", 60), ("s", 1)):
        count, left = divmod(left, size)
        if count or parts:
            parts.append(f"{count} {unit}" if count else "")
    return " ".join(parts[:2]).strip() or "0 s"


class _Speaker(Formatter):
    def format_field(self, value: float, format_spec: str) -> str:
        return spoken(value) if format_spec == "time" else format(value, format_spec)


class Reason(NamedTuple):
    """Put into words only when someone reads it. The same `text` means the same reason."""

    text: str
    values: tuple[object, ...] = ()

    def __str__(self) -> str:
        return _Speaker().format(self.text, *self.values)


class Alarm(NamedTuple):
    """A condition that holds now. It is cleared by no longer being raised."""

    kind: AlarmKind
    text: str
    subject: str = ""  # a machine, a point or a device

    @property
    def needs_person(self) -> bool:
        return self.kind not in get_args(PassingNote)

    def __str__(self) -> str:
        return f"{self.subject} {self.text}".strip()
