"""How well `fit` recovers known curves from made-up logs: `python -m benchmarks.fit`."""

import numpy as np

from coldshift.study.fit import fit_curve
from support.made_up.machine_logs import (
    SHAPES,
    error_against_a_line,
    made_log,
    weathered_log,
    worst_miss,
)

SEEDS = range(10)
LOGS = {
    "3,000 rows": {},
    "20% outliers": {"outliers": 0.2},
    "2% on cooling": {"meter": 0.02, "at_full": 0.3},
    "500 rows": {"rows": 500},
}


def main():
    print("The largest miss anywhere on the curve: median and worst of 10 logs.")
    print(
        "Each has 3,000 rows, 3% noise on power and 5% outliers, unless its column says otherwise."
    )
    print(f"{'':10}", *(f"{name:>14}" for name in LOGS))
    for shape, curve in SHAPES.items():
        misses = [
            [
                worst_miss(fit_curve(*made_log(seed, curve, **log)[:2]).curve, curve)
                for seed in SEEDS
            ]
            for log in LOGS.values()
        ]
        print(f"{shape:10}", *(f"{np.median(each):8.1%} {max(each):5.1%}" for each in misses))
    ratios = []
    for seed in range(60):
        cooling, power = weathered_log(seed, rows=(300, 2000, 8000)[seed % 3])
        curve, runs = fit_curve(cooling, power).curve, power > 0
        ratios.append(error_against_a_line(curve, cooling[runs], power[runs]))
    print(
        f"On {len(ratios)} widely scattered logs, the mean absolute error over a least-squares "
        f"line's: median {np.median(ratios):.3f}, worst {max(ratios):.4f}"
    )


if __name__ == "__main__":
    main()
