"""Plants whose pressures float."""

from support.made_up.plants import plant_from, room_tables

HEAD = {"floor": "110 psig", "defrost_floor": "130 psig", "ceiling": "170 psig", "approach_k": 8}
POINTS = {
    "discharge_pressure": {"input": 6, "scale": 0.1, "unit": "psig"},
    "wet_bulb": {"input": 7, "type": "int16", "scale": 0.1, "unit": "degC"},
    "discharge_setpoint": {"holding": 1, "scale": 0.1, "unit": "psig"},
}


def floating_tables(*rooms, condenser=None, points=None, suction=None, **changes):
    """As `room_tables`. The target is 30 psig, and floats to 35."""

    def merged(base, more):
        return {key: value for key, value in (base | (more or {})).items() if value is not None}

    return room_tables(
        *rooms,
        condenser=merged(HEAD, condenser),
        points=POINTS | {"load": {"input": 0, "type": "float32", "unit": "kW"}} | (points or {}),
        suction={"float_to": "35 psig"} | (suction or {}),
        **changes,
    )


def floating_plant(*rooms, **changes):
    return plant_from(floating_tables(*rooms, **changes))
