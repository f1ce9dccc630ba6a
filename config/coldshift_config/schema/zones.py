"""The name of a time zone."""

from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import AfterValidator

from coldshift_config.errors import closest


def known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        like = closest(name, available_timezones()) or "America/Chicago"
        raise ValueError(f'is not a known time zone. Write a name like "{like}".') from None
    return name


ZoneName = Annotated[str, AfterValidator(known_zone)]
