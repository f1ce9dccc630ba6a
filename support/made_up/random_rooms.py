"""A seeded family of plants with rooms, each sized as a competent designer would."""

import random

from coldshift_simulators.family import drawn
from coldshift_simulators.physics.saturation import AMMONIA
from support.made_up.plants import plant_from, room_tables

CONDENSING_C = 32.0  # of the data sheets


def random_room_plant(seed):
    dice = random.Random(f"plant {seed}")
    freezer = dice.random() < 0.5
    usual_c = dice.uniform(-25, -19) if freezer else dice.uniform(0.5, 4)
    boiling_c = usual_c - dice.uniform(7, 10)
    curves = _curves(dice, CONDENSING_C - boiling_c)
    sizes_kw = [curve[-1][0] for curve in curves.values()]
    # The weekly peak is 1.55 times the mean. From four machines on, the largest is a spare.
    firm_kw = sum(sizes_kw) - max(sizes_kw) * (len(sizes_kw) >= 4)
    mean_kw = firm_kw * dice.uniform(0.35, 0.56)

    def at(kelvin):
        return f"{AMMONIA.kpa(boiling_c + kelvin):.1f} kPa"

    machine = {key: f"{dice.choice([10, 15, 20])} min" for key in ("min_run", "min_off")}
    machine["rated_at"] = [at(0), f"{AMMONIA.kpa(CONDENSING_C):.0f} kPa"]
    tables = room_tables(
        _rooms(dice, round(usual_c, 1), mean_kw, freezer),
        curves=curves,
        machine=machine | {"slide_travel": f"{dice.choice([45, 60, 90])} s"},
        suction={"low": at(-dice.uniform(4, 6)), "target": at(0), "high": at(dice.uniform(3.5, 5))},
        condenser={"fans": f"{0.02 * sum(sizes_kw):.1f} kW"},
        simulator={"mean_load": f"{mean_kw:.0f} kW"},
    )
    if dice.random() < 0.7:
        tables["points"]["discharge_pressure"] = {"input": 4, "scale": 0.1, "unit": "psig"}
    if dice.random() < 0.5:
        tables["points"]["load"] = {"input": 0, "type": "float32", "unit": "kW"}
        tables["simulator"]["load_bias"] = f"{dice.uniform(-15, 15):.0f} %"
    else:
        tables["control"]["load_from"] = dice.choice(["slide", "power"])
    return drawn(plant_from(tables), seed)


def _curves(dice, lift_k):
    usual_kw, curves = dice.uniform(250, 1500), {}
    for number in range(1, dice.randint(2, 8) + 1):
        most_kw = usual_kw * dice.uniform(0.6, 1.5)
        power_kw = most_kw * 0.0009 * lift_k**1.5 * dice.uniform(0.9, 1.2)
        least = [most_kw * dice.uniform(0.1, 0.2), power_kw * dice.uniform(0.35, 0.55)]
        curves[f"C{number}"] = [[round(kw, 1) for kw in p] for p in (least, (most_kw, power_kw))]
    return curves


def _rooms(dice, coldest_c, mean_kw, freezer):
    weights = [dice.uniform(0.5, 1.5) for _ in range(dice.randint(1, 12))]
    fans_share, fans_cycle = dice.uniform(0.05, 0.14), dice.random() < 0.7
    states_capacity, rooms = dice.random() < 0.6, {}
    for place, weight in enumerate(weights):
        room_kw = mean_kw * weight / sum(weights)
        watched = place >= 2 and dice.random() < 0.2
        usual_c = coldest_c + (dice.choice([0, 0, 1, 3]) if place else 0)
        above_k = dice.uniform(1.5, 3)
        below_k = dice.uniform(2, 5) if freezer else dice.uniform(1.5, 3)
        room = {
            "warm": f"{usual_c + above_k:.1f} degC",
            "usual": f"{usual_c:.1f} degC",
            "cold": f"{usual_c - below_k:.1f} degC",
            "fans": f"{fans_share * room_kw:.2f} kW",
            "fans_cycle": fans_cycle,
            "store": not watched,
        }
        if states_capacity and not watched:
            room["capacity"] = f"{room_kw * (above_k + below_k) * dice.uniform(0.5, 1.5):.0f} kWh"
        rooms[f"{'Freezer' if freezer else 'Cooler'} {place + 1}"] = room
    return rooms
