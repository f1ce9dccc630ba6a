"""Ammonia's saturation curve: an Antoine fit, within 0.1% of pressure from −60 to 40 °C."""

import math

_A, _B, _C = 15.184651, 2223.8305, 243.77488


def saturation_kpa(temperature_c: float) -> float:
    return math.exp(_A - _B / (temperature_c + _C))


def saturation_c(pressure_kpa: float) -> float:
    return _B / (_A - math.log(pressure_kpa)) - _C


def slope_kpa_per_k(pressure_kpa: float) -> float:
    return pressure_kpa * _B / (saturation_c(pressure_kpa) + _C) ** 2
