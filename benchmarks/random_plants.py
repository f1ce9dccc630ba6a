"""`shift` against the bound, on made-up plants and random stretches of a load history."""

import random
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.histories import history_parser, minutes_of
from coldshift.control.model.curve import Curve
from coldshift.readers.series import Steps
from coldshift.study.bound import bound_kw
from coldshift.study.replay import replay
from support.made_up.plants import make_plant
from support.oracles.limits import broken_limits


def random_plant(dice):
    curves = {}
    for number in range(dice.randint(2, 8)):
        most_kw = dice.uniform(500, 3000)
        power_kw = most_kw * dice.uniform(0.1, 0.25)
        least = [most_kw * dice.uniform(0.08, 0.25), power_kw * dice.uniform(0.35, 0.6)]
        curves[f"M{number}"] = [least, [most_kw, power_kw]]
    largest_kw = max(curve[-1][0] for curve in curves.values())
    return make_plant(
        curves,
        store={
            "capacity": f"{largest_kw * dice.choice([1, 1.5, 2, 4])} kWh",
            "loss": f"{dice.choice([0, 0.5, 0.5, 1])} %/h",
        },
        machine={key: f"{dice.choice([5, 10, 15, 20])} min" for key in ("min_run", "min_off")},
    )


def trial(seed, steps, days):
    dice = random.Random(seed)
    plant, count = random_plant(dice), min(days * 1440, len(steps.load_kw))
    first = dice.randint(0, len(steps.load_kw) - count)
    load_kw = steps.load_kw[first : first + count]
    most_kw = sum(machine.curve[-1][0] for machine in plant.compressors)
    load_kw = load_kw * dice.uniform(0.6, 0.95) * most_kw / load_kw.max()
    result = replay(plant, Steps(steps.times_s[first : first + count], load_kw, 60.0), "shift")
    curves = [Curve(machine.curve) for machine in plant.compressors]
    gap = result.mean_kw / bound_kw(curves, plant.store, load_kw, 60.0) - 1
    starts = max(result.starts.values()) * 1440 / count
    return gap, starts, broken_limits(plant, result)


def main():
    parser = history_parser(__doc__)
    parser.add_argument("--plants", type=int, default=40)
    parser.add_argument("--days", type=int, default=60)
    arguments = parser.parse_args()
    steps, seeds = minutes_of(arguments), range(arguments.plants)
    with ProcessPoolExecutor() as pool:
        futures = [pool.submit(trial, seed, steps, arguments.days) for seed in seeds]
        gaps, starts, broken = zip(*(future.result() for future in futures), strict=True)
    for seed in seeds:
        if gaps[seed] > 0.015 or starts[seed] > 12 or broken[seed]:
            print(
                f"plant {seed}: {gaps[seed]:.2%}, {starts[seed]:.1f} starts a day, {broken[seed]}"
            )
    print(f"above the bound: median {np.median(gaps):.2%}, worst {max(gaps):.2%}")
    print(f"most starts a day: {max(starts):.1f}; broke a limit: {sum(map(bool, broken))} plants")


if __name__ == "__main__":
    main()
