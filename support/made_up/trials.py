"""Made-up trials by the hour, with a saving that is known."""

import numpy as np

from coldshift.study.savings.blocks import as_assigned
from coldshift.study.savings.measure import MeasuredTrial
from coldshift.study.savings.record import record_of, spans_of

MONDAY_S = 1_772_409_600.0  # 2 March 2026


def _wander(rng, count, passed_on):
    values = rng.normal(size=count)
    for at in range(1, count):
        values[at] = passed_on * values[at - 1] + np.sqrt(1 - passed_on**2) * values[at]
    return values


def made_up_trial(
    seed, saving=0.06, block_days=2, noise=0.03, days=70, daily=False, cold="crosses", floats=0.0
):
    """Returns times, power, turns and wet bulb.

    `noise` is a day's error, of which the next day inherits half. Each of the agent's turns stores
    4% of a day's energy, which `crosses` the switch within hours, `lingers` for a day, or
    `runs down` before it. `floats` is the further saving for each kelvin below the mean wet bulb.
    """
    rng, hour = np.random.default_rng(seed), np.arange(24 * days)
    day, wave = hour // 24, np.sin(2 * np.pi * (hour - 9) / 24)
    firsts = rng.integers(2, size=days)
    on = np.column_stack([firsts, 1 - firsts]).ravel()[day // block_days].astype(float)
    wet_c = 8 + 10 * day / days + 3 * _wander(rng, days, 0.7)[day] + 2 * wave
    usual_kw = 500 * (1 + 0.02 * (wet_c - 13) + 0.0005 * (wet_c - 13) ** 2 + 0.1 * wave)
    usual_kw *= (1 - 0.15 * (day % 7 >= 5)) * (1 + rng.normal(0, 0.05) * day / days)
    usual_kw *= 1 + noise * _wander(rng, days, 0.5)[day] + rng.normal(0, 0.04, len(hour))
    below_k = np.average(wet_c, weights=usual_kw) - wet_c
    fade = np.ones(24) if cold == "lingers" else np.exp(-np.arange(24) / 3)
    switches = np.diff(on, prepend=0)
    moved = np.convolve(switches.clip(0) if cold == "runs down" else switches, fade / fade.sum())
    moved = moved[: len(hour)]
    if cold == "runs down":
        for at in np.flatnonzero(switches < 0):
            moved[at - 3 : at] -= 1 / 3
    power_kw = usual_kw * (1 - on * (saving + floats * below_k)) + 0.04 * 24 * 500 * moved
    times_s = MONDAY_S + 3600.0 * hour
    if daily:
        return times_s[::24], *(each.reshape(-1, 24).mean(1) for each in (power_kw, on, wet_c))
    return times_s, power_kw, on, wet_c


def trial_of(times_s, *columns):
    return MeasuredTrial(*as_assigned(record_of(times_s, spans_of(times_s), *columns)))


def scores(count, saving=0.06, **case):
    """The mean found, the share of intervals that hold the truth, their width, and the claims."""
    found = [trial_of(*made_up_trial(seed, saving, **case)).summary() for seed in range(count)]
    pct, low, high = (
        np.array([each[key] for each in found]) for key in ("saving_pct", "low_pct", "high_pct")
    )
    holds = (low <= 100 * saving) & (100 * saving <= high)
    return pct.mean(), holds.mean(), (high - low).mean(), (low > 0).mean()
