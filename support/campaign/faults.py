"""Every fault that the campaign draws. Each begins at once, and says how it is mended."""

import math
from functools import partial

from coldshift_config.durations import HOUR_S
from coldshift_simulators.sensor_faults import drifting, fixed, flickering, now_and_then, one_count

MACHINE_FAULTS = ("trip", "local", "no start", "no stop", "stuck slide", "limited")
LINK_FAULTS = ("cut device", "cut panels", "cut link", "refused writes")
PLANT_FAULTS = ("defrost", "enable off", "deaf PLC", "zeroed status", "wild anti_recycle")
AGENT_FAULTS = ("stop", "kill", "quick kill", "reload", "out of service")
IN_RANGE = ("frozen sensor", "stuck sensor", "drifting sensor")
SENSOR_FAULTS = (*IN_RANGE, "wild sensor", "failed sensor", "loose sensor", "broken wire")
FAULTS = MACHINE_FAULTS + LINK_FAULTS + PLANT_FAULTS + AGENT_FAULTS + SENSOR_FAULTS
ROOM_FAULTS = ("room sensor", "room off", "room set", "ignored setpoints", "cold kill")
SENSORS = {"room sensor": ("temperature",), "weather sensor": ("wet_bulb", "dry_bulb", "humidity")}

WILD = {
    "load": (-1e6, 1e9, 0.0, 9000.0),
    "temperature": (3000.0, -3000.0, 20.0, 12.0, -12.0, -50.0),
    "suction_pressure": (1e5, -1e4, 101.325, 150.0, 450.0),
    "slide": (6000.0,),
    "power": (1e9,),
    "discharge_pressure": (1e5, 101.325, 2500.0),
    "wet_bulb": (3000.0, -50.0, 0.0, 44.0),
    "dry_bulb": (3000.0, -50.0, 0.0, 55.0),
    "humidity": (0.0, 2.0, 100.0, 600.0),
}
DRIFT_PER_H = {"load": 500.0, "temperature": 1.0, "suction_pressure": 20.0}  # kW, K and kPa
DRIFT_PER_H |= {"wet_bulb": 3.0, "dry_bulb": 3.0, "humidity": 10.0}
STATUS = ("running", "available", "tripped", "limited", "slide", "power")


def fail_sensor(run, fault, point=None):
    """Returns the point, and the fault in words."""
    rng, sim = run.rng, run.sim
    if point is None:
        roles = [*DRIFT_PER_H, *(() if fault in IN_RANGE or rng.random() < 0.7 else WILD)]
        role = rng.choice([role for role in roles if any(p.role == role for p in run.points)])
        point = rng.choice([p for p in run.points if p.role == role])
    sim.fail_sensor(point, None)
    if fault == "drifting sensor":
        per_h = rng.choice([-1, 1]) * DRIFT_PER_H[point.role]
        sim.fail_sensor(point, drifting(per_h / HOUR_S, sim.time_s))
        return point, f"by {per_h:+g} an hour"
    marks = (math.nan, math.inf)
    values = {"broken wire": marks, "loose sensor": marks + WILD[point.role]}
    value = (
        sim.read(point) if fault in IN_RANGE else rng.choice(values.get(fault, WILD[point.role]))
    )
    shown, words = fixed(value), f"at {value:.1f}"
    if fault in ("stuck sensor", "failed sensor"):
        shown = flickering(value, one_count(run.points[point]), rng)
    elif fault == "loose sensor":
        share = rng.choice([0.05, 0.33, 0.67])
        shown, words = now_and_then(shown, share, rng), f"{words} in {share:.0%} of readings"
    sim.fail_sensor(point, shown)
    return point, words


def switch_of(run, fault, name):
    """Returns what the fault strikes, and a function that turns it on or off."""
    sim, rng, devices = run.sim, run.rng, run.plant.devices

    def show(points, value, on):
        for point in points:
            sim.override_sensor(point, value if on else None)

    def among(chosen, members, on):
        chosen.update(members) if on else chosen.difference_update(members)

    if fault in MACHINE_FAULTS:
        return name, {
            "trip": lambda on: sim.trip(name) if on else sim.reset(name),
            "local": partial(sim.set_local, name),
            "no start": partial(sim.fail_to_start, name),
            "no stop": partial(sim.fail_to_stop, name),
            "stuck slide": partial(sim.stick_slide, name),
            "limited": lambda on: sim.limit(name, rng.uniform(20, 80) if on else None),
        }[fault]
    if fault in LINK_FAULTS:
        struck = {"cut link": set(devices), "cut panels": set(devices) - {"plc"}}.get(
            fault, {name if name in devices and rng.random() < 0.8 else "plc"}
        )
        chosen = sim.refusing if fault == "refused writes" else run.cut
        return " ".join(sorted(struck)), partial(among, chosen, struck)
    if fault == "wild anti_recycle":
        points = [p for p in run.points if (p.role, p.machine) == ("anti_recycle", name)]
        return name, partial(show, points, 65534.0)
    if fault in ("room off", "room set"):
        name, room = rng.choice(list(sim.rooms.items()))
        usual_c, by_k = room.sizes.usual_c, rng.choice([-2, -1, 1, 4])
        if fault == "room off":
            return name, lambda on: setattr(room, "on", not on)
        return name, lambda on: setattr(room, "setting_c", usual_c + by_k * on)
    return "", {
        "ignored setpoints": sim.ignore_setpoints,
        "defrost": sim.defrost,
        "enable off": lambda on: setattr(sim, "enable", not on),
        "deaf PLC": sim.ignore_commands,
        "zeroed status": partial(show, [p for p in run.points if p.role in STATUS], 0),
    }[fault]
