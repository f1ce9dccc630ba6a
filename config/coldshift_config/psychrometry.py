"""The wet bulb, from the dry bulb and the relative humidity, at sea level."""

import math

_PSYCHROMETER_KPA_PER_K = 0.0665


def wet_bulb_c(dry_bulb_c: float, humidity_pct: float) -> float:
    """Where evaporation and the air's heat balance, by Newton's method."""
    vapour_kpa = min(max(humidity_pct, 0.0), 100.0) / 100 * _saturated_kpa(dry_bulb_c)
    wet_c = dry_bulb_c
    for _ in range(6):
        saturated_kpa = _saturated_kpa(wet_c)
        error_kpa = saturated_kpa - _PSYCHROMETER_KPA_PER_K * (dry_bulb_c - wet_c) - vapour_kpa
        wet_c -= error_kpa / (
            saturated_kpa * 4284 / (wet_c + 243.04) ** 2 + _PSYCHROMETER_KPA_PER_K
        )
    return wet_c


def _saturated_kpa(air_c: float) -> float:
    """Magnus's formula."""
    return 0.61094 * math.exp(17.625 * air_c / (air_c + 243.04))
