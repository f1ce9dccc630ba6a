"""One EtherNet/IP device: finds it, loses it, and knows what its outputs hold."""

import asyncio
import time
from collections.abc import Callable, Mapping, Sequence

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.enip.codec import Held, TagCodec
from coldshift_drivers.enip.controller import Answer
from coldshift_drivers.enip.line import LinkError, SilenceError
from coldshift_drivers.enip.session import Session
from coldshift_drivers.health import Health
from coldshift_drivers.readings import RELEASED, Reading, WriteError

_GLANCE_S = 0.2  # all that a cycle waits for a device that is known to be silent


class EnipDriver:
    """A Driver for one device."""

    def __init__(
        self,
        device_name: str,
        plant: Plant,
        points: Sequence[MappedPoint],
        *,
        read_only: bool,
        now: Callable[[], float],
    ) -> None:
        self._name, self._device = device_name, plant.devices[device_name]
        self._codecs = {point.id: TagCodec(point) for point in points}
        self._polled = [codec for codec in self._codecs.values() if codec.point.spec.read_back]
        self._tags = list(dict.fromkeys(codec.tag.word for codec in self._polled))
        self._outputs = set() if read_only else {p.id for p in points if p.role.output}
        self._sharers = {
            point: [
                p for p in self._outputs if self._codecs[p].tag.overlaps(self._codecs[point].tag)
            ]
            for point in self._outputs
        }
        self._health = Health(plant.control.period_s, now)
        self._refusal = ""
        self._muted = self._silent = False
        self._turn = asyncio.Lock()
        self._session: Session | None = None
        self._scout: asyncio.Task[None] | None = None
        self._held: dict[PointId, Held] = {}  # each output's tag, as last read or written

    async def read(self) -> Mapping[PointId, Reading]:
        async with self._turn:
            if self._silent and not self._muted and self._health.due:
                if not self._scout or self._scout.done():
                    self._scout = asyncio.create_task(self._listen())
                await asyncio.wait([self._scout], timeout=_GLANCE_S)
            if not self._silent and not self._muted and self._health.due:
                try:
                    return self._take(await self._ask())
                except LinkError as error:
                    self._lose(error)
            bad = RELEASED if self._muted else Reading(None, None, self._health.problem)
            return dict.fromkeys(self._codecs, bad)

    async def write(self, point: PointId, value: float | bool, *, force: bool = False) -> None:
        if point not in self._outputs:
            raise WriteError(f"{point}: it is no output, or the plant was opened read-only.")
        codec, send_by_s = self._codecs[point], time.monotonic() + self._device.timeout_s
        async with self._turn:
            if why := RELEASED.problem if self._muted else self._health.problem:
                raise WriteError(f"{point}: not written: {why}.")
            held = self._held.get(point)
            if held and codec.encode(value, held) == codec.part(held).number and not force:
                return
            # Unknown until confirmed, so a failure or a cancel never suppresses the next write.
            for sharer in self._sharers[point]:
                self._held.pop(sharer, None)
            try:
                word = await self._connection().run(lambda plc: plc.write(codec, value, send_by_s))
            except LinkError as error:
                self._lose(error)
                raise WriteError(f"{point}: the write is not confirmed: {error}.") from error
            self._held[point] = word

    def mute(self, device: str, muted: bool) -> None:
        """The connection is closed at once, and nothing follows that."""
        if device == self._name:
            self._muted = muted
            if muted and self._session:
                self._session.end()
                self._held = {}

    def link_problems(self) -> Mapping[str, str]:
        return {self._name: "" if self._muted else self._health.problem or self._refusal}

    async def close(self) -> None:
        if self._scout:
            self._scout.cancel()
            await asyncio.wait([self._scout])
        if self._session:
            await self._session.close()

    def _connection(self) -> Session:
        if self._muted:
            raise LinkError(RELEASED.problem)
        if not (self._session and self._session.usable):
            if self._session:
                self._session.end()
            self._session, self._held = Session(self._device), {}
        return self._session

    async def _ask(self) -> dict[str, Answer]:
        if self._session and self._session.usable:
            try:
                return await self._session.run(lambda plc: plc.read(self._tags))
            except SilenceError:
                raise
            except LinkError:
                pass  # the controller has restarted or dropped the connection, and may be back
        return await self._connection().run(lambda plc: plc.read(self._tags))

    async def _listen(self) -> None:
        """Tries a silent device beside the cycle. The answer may be old, so it is unused."""
        try:
            await self._ask()
        except LinkError as error:
            self._lose(error)
        else:
            self._silent = False

    def _take(self, answers: Mapping[str, Answer]) -> dict[PointId, Reading]:
        readings = {}
        for codec in self._polled:
            point, answer = codec.point.id, answers[codec.tag.word]
            if isinstance(answer, str):
                readings[point] = Reading(None, None, answer)
                self._held.pop(point, None)
            else:
                readings[point], self._held[point] = codec.decode(answer), answer
        self._health.recover()
        problems = [answer for answer in answers.values() if isinstance(answer, str)]
        self._refusal = problems[0] if problems and len(problems) == len(answers) else ""
        return readings

    def _lose(self, error: LinkError) -> None:
        if not self._muted:
            self._silent = isinstance(error, SilenceError)
            self._health.fail(str(error))
