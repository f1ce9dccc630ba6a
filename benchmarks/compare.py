"""The speed and memory of `coldshift compare`: `python -m benchmarks.compare [MONTH.csv]`.

Each run is a whole process, with its start-up and the reading of the file. Memory needs Linux.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter, process_time
from typing import NamedTuple

import numpy as np

from coldshift.control.model.curve import Curve
from coldshift.readers.hints import Hints
from coldshift.readers.log import read_history
from coldshift_simulators.loads import weekly_rhythm
from support.made_up.comparisons import random_machines
from support.made_up.plants import TABLE_I, write_plant
from support.oracles.highs import KINDS, solve_split

MINUTES = 43_200
SOLVED = 400  # HiGHS gets a sample of the loads
MEASURED = """
import atexit, pathlib, sys, time
from coldshift.cli.main import main

@atexit.register
def report():
    status = pathlib.Path("/proc/self/status").read_text()
    print(time.process_time(), status.split("VmHWM:")[1].split()[0], file=sys.stderr)

main()
"""


class Run(NamedTuple):
    cpu_s: float
    wall_s: float
    megabytes: float
    result: dict

    def __str__(self):
        return f"{self.cpu_s:6.1f} s of CPU, {self.wall_s:6.1f} s in all, {self.megabytes:4.0f} MB"


def run_compare(folder, machines, loads_kw):
    stamps = np.datetime64("2024-01-01T00:00") + np.arange(len(loads_kw))
    rows = (f"{stamp}:00+00:00,{kw:.1f}\n" for stamp, kw in zip(stamps, loads_kw, strict=True))
    history = folder / "load.csv"
    history.write_text("time,load_kw\n" + "".join(rows))
    command = [sys.executable, "-c", MEASURED, "compare", write_plant(folder, machines), history]
    began = perf_counter()
    done = subprocess.run([*command, "--json"], check=True, capture_output=True, text=True)
    cpu_s, kilobytes = map(float, done.stderr.splitlines()[-1].split())
    return Run(cpu_s, perf_counter() - began, kilobytes / 1024, json.loads(done.stdout))


def highs_cpu_s(loads_kw, rng):
    """For the static optimum of every load, with whichever setting of presolve is faster."""
    curves, sample_kw = [Curve(each) for each in TABLE_I.values()], rng.choice(loads_kw, SOLVED)
    solve_split(curves, 3100)  # the first call loads the solver
    for presolve in (True, False):
        began = process_time()
        for load_kw in sample_kw:
            solve_split(curves, load_kw, presolve=presolve)
        yield presolve, (process_time() - began) / SOLVED * len(loads_kw)


def against_highs(folder, month_kw, rng):
    month = run_compare(folder, TABLE_I, month_kw)
    print(f"{'a month':28}{month}")
    for presolve, cpu_s in highs_cpu_s(month_kw, rng):
        name = f"HiGHS, presolve {'on' if presolve else 'off'}"
        print(f"{name:28}{cpu_s:6.1f} s of CPU, or {cpu_s / month.cpu_s:.0f} times as long")
    return month


def growth(folder, month_kw, month, rng):
    for months in (3, 10):
        loads_kw = np.concatenate([month_kw * rng.uniform(0.9, 1.1) for _ in range(months)])
        run = run_compare(folder, TABLE_I, loads_kw)
        more_mb = (run.megabytes - month.megabytes) / (months - 1)
        print(
            f"{f'{months} months':28}{run}: {run.cpu_s / month.cpu_s:.1f} times the CPU, "
            f"{more_mb:.0f} MB more a month"
        )


def larger_plants(folder, month_kw):
    for count, kind, days in [*((12, kind, 30) for kind in KINDS), (32, "bent", 7)]:
        machines = random_machines(1, count, kind)
        most_kw = sum(curve[-1][0] for curve in machines.values())
        loads_kw = month_kw[: days * 1440] * 0.95 * most_kw / month_kw.max()
        run = run_compare(folder, machines, loads_kw)
        orders = "every order" if run.result["every_order_tried"] else "a search of the orders"
        print(f"{f'{count} {kind}, {days} days':28}{run}: {orders}")


def month_of(file, rng):
    if file:
        return read_history(file, None, Hints(timezone="UTC")).steps(60.0).load_kw[:MINUTES]
    rhythm = weekly_rhythm(3900)
    return rng.normal(1, 0.02, MINUTES) * [rhythm(60 * minute) for minute in range(MINUTES)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", help="a month's load. Default: a made-up one")
    rng = np.random.default_rng(0)
    month_kw = month_of(parser.parse_args().file, rng)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        growth(folder, month_kw, against_highs(folder, month_kw, rng), rng)
        larger_plants(folder, month_kw)


if __name__ == "__main__":
    main()
