"""Plants that one file could describe: what it leaves open is drawn by lot."""

import random

from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Plant
from coldshift_simulators.physics.room_sizing import size_rooms
from coldshift_simulators.physics.sizing import size

_FEWEST_PLAIN_ROOMS = 4  # with fewer, nobody would switch a whole room at once


def drawn(plant: Plant, seed: int) -> Plant:
    """The same plant, with a value for each uncertain key that its [simulator] leaves out."""
    dice, sizes = random.Random(seed), size(plant)
    rooms = size_rooms(plant, sizes)

    def times(least: float, most: float) -> float:
        return float(least * (most / least) ** dice.random())

    mass_kj_per_k = sum(room.air_kj_per_k + room.product_kj_per_k for room in rooms)
    plain = dice.random() < 0.5 and len(rooms) >= _FEWEST_PLAIN_ROOMS
    values = {
        "seed": seed,
        "mass_kwh_per_k": times(0.5, 2) * mass_kj_per_k / HOUR_S,
        "air_coupling_kw_per_k": times(0.6, 1.8) * sum(room.coupling_kw_per_k for room in rooms),
        "evaporator_kw_per_k": times(0.9, 1.25) * sum(room.coil_kw_per_k for room in rooms),
        "evaporator_lag_s": times(45, 120),
        "vessel_mj_per_k": times(1 if plain else 0.6, 2) * sizes.vessel_kj_per_k / 1000,
        "thermostats": "plain" if plain else "staged",
        "thermostat_half_band_k": dice.uniform(0.3, 0.7),
        "zones": dice.randint(8, 24),
        "defrosts_per_day": dice.randint(1, 4),
        "process_share": dice.uniform(0, 0.25),
        "curve_error": dice.uniform(0.02, 0.1),
        "wet_bulb_c": dice.uniform(5, 23),
    }
    stated = plant.simulator
    left_open = {key: value for key, value in values.items() if key not in stated.model_fields_set}
    return plant.model_copy(update={"simulator": stated.model_copy(update=left_open)})
