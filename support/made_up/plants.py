"""Plant files for tests, built on the four compressors of the paper's Table I."""

import tomli_w

from coldshift_config.loader import parse_plant

TABLE_I = {
    "C1": [[220, 124], [3000, 262]],
    "C2": [[239, 173], [2126, 427]],
    "C3": [[165, 142], [1760, 356]],
    "C4": [[284, 181], [2351, 494]],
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


def write_plant(folder, *args, **changes):
    path = folder / "plant.toml"
    path.write_text(tomli_w.dumps(plant_tables(*args, **changes)), encoding="utf-8")
    return path
