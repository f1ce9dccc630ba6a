"""One machine's cooling, from its slide, its power and the pressures.

A slide's position is not capacity. But power follows capacity along the machine's curve, so the
power measured at each position tells how far up the curve that position lies. The cooling at the
curve's two ends cannot be measured this way, and is always the plant file's.
"""

from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats, Mask
from coldshift.study.historian.record import MachineHistory
from coldshift_config.refrigerants import pressure_factors
from coldshift_config.schema.plant import Compressor

STOPPED_BELOW = 0.25  # of the curve's least power: a stopped motor's meter is seldom at zero
PARKED_PCT = 2.0
BAND_PCT = 5.0  # of slide
UNLOADED_PCT, LOADED_PCT = 7.5, 94.0  # a slide this near an end tells of that end
FEWEST_ROWS = 5  # in a band
LEAST_RISE = 0.25  # of the curve's: a power that rises less with the slide tells nothing of it

BY_TABLE = "its slide_table or steps"
BY_SHAPE = "its slide, shaped by its measured power"
BY_POWER = "its power and its curve"
BY_SPEED = "its speed and slide"
BY_SLIDE = "its slide alone, which is a rough guide"
NOT_LOGGED = "nothing: it has no columns"


class Readings(NamedTuple):
    """NaN where a value, or the whole column, is missing."""

    slide_pct: Floats
    speed_pct: Floats
    power_kw: Floats
    running: Floats


def factors_at(
    refrigerant: str, machine: Compressor, suction_kpa: Floats, discharge_kpa: Floats
) -> tuple[Floats, Floats]:
    """On the curve's cooling and power. The usual pressure stands in for a missing one."""
    if (rated := machine.rated_at_kpa) is None:
        return np.ones(len(suction_kpa)), np.ones(len(suction_kpa))

    def coarse(kpa: Floats, rated_kpa: float) -> Floats:
        known = kpa[~np.isnan(kpa)]
        filled = np.nan_to_num(kpa, nan=float(np.median(known)) if len(known) else rated_kpa)
        return np.asarray(rated_kpa * np.exp(np.round(np.log(filled / rated_kpa) * 400) / 400))

    pairs = coarse(suction_kpa, rated[0]) + 1j * coarse(discharge_kpa, rated[1])
    distinct, at = np.unique(pairs, return_inverse=True)
    factors = np.array([pressure_factors(refrigerant, rated, z.real, z.imag) for z in distinct])
    return factors[at, 0], factors[at, 1]


def machine_history(
    machine: Compressor, seen: Readings, factors: tuple[Floats, Floats]
) -> MachineHistory:
    coolings_kw, powers_kw = np.array(machine.curve).T
    running = _running(machine, seen)
    on, off = running == 1, running == 0
    rated_kw = np.where(on, seen.power_kw / factors[1], np.nan)
    made_kw, basis, shape = _made_kw(machine, seen, rated_kw, steady(on))

    def while_running(values: Floats) -> Floats:
        return np.where(on, values, np.where(off, 0.0, np.nan))

    measured = not np.isnan(seen.power_kw).all()
    return MachineHistory(
        running=running,
        slide_pct=seen.slide_pct,
        power_kw=while_running(seen.power_kw) if measured or not on.any() else seen.power_kw,
        cooling_kw=while_running(made_kw * factors[0]),
        loading=while_running(made_kw / coolings_kw[-1]),
        curve_kw=while_running(np.interp(made_kw, coolings_kw, powers_kw) * factors[1]),
        rated_kw=rated_kw,
        basis=basis,
        slide_shape=shape,
    )


def steady(on: Mask) -> Mask:
    """Running, and neither just started nor about to stop."""
    return np.asarray(on & np.append(True, on[:-1]) & np.append(on[1:], True))


def bands(slide_pct: Floats, power_kw: Floats) -> tuple[Floats, Floats]:
    """The median slide and power in each band of slide that has enough rows."""
    known = ~np.isnan(slide_pct + power_kw)
    slide_pct, power_kw = slide_pct[known], power_kw[known]
    band = np.round(slide_pct / BAND_PCT)
    rows = [band == each for each in np.unique(band)]
    medians = [
        (np.median(slide_pct[each]), np.median(power_kw[each]))
        for each in rows
        if each.sum() >= FEWEST_ROWS
    ]
    slides_pct, powers_kw = np.array(medians).reshape(-1, 2).T
    return slides_pct, powers_kw


def measured_ends(slides_pct: Floats, powers_kw: Floats) -> tuple[float | None, float | None]:
    """The power unloaded and at full load, where these bands reach so far."""
    return (
        float(powers_kw[0]) if len(slides_pct) and slides_pct[0] <= UNLOADED_PCT else None,
        float(powers_kw[-1]) if len(slides_pct) and slides_pct[-1] >= LOADED_PCT else None,
    )


def has_drive(machine: Compressor) -> bool:
    return machine.has_drive or machine.columns.speed is not None


def _running(machine: Compressor, seen: Readings) -> Floats:
    """By its power, or else by its own column, or else by its speed or slide."""
    least_kw = max(STOPPED_BELOW * machine.curve[0][1], 0.02 * machine.curve[-1][1])
    columns, position_pct = machine.columns, np.fmax(seen.speed_pct, seen.slide_pct)
    if columns.speed:
        position_pct = seen.speed_pct
    elif not (columns.slide or columns.power or columns.amps) and machine.out_of_service:
        return np.zeros(len(position_pct))
    # A slide may be parked anywhere, so it shows a run only where nothing better is logged.
    moved = np.nan if (columns.power or columns.amps) and not columns.speed else 1.0
    running = np.where(position_pct > PARKED_PCT, moved, position_pct * 0)
    running = np.where(np.isnan(seen.running), running, seen.running != 0)
    return np.where(np.isnan(seen.power_kw), running, seen.power_kw > least_kw)


def _made_kw(
    machine: Compressor, seen: Readings, rated_kw: Floats, settled: Mask
) -> tuple[Floats, str, tuple[tuple[float, float], ...]]:
    """The running machine's cooling at the pressures of its curve."""
    coolings_kw, powers_kw = np.array(machine.curve).T
    least_kw, most_kw = coolings_kw[[0, -1]]
    has_slide, has_power = (not np.isnan(each).all() for each in (seen.slide_pct, rated_kw))
    position_pct = seen.slide_pct
    if has_drive(machine):  # the slide is at its end for as long as the speed does the work
        position_pct = np.fmin(seen.speed_pct, np.where(seen.slide_pct < LOADED_PCT, 50, 100))
        position_pct[np.isnan(seen.speed_pct) | (position_pct < LOADED_PCT)] = np.nan
    slides_pct, banded_kw = bands(position_pct[settled], rated_kw[settled])
    unloaded_kw, full_kw = measured_ends(slides_pct, banded_kw)
    full_kw = full_kw or powers_kw[-1]
    unloaded_kw = unloaded_kw or powers_kw[0] * full_kw / powers_kw[-1]
    rises = full_kw - unloaded_kw > LEAST_RISE * (powers_kw[-1] - powers_kw[0]) > 0

    def by_power(power_kw: Floats) -> Floats:
        on_curve_kw = np.interp(power_kw, [unloaded_kw, full_kw], powers_kw[[0, -1]])
        return np.interp(on_curve_kw, powers_kw, coolings_kw) if rises else power_kw * np.nan

    shape: tuple[tuple[float, float], ...] = ()
    stated = "slide_table" in machine.model_fields_set
    if machine.columns.speed:
        slide = np.nan_to_num(seen.slide_pct, nan=100.0) / 100
        by_speed_kw = most_kw * seen.speed_pct / 100
        made_kw, basis = np.maximum(least_kw + (by_speed_kw - least_kw) * slide, least_kw), BY_SPEED
    elif has_power and rises and (has_drive(machine) or not has_slide):
        made_kw, basis = by_power(rated_kw), BY_POWER
    elif has_slide and machine.slide_table and (stated or machine.steps_pct):
        made_kw, basis = np.interp(seen.slide_pct, *np.array(machine.slide_table).T), BY_TABLE
    elif rises and len(slides_pct):
        inner = (slides_pct > UNLOADED_PCT) & (slides_pct < LOADED_PCT)
        top_pct = slides_pct[-1] if slides_pct[-1] >= LOADED_PCT else 100.0
        at_pct = [0.0, *slides_pct[inner], top_pct]
        at_kw = np.array([least_kw, *np.sort(by_power(banded_kw[inner])), most_kw])
        made_kw, basis = np.interp(seen.slide_pct, at_pct, at_kw), BY_SHAPE
        shape = tuple(zip(map(float, at_pct), (at_kw / most_kw).tolist(), strict=True))
    else:
        straight = (0.0, least_kw), (100.0, most_kw)
        made_kw = np.interp(seen.slide_pct, *np.array(machine.slide_table or straight).T)
        basis = BY_SLIDE if has_slide else BY_POWER if has_power else NOT_LOGGED
    return np.where(np.isnan(made_kw), by_power(rated_kw), made_kw), basis, shape
