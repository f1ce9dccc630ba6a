"""What a floating head is worth over a whole history, worked out from its weather."""

from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.condenser import FAN_EXPONENT, CondenserFans
from coldshift.control.model.head import HeadLimits
from coldshift.control.model.pressures import nominal_kpa
from coldshift_config.refrigerants import pressure_factors, saturation_c, saturation_kpa
from coldshift_config.schema.plant import Plant

FIXED_SETPOINTS = 25  # that are tried, from the floor to the ceiling
OFF_FLOOR_K, LEAST_FLOATING = 1.0, 0.2  # the latter is a share of the time
STEADY = 0.4  # the approach's spread, as a share of the wet bulb's
_GRID_C = np.arange(-30.0, 60.0, 0.5)


class HeadGain(NamedTuple):
    share: float  # of the compressors' energy
    added_fans_kw: float

    def saved_kw(self, compressors_kw: float) -> float:
        return self.share * compressors_kw - self.added_fans_kw


class HeadWorth(NamedTuple):
    floating: HeadGain
    fixed: HeadGain  # of the best setpoint that never moves
    fixed_kpa: float
    own_approach_k: float | None  # where today's head already floats


def head_worth(
    plant: Plant,
    limits: HeadLimits,
    load_kw: Floats,
    power_kw: Floats,
    discharge_kpa: Floats,
    wet_bulb_c: Floats,
) -> HeadWorth | None:
    """None unless both readings are known for half of the time."""
    known = np.isfinite(discharge_kpa + wet_bulb_c)
    if known.mean() < 0.5 or not power_kw[known].any():
        return None
    name, fans = plant.site.refrigerant, CondenserFans.of(plant)
    grid_kpa = np.array([saturation_kpa(name, c) for c in _GRID_C])
    today_c, wet_bulb_c = np.interp(discharge_kpa[known], grid_kpa, _GRID_C), wet_bulb_c[known]
    power_kw, heat_kw = power_kw[known], (load_kw + power_kw)[known]
    suction_kpa = plant.suction.target_kpa if plant.suction else limits.floor_kpa / 3
    rated_kpa = nominal_kpa(plant) or (suction_kpa, float(np.median(discharge_kpa[known])))
    # The little cooling that a lower head adds mostly unloads the trim machine, and is left out.
    power = [pressure_factors(name, rated_kpa, rated_kpa[0], kpa)[1] for kpa in grid_kpa]
    # The condenser can do at least what it was seen to do.
    least_k = np.clip(today_c - wet_bulb_c, 0.0, fans.least_k_per_kw * heat_kw)

    def drawn(head_c: Floats) -> tuple[Floats, float]:
        duty = least_k / np.maximum(head_c - wet_bulb_c, np.maximum(least_k, 0.1))
        fans_kw = fans.most_kw * float(np.mean(duty**FAN_EXPONENT))
        return np.interp(head_c, _GRID_C, power), fans_kw

    today_per_kw, today_fans_kw = drawn(today_c)

    def gain(setpoint_c: Floats | float) -> HeadGain:
        per_kw, fans_kw = drawn(np.maximum(setpoint_c, wet_bulb_c + least_k))
        share = 1 - float(np.average(per_kw / today_per_kw, weights=power_kw))
        return HeadGain(share, fans_kw - today_fans_kw)

    floor_c, ceiling_c = (saturation_c(name, kpa) for kpa in (limits.floor_kpa, limits.ceiling_kpa))
    # A setpoint that never moves must serve a defrost too.
    lowest_c = saturation_c(name, limits.defrost_floor_kpa)
    fixed = {c: gain(c) for c in np.linspace(lowest_c, ceiling_c, FIXED_SETPOINTS).tolist()}
    best_c = max(fixed, key=lambda c: fixed[c].saved_kw(float(power_kw.mean())))
    floating = gain(np.clip(wet_bulb_c + limits.approach_k, floor_c, ceiling_c))
    return HeadWorth(
        floating, fixed[best_c], saturation_kpa(name, best_c), own_approach_k(today_c, wet_bulb_c)
    )


def own_approach_k(head_c: Floats, wet_bulb_c: Floats) -> float | None:
    """Off its floor, a floating head keeps one approach. With fans flat out, the load moves it."""
    floats = head_c > np.percentile(head_c, 5) + OFF_FLOOR_K
    if floats.mean() < LEAST_FLOATING:
        return None
    low_k, middle_k, high_k = np.percentile((head_c - wet_bulb_c)[floats], (25, 50, 75))
    low_c, high_c = np.percentile(wet_bulb_c[floats], (25, 75))
    return float(middle_k) if high_k - low_k < STEADY * (high_c - low_c) else None
