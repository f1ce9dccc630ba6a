"""Refrigerants at saturation."""

import math


def saturation_c(refrigerant: str, pressure_kpa: float) -> float:
    return 2818.33 / (16.37055 - math.log(pressure_kpa)) - 273.15
