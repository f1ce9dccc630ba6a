"""Which addresses to read together."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby

from coldshift_config.wiring.points import MappedPoint, ModbusTable
from coldshift_drivers.modbus.codec import RegisterCodec

# The most that one request may read: Modbus Application Protocol V1.1b3, 6.1 to 6.4.
_MOST_ADDRESSES: dict[ModbusTable, int] = {
    "coil": 2000,
    "discrete": 2000,
    "holding": 125,
    "input": 125,
}


class Slot:
    """A point at its place on the wire, or else its exponent."""

    def __init__(self, point: MappedPoint, exponent_address: int | None = None) -> None:
        self.id = point.id
        self.is_output = point.role.output
        self.is_read = point.spec.read_back or not point.role.output
        self.is_bit = point.spec.bit is not None
        self.codec = RegisterCodec(point)
        self.table, self.start = point.spec.modbus_address
        self.count = point.spec.width
        if exponent_address is not None:
            self.start, self.count = exponent_address, 1
        self.end = self.start + self.count
        self.cells = tuple((self.table, address) for address in range(self.start, self.end))


class Block:
    """The points that one request reads, in order of address."""

    def __init__(self, slots: Sequence[Slot]) -> None:
        self.slots = slots
        self.table = slots[0].table
        self.start = slots[0].start
        self.count = max(slot.end for slot in slots) - self.start

    @cached_property
    def halves(self) -> tuple["Block", ...]:
        """Two blocks with the same points, or none if all of them start at one address."""
        starts = sorted({slot.start for slot in self.slots})
        if len(starts) == 1:
            return ()
        middle = starts[len(starts) // 2]
        return (
            Block([slot for slot in self.slots if slot.start < middle]),
            Block([slot for slot in self.slots if slot.start >= middle]),
        )


def plan_blocks(slots: Iterable[Slot], max_gap: int, max_read: int | None = None) -> list[Block]:
    """The fewest requests that split no point and skip at most `max_gap` addresses at a time."""
    runs: list[list[Slot]] = []
    ordered = sorted(slots, key=lambda slot: (slot.table, slot.start, slot.end))
    for table, in_table in groupby(ordered, key=lambda slot: slot.table):
        reach = limit = -1
        for slot in in_table:
            if slot.start > reach or slot.end > limit:
                runs.append([])
                limit = slot.start + (max_read or _MOST_ADDRESSES[table])
            runs[-1].append(slot)
            reach = max(reach, slot.end + max_gap)
    return [Block(run) for run in runs]
