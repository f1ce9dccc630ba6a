"""Of the plants that a file could describe, those that behave most as the history did."""

import math
import random

import numpy as np

from coldshift.arrays import Floats
from coldshift.closed_loop.days import MINUTE_S, Day, Observed
from coldshift.closed_loop.loop import run
from coldshift.readers.series import Steps
from coldshift_config.schema.plant import Plant
from coldshift_simulators.family import drawn
from coldshift_simulators.physics.sizing import size

CANDIDATES = 5  # for each plant that is kept
TRIAL_MINUTES = 180
_SPELL_S = 300.0  # a mean over this long has lost its sensor's noise, and a longer one its swings
_SIMULATOR_STEP_S = 10.0


def plants_like(plant: Plant, steps: Steps, observed: Observed, days: list[Day]) -> list[Plant]:
    """One for each day: those whose suction and rooms swing most like the history's."""
    plant = _with_open_keys(plant, _known(steps, observed))
    day = days[len(days) // 2]
    seen = [observed.suction_kpa, *(observed.rooms_c.get(room.name) for room in plant.rooms)]
    theirs = [
        _swings(np.empty(0) if each is None else each[day.rows], steps.step_s) for each in seen
    ]
    if steps.step_s > _SPELL_S or not (np.array(theirs) > 0).any():
        return [drawn(plant, seed) for seed in range(len(days))]
    opening = day._replace(times_s=day.times_s[:TRIAL_MINUTES])
    weights = np.array([max(len(plant.rooms), 1), *[1] * len(plant.rooms)])  # suction is all rooms'

    def unlikeness(candidate: Plant) -> float:
        trial = run(candidate, opening, commanded=False)
        made = (trial.suction_kpa, *trial.rooms_c.T)[: len(seen)]
        ours = np.array([_swings(each, MINUTE_S) for each in made])
        ratios = ours / np.where(np.array(theirs) > 0, theirs, np.nan)
        return float(np.nansum(weights[:, None] * np.log(np.maximum(ratios, 1e-3)) ** 2))

    candidates = [_drawn_widely(plant, seed) for seed in range(CANDIDATES * len(days))]
    return sorted(candidates, key=unlikeness)[: len(days)]


def _known(steps: Steps, observed: Observed) -> dict[str, float]:
    known = {"mean_load_kw": float(steps.load_kw.mean()), "step_s": _SIMULATOR_STEP_S}
    if observed.loadings is not None:
        known["curve_error"] = 0.0  # the load was worked out through these very curves
    pressures = {
        "suction_setpoint_kpa": observed.suction_kpa,
        "head_setpoint_kpa": observed.discharge_kpa,
    }
    for key, series in pressures.items():
        if series is not None and np.isfinite(series).any():
            known[key] = float(np.nanmedian(series))
    return known


def _drawn_widely(plant: Plant, seed: int) -> Plant:
    """A history can tell a small vessel with many zones from a large one with few."""
    dice = random.Random(f"wide {seed}")
    vessel_mj_per_k = 2 ** dice.uniform(-2, 1) * size(plant).vessel_kj_per_k / 1000
    wide = {"vessel_mj_per_k": vessel_mj_per_k, "zones": round(2 ** dice.uniform(3.5, 6))}
    return drawn(_with_open_keys(plant, wide), seed)


def _with_open_keys(plant: Plant, values: dict[str, float]) -> Plant:
    stated = plant.simulator
    left_open = {key: value for key, value in values.items() if key not in stated.model_fields_set}
    return plant.model_copy(update={"simulator": stated.model_copy(update=left_open)})


def _swings(series: Floats, step_s: float) -> tuple[float, float]:
    """How far it moves from one spell to the next, and to the third. Medians ignore a defrost."""
    width = max(round(_SPELL_S / step_s), 1)
    known = series[np.isfinite(series)]
    if len(known) < 6 * width:
        return math.nan, math.nan
    means = np.convolve(known, np.full(width, 1 / width), "valid")
    near, far = (float(np.median(abs(means[lag:] - means[:-lag]))) for lag in (width, 3 * width))
    return near, far
