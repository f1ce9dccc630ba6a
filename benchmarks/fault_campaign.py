"""The agent under seeded random faults, on the simulator. Odd seeds have rooms.

Pressures float in seeds 2 and 3 of every four. Exits 1 if it breaks a rule.
"""

import argparse
import asyncio
import math
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import median

from support.campaign.episode import Episode
from support.campaign.story import Story

MODES = {"storm": Episode.run, "calm": Episode.run_calm, "misled": Episode.run_misled}


def run_seed(mode, seed):
    began_s = time.process_time()
    return asyncio.run(MODES[mode](Episode(seed))), time.process_time() - began_s


def replay(mode, seed, at_s, before_s):
    episode = Episode(seed)
    story = Story(episode, truth_every_s=max(before_s / 10, 10))
    breaches = asyncio.run(MODES[mode](episode)).breaches
    control = episode.plant.control
    print(f"policy {episode.plant.policy}, load from {control.load_from}; breaches: {breaches[:5]}")
    for machine in episode.plant.compressors:
        points = (point.key for point in episode.points if point.machine == machine.name)
        print(f"{machine.name} on {machine.device}: {' '.join(points)}")
    if at_s is None and breaches:
        at_s = breaches[0][1]
    span = (0, math.inf) if at_s is None else (at_s - before_s, at_s + 30)
    print(*story.lines(*span), sep="\n")


def print_detections(outcomes):
    trials = defaultdict(list)
    for seed, outcome in outcomes.items():
        trials[outcome.detection.fault].append((seed, outcome.detection))
    for fault, found in sorted(trials.items()):
        minutes = [trial.after_s / 60 for _, trial in found if trial.after_s < math.inf]
        took = f" in {median(minutes):.0f} min, {max(minutes):.0f} at worst" if minutes else ""
        seed, worst = max(found, key=lambda each: each[1].past_band_k)
        print(
            f"{fault}: {len(minutes)} of {len(found)} noticed{took}; "
            f"a room got {worst.past_band_k:.1f} K past its band (seed {seed})"
        )


def summarise(mode, outcomes):
    counts = sum((outcome.counts for outcome in outcomes.values()), Counter())
    faults = [counts.pop(name) for name in list(counts) if name.startswith("fault")]
    print(f"{sum(faults)} faults of {len(faults)} kinds;", end=" ")
    print(", ".join(f"{count} {name}" for name, count in sorted(counts.items())))
    found = defaultdict(list)
    for seed, outcome in outcomes.items():
        for time_s, master, faults in outcome.cut_outs:
            found[f"cut-out under the {master}"].append((seed, time_s, ", ".join(faults)))
        for rule, time_s, what in outcome.breaches:
            found[f"BREACH {rule}"].append((seed, time_s, what))
    for name, cases in sorted(found.items()):
        firsts = list({case[0]: case for case in reversed(cases)}.values())[::-1]
        print(f"{name}: {len(cases)}, in seeds", *(case[0] for case in firsts[:20]))
        for seed, time_s, what in firsts[: 4 * name.startswith("BREACH")]:
            print(f"    seed {seed} at {time_s:.0f} s: {what}")
    if mode == "misled":
        print_detections(outcomes)
    elif mode == "storm":
        minutes = [outcome.recovery_s / 60 for outcome in outcomes.values()]
        print(f"recovery takes {median(minutes):.0f} min, and {max(minutes):.0f} min at worst")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--mode", choices=MODES, default="storm", help="all faults, none, or one in-range sensor")
    add("--seeds", type=int, default=160, help="each is 6.5 hours or more; 10 hours if calm")
    add("--first", type=int, default=0, help="the first seed")
    add("--jobs", type=int, help="how many processes; one for each core by default")
    add("--replay", type=int, metavar="SEED", help="tell one seed, up to its first breach")
    add("--at", type=float, metavar="SECONDS", help="the moment to replay up to, instead")
    add("--before", type=float, default=300, metavar="SECONDS", help="how much to tell")
    arguments = parser.parse_args()
    if arguments.replay is not None:
        replay(arguments.mode, arguments.replay, arguments.at, arguments.before)
        return
    seeds = range(arguments.first, arguments.first + arguments.seeds)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        outcomes, cpu_s = zip(*pool.map(partial(run_seed, arguments.mode), seeds), strict=True)
    summarise(arguments.mode, dict(zip(seeds, outcomes, strict=True)))
    hours = sum(outcome.hours for outcome in outcomes)
    breaches = sum(len(outcome.breaches) for outcome in outcomes)
    print(f"{hours:.0f} hours at {sum(cpu_s) / hours:.3f} CPU-s each, {breaches} breaches")
    sys.exit(1 if breaches else 0)


if __name__ == "__main__":
    main()
