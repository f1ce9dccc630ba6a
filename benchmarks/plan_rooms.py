"""`plan` against `shift` in closed loop, on a simulated plant with rooms, fans included.

The load and the rates are made up. Name cases by their numbers to run only those.
"""

import asyncio
import sys

from support.made_up.planning import DEMAND, FLAT, TIME_OF_USE
from support.rigs.planned_loop import room_site

HOURS = 48
RATES = {"time of use": TIME_OF_USE, "with demand": DEMAND, "flat": FLAT}
# The rate, the mean load in kW, the number of like coolers, and the stated capacity over the true.
CASES = [
    *((rate, mean_kw, None, 1) for rate in RATES for mean_kw in (1500, 3300, 5000)),
    ("time of use", 3300, None, 3),
    ("time of use", 3300, None, 1 / 3),
    ("time of use", 2500, 6, 1),
]


async def outcome(policy, rate, *case):
    site = room_site(policy, RATES[rate], *case)
    await site.run_until(HOURS)
    bill, sim = site.bill(), site.sim
    starts = max(panel.starts for panel in sim.panels.values()) * 24 / HOURS
    out_h = sum(room.out_of_band_s for room in sim.rooms.values()) / 3600
    notes = f"{out_h:.1f} h out, {starts:.0f} starts a day, {sim.totals.trips} trips"
    return bill.energy, bill.demand, ", ".join([notes, *site.alarms])


def main():
    for number in map(int, sys.argv[1:]) if sys.argv[1:] else range(len(CASES)):
        case = CASES[number]
        plan, shift = (asyncio.run(outcome(policy, *case)) for policy in ("plan", "shift"))
        demand = f", demand {plan[1] / shift[1] - 1:+.1%}" if shift[1] else ""
        print(
            f"{number:2} {case}: energy {plan[0] / shift[0] - 1:+.1%}{demand}; "
            f"plan {plan[2]}; shift {shift[2]}",
            flush=True,
        )


if __name__ == "__main__":
    main()
