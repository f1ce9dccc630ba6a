"""Plant files for tests, built on the four compressors of the paper's Table I."""

import tomli_w

from coldshift_config.loader import parse_plant

TABLE_I = {
    "C1": [[220, 124], [3000, 262]],
    "C2": [[239, 173], [2126, 427]],
    "C3": [[165, 142], [1760, 356]],
    "C4": [[284, 181], [2351, 494]],
}


ROOMS = {
    "Cooler 1": {"warm": "3 degC", "usual": "2 degC", "cold": "-1 degC", "fans": "20 kW"},
    "Cooler 2": {"warm": "4 degC", "usual": "3 degC", "cold": "0 degC", "fans": "20 kW"},
    "Dock": {"warm": "10 degC", "usual": "7 degC", "cold": "2 degC", "store": False},
}


def machine_points(base):
    return {
        "run": {"coil": base},
        "slide_setpoint": {"holding": base, "type": "uint16", "scale": 0.1},
        "running": {"discrete": base},
        "available": {"discrete": base + 1},
        "slide": {"input": base, "type": "uint16", "scale": 0.1},
        "power": {"input": base + 1, "type": "float32", "unit": "kW"},
    }


def plant_tables(curves=TABLE_I, *, port=5020, machine=None, **tables):
    """The file as a dict. Each keyword is merged into its table, and None removes a table or key.

    `machine` is merged into every compressor.
    """
    base = {
        "plant": {"name": "Test plant", "timezone": "America/Chicago"},
        "control": {},
        "store": {"capacity": "4000 kWh", "loss": "0.5 %/h", "warm": "2 degC", "cold": "-1 degC"},
        "suction": {"low": "20 psig", "high": "40 psig"},
        "device": {"plc": {"url": f"modbus-tcp://127.0.0.1:{port}"}},
        "points": {
            "load": {"input": 0, "type": "float32", "unit": "kW"},
            "temperature": {"input": 2, "type": "int16", "scale": 0.1, "unit": "degC"},
            "suction_pressure": {"input": 3, "type": "int16", "scale": 0.1, "unit": "psig"},
            "enable": {"discrete": 0},
            "heartbeat": {"holding": 0, "type": "uint16"},
            "in_control": {"coil": 0},
            "precool": {"coil": 1},
        },
        "compressor": [
            _merged(
                {
                    "name": name,
                    "curve": curve,
                    "min_run": "15 min",
                    "min_off": "15 min",
                    "max_starts_per_hour": 2,
                    "points": machine_points(10 * number),
                },
                machine or {},
            )
            for number, (name, curve) in enumerate(curves.items(), start=1)
        ],
    }
    return _merged(base, tables)


def room_points(base):
    tenths = {"type": "int16", "scale": 0.1, "unit": "degC"}
    return {
        "temperature": {"input": base, **tenths},
        "setpoint": {"holding": base, **tenths},
        "defrost": {"discrete": base},
    }


def room_tables(rooms=ROOMS, *, room=None, **changes):
    """As `plant_tables`, with rooms in place of [store], and with no load meter.

    `rooms` is each room's keys by its name, or a number of like coolers. `room` is merged into
    every room. A room with `store = false` gets no setpoint.
    """
    if isinstance(rooms, int):
        rooms = {f"Cooler {number + 1}": ROOMS["Cooler 1"] for number in range(rooms)}
    listed = []
    for number, (name, keys) in enumerate(rooms.items()):
        table = _merged(
            _merged({"name": name, "points": room_points(1000 + number)}, keys), room or {}
        )
        if table.get("store") is False:
            table.get("points", {}).pop("setpoint", None)
        listed.append(table)
    layout = {key: changes.pop(key) for key in ("curves", "port", "machine") if key in changes}
    gone = dict.fromkeys(("load", "temperature", "precool"))
    return _merged(plant_tables(store=None, points=gone, room=listed, **layout), changes)


def _merged(base, changes):
    merged = dict(base)
    for key, value in changes.items():
        if value is None:
            merged.pop(key, None)
        elif isinstance(value, dict) and isinstance(merged.get(key), dict):
            merged[key] = _merged(merged[key], value)
        else:
            merged[key] = value
    return merged


def plant_from(tables):
    return parse_plant(tomli_w.dumps(tables))


def make_plant(*args, **changes):
    return plant_from(plant_tables(*args, **changes))


def make_room_plant(*args, **changes):
    return plant_from(room_tables(*args, **changes))


def floating_plant(**changes):
    """Both pressures float."""
    points = {
        "discharge_pressure": {"input": 900, "type": "float32", "unit": "psig"},
        "wet_bulb": {"input": 902, "type": "float32", "unit": "degC"},
        "discharge_setpoint": {"holding": 900, "type": "float32", "unit": "psig"},
    }
    head = {"fans": "90 kW", "floor": "100 psig", "ceiling": "180 psig", "approach_k": 8}
    return make_room_plant(
        suction={"float_to": "35 psig"}, condenser=head, points=points, **changes
    )


def write_room_plant(folder, *args, **changes):
    path = folder / "plant.toml"
    path.write_text(tomli_w.dumps(room_tables(*args, **changes)), encoding="utf-8")
    return path


def write_plant(folder, *args, **changes):
    path = folder / "plant.toml"
    path.write_text(tomli_w.dumps(plant_tables(*args, **changes)), encoding="utf-8")
    return path
