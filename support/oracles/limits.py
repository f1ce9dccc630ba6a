"""Checks a replay's schedule against the plant's limits, knowing nothing of the controller."""

import numpy as np


def broken_limits(plant, result, *, store_band=True):
    step_s, broken, all_starts_s = result.steps.step_s, [], []
    for machine, cooling_kw in zip(plant.compressors, result.cooling_kw.T, strict=True):
        edges = np.diff((cooling_kw > 0).astype(int), prepend=0)
        starts_s, stops_s = (np.flatnonzero(edges == edge) * step_s for edge in (1, -1))
        all_starts_s += starts_s.tolist()
        running_kw, most = cooling_kw[cooling_kw > 0], machine.max_starts_per_hour
        checks = {
            "min_run": stops_s - starts_s[: len(stops_s)] < machine.min_run_s,
            "min_off": starts_s[1:] - stops_s[: max(len(starts_s) - 1, 0)] < machine.min_off_s,
            "max_starts_per_hour": starts_s[most:] - starts_s[:-most] < 3600,
            "least cooling": running_kw < machine.curve[0][0] - 1e-6,
            "most cooling": running_kw > machine.curve[-1][0] + 1e-6,
        }
        broken += [f"{machine.name}: {name}" for name, bad in checks.items() if bad.any()]
    if (np.diff(sorted(all_starts_s)) < plant.control.start_spacing_s).any():
        broken.append("start_spacing")
    if store_band:
        level = result.stored_kwh[int(3600 // step_s) :] / plant.store.capacity_kwh
        if level.min() < -0.02 or level.max() > 1.02:
            broken.append(f"the store went from {level.min():.1%} to {level.max():.1%}")
    return broken
