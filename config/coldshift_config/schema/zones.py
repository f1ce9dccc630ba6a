"""The name of a time zone."""

from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import AfterValidator

from coldshift_config.errors import closest

_ABBREVIATIONS = {
    "America/New_York": "ET EDT EASTERN",
    "America/Chicago": "CT CST CDT CENTRAL",
    "America/Denver": "MT MDT MOUNTAIN",
    "America/Los_Angeles": "PT PST PDT PACIFIC",
    "America/Anchorage": "AKST AKDT",
    "America/Halifax": "AST ADT",
    "Europe/London": "BST",
    "Europe/Berlin": "CEST MEZ MESZ",
    "Asia/Kolkata": "IST",
    "Asia/Tokyo": "JST",
    "Australia/Sydney": "AEST AEDT",
    "Pacific/Auckland": "NZST NZDT",
}
_USUAL_ZONES = {short: zone for zone, shorts in _ABBREVIATIONS.items() for short in shorts.split()}


def known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        like = (
            _USUAL_ZONES.get(name.strip().upper())
            or closest(name, available_timezones())
            or "America/Chicago"
        )
        raise ValueError(f'is not a known time zone. Write a name like "{like}".') from None
    return name


ZoneName = Annotated[str, AfterValidator(known_zone)]
