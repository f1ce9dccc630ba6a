"""What instruments make of the truth."""

import random

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import PointId
from coldshift_simulators.physics.sizing import KPA_PER_PSI

_BEATS = 100  # a PLC's heartbeat counts to this and wraps, which fits every type


class Sensors:
    def __init__(self, plant: Plant) -> None:
        self.beating = True
        self._settings = settings = plant.simulator
        self._random = random.Random(settings.seed)
        points = plant.point_map()
        rooms = [point for point in points if point.role == "temperature" and not point.room]
        self._room_offsets_k = {
            room: settings.room_spread_k * (place / (len(rooms) - 1) - 0.5)
            for place, room in enumerate(rooms)
            if len(rooms) > 1
        }
        self._flags = {point for point, mapped in points.items() if mapped.role.flag}
        self._beats: dict[PointId, int] = {}

    def load_kw(self, true_kw: float) -> float:
        biased_kw = true_kw * (1 + self._settings.load_bias)
        return biased_kw * (1 + self._noise(self._settings.load_noise))

    def power_kw(self, true_kw: float) -> float:
        return true_kw * (1 + self._noise(self._settings.power_noise))

    def pressure_kpa(self, true_kpa: float) -> float:
        return true_kpa + self._noise(self._settings.suction_noise_psi * KPA_PER_PSI)

    def room_c(self, air_c: float, point: PointId, thawing: float) -> float:
        offset_k = self._room_offsets_k.get(point, 0.0) + self._settings.defrost_sensor_k * thawing
        return air_c + offset_k + self._noise(self._settings.temperature_noise_k)

    def outdoors_c(self, true_c: float) -> float:
        return true_c + self._noise(self._settings.temperature_noise_k)

    def beat(self, point: PointId) -> float | bool:
        """It moves on at every read, so that no polling rate makes a toggling bit look still."""
        beats = self._beats[point] = (self._beats.get(point, 0) + self.beating) % _BEATS
        return bool(beats % 2) if point in self._flags else float(beats)

    def _noise(self, deviation: float) -> float:
        return self._random.gauss(0.0, deviation) if self._settings.noise else 0.0
