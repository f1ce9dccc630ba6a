"""What every driver offers, whatever its protocol."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from coldshift_config.wiring.points import PointId


class Reading(NamedTuple):
    """A point's value in the units used inside. None is bad quality, and `problem` says why."""

    value: float | bool | None
    raw: object = None  # as the device sent it: for Modbus, a tuple of words
    problem: str = ""


RELEASED = Reading(None, None, "released")  # every point of a muted device
NOT_READ_BACK = Reading(None, None, "is not read back")


class WriteError(Exception):
    """A value is not known to have reached its device. It is never sent again unasked."""


class _Links(Protocol):
    def link_problems(self) -> Mapping[str, str]:
        """Every device by name, with why it cannot be reached, or "" when it is well."""

    def mute(self, device: str, muted: bool) -> None:
        """A muted device gets no request. Its points read as RELEASED, which is no link problem."""


class PointWriter(_Links, Protocol):
    async def write(self, point: PointId, value: float | bool) -> None:
        """Sends the value unless the device already holds it. Raises WriteError."""


class PointIO(PointWriter, Protocol):
    @property
    def fresh(self) -> bool:
        """Whether the last `read` polled every unmuted device. A failed poll is bad, not old."""

    async def read(self, *, together: bool = False) -> Mapping[PointId, Reading]:
        """Every mapped point, outputs too. A link or device fault is bad quality, not an error.

        With `together`, polls are held back so that all fall due at once. A `fresh` read then
        comes within the longest `poll_interval`, and no device is polled faster than its own.
        """

    def not_kept(self) -> Mapping[PointId, str]:
        """The setpoints that their devices clamp or round by more than a trifle, and how."""

    async def close(self) -> None:
        """Drops every connection."""


class Driver(_Links, Protocol):
    """One protocol's part.

    PlantIO adds the rest: invert, range, dead_band, refresh, poll_interval and plc_heartbeat.
    """

    async def read(self) -> Mapping[PointId, Reading]:
        """Values as the device holds them. An output whose `read_back` is false is left out."""

    async def write(self, point: PointId, value: float | bool, *, force: bool = False) -> None:
        """With `force`, the value is sent even if the device holds it already."""

    async def close(self) -> None:
        """Drops every connection."""
