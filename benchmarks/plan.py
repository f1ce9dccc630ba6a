"""`plan` and `shift` against the least possible bill, on the paper's plant with a 16 MWh store.

Each case replays a month and the three days before it, by the minute, and scores the month.
`plan` begins with the weeks before that as its history.
"""

import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.histories import history_parser, minutes_of
from coldshift.readers.series import Steps
from coldshift.study import replay as replaying
from coldshift.study.bills import bills
from coldshift.tariff.loading import load_rate
from coldshift.tariff.local_time import month_begins_s
from coldshift_config.durations import DAY_S
from support.made_up.planning import FLAT, ZONE, planning_plant
from support.oracles.limits import broken_limits


def month_of(steps, label):
    month = int(label[:4]) * 12 + int(label[5:]) - 1
    begins_s, ends_s = (month_begins_s(each, ZONE) for each in (month, month + 1))
    edges_s = begins_s - 31 * DAY_S, begins_s - 3 * DAY_S, ends_s
    known, first, end = np.searchsorted(steps.times_s, edges_s)
    past = np.column_stack([steps.times_s, steps.load_kw])[known:first:60]
    return past, Steps(steps.times_s[first:end], steps.load_kw[first:end], steps.step_s)


def case(tariff, with_demand, past, steps, store_kwh=16000):
    store = {"capacity": f"{store_kwh} kWh"}
    plant = planning_plant(tariff, store=store)
    rate = load_rate(plant) if with_demand else replace(load_rate(plant), charges=())
    began_s = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/past.csv"
        np.savetxt(path, past, "%.0f,%.1f", header="time,load_kW", comments="")
        plan = replaying.replay(
            planning_plant(tariff | {"history": path}, store=store), steps, "plan", rate=rate
        )
    month_s = (time.process_time() - began_s) * 720 / steps.hours
    shift, fixed = (replaying.replay(plant, steps, name, rate=rate) for name in ("shift", "fixed"))
    billed = bills(plant, rate, steps, {run.policy: run.power_kw for run in (plan, shift, fixed)})
    least = billed.least.months[-1].total
    gaps = [billed.methods[name].months[-1].total / least - 1 for name in billed.methods]
    starts = max(plan.starts.values()) * 24 / steps.hours
    return *gaps, plan.mean_kw / shift.mean_kw - 1, starts, month_s, broken_limits(plant, plan)


def summary(gaps):
    """Of rows of `plan`, `shift` and `fixed`."""
    (plan, shift, fixed), worst = np.mean(gaps, axis=0), np.max(gaps, axis=0)[0]
    return (
        f"on average: plan {plan:+.1%} (worst {worst:+.1%}), shift {shift:+.1%}, fixed {fixed:+.1%}"
    )


def main():
    parser = history_parser(__doc__)
    parser.add_argument("--months", nargs="+", required=True, help="to score, such as 2016-07")
    parser.add_argument("--urdb", nargs="*", type=Path, default=[])
    parser.add_argument("--prices", type=Path, help="hourly prices, with stamps in UTC")
    parser.add_argument("--only", nargs="+", help="kinds of charges, such as 'with demand'")
    arguments = parser.parse_args()
    rates = [{"urdb": str(path.resolve())} for path in arguments.urdb]
    kinds = {"with demand": (rates, True), "energy alone": (rates, False)}
    if arguments.prices:
        market = {"prices": str(arguments.prices.resolve()), "timezone": "UTC"}
        kinds |= {"hourly prices": ([market], False), "a flat price": ([FLAT], False)}
    kinds = {kind: kinds[kind] for kind in arguments.only or kinds}
    steps = minutes_of(arguments)
    with ProcessPoolExecutor() as pool:
        for kind, (tariffs, with_demand) in kinds.items():
            futures = {
                f"{month} {Path(tariff.get('urdb', '')).stem}": pool.submit(
                    case, tariff, with_demand, *month_of(steps, month)
                )
                for month in arguments.months
                for tariff in tariffs
            }
            for name, future in futures.items():
                plan, shift, fixed, energy, starts, month_s, broken = future.result()
                print(
                    f"{kind}, {name}: plan {plan:+.1%}, shift {shift:+.1%}, fixed {fixed:+.1%}; "
                    f"energy {energy:+.2%} on shift; "
                    f"{starts:.1f} starts a day; {month_s:.0f} s a month; broke {broken}",
                    flush=True,
                )
            if futures:
                print(f"{kind}, {summary([each.result()[:3] for each in futures.values()])}\n")


if __name__ == "__main__":
    main()
