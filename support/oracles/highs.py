"""Independent answers from HiGHS, and seeded plants to ask about."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from coldshift.control.model.curve import Curve

KINDS = ("straight", "bent", "identical", "near-identical", "scaled")


def random_curves(rng, count, kind):
    """`scaled` is one model in many sizes: all are equally efficient, which is the hard case."""

    def shape(points):
        most = rng.uniform(500, 3000)
        least = most * rng.choice([0, 0.1, 0.2, 0.4])
        steps = rng.uniform(0.3, 1, points - 1)
        steps *= (most - least) / steps.sum()
        rises = steps * rng.uniform(0.02, 0.25, points - 1)
        idle = most * rng.uniform(0.02, 0.09)
        return np.column_stack([np.cumsum([least, *steps]), np.cumsum([idle, *rises])])

    model = shape(rng.choice([2, 4, 6]))
    make = {
        "straight": lambda: shape(2),
        "bent": lambda: shape(rng.integers(3, 7)),
        "identical": lambda: model,
        "near-identical": lambda: model * rng.uniform(0.998, 1.002, 2),
        "scaled": lambda: model * rng.uniform(0.4, 1.6),
    }[kind]
    return [Curve(make()) for _ in range(count)]


def least_power_kw(curves, load_kw, must_run=0, may_run=-1):
    result = solve_split(curves, load_kw, must_run, may_run)
    assert result.status == 0, result.message
    return result.fun


def solve_split(curves, load_kw, must_run=0, may_run=-1, **options):
    """A MILP with zero gap. Each straight part of a curve has a switch and a share of its span."""
    parts = [
        (machine, *start, *np.subtract(end, start))
        for machine, curve in enumerate(curves)
        for points in [list(zip(curve.coolings_kw, curve.powers_kw, strict=True))]
        for start, end in zip(
            points, points if curve.stepped else points[1:] or points, strict=False
        )
    ]
    owner, cooling, power, more_cooling, more_power = np.array(parts).T
    owns = np.equal.outer(range(len(curves)), owner).astype(float)
    eye = np.eye(len(parts))
    may = [may_run >> i & 1 for i in range(len(curves))]
    must = [(must_run & may_run) >> i & 1 for i in range(len(curves))]
    most_kw = np.dot(may, [curve.most_kw for curve in curves])
    return milp(
        np.append(power, more_power),
        integrality=np.repeat([1, 0], len(parts)),
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(np.append(cooling, more_cooling), lb=min(load_kw, most_kw)),
            LinearConstraint(np.hstack([owns, 0 * owns]), must, may),
            LinearConstraint(np.hstack([-eye, eye]), ub=0),
        ],
        options={"mip_rel_gap": 0, **options},
    )


def bound_by_lp_kw(curves, capacity_kwh, loss_per_h, loads_kw, step_s):
    """The bound as a linear programme, in which unmet load is far dearer than any cooling."""
    steps, step_h = len(loads_kw), step_s / 3600
    eye = sparse.eye(steps)
    store = (sparse.eye(steps, k=-1) * (1 - loss_per_h * step_h) - eye) / step_h
    prices = np.repeat([curve.best_kw_per_kw for curve in curves], steps)
    most_kw = np.repeat([curve.most_kw for curve in curves], steps)
    limits = np.concatenate([most_kw, loads_kw, np.full(steps, capacity_kwh)])
    result = linprog(
        np.concatenate([prices, np.full(steps, 1e5), np.zeros(steps)]),
        A_eq=sparse.hstack([eye] * (len(curves) + 1) + [store]),
        b_eq=loads_kw,
        bounds=np.column_stack([0 * limits, limits]),
    )
    assert result.status == 0, result.message
    return prices @ result.x[: len(prices)] / steps
