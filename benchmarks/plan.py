"""`plan` and `shift` against the least possible bill, on the paper's plant with a 16 MWh store.

Each case replays two months from a cold start, by the minute, and scores the second.
"""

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
from support.made_up.planning import FLAT, ZONE, planning_plant
from support.oracles.limits import broken_limits


def two_months(steps, label):
    month = int(label[:4]) * 12 + int(label[5:]) - 1
    span_s = [month_begins_s(each, ZONE) for each in (month - 1, month + 1)]
    within = slice(*np.searchsorted(steps.times_s, span_s))
    return Steps(steps.times_s[within], steps.load_kw[within], steps.step_s)


def case(tariff, with_demand, steps):
    plant = planning_plant(tariff)
    rate = load_rate(plant) if with_demand else replace(load_rate(plant), charges=())
    began_s = time.process_time()
    plan = replaying.replay(plant, steps, "plan", rate=rate)
    month_s = (time.process_time() - began_s) * 720 / steps.hours
    shift = replaying.replay(plant, steps, "shift")
    billed = bills(plant, rate, steps, {"plan": plan.power_kw, "shift": shift.power_kw})
    least = billed.least.months[-1].total
    gaps = [billed.methods[name].months[-1].total / least - 1 for name in ("plan", "shift")]
    starts = max(plan.starts.values()) * 24 / steps.hours
    return *gaps, plan.mean_kw / shift.mean_kw - 1, starts, month_s, broken_limits(plant, plan)


def main():
    parser = history_parser(__doc__)
    parser.add_argument("--months", nargs="+", required=True, help="to score, such as 2016-07")
    parser.add_argument("--urdb", nargs="*", type=Path, default=[])
    parser.add_argument("--prices", type=Path, help="hourly prices, with stamps in UTC")
    arguments = parser.parse_args()
    rates = [{"urdb": str(path.resolve())} for path in arguments.urdb]
    kinds = {"with demand": (rates, True), "energy alone": (rates, False)}
    if arguments.prices:
        market = {"prices": str(arguments.prices.resolve()), "timezone": "UTC"}
        kinds |= {"hourly prices": ([market], False), "a flat price": ([FLAT], False)}
    steps = minutes_of(arguments)
    with ProcessPoolExecutor() as pool:
        for kind, (tariffs, with_demand) in kinds.items():
            futures = {
                f"{month} {Path(tariff.get('urdb', '')).stem}": pool.submit(
                    case, tariff, with_demand, two_months(steps, month)
                )
                for month in arguments.months
                for tariff in tariffs
            }
            for name, future in futures.items():
                plan, shift, energy, starts, month_s, broken = future.result()
                print(
                    f"{kind}, {name}: plan {plan:+.1%}, shift {shift:+.1%}; energy {energy:+.2%} "
                    f"on shift; {starts:.1f} starts a day; {month_s:.0f} s a month; broke {broken}",
                    flush=True,
                )
            if futures:
                plan, shift = np.mean([each.result()[:2] for each in futures.values()], axis=0)
                print(f"{kind}, on average: plan {plan:+.1%}, shift {shift:+.1%}\n")


if __name__ == "__main__":
    main()
