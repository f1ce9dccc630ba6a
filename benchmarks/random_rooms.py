"""The agent against the local sequencer, on random plants with rooms. Pairs are agent/sequencer."""

import argparse
import asyncio
import csv
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean, median

from support.made_up.random_rooms import random_room_plant
from support.rigs.closed_loop import run_closed_loop

MOST_LOSS, SLACK_H_PER_DAY = 0.01, 0.2


class Watch:
    def __init__(self, tracing):
        self.alarms, self.hand_backs, self.local = Counter(), 0, None
        self.rows = [] if tracing else None
        self._standing, self._held = set(), False

    def __call__(self, report, sim, local):
        standing = {(alarm.kind, alarm.subject) for alarm in report.alarms}
        self.alarms.update(kind for kind, _ in standing - self._standing)
        self.hand_backs += self._held and not sim.agent_in_control
        self._standing, self._held, self.local = standing, sim.agent_in_control, local
        if self.rows is not None:
            row = {"hour": sim.time_s / 3600, "load_kw": sim.load_kw} | truth(sim)
            row |= {f"sequencer {key}": value for key, value in truth(local).items()}
            row = {key: round(value, 3) for key, value in row.items()}
            said = {"why": report.why, "alarms": " ".join(sorted(kind for kind, _ in standing))}
            reasons = report.decision.reasons if report.decision else [""] * len(sim.panels)
            said |= {f"{name} reason": str(r) for name, r in zip(sim.panels, reasons, strict=True)}
            self.rows.append(row | said)


def truth(sim):
    row = {name: getattr(sim, name) for name in ("suction_kpa", "power_kw", "fan_kw", "stored_kwh")}
    for name, panel in sim.panels.items():
        row[f"{name} slide"] = panel.slide_pct if panel.running else -1
    for name, room in sim.rooms.items():
        row |= {f"{name} air": room.air_c, f"{name} setpoint": room.setpoint_c}
    return row


def trial(days, policy, trace, seed):
    plant, watch = random_room_plant(seed), Watch(tracing=bool(trace))
    control = plant.control.model_copy(update={"policy": policy})
    plant = plant.model_copy(update={"control": control})
    saving, sim = asyncio.run(run_closed_loop(plant, 24 * days, watch=watch))
    if trace:
        with trace.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, watch.rows[0])
            writer.writeheader()
            writer.writerows(watch.rows)
    pairs = zip(sim.rooms.values(), watch.local.rooms.values(), strict=True)
    worse_h = max(ours.out_of_band_s - theirs.out_of_band_s for ours, theirs in pairs) / 3600
    starts = (max(p.starts for p in each.panels.values()) / days for each in (sim, watch.local))
    line = (
        f"{seed:3} {len(sim.panels)} machines, {len(sim.rooms):2} {plant.simulator.thermostats:6} "
        f"{plant.rooms[0].name.split()[0].lower() + 's,':9} "
        f"{'meter' if 'load' in plant.points else control.load_from}: "
        f"saves {saving.saving_with_fans:6.2%} with fans, {saving.saving:6.2%} without; "
        f"out of band {saving.out_of_band_h:.1f}/{saving.local_out_of_band_h:.1f} h; "
        f"most starts a day {'/'.join(f'{count:.0f}' for count in starts)}; "
        f"trips {saving.trips}/{watch.local.totals.trips}; {watch.hand_backs} hand-backs; "
        f"alarms: {', '.join(f'{n} {kind}' for kind, n in watch.alarms.items()) or 'none'}"
    )
    return line, saving.saving_with_fans, worse_h / days


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--plants", type=int, default=40)
    add("--first", type=int, default=0, help="the first seed")
    add("--days", type=float, default=2)
    add("--policy", choices=("shift", "fixed", "optimal"), default="shift")
    add("--jobs", type=int, help="how many processes; one for each core by default")
    add("--trace", type=Path, metavar="CSV", help="run the first plant alone, and write each cycle")
    asked = parser.parse_args()
    seeds = range(asked.first, asked.first + (1 if asked.trace else asked.plants))
    savings, warmer = [], 0
    with ProcessPoolExecutor(asked.jobs) as pool:
        run = partial(trial, asked.days, asked.policy, asked.trace)
        for line, saving, worse_h_per_day in pool.map(run, seeds):
            print(line, flush=True)
            savings.append(saving)
            warmer += worse_h_per_day > SLACK_H_PER_DAY
    print(
        f"With fans: {min(savings):.1%} to {max(savings):.1%}, median {median(savings):.1%}, "
        f"mean {mean(savings):.1%}. {sum(s < -MOST_LOSS for s in savings)} lose over "
        f"{MOST_LOSS:.0%}, and {warmer} have a room out of band for over {SLACK_H_PER_DAY} h a day "
        "longer than under the sequencer."
    )


if __name__ == "__main__":
    main()
