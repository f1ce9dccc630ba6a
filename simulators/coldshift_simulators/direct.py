"""The simulator as a driver, without sockets, for long closed-loop runs."""

from collections.abc import Mapping

from coldshift_config.plant import Plant
from coldshift_config.points import PointId
from coldshift_drivers.readings import Reading, WriteError
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.wire import Wire

_CUT = "the link is cut"


class DirectIO:
    """Values pass through each point's own words, so they have its real resolution."""

    def __init__(self, sim: SimulatedPlant, plant: Plant) -> None:
        self.cut = False
        self.writes = 0
        self._sim = sim
        self._devices = tuple(plant.devices)
        self._wires = {point: Wire(mapped) for point, mapped in plant.point_map().items()}
        self._words = {point: [0] * wire.point.spec.width for point, wire in self._wires.items()}
        # Most points hold still from one cycle to the next, and need no conversion.
        self._seen: dict[PointId, float | bool] = {}
        self._readings: dict[PointId, Reading] = {}

    async def read(self) -> Mapping[PointId, Reading]:
        if self.cut:
            return dict.fromkeys(self._wires, Reading(None, problem=_CUT))
        for point, wire in self._wires.items():
            value = self._sim.read(point)
            if value != self._seen.get(point):
                self._seen[point] = value
                self._readings[point] = wire.codec.decode(wire.show(value, self._words[point]))
        return dict(self._readings)

    async def write(self, point: PointId, value: float | bool) -> None:
        if self.cut:
            raise WriteError(f"{point}: {_CUT}.")
        wire = self._wires.get(point)
        if wire is None or not wire.point.role.output:
            raise WriteError(f"{point} is not an output in the plant file.")
        words = self._words[point] = wire.codec.encode(value, self._words[point])
        arrived = wire.codec.decode(words).value
        if arrived is not None and arrived != self._sim.read(point):
            self._sim.write(point, arrived)
            self.writes += 1

    def link_problems(self) -> Mapping[str, str]:
        return dict.fromkeys(self._devices, _CUT if self.cut else "")

    async def close(self) -> None:
        """There is no connection to drop."""
