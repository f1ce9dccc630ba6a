"""The simulator as a driver, without sockets, for long closed-loop runs."""

import math
from collections.abc import Callable, Mapping, Sequence

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.plant_io import PlantIO
from coldshift_drivers.readings import Driver, Reading, WriteError
from coldshift_drivers.station import Station
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.wire import Wire

_CUT = "the link is cut"

Log = list[tuple[float, PointId, float | bool]]


class DirectIO(PlantIO):
    """Only the protocols are replaced, so ranges, dead bands and staleness all hold."""

    def __init__(self, sim: SimulatedPlant, plant: Plant) -> None:
        self.cut = False
        self.cut_devices: set[str] = set()
        self.writes = 0
        self.log: Log | None = None  # given a list, it gets every write that is sent
        self._sim = sim
        super().__init__(plant, now=lambda: sim.time_s)

    def _drivers(self, plant: Plant, every_point: list[MappedPoint]) -> dict[str, Driver]:
        return {
            name: _Device(name, points, self._sim, self._problem, self._note)
            for name in plant.devices
            if (points := [point for point in every_point if point.device == name])
        }

    async def _poll_all(self, due: list[Station]) -> None:
        """In turn: nothing here waits, and tasks would only slow a long run."""
        for station in due:
            station.take(await station.driver.read())

    def _problem(self, device: str) -> str:
        return _CUT if self.cut or device in self.cut_devices else ""

    def _note(self, point: PointId, value: float | bool) -> None:
        self.writes += 1
        if self.log is not None:
            self.log.append((self._sim.time_s, point, value))


class _Value:
    """One point. On Modbus it passes through its own words, and so has their resolution."""

    def __init__(self, point: MappedPoint) -> None:
        self.inverted = point.role.flag and point.spec.invert
        self._wire = (
            Wire(point) if point.spec.is_modbus and point.spec.exponent_at is None else None
        )
        self._words = [0] * point.spec.width

    def shown(self, value: float | bool) -> Reading:
        if self._wire:
            reading = self._wire.codec.decode(self._wire.show(value, self._words))
        elif math.isfinite(value):
            reading = Reading(value, value)
        else:
            reading = Reading(None, value, f"holds {value}, which is not a value")
        return reading._replace(value=not reading.value) if self.inverted else reading

    def arrived(self, sent: float | bool) -> float | bool | None:
        value = not sent if self.inverted else sent
        if not self._wire:
            return value if math.isfinite(value) else None
        self._words = self._wire.codec.encode(value, self._words)
        return self._wire.codec.decode(self._words).value


class _Device:
    """The Driver of one simulated device."""

    def __init__(
        self,
        name: str,
        points: Sequence[MappedPoint],
        sim: SimulatedPlant,
        problem: Callable[[str], str],
        note: Callable[[PointId, float | bool], None],
    ) -> None:
        self._name, self._sim, self._problem, self._note = name, sim, problem, note
        self._values = {point.id: _Value(point) for point in points}
        # Most points hold still from one cycle to the next, and need no conversion.
        self._seen: dict[PointId, float | bool] = {}
        self._readings: dict[PointId, Reading] = {}
        self._muted = False

    async def read(self) -> Mapping[PointId, Reading]:
        if problem := self._problem(self._name):
            return dict.fromkeys(self._values, Reading(None, problem=problem))
        self._sim.polled(self._name)
        for point, held in self._values.items():
            value = self._sim.read(point)
            if value != self._seen.get(point):
                self._seen[point] = value
                self._readings[point] = held.shown(value)
        return self._readings

    async def write(self, point: PointId, value: float | bool, *, force: bool = False) -> None:
        if problem := self._problem(self._name):
            raise WriteError(f"{point}: {problem}.")
        held = self._values[point]
        if not (force or held.inverted) and value == self._sim.read(point):
            return
        arrived = held.arrived(value)
        if arrived is None:
            raise WriteError(f"{point}: {value} is not a value that a device can take.")
        if force or arrived != self._sim.read(point):
            self._sim.polled(self._name)
            self._sim.write(point, arrived)
            self._note(point, arrived)

    def link_problems(self) -> Mapping[str, str]:
        return {self._name: "" if self._muted else self._problem(self._name)}

    def mute(self, device: str, muted: bool) -> None:
        self._muted = muted

    async def close(self) -> None:
        """There is no connection to drop."""
