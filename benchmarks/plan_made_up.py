"""`plan` under demand charges, on made-up industrial loads, with several rates and stores.

Each case is scored as in `benchmarks.plan`. Each seed gives other loads.
"""

import argparse
from itertools import cycle, product

import numpy as np

from benchmarks.plan import case, month_of, summary
from coldshift.readers.series import Steps
from support.made_up.planning import DEMAND, FLAT, HOURS_USE, TIME_OF_USE, at

HOURS = 70 * 24
RATES = {
    "one charge": FLAT | {"demand": [{"price": "18 $/kW"}]},
    "two charges": DEMAND,
    "three charges": TIME_OF_USE
    | {
        "demand": [
            {"price": "8 $/kW"},
            {"name": "peak", "price": "15 $/kW", "hours": "12-18", "days": "M-F"},
            {"name": "evening", "price": "5 $/kW", "hours": "18-22", "days": "M-F"},
        ]
    },
    "hours of use": HOURS_USE,
}
STORES_KWH = (4000, 16000, 40000)


def drift(dice, size, lasts_h):
    steps = dice.normal(0, size * np.sqrt(2 / lasts_h), HOURS)
    return np.convolve(steps, np.exp(-np.arange(5 * lasts_h) / lasts_h))[:HOURS]


def loads_kw(dice):
    """By the hour, from a Monday."""
    day, hour = np.divmod(np.arange(HOURS), 24)
    working, sun = day % 7 < 5, np.cos((hour - 15) * np.pi / 12)
    shifts = working * (hour >= 6) * (hour < 22) * dice.normal(1, 0.1, 70)[day]
    batches = np.convolve(dice.random(HOURS) < 0.05 * working, np.linspace(1800, 600, 8))[:HOURS]
    shapes_kw = {
        "warehouse": 3600 + 700 * sun,
        "two shifts": 2000 + 200 * sun + 3000 * shifts,
        "blast freezers": 2800 + 300 * sun + np.minimum(batches, 3600),
    }
    for name, kw in shapes_kw.items():
        yield name, kw * (1 + drift(dice, 0.06, 48) + drift(dice, 0.03, 2))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    dice = np.random.default_rng(parser.parse_args().seed)
    times_s, gaps = at("2023-04-24") + 60.0 * np.arange(HOURS * 60), []
    cases = zip(product(loads_kw(dice), RATES), cycle(STORES_KWH))
    for ((name, kw), rate), store_kwh in cases:
        past, steps = month_of(Steps(times_s, np.repeat(kw, 60), 60.0), "2023-06")
        plan, shift, fixed, *_, broken = case(RATES[rate], True, past, steps, store_kwh)
        gaps.append((plan, shift, fixed))
        print(
            f"{name}, {rate}, {store_kwh} kWh: "
            f"plan {plan:+.1%}, shift {shift:+.1%}, fixed {fixed:+.1%}; broke {broken}",
            flush=True,
        )
    print(summary(gaps))


if __name__ == "__main__":
    main()
