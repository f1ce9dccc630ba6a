"""Floating suction and floating head, each on against off, through a made-up year.

Each random plant runs sampled days in a cold and a hot climate, under the agent both ways. In
even seeds the PLC holds a fixed head, and approach_k is any of the usual ones. In odd seeds it
already floats well, down to the same floor, and approach_k is its own, as the manual asks.
Exits 1 if a measure costs over 0.5% of a plant's year with fans, or keeps a room out of its band
for longer.
"""

import argparse
import asyncio
import math
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from statistics import median

from coldshift.cli.simulated import SimulatedClock
from coldshift.service.agent import Agent
from coldshift_config.durations import DAY_S, HOUR_S
from coldshift_config.wiring.points import Point
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.loads import Conditions, weekly_rhythm
from coldshift_simulators.physics.saturation import AMMONIA
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.saving import saving_against
from coldshift_simulators.weather import CLIMATES
from support.made_up.floating import POINTS
from support.made_up.random_rooms import random_room_plant

MEASURES = ("suction", "head", "both")
MOST_LOSS, SLACK_H_PER_DAY = 0.005, 0.05
FLOOR_C, CEILING_C, APPROACHES_K = 21.0, 38.0, (6, 8, 10)
FIXED_HEAD_C = 30.0
PLCS = ("a fixed head", "a floating head")


def plant_with(seed, asked, measure):
    plant = random_room_plant(seed)
    suction, floor_kpa = plant.suction, AMMONIA.kpa(FLOOR_C)
    own = {"head_setpoint_kpa": AMMONIA.kpa(FIXED_HEAD_C), "head_approach_k": 0.0}
    approach_k = APPROACHES_K[seed % len(APPROACHES_K)]
    if seed % 2:
        own, approach_k = {"head_setpoint_kpa": floor_kpa}, plant.simulator.head_approach_k
    changes = {
        "control": {"policy": asked.policy, "period_s": asked.period},
        "simulator": own | {"step_s": 10.0},
    }
    if measure in ("suction", "both"):
        changes["suction"] = {"float_to_kpa": (suction.target_kpa + suction.high_kpa) / 2}
    if measure in ("head", "both"):
        changes["condenser"] = {
            "floor_kpa": floor_kpa,
            "ceiling_kpa": AMMONIA.kpa(CEILING_C),
            "approach_k": asked.approach or approach_k,
        }
    tables = {name: getattr(plant, name).model_copy(update=keys) for name, keys in changes.items()}
    points = plant.points | {role: Point.model_validate(keys) for role, keys in POINTS.items()}
    return plant.model_copy(update=tables | {"points": points})


async def run_day(plant, climate, day, hours):
    rhythm = weekly_rhythm(plant.simulator.mean_load_kw)
    weather = Conditions(wet_bulb_c=CLIMATES[climate].from_day(day))
    sim = SimulatedPlant(plant, lambda time_s: rhythm(day * DAY_S + time_s), weather)
    agent = Agent(plant, DirectIO(sim, plant), SimulatedClock(sim, math.inf, 0.0))
    while sim.time_s < hours * HOUR_S:
        await agent.cycle()
        await agent.idle_until(sim.time_s + plant.control.period_s)
    return sim


def trial(asked, case):
    """By measure: the year's saving, the worst day's, and a room's most added hours out of band."""
    seed, climate = case
    began_s, found = time.process_time(), {}
    # Evenly through the year. Each plant has its own days, so that together they cover it.
    first = seed * (math.sqrt(5) - 1) / 2 % 1
    days = [int(365 * (first + place) / asked.days) for place in range(asked.days)]

    def year(measure):
        plant = plant_with(seed, asked, measure)
        return [asyncio.run(run_day(plant, climate, day, asked.hours)) for day in days]

    without = year(None)
    for measure in asked.measures:
        pairs = list(zip(without, year(measure), strict=True))
        savings = [saving_against(off, on) for off, on in pairs]
        on_kw = sum(each.with_fans_kw for each in savings)
        off_kw = sum(each.local_with_fans_kw for each in savings)
        added_s = max(
            on.rooms[name].out_of_band_s - room.out_of_band_s
            for off, on in pairs
            for name, room in off.rooms.items()
        )
        worst = min(each.saving_with_fans for each in savings)
        found[measure] = 1 - on_kw / off_kw, worst, added_s / HOUR_S
    return found, time.process_time() - began_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--seeds", type=int, nargs="+", default=range(12), help="a plant for each")
    add("--approach", type=float, metavar="K", help="approach_k, whatever the PLC does")
    add("--days", type=int, default=4, help="of the year, for each plant and climate")
    add("--hours", type=float, default=24, help="of each day")
    add("--climates", nargs="+", choices=CLIMATES, default=list(CLIMATES))
    add("--measures", nargs="+", choices=MEASURES, default=MEASURES[:2])
    add("--policy", choices=("shift", "fixed", "optimal"), default="shift")
    add("--period", type=float, default=20, help="of the agent, in seconds")
    add("--jobs", type=int, help="how many processes; one for each core by default")
    asked = parser.parse_args()
    cases = list(product(asked.seeds, asked.climates))
    results, cpu_s, misses = {}, 0.0, 0
    with ProcessPoolExecutor(asked.jobs) as pool:
        for case, (found, took_s) in zip(
            cases, pool.map(partial(trial, asked), cases), strict=True
        ):
            cpu_s += took_s
            for measure, (saving, worst, added_h) in found.items():
                missed = saving < -MOST_LOSS or added_h > SLACK_H_PER_DAY * asked.hours / 24
                misses += missed
                against = "" if measure == "suction" else f" against {PLCS[case[0] % 2]}"
                results.setdefault((measure + against, case[1]), []).append(saving)
                print(
                    f"{case[0]:3} {case[1]:4} {measure:7} saves {saving:6.2%}, worst day "
                    f"{worst:6.2%}; out of band {added_h:+.2f} h{'  MISS' * missed}",
                    flush=True,
                )
    for (measure, climate), savings in sorted(results.items()):
        span = f"{min(savings):.1%} to {max(savings):.1%}"
        print(f"{measure}, {climate}: {span}, median {median(savings):.1%}")
    print(f"{misses} misses; {cpu_s:.0f} CPU-s")
    sys.exit(1 if misses else 0)


if __name__ == "__main__":
    main()
