"""Made-up logs of one machine, from a known curve."""

import numpy as np

_SHARES = np.linspace(0, 1, 30)
SHAPES = {
    "straight": [[220, 124], [3000, 262]],
    "steep": [[100, 22], [900, 190]],
    "concave": [[239, 150], [900, 300], [2126, 427]],
    "convex": [[300, 80], [1400, 190], [2000, 360]],
    "both ways": [[200, 90], [700, 190], [1500, 250], [2000, 390]],
    "smooth": np.column_stack([250 + 1750 * _SHARES, 70 + 90 * _SHARES + 220 * _SHARES**2]),
}


def made_log(
    seed, curve, *, rows=3000, noise=0.03, meter=0.0, at_full=0.0, outliers=0.05, skewed=False
):
    """Cooling and power by the minute, with stops and starts, and which rows are neither."""
    rng = np.random.default_rng(seed)
    coolings, powers = np.array(curve, dtype=float).T
    cooling = rng.uniform(coolings[0], coolings[-1], rows)
    cooling[rng.random(rows) < at_full] = coolings[-1]
    scatter = rng.exponential(1, rows) - 1 if skewed else rng.normal(0, 1, rows)
    power = np.interp(cooling, coolings, powers) * np.maximum(1 + noise * scatter, 0.2)
    cooling *= 1 + meter * rng.normal(0, 1, rows)

    fault = np.where(rng.random(rows) < outliers, rng.integers(1, 5, rows), 0)
    power *= np.where(fault == 1, rng.uniform(1.3, 3, rows), 1)
    power *= np.where(fault == 2, rng.uniform(0.2, 0.7, rows), 1)
    cooling *= np.where(fault == 3, rng.uniform(1.5, 6, rows), 1)
    cooling = np.where(fault == 4, rng.uniform(0, 1.5 * coolings[-1], rows), cooling)

    minute = np.arange(rows) % 200
    stopped, starting = minute < 40, (minute >= 40) & (minute < 43)
    cooling[stopped] = abs(rng.normal(0, 0.002 * coolings[-1], stopped.sum()))
    power[stopped] = abs(rng.normal(0, 0.005 * powers[-1], stopped.sum()))
    cooling[starting] = coolings[0] * rng.uniform(0, 1, starting.sum())
    power[starting] = powers[0] * rng.uniform(0.3, 2, starting.sum())
    return cooling, power, ~stopped & ~starting


def weathered_log(seed, rows):
    """Widely scattered, as real logs are: the weather moves the power, and the load has a tail."""
    rng, hours = np.random.default_rng(seed), np.arange(rows)
    weather = np.sin(2 * np.pi * hours / rows + seed) + 0.4 * np.sin(2 * np.pi * hours / 24)
    cooling = rng.lognormal(6.5 + 0.2 * weather, 0.6)
    power = (60 + 0.15 * cooling) * (1 + 0.15 * weather) * rng.lognormal(0, 0.15, rows)
    runs = hours % 100 >= 20
    return cooling * runs, power * runs


def worst_miss(fitted, curve):
    """The largest error of the power over the true range, and of an end as a share of the most."""
    (coolings, powers), (fit_coolings, fit_powers) = np.array(curve).T, np.array(fitted).T
    grid = np.linspace(coolings[0], coolings[-1], 200)
    ratios = np.interp(grid, fit_coolings, fit_powers) / np.interp(grid, coolings, powers)
    ends = abs(fit_coolings[[0, -1]] - coolings[[0, -1]]) / coolings[-1]
    return max(abs(ratios - 1).max(), ends.max())


def error_against_a_line(fitted, cooling, power):
    """The fit's mean absolute error, over that of a least-squares line."""
    line = np.polyval(np.polyfit(cooling, power, 1), cooling)
    return abs(power - np.interp(cooling, *np.array(fitted).T)).mean() / abs(power - line).mean()
