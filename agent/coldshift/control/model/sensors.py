"""What is known of an instrument."""

from typing import NamedTuple

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint

EARLIEST_POLL = 0.98  # of `poll_interval`
FLICKER_COUNTS = 2.5  # one count either way


class Sensor(NamedTuple):
    name: str
    flicker: float = 0.0  # how far its reading can move with nothing behind it
    confirm_s: float = 0.0  # a reading this much later comes from another poll


def sensor_at(plant: Plant, point: MappedPoint | None) -> Sensor:
    if point is None or point.device not in plant.devices:
        return Sensor("")
    confirm_s = EARLIEST_POLL * plant.devices[point.device].poll_interval_s
    return Sensor(str(point.id), FLICKER_COUNTS * point.resolution, confirm_s)
