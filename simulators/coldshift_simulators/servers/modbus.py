"""The simulated plant behind a Modbus TCP port, on the user's own point map."""

import socket
from collections.abc import Sequence
from itertools import pairwise

from pymodbus.constants import ExcCodes
from pymodbus.exceptions import NoSuchIdException
from pymodbus.framer import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator.simcore import SimCore

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint, ModbusTable
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers import LOOPBACK
from coldshift_simulators.wire import Wire, at_exponent, finest_exponent

_FUNCTIONS: dict[ModbusTable, tuple[int, ...]] = {
    "coil": (1, 5, 15),
    "discrete": (2,),
    "holding": (3, 6, 16, 22, 23),
    "input": (4,),
}


class Memory:
    """One table of one unit. Its words are filled from the plant when they are asked for."""

    def __init__(
        self,
        sim: SimulatedPlant,
        plant: Plant,
        points: Sequence[MappedPoint],
        max_gap: int,
        max_read: int | None,
    ) -> None:
        self._sim, self._max_read = sim, max_read
        exponents: dict[int, int] = {}
        for point in points:
            if (at := point.spec.exponent_address) is not None:
                finest = finest_exponent(plant, point)
                exponents[at] = max(finest, exponents.get(at, finest))
        exponent_words = {}
        self._at: dict[int, list[tuple[Wire, range]]] = {}
        for point in sorted(points, key=lambda point: point.role.output):
            first = point.spec.modbus_address[1]
            wire, span = Wire(point), range(first, first + point.spec.width)
            if (at := point.spec.exponent_address) is not None:
                wire = Wire(at_exponent(point, exponents[at]))
                held = exponents[at].to_bytes(2, point.spec.byte_order, signed=True)
                exponent_words[at] = int.from_bytes(held)
            for address in span:
                self._at.setdefault(address, []).append((wire, span))
        self._words = dict.fromkeys(self._at, 0) | exponent_words
        for before, after in pairwise(sorted(self._words)):
            if after - before - 1 <= max_gap:
                self._words |= dict.fromkeys(range(before + 1, after), 0)

    def read(self, addresses: range) -> list[int] | ExcCodes:
        words = self._words
        if self._max_read and len(addresses) > self._max_read:
            return ExcCodes.ILLEGAL_VALUE
        if not all(address in words for address in addresses):
            return ExcCodes.ILLEGAL_ADDRESS
        values = [(self._sim.read(w.point.id), w, span) for w, span in self._within(addresses)]
        for value, wire, span in sorted(values, key=_precedence):
            shown = wire.show(value, [words[address] for address in span])
            words.update(zip(span, shown, strict=True))
        return [words[address] for address in addresses]

    def write(self, first: int, values: Sequence[int]) -> ExcCodes | None:
        """All of a request takes effect, or none of it."""
        written = dict(enumerate(map(int, values), start=first))
        outputs = [
            (wire, span)
            for wire, span in self._within(range(first, first + len(values)))
            if wire.point.role.output
        ]
        if not written.keys() <= {address for _, span in outputs for address in span}:
            return ExcCodes.ILLEGAL_ADDRESS
        arrived = {}
        for wire, span in outputs:
            words = [written.get(address, self._words[address]) for address in span]
            if (value := wire.codec.decode(words).value) is not None:
                arrived[wire.point.id] = value
        # Start and stop may share a word, and each code then means something to one of them.
        understood = {span for wire, span in outputs if wire.point.id in arrived}
        if any(span not in understood for _, span in outputs):
            return ExcCodes.ILLEGAL_VALUE
        self._words |= written
        for point, value in arrived.items():
            self._sim.write(point, value)
        return None

    def _within(self, addresses: range) -> list[tuple[Wire, range]]:
        found = (entry for address in addresses for entry in self._at.get(address, ()))
        return list(dict.fromkeys(found))


def _precedence(entry: tuple[float | bool, Wire, range]) -> tuple[bool, bool]:
    """A shared word shows an output over an input, and a command that is on over one at rest."""
    value, wire, _ = entry
    return wire.point.role.output, value is True


def _unit_memory(sim: SimulatedPlant, plant: Plant, names: Sequence[str]) -> dict[int, Memory]:
    """One unit's tables, by function code."""
    points = [point for point in plant.point_map().values() if point.device in names]
    devices = [plant.devices[name] for name in names]
    limits = [device.max_read for device in devices]
    max_gap = max(device.max_gap for device in devices)
    max_read = max(filter(None, limits)) if all(limits) else None
    by_function: dict[int, Memory] = {}
    for table, functions in _FUNCTIONS.items():
        in_table = [point for point in points if point.spec.modbus_address[0] == table]
        by_function |= dict.fromkeys(functions, Memory(sim, plant, in_table, max_gap, max_read))
    return by_function


class Datastore(SimCore):
    """Stands in for pymodbus's own, whose action hook is not told how many coils are read."""

    def __init__(self, sim: SimulatedPlant, plant: Plant, device_names: Sequence[str]) -> None:
        super().__init__([])
        self._sim = sim
        self._names: dict[int, list[str]] = {}
        for name in device_names:
            self._names.setdefault(plant.devices[name].unit_id, []).append(name)
        self._units = {
            unit_id: _unit_memory(sim, plant, names) for unit_id, names in self._names.items()
        }
        self.cut_devices: set[str] = set()
        self.writes = 0
        self.open = False

    def device_ids(self) -> list[int]:
        return list(self._units)

    async def async_getValues(  # noqa: N802
        self, device_id: int, func_code: int, address: int, count: int = 1
    ) -> list[int] | list[bool] | ExcCodes:
        words = self._memory(device_id, func_code).read(range(address, address + count))
        if isinstance(words, list) and func_code in _FUNCTIONS["coil"] + _FUNCTIONS["discrete"]:
            return [bool(word) for word in words]
        return words

    async def async_setValues(  # noqa: N802
        self, device_id: int, func_code: int, address: int, values: list[int] | list[bool]
    ) -> ExcCodes | None:
        if not self.open:  # a request that was on its way when the link was cut
            return ExcCodes.DEVICE_FAILURE
        memory = self._memory(device_id, func_code)
        self.writes += 1
        return memory.write(address, values)

    def _memory(self, unit_id: int, function: int) -> Memory:
        if unit_id not in self._units or self.cut_devices.intersection(self._names[unit_id]):
            raise NoSuchIdException(f"no unit {unit_id}")
        for name in self._names[unit_id]:
            self._sim.polled(name)
        return self._units[unit_id][function]


class ModbusPort:
    """One server on loopback. Port 0 takes a free port, and keeps it when started again."""

    def __init__(self, datastore: Datastore, port: int, *, rtu: bool = False) -> None:
        self.port = port
        self.datastore = datastore
        self.device_changes: dict[str, object] = {}
        self._rtu = rtu
        self._server: ModbusTcpServer | None = None

    @property
    def url(self) -> str:
        return f"{'modbus-rtu-tcp' if self._rtu else 'modbus-tcp'}://{LOOPBACK}:{self.port}"

    @property
    def writes(self) -> int:
        return self.datastore.writes

    async def start(self) -> None:
        """Raises OSError if the port cannot be had."""
        if self._server:
            return
        # pymodbus only logs why it cannot listen, so the port is tried here first.
        with socket.create_server((LOOPBACK, self.port)) as probe:
            self.port = probe.getsockname()[1]
        server = ModbusTcpServer(
            [],
            address=(LOOPBACK, self.port),
            framer=FramerType.RTU if self._rtu else FramerType.SOCKET,
            ignore_missing_devices=self._rtu,  # a gateway reports a missing unit, a line is silent
        )
        server.context = self.datastore
        if not await server.listen():
            raise OSError("it was taken just now")
        self._server, self.datastore.open = server, True

    async def stop(self) -> None:
        """Drops the open connections too."""
        server, self._server, self.datastore.open = self._server, None, False
        if server:
            server.close()
