"""The simulator as a driver, without sockets, for long closed-loop runs."""

import math
from collections.abc import Callable, Mapping, Sequence

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.readings import Reading, WriteError
from coldshift_drivers.station import Station
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.wire import Wire

_CUT = "the link is cut"

Log = list[tuple[float, PointId, float | bool]]


class DirectIO:
    """The real driver's stations judge the values, so ranges, dead bands and staleness all hold."""

    def __init__(self, sim: SimulatedPlant, plant: Plant) -> None:
        self.cut = False
        self.cut_devices: set[str] = set()
        self.writes = 0
        self.log: Log | None = None  # given a list, it gets every write that is sent
        self._sim = sim
        self._device_names = tuple(plant.devices)
        self._outputs: dict[PointId, Station] = {}
        self._stations: dict[str, Station] = {}
        every_point = plant.point_map().values()
        for name in dict.fromkeys(point.device for point in every_point):
            points = [point for point in every_point if point.device == name]
            device = _Device(name, points, sim, self._problem, self._note)
            station = self._stations[name] = Station(name, plant, points, device, self._now)
            self._outputs |= {point.id: station for point in points if point.role.output}

    async def read(self) -> Mapping[PointId, Reading]:
        readings: dict[PointId, Reading] = {}
        for station in self._stations.values():
            if station.claim_poll():
                station.take(await station.driver.read())
            readings |= station.readings
        return readings

    async def write(self, point: PointId, value: float | bool) -> None:
        if point not in self._outputs:
            raise WriteError(f"{point} is not an output in the plant file.")
        await self._outputs[point].write(point, value)

    def link_problems(self) -> Mapping[str, str]:
        problems = dict.fromkeys(self._device_names, "")
        for name, station in self._stations.items():
            if not station.muted:
                problems[name] = self._problem(name) or station.stale_problem
        return problems

    def mute(self, device: str, muted: bool) -> None:
        if device in self._stations:
            self._stations[device].mute(muted)

    async def close(self) -> None:
        """There is no connection to drop."""

    def _now(self) -> float:
        return self._sim.time_s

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
        self._wire = Wire(point) if point.spec.is_modbus else None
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
        return {self._name: self._problem(self._name)}

    def mute(self, device: str, muted: bool) -> None:
        """Its station already keeps every request from it."""

    async def close(self) -> None:
        """There is no connection to drop."""
