"""Which rooms need a look. They are shown first, on the page and by `status`."""

from collections.abc import Iterable, Mapping
from typing import Any

Room = Mapping[str, Any]
_ALARMS = {"too_warm": "Too warm", "too_cold": "Too cold"}


def trouble(room: Room) -> str:
    """Air is rightly warm in a defrost."""
    if room["alarm"]:
        return _ALARMS[room["alarm"]]
    if room["state"] == "left_out":
        return "Sensor failed"
    if room["temperature_c"] > room["warm_c"] and not room["defrosting"]:
        return "Above its band"
    return "Below its band" if room["temperature_c"] < room["cold_c"] else ""


def troubled_first(rooms: Iterable[Room]) -> list[Room]:
    """Otherwise in the plant file's order, so that a room is found where it was."""
    return sorted(rooms, key=lambda room: (not room["alarm"], not trouble(room)))
