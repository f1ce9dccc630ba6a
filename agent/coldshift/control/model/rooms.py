"""The rooms: each [[room]], or each temperature point of a [store]."""

from typing import NamedTuple

from coldshift.control.model.sensors import Sensor, sensor_at
from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import PointId


class Room(NamedTuple):
    name: str
    sensor: Sensor
    warm_c: float
    cold_c: float
    alarm_after_s: float
    usual_c: float | None = None  # None: it has no thermostat that the agent knows of
    stores: bool = False  # whether its setpoint may be lowered
    kwh_per_k: float = 0.0  # a guess
    fans_kw: float | None = None  # those that stop with their coils; None if not known


def rooms_of(plant: Plant) -> tuple[Room, ...]:
    points = plant.point_map()
    if plant.rooms:
        return tuple(
            Room(
                room.name,
                sensor_at(plant, points.get(PointId("temperature", room=room.name))),
                room.warm_c,
                room.cold_c,
                room.alarm_after_s,
                room.usual_c,
                room.stores,
                plant.room_capacity_kwh(room) / (room.warm_c - room.cold_c),
                room.fans_kw if room.fans_cycle else 0.0,
            )
            for room in plant.rooms
        )
    if not (store := plant.store):
        return ()
    return tuple(
        Room(str(each), sensor_at(plant, point), store.warm_c, store.cold_c, store.alarm_after_s)
        for each, point in points.items()
        if each.role == "temperature"
    )
