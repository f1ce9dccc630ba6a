"""`savings` on made-up trials of ten weeks, or with `simulator` on one simulated trial."""

import asyncio
import math
import sys

import numpy as np

from coldshift.control.model.turns import schedule_of
from coldshift.study.savings.measure import MeasuredTrial
from coldshift.study.savings.record import record_of, spans_of
from support.made_up.plants import make_room_plant
from support.made_up.trials import scores
from support.rigs.closed_loop import run_closed_loop

CASES = [
    {"block_days": 2},
    {"block_days": 1},
    {"block_days": 7},
    {"block_days": 2, "noise": 0.06},
    {"block_days": 2, "cold": "runs down", "floats": 0.004},
    {"block_days": 1, "cold": "lingers"},
    {"block_days": 1, "daily": True},
    {"block_days": 3, "daily": True},
    {"block_days": 2, "daily": True, "cold": "runs down"},
]


def made_up(count):
    for case in CASES:
        mean, holds, width, _ = scores(count, **case)
        claims = scores(count, 0.0, **case)[3]
        print(
            f"{case}: finds {mean:.2f}%, holds it {holds:.0%}, {width:.1f} points wide; "
            f"with no saving, {claims:.0%} claim one",
            flush=True,
        )


def simulated(days=6):
    """The truth is the same plant and load, run wholly by the agent and wholly by the sequencer."""
    rows = []

    def load(time_s):
        return 3600 + 300 * math.sin(time_s * 2 * math.pi / 86400) + 80 * math.sin(time_s / 41000)

    def watch(report, sim, _):
        turn = schedule.turn(report.snapshot.utc_s).agents
        rows.append((sim.time_s, sim.totals.compressor_kwh + sim.totals.fan_kwh, turn))

    control = {"period": "30 s", "policy": "shift"}
    plant = make_room_plant(control=control, trial={"block": "12 h"})
    schedule = schedule_of(plant)
    asyncio.run(run_closed_loop(plant, 24 * days, load, watch))
    times_s, kwh, turn = np.array(rows).T
    power_kw, times_s = 3600 * np.diff(kwh) / np.diff(times_s), times_s[:-1]
    record = record_of(times_s, spans_of(times_s), power_kw, turn[:-1], times_s * np.nan)
    found = MeasuredTrial(record, schedule.block_s).summary()
    print("found {saving_pct:.2f}% ({low_pct:.2f} to {high_pct:.2f})".format(**found), flush=True)
    truth, _ = asyncio.run(run_closed_loop(make_room_plant(control=control), 24 * days, load))
    print(f"true {truth.saving_with_fans:.2%}")


if __name__ == "__main__":
    asked = sys.argv[1] if sys.argv[1:] else "200"
    simulated() if asked == "simulator" else made_up(int(asked))
