"""The campaign's plants: the paper's machines, with timers, sensors and panels drawn by lot."""

from functools import partial

from support.made_up.plants import plant_from, plant_tables, room_tables
from support.made_up.styles import BUTTONS, CODE, COMMAND_WORD, PULSES, REMOTE, SET_ONLY, WORD

METER = {"input": 0, "type": "float32", "unit": "kW"}


def random_rooms(rng):
    rooms = {}
    for place in range(rng.randint(1, 6)):
        usual_c = rng.choice([1, 2, 4])
        limits = {"warm": usual_c + 2, "usual": usual_c, "cold": usual_c - rng.choice([2, 3])}
        room = {key: f"{value} degC" for key, value in limits.items()}
        rooms[f"R{place + 1}"] = room | {"store": place < 2 or rng.random() < 0.7, "device": "plc"}
    return rooms


def float_pressures(rng, file):
    """The limits lie between the counts of the setpoint's register."""
    file["condenser"] = {"floor": "110.04 psig", "ceiling": "170.07 psig", "approach_k": 8}
    if rng.random() < 0.6:
        file["condenser"]["defrost_floor"] = "130.04 psig"
    if "room" in file:
        file["suction"]["float_to"] = f"{rng.choice([33, 35, 38])} psig"
    tenths = {"type": "int16", "scale": 0.1}
    outdoors = {"input": 7, "unit": "degC", **tenths}
    held = rng.choice([tenths, {"type": "uint16"}, {"type": "float32"}])
    points = {"discharge_setpoint": {"holding": 1, "unit": "psig", **held}}
    if rng.random() < 0.8:
        points["discharge_pressure"] = {"input": 6, "unit": "psig", **tenths}
    points |= rng.choice(
        [{"wet_bulb": outdoors}, {"dry_bulb": outdoors, "humidity": {"input": 8, **tenths}}]
    )
    file["simulator"]["wet_bulb"] = f"{rng.choice([-5, 12, 18, 24])} degC"
    file["points"] |= {role: point | {"device": "plc"} for role, point in points.items()}
    return file


def random_plant(rng, with_rooms=False, floats=False):
    meter = rng.choice(["meter", "meter", "power", "slide"])
    run_min, off_min, starts = rng.choice([(15, 15, 2), (15, 15, 2), (5, 15, 3), (15, 5, 3)])
    timers = {"min_run": f"{run_min} min", "min_off": f"{off_min} min"}
    tables = partial(room_tables, random_rooms(rng)) if with_rooms else plant_tables
    file = tables(
        machine=timers | {"max_starts_per_hour": starts},
        control={"policy": rng.choice(["shift", "shift", "fixed", "optimal"]), "load_from": meter},
        points={"hold": {"discrete": 1}} | {"load": dict(METER) if meter == "meter" else None},
        simulator={
            "seed": rng.randrange(1000),
            "load_bias": f"{rng.choice([-20, 0, 20])} %",
            "air": rng.random() < 0.3,
            "start_temperature": f"{rng.choice([-0.8, 0.5, 1.5])} degC",
        },
    )
    shared = file["points"]
    shared["alarm"] = {"coil": 2}
    if meter == "meter" and rng.random() < 0.5:
        shared["load"] = shared["load"] | {"type": "int16"}
    for point in shared.values():
        point["device"] = "plc"
    if with_rooms:
        del file["simulator"]["start_temperature"]
        plain = len(file["room"]) >= 4 and rng.random() < 0.5
        file["simulator"]["thermostats"] = "plain" if plain else "staged"
    elif rng.random() < 0.4:
        shared["temperature"] = [shared["temperature"] | {"input": at} for at in (2, 4, 5)]
    own_links = rng.choice([0.4, 0.4, 1.0])
    for number, machine in enumerate(file["compressor"], start=1):
        name, points = machine["name"], machine["points"]
        machine["device"] = "plc"
        if rng.random() < 0.3:
            points["tripped"] = {"discrete": 10 * number + 2}
        if rng.random() < 0.5:
            points["limited"] = {"discrete": 10 * number + 3}
        if rng.random() < 0.4:
            points["anti_recycle"] = {"input": 10 * number + 5, "unit": "s"}
        if rng.random() < own_links:
            machine["device"] = name
            file["device"][name] = {"url": f"modbus-tcp://127.0.0.1:{5020 + number}"}
            points |= rng.choice([{}, PULSES, WORD])
            points |= rng.choice([{}, CODE, BUTTONS, COMMAND_WORD, SET_ONLY])
            if rng.random() < 0.5:
                points |= REMOTE
                if rng.random() < 0.4:
                    file["device"][name]["release_after"] = "4 min"
        machine["points"] = {role: point for role, point in points.items() if point}
    return plant_from(float_pressures(rng, file) if floats else file)
