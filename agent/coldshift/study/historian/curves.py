"""Each machine's curve, corrected by the power that it was seen to draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from coldshift.arrays import Floats
from coldshift.study.historian import machines as working
from coldshift.study.historian.record import MachineHistory, PlantHistory
from coldshift_config.schema.curves import Pairs
from coldshift_config.schema.plant import Compressor, Plant

WIDE_SPAN = 0.3  # of the curve's rise in power: less than this cannot show its slope
NEAR_END = 0.1  # of the way from the least cooling to the most
WORTH_A_BEND = 0.02  # of the full power
MOST_BENDS = 3
TABLE_PCT = (0.0, 20.0, 40.0, 60.0, 80.0, 100.0)


@dataclass(frozen=True)
class FittedMachine:
    """Its cooling and power are at the pressures of the machine's `rated_at`."""

    curve: Pairs
    slide_table: Pairs | None  # where the power has shown it
    rows: int  # that the fit rests on. With none, the curve is the plant file's.
    error_share: float | None  # the mean absolute error, of the power
    measured: tuple[str, ...]
    assumed: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return vars(self).copy()


def fit_machines(plant: Plant, history: PlantHistory) -> dict[str, FittedMachine]:
    return {each.name: _fit(each, history.machines[each.name]) for each in plant.compressors}


def _fit(machine: Compressor, ran: MachineHistory) -> FittedMachine:
    coolings_kw, powers_kw = np.array(machine.curve).T
    rows = working.steady(ran.running == 1) & ~np.isnan(ran.loading + ran.rated_kw)
    loading_pct, seen_kw = working.bands(100 * ran.loading[rows], ran.rated_kw[rows])
    if not len(seen_kw) or ran.basis == working.BY_POWER:
        why = "it has power alone, with no slide or speed to set against it"
        if not (ran.running == 1).any():
            why = "it was never seen to run"
        elif not len(seen_kw):
            why = "the history shows too little of its power while it ran"
        return FittedMachine(machine.curve, None, 0, None, (), (f"the whole curve: {why}",))
    made_kw = loading_pct / 100 * coolings_kw[-1]
    stated_kw = np.interp(made_kw, coolings_kw, powers_kw)
    fitted_kw = powers_kw * seen_kw.sum() / stated_kw.sum()
    if np.ptp(stated_kw) > WIDE_SPAN * np.ptp(powers_kw):
        sloped_kw = np.polyval(np.polyfit(stated_kw, seen_kw, 1), powers_kw)
        fitted_kw = sloped_kw if 0 < sloped_kw[0] < sloped_kw[-1] else fitted_kw
    # A shape that came from the curve cannot also test it.
    shows_shape = ran.basis in (working.BY_TABLE, working.BY_SPEED)
    if shows_shape and not machine.steps_pct:
        coolings_kw, fitted_kw = _bent(coolings_kw, fitted_kw, made_kw, seen_kw)
    on_curve_kw = np.interp(ran.loading[rows] * coolings_kw[-1], coolings_kw, fitted_kw)
    near_kw = NEAR_END * np.ptp(coolings_kw)
    parts = {
        "the power at full load": made_kw[-1] >= coolings_kw[-1] - near_kw,
        "the power unloaded": made_kw[0] <= coolings_kw[0] + near_kw,
        "the curve's shape": shows_shape and len(made_kw) > 2,
    }
    table = _slide_table(ran, coolings_kw)
    if ran.basis in (working.BY_SHAPE, working.BY_SLIDE):
        parts["how the slide loads it"] = table is not None
    source = "from rated and its type" if machine.curve_assumed else "the plant file's"
    return FittedMachine(
        tuple(zip(coolings_kw.tolist(), fitted_kw.tolist(), strict=True)),
        table,
        int(rows.sum()),
        float(np.abs(on_curve_kw - ran.rated_kw[rows]).sum() / ran.rated_kw[rows].sum()),
        measured=tuple(part for part, seen in parts.items() if seen) or ("the power at part load",),
        assumed=(
            f"the cooling at both ends ({source})",
            *(part for part, seen in parts.items() if not seen),
        ),
    )


def _bent(
    coolings_kw: Floats, powers_kw: Floats, made_kw: Floats, seen_kw: Floats
) -> tuple[Floats, Floats]:
    """Through the ends that were seen, and the points that lie farthest from the curve."""
    near_kw = NEAR_END * np.ptp(coolings_kw)
    misses_kw = seen_kw - np.interp(made_kw, coolings_kw, powers_kw)
    powers_kw = powers_kw + np.interp(coolings_kw, made_kw, misses_kw)
    for _ in range(MOST_BENDS):
        misses_kw = np.abs(seen_kw - np.interp(made_kw, coolings_kw, powers_kw))
        misses_kw[np.abs(made_kw[:, None] - coolings_kw).min(axis=1) <= near_kw] = 0
        if misses_kw[worst := misses_kw.argmax()] > WORTH_A_BEND * powers_kw[-1]:
            at = np.searchsorted(coolings_kw, made_kw[worst])
            coolings_kw = np.insert(coolings_kw, at, made_kw[worst])
            powers_kw = np.insert(powers_kw, at, seen_kw[worst])
    return coolings_kw, np.maximum.accumulate(np.maximum(powers_kw, seen_kw.min() / 10))


def _slide_table(ran: MachineHistory, coolings_kw: Floats) -> Pairs | None:
    if len(ran.slide_shape) < len(TABLE_PCT):
        return None
    made_kw = coolings_kw[-1] * np.interp(TABLE_PCT, *np.array(ran.slide_shape).T)
    # A table must rise all the way, so a trace of the straight line is mixed in.
    made_kw = 0.98 * made_kw + 0.02 * np.interp(TABLE_PCT, [0, 100], coolings_kw[[0, -1]])
    return tuple(zip(TABLE_PCT, made_kw.tolist(), strict=True))
