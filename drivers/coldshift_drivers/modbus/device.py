"""One Modbus unit: its block reads, and writes on change."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress

from coldshift_config.wiring.devices import Device
from coldshift_config.wiring.points import MappedPoint, ModbusTable, PointId
from coldshift_drivers.health import Health
from coldshift_drivers.modbus.blocks import Block, Slot, plan_blocks
from coldshift_drivers.modbus.connection import NoAnswerError, NoConnectionError, RefusedError
from coldshift_drivers.modbus.link import Link
from coldshift_drivers.readings import Reading, WriteError

Cell = tuple[ModbusTable, int]
Found = dict[Slot, Sequence[int] | str]  # its words, or why there are none

# A refusal may have been a passing one, so a block that was split is tried whole again.
_REJOIN_AFTER_READS = 100
_ACCEPTED = 5  # the exception by which a device takes a write, and asks for time
_LOOKS = 4  # for such a write, within one time-out


class ModbusDevice:
    def __init__(
        self,
        settings: Device,
        points: Sequence[MappedPoint],
        link: Link,
        period_s: float,
        now: Callable[[], float],
    ) -> None:
        self.health = Health(period_s, now)
        self.points = [point.id for point in points]
        self.muted = False
        self._settings = settings
        self._link = link
        self._slots = {point.id: Slot(point) for point in points}
        self._inputs = [point.id for point in points if not point.role.output]
        self._to_read = [slot for slot in self._slots.values() if slot.is_read]
        self._exponents = {
            point.id: Slot(point, address)
            for point in points
            if (address := point.spec.exponent_address) is not None
        }
        to_read = [*self._to_read, *self._exponents.values()]
        self._blocks = plan_blocks(to_read, settings.max_gap, settings.max_read)
        self._split: set[Block] = set()
        self._reads = 0
        self._refusal = ""
        self._read_back: dict[Cell, int] = {}
        self._written_blind: dict[Cell, tuple[int, int]] = {}  # the link's era, and the word

    @property
    def problem(self) -> str:
        return self.health.problem or self._refusal

    def mute(self, muted: bool) -> None:
        if muted != self.muted:
            self.muted, self._refusal = muted, ""
            self.health.recover()
            self._read_back.clear()
            self._written_blind.clear()

    async def read(self) -> dict[PointId, Reading]:
        """Every point. Raises NoAnswerError at the first request that goes unanswered."""
        self._reads += 1
        if self._reads % _REJOIN_AFTER_READS == 0:
            self._split.clear()
        found: Found = {}
        for block in self._blocks:
            await self._read_block(block, found)
        readings = {slot.id: self._reading(slot, found) for slot in self._to_read}
        self.health.recover()
        refuses_all = self._inputs and all(readings[point].raw is None for point in self._inputs)
        self._refusal = readings[self._inputs[0]].problem if refuses_all else ""
        return readings

    def lose(self, problem: str) -> None:
        """The device is out of reach, and may restart meanwhile: nothing known of it holds."""
        self.health.fail(problem)
        self._read_back.clear()
        self._written_blind.clear()

    def lost_readings(self) -> dict[PointId, Reading]:
        return dict.fromkeys(self._slots, Reading(None, None, self.health.problem))

    async def write(self, point: PointId, value: float | bool, *, force: bool) -> None:
        if self.muted:
            raise WriteError(f"{point}: not written: its device is released.")
        if self.health.problem:
            # Only a read finds it again, so that no command is given without a look first.
            raise WriteError(f"{point}: not written: {self.health.problem}.")
        slot = self._slots[point]
        held = self._held(slot)
        words = slot.codec.encode(value, held or [0] * slot.count)
        if words == held and not force:
            return
        try:
            if slot.is_bit:
                words = slot.codec.encode(value, await self._neighbours(slot))
            await self._send(slot, words, can_confirm=slot.is_read and not force)
        except RefusedError as error:
            raise WriteError(f"{point}: the device refuses the write ({error}).") from error
        except NoAnswerError as error:
            self.lose(str(error))
            raise WriteError(f"{point}: the write is not confirmed: {error}.") from error

    def _reading(self, slot: Slot, found: Found) -> Reading:
        words = found[slot]
        exponent = found[self._exponents[slot.id]] if slot.id in self._exponents else ()
        if isinstance(words, str):
            return Reading(None, None, words)
        if isinstance(exponent, str):
            return Reading(None, None, f"has no exponent: {exponent}")
        return slot.codec.decode((*words, *exponent))

    async def _read_block(self, block: Block, found: Found) -> None:
        if block not in self._split:
            try:
                words = await self._link.read(self._settings, block.table, block.start, block.count)
            except RefusedError as error:
                if not (error.may_be_one_address and block.halves):
                    self._spoil(block, error, found)
                    return
                self._split.add(block)
            else:
                for slot in block.slots:
                    own = words[slot.start - block.start : slot.end - block.start]
                    found[slot] = own
                    if slot.is_output:
                        self._note_read_back(slot, own)
                return
        for half in block.halves:
            await self._read_block(half, found)

    def _spoil(self, block: Block, error: RefusedError, found: Found) -> None:
        for slot in block.slots:
            found[slot] = f"the device refuses to read {slot.table} {slot.start} ({error})"
            for cell in slot.cells:
                self._read_back.pop(cell, None)

    async def _neighbours(self, slot: Slot) -> Sequence[int]:
        """Read afresh, because the PLC may have changed its own bits since the cycle began."""
        try:
            return await self._read_one(slot)
        except RefusedError as error:
            raise WriteError(
                f"{slot.id}: not written: the device refuses to read {slot.table} {slot.start} "
                f"({error}), so its other bits cannot be kept. Map the word with on and off codes."
            ) from error

    async def _send(self, slot: Slot, words: list[int], *, can_confirm: bool) -> None:
        readable = slot.is_read and all(cell in self._read_back for cell in slot.cells)
        # Unknown until confirmed, so that a failure or a cancel never suppresses the next write.
        for cell in slot.cells:
            self._read_back.pop(cell, None)
            self._written_blind.pop(cell, None)
        try:
            await self._link.write(self._settings, slot.table, slot.start, words)
        except RefusedError as error:
            if error.code != _ACCEPTED:
                raise
            if slot.is_read:
                await self._await_accepted(slot, words)
                return
        except NoConnectionError:
            raise
        except NoAnswerError as error:
            if not can_confirm:  # the words may be those of an earlier write
                raise
            await self._confirm(slot, words, error)
            return
        if readable:
            self._note_read_back(slot, words)
        else:
            for cell, word in zip(slot.cells, words, strict=True):
                self._written_blind[cell] = self._link.era, word

    async def _confirm(self, slot: Slot, words: list[int], doubt: NoAnswerError) -> None:
        """Finds out whether a write without a good reply landed. It is never sent again."""
        try:
            found = await self._read_one(slot)
        except RefusedError:
            raise WriteError(f"{slot.id}: {doubt}, and it cannot be read back.") from doubt
        if slot.codec.decode(found).value != slot.codec.decode(words).value:
            raise WriteError(f"{slot.id}: {doubt}, and reading back shows no such write.")

    async def _await_accepted(self, slot: Slot, words: list[int]) -> None:
        for look in range(_LOOKS):
            await asyncio.sleep(self._settings.timeout_s / _LOOKS if look else 0)
            with suppress(RefusedError):  # it may be busy meanwhile
                found = await self._read_one(slot)
                if slot.codec.decode(found).value == slot.codec.decode(words).value:
                    return
        raise WriteError(
            f"{slot.id}: the device accepts the write (exception {_ACCEPTED}), "
            "but reading back does not show it."
        )

    async def _read_one(self, slot: Slot) -> Sequence[int]:
        words = await self._link.read(self._settings, slot.table, slot.start, slot.count)
        if slot.is_read:
            self._note_read_back(slot, words)
        return words

    def _note_read_back(self, slot: Slot, words: Sequence[int]) -> None:
        for cell, word in zip(slot.cells, words, strict=True):
            self._read_back[cell] = word
            self._written_blind.pop(cell, None)

    def _held(self, slot: Slot) -> list[int] | None:
        """The words that the device is known to hold."""
        words = []
        for cell in slot.cells:
            if cell in self._read_back:
                words.append(self._read_back[cell])
            elif (written := self._written_blind.get(cell)) and written[0] == self._link.era:
                words.append(written[1])
            else:
                return None
        return words
