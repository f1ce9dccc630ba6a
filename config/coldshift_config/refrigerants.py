"""Refrigerants at saturation, and how a screw compressor follows its pressures.

A blend's saturated temperature is its dew point, as on compressors' data sheets. Pressures are
absolute. Outside the range of its fit, each function stays finite and positive.
"""

import math
import re
import tomllib
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

from coldshift_config.errors import closest

_ZERO_K = 273.15
_ANY_KPA = (0.1, 20_000.0)
_COMMON_NAMES = {
    "ammonia": "717",
    "nh3": "717",
    "co2": "744",
    "carbondioxide": "744",
    "propane": "290",
    "isobutane": "600a",
    "propylene": "1270",
    "507": "507a",
    "1234zee": "1234ze",
}
# Estimates for an oil-flooded screw. Only ratios of them reach a caller.
_VOLUME_RATIOS = (2.2, 5.0)  # that screws are built with
_BEST_FILLING, _LEAK_PER_RATIO, _WORST_FILLING = 0.95, 0.0125, 0.5  # volumetric efficiency
_FRICTION_SHARE = 0.1  # of the rated power, whatever the pressures


class _Fit(NamedTuple):
    limits_c: list[float]  # the coldest, the warmest suction, and the warmest discharge
    antoine: list[float]  # ln kPa = a - b / (degC + c)
    cooling: list[float]  # kJ per m³ drawn in, per kPa of suction: 1, S, D, S², S·D, D²
    exponent: float  # isentropic


@cache
def _fits() -> dict[str, _Fit]:
    text = files("coldshift_config").joinpath("refrigerants.toml").read_text(encoding="utf-8")
    return {name: _Fit(**keys) for name, keys in tomllib.loads(text).items()}


def refrigerant_name(text: str) -> str:
    """Its number as "R717", from any usual spelling. Raises ValueError with the remedy."""
    plain = re.sub(r"[-–\s_()]", "", text.translate(str.maketrans("₂₃", "23"))).lower()
    number = re.sub(r"^(r|hcfc|hfc|hfo|hc)(?=\d)", "", plain)
    names = {name[1:].lower(): name for name in _fits()}
    if name := names.get(_COMMON_NAMES.get(number, number)):
        return name
    like = closest(plain, [word for word in _COMMON_NAMES if word.isalpha()])
    hint = f'Did you mean "{like}"?' if like else f"Use one of: {', '.join(_fits())}."
    raise ValueError(f"is not a known refrigerant. {hint}")


def saturation_c(refrigerant: str, pressure_kpa: float) -> float:
    a, b, c = _fits()[refrigerant].antoine
    return b / (a - math.log(_within(pressure_kpa, *_ANY_KPA))) - c


def saturation_kpa(refrigerant: str, temperature_c: float) -> float:
    a, b, c = _fits()[refrigerant].antoine
    return _within(math.exp(a - b / max(temperature_c + c, 1.0)), *_ANY_KPA)


def fitted_range_c(refrigerant: str) -> tuple[float, float]:
    coldest_c, _, warmest_c = _fits()[refrigerant].limits_c
    return coldest_c, warmest_c


def carnot_cop(suction_c: float, discharge_c: float) -> float:
    lift_k = discharge_c - suction_c
    return (suction_c + _ZERO_K) / lift_k if lift_k > 0 else math.inf


def pressure_factors(
    refrigerant: str, rated_at_kpa: tuple[float, float], suction_kpa: float, discharge_kpa: float
) -> tuple[float, float]:
    """A screw's full-load (capacity, power), as shares of those at `rated_at_kpa`.

    Its fixed volume ratio is taken to suit the rating, so a lower head saves less than the ideal.
    A pressure that is not a number counts as the rated one.
    """
    volume_ratio, rated_cooling, rated_work = _rating(refrigerant, *rated_at_kpa)
    cooling, work = _per_swept_m3(
        refrigerant,
        volume_ratio,
        rated_at_kpa[0] if math.isnan(suction_kpa) else suction_kpa,
        rated_at_kpa[1] if math.isnan(discharge_kpa) else discharge_kpa,
    )
    return cooling / rated_cooling, 1 + (1 - _FRICTION_SHARE) * (work / rated_work - 1)


@lru_cache(maxsize=256)
def _rating(refrigerant: str, suction_kpa: float, discharge_kpa: float) -> tuple[float, ...]:
    matched = (discharge_kpa / suction_kpa) ** (1 / _fits()[refrigerant].exponent)
    volume_ratio = _within(matched, *_VOLUME_RATIOS)
    return volume_ratio, *_per_swept_m3(refrigerant, volume_ratio, suction_kpa, discharge_kpa)


def _per_swept_m3(
    refrigerant: str, volume_ratio: float, suction_kpa: float, discharge_kpa: float
) -> tuple[float, float]:
    """Cooling and work, in kJ."""
    fit = _fits()[refrigerant]
    coldest_c, top_suction_c, warmest_c = fit.limits_c
    s = _within(saturation_c(refrigerant, suction_kpa), coldest_c, top_suction_c)
    d = _within(saturation_c(refrigerant, discharge_kpa), s, warmest_c)
    suction_kpa, discharge_kpa = saturation_kpa(refrigerant, s), saturation_kpa(refrigerant, d)
    c0, c1, c2, c3, c4, c5 = fit.cooling
    cooling = suction_kpa * (c0 + s * (c1 + c3 * s + c4 * d) + d * (c2 + c5 * d))
    filling = max(_BEST_FILLING - _LEAK_PER_RATIO * discharge_kpa / suction_kpa, _WORST_FILLING)
    # The rotors squeeze to their own volume ratio, and then push out against the discharge.
    k = fit.exponent
    squeezing = suction_kpa * (math.pow(volume_ratio, k - 1) - k) / (k - 1)
    return cooling * filling, squeezing + discharge_kpa / volume_ratio


def _within(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)
