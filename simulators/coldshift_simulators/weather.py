"""Made-up weather. Time zero is a midnight."""

import math
from collections.abc import Callable
from typing import NamedTuple

from coldshift_config.durations import DAY_S

_COLDEST_DAY, _YEAR_DAYS = 20, 365
_AIR_KPA = 101.325


def weather(mean_c: float) -> Callable[[float], float]:
    """The wet bulb: highest in mid-afternoon, with fronts that take some days to pass."""

    def wet_bulb_c(time_s: float) -> float:
        return mean_c + 2.5 * _afternoon(time_s) + 2 * math.sin(1.3 * time_s / DAY_S)

    return wet_bulb_c


class Climate(NamedTuple):
    """The mean wet bulbs of its coldest and its warmest week."""

    winter_c: float
    summer_c: float

    def from_day(self, day: float) -> Callable[[float], float]:
        """The wet bulb through a year, with time zero at this day. 1 January is day 0."""
        about = weather((self.winter_c + self.summer_c) / 2)

        def wet_bulb_c(time_s: float) -> float:
            winter = math.cos(math.tau * (day + time_s / DAY_S - _COLDEST_DAY) / _YEAR_DAYS)
            return about(day * DAY_S + time_s) - winter * (self.summer_c - self.winter_c) / 2

        return wet_bulb_c


CLIMATES = {"cold": Climate(-10.0, 18.0), "hot": Climate(11.0, 25.0)}


def outdoor_air(wet_bulb_c: float, time_s: float) -> tuple[float, float]:
    """A dry bulb and a relative humidity in percent that make this wet bulb."""
    wet_kpa = _vapour_kpa(wet_bulb_c)
    drier_k = min(2.5 * wet_kpa, 5.0) * (1 + 0.6 * _afternoon(time_s))
    vapour_kpa = wet_kpa - 0.00066 * (1 + 0.00115 * wet_bulb_c) * _AIR_KPA * drier_k  # Ferrel
    return wet_bulb_c + drier_k, 100 * vapour_kpa / _vapour_kpa(wet_bulb_c + drier_k)


def _afternoon(time_s: float) -> float:
    return math.cos(math.tau * (time_s / DAY_S - 15 / 24))


def _vapour_kpa(air_c: float) -> float:
    """Over water, after Tetens."""
    return 0.61078 * math.exp(17.27 * air_c / (air_c + 237.3))
