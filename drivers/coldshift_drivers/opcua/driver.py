"""One OPC UA device: finds it, loses it, and leaves no session behind."""

import asyncio
from collections.abc import Callable, Mapping, Sequence

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.health import Health
from coldshift_drivers.opcua.credentials import load_credentials
from coldshift_drivers.opcua.faults import LinkError, LoginError, SilenceError
from coldshift_drivers.opcua.session import Session
from coldshift_drivers.opcua.view import View
from coldshift_drivers.readings import RELEASED, Reading, WriteError

_LEAST_IDLE_S = 20.0
_IDLE_POLLS = 3
_LOGIN_WAIT_MIN = 15  # servers lock an account after a few wrong passwords


class OpcUaDriver:
    """A Driver for one device. Raises InputError if its certificates or secrets are unusable."""

    def __init__(
        self,
        device_name: str,
        plant: Plant,
        points: Sequence[MappedPoint],
        *,
        read_only: bool,
        now: Callable[[], float],
    ) -> None:
        self._name = device_name
        self._device = plant.devices[device_name]
        self._credentials = load_credentials(device_name, self._device)
        self._points = points
        self._inputs = [point.id for point in points if not point.role.output]
        self._outputs = set() if read_only else {p.id for p in points if p.role.output}
        poll_s = max(plant.control.period_s, self._device.poll_interval_s)
        self._idle_s = max(_LEAST_IDLE_S, _IDLE_POLLS * poll_s)
        self._health = Health(plant.control.period_s, now)
        self._refusal = ""
        self._muted = False
        self._turn = asyncio.Lock()
        self._view: View | None = None
        self._closing: set[asyncio.Task[None]] = set()

    async def read(self) -> Mapping[PointId, Reading]:
        async with self._turn:
            if not self._muted and self._health.due:
                try:
                    readings = await self._read()
                except LinkError as error:
                    self._lose(error)
                else:
                    self._health.recover()
                    unknown = self._inputs and all(readings[p].raw is None for p in self._inputs)
                    self._refusal = readings[self._inputs[0]].problem if unknown else ""
                    return readings
            bad = RELEASED if self._muted else Reading(None, None, self._health.problem)
            return {point.id: bad for point in self._points}

    async def write(self, point: PointId, value: float | bool, *, force: bool = False) -> None:
        if point not in self._outputs:
            raise WriteError(f"{point}: it is no output, or the plant was opened read-only.")
        async with self._turn:
            if (view := self._view) is None:
                # Only a read connects, so that no command is given without a look first.
                why = RELEASED.problem if self._muted else self._health.problem or "not read yet"
                raise WriteError(f"{point}: not written: {why}.")
            try:
                await view.write(point, value, force=force)
            except LinkError as error:
                if isinstance(error, SilenceError):
                    view.session.abort()
                self._lose(error)
                raise WriteError(f"{point}: the write is not confirmed: {error}.") from error

    def mute(self, device: str, muted: bool) -> None:
        """The session is closed at once, and nothing follows that."""
        if device == self._name:
            self._muted = muted
            if muted:
                self._drop()

    def link_problems(self) -> Mapping[str, str]:
        return {self._name: "" if self._muted else self._health.problem or self._refusal}

    async def close(self) -> None:
        async with self._turn:
            self._drop()
            if self._closing:
                await asyncio.wait(self._closing)

    async def _read(self) -> dict[PointId, Reading]:
        if self._view:
            try:
                return await self._view.read()
            except SilenceError:
                raise
            except LinkError:
                self._drop()  # the server has restarted or ended the session, and may be back
        session = Session(self._device, self._credentials, self._idle_s)
        view = View(session, self._points)
        # Shielded: a session that is half made cannot be closed, as its token is not known yet.
        opening = asyncio.create_task(session.open())
        try:
            await asyncio.shield(opening)
            readings = await view.read()
            self._view = None if self._muted else view
        finally:
            if self._view is not view:
                self._close_aside(session, opening)
        return readings

    def _lose(self, error: LinkError) -> None:
        if isinstance(error, LoginError) and self._device.user and self._view is None:
            wait = f"It is tried again after {_LOGIN_WAIT_MIN} min, or at a reload"
            self._health.fail(f"{error}. {wait}", least_wait_s=60 * _LOGIN_WAIT_MIN)
        else:
            self._health.fail(str(error))
        self._drop()

    def _drop(self) -> None:
        view, self._view = self._view, None
        if view:
            self._close_aside(view.session)

    def _close_aside(self, session: Session, *opening: asyncio.Task[None]) -> None:
        """Outside the cycle, which must not wait a second time for a server that hangs."""

        async def close() -> None:
            await asyncio.gather(*opening, return_exceptions=True)
            await session.close()

        task = asyncio.create_task(close())
        self._closing.add(task)
        task.add_done_callback(self._closing.discard)
