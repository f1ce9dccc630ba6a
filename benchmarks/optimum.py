"""The static optimum against HiGHS: `python -m benchmarks.optimum`."""

from time import process_time

import numpy as np

from coldshift.control.model.curve import Curve
from coldshift.control.model.optimum import Optimum
from support.made_up.plants import TABLE_I
from support.oracles.highs import KINDS, least_power_kw, random_curves, solve_split

LOADS = 1440  # a day of minutes
SOLVED = 20  # HiGHS gets a sample of them


def random_loads_kw(rng, curves, count):
    return rng.uniform(0, sum(curve.most_kw for curve in curves), count).tolist()


def seconds_each(call, arguments):
    start = process_time()
    for argument in arguments:
        call(argument)
    return (process_time() - start) / len(arguments)


def speed(name, curves, rng):
    loads_kw = random_loads_kw(rng, curves, LOADS)
    start = process_time()
    best = Optimum(curves)
    build_s = process_time() - start
    warm_s = seconds_each(best.split, loads_kw)
    # The first machine's bit shares no work with any other mask: the slowest case.
    start = process_time()
    best.split(sum(curve.most_kw for curve in curves), may_run=~1)
    mask_s = process_time() - start
    highs_s = seconds_each(lambda load_kw: least_power_kw(curves, load_kw), loads_kw[:SOLVED])
    print(
        f"{name:18} {build_s * 1e3:9.1f} {mask_s * 1e3:12.1f} {warm_s * 1e6:8.1f}"
        f" {highs_s * 1e3:9.1f} {highs_s / (warm_s + build_s / LOADS):7.0f}"
    )


def gap(name, curves, rng):
    start = process_time()
    best = Optimum(curves)
    build_s = process_time() - start
    loads_kw = random_loads_kw(rng, curves, 8)
    proven_kw = [
        solve_split(curves, load_kw, mip_rel_gap=1e-5, time_limit=2).mip_dual_bound
        for load_kw in loads_kw
    ]
    worst = max(best.power_kw(np.array(loads_kw)) / proven_kw - 1)
    print(f"{name:18} {build_s * 1e3:9.1f} {worst:12.4%}")


def main():
    rng = np.random.default_rng(0)
    paper = [Curve(points) for points in TABLE_I.values()]
    least_power_kw(paper, 3100)  # the first call loads the solver
    print(f"The ratio is per load, with building spread over {LOADS} loads.")
    print(f"{'plant':18}  build ms  new mask ms  load µs  HiGHS ms   ratio")
    speed("Table I", paper, rng)
    for kind in KINDS:
        speed(f"12 {kind}", random_curves(rng, 12, kind), rng)
    print("\nThe gap is to the lower bound that HiGHS proves, so it errs on the high side.")
    print(f"{'plant':18}  build ms    worst gap")
    for kind in KINDS:
        gap(f"32 {kind}", random_curves(rng, 32, kind), rng)


if __name__ == "__main__":
    main()
