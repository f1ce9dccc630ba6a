"""The agent under seeded random faults, on the simulator. Exits 1 if it breaks a rule."""

import argparse
import asyncio
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from support.campaign.episode import Episode


def run_seed(seed):
    return asyncio.run(Episode(seed).run())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=160, help="each is 6.5 hours or more")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.seeds)
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(run_seed, seeds))

    counts = sum((outcome.counts for outcome in outcomes), Counter())
    for seed, outcome in zip(seeds, outcomes, strict=True):
        for time_s, master, faults in outcome.cut_outs:
            counts[f"cut-outs under the {master}"] += 1
            print(f"seed {seed} at {time_s:.0f} s: cut-out under the {master}, with {faults}")
        for rule, time_s, what in outcome.breaches[:3]:
            print(f"seed {seed} at {time_s:.0f} s: BREACH, {rule}: {what}")
    for name, count in sorted(counts.items()):
        print(f"{name:36} {count:8}")
    breaches = sum(len(outcome.breaches) for outcome in outcomes)
    recoveries_s = sorted(outcome.recovery_s for outcome in outcomes)
    print(
        f"{sum(outcome.hours for outcome in outcomes):.0f} hours, {breaches} breaches; recovery "
        f"takes {recoveries_s[len(seeds) // 2] / 60:.0f} min, "
        f"and {recoveries_s[-1] / 60:.0f} min at worst"
    )
    sys.exit(1 if breaches else 0)


if __name__ == "__main__":
    main()
