"""The agent against a tiny PLC, under every order of upsets. Exits 1 if it breaks a rule."""

import argparse
import sys
import time
from collections import Counter

from support.search.explore import explore


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--depth", type=int, default=2, help="upsets in a row")
    parser.add_argument("--within", type=float, default="inf", help="most cycles between two")
    arguments = parser.parse_args()
    result = explore(arguments.depth, arguments.within)

    shown = Counter()
    for rule, way in result.breaches:
        shown[rule] += 1
        if shown[rule] <= 5:
            print(f"BREACH, {rule}: {' | '.join(way)}")
    print(
        f"depth {arguments.depth}: {result.states} states, {result.cycles} cycles, "
        f"{len(result.breaches)} breaches, in {time.process_time():.0f} CPU-s"
    )
    sys.exit(1 if result.breaches else 0)


if __name__ == "__main__":
    main()
