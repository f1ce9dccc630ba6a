"""A refrigerant's saturation curve, in Antoine's form, which is quick both ways."""

import math
from typing import NamedTuple

from coldshift_config.refrigerants import saturation_kpa


class Fluid(NamedTuple):
    a: float
    b: float
    c: float

    def kpa(self, temperature_c: float) -> float:
        return math.exp(self.a - self.b / (temperature_c + self.c))

    def celsius(self, pressure_kpa: float) -> float:
        return self.b / (self.a - math.log(pressure_kpa)) - self.c

    def slope_kpa_per_k(self, pressure_kpa: float) -> float:
        return pressure_kpa * self.b / (self.celsius(pressure_kpa) + self.c) ** 2

    def boiling_at(self, pressure_kpa: float, temperature_c: float) -> "Fluid":
        """The same curve, moved to pass through this point."""
        return self._replace(c=self.c + self.celsius(pressure_kpa) - temperature_c)


AMMONIA = Fluid(15.184651, 2223.8305, 243.77488)  # within 0.1% of pressure from −60 to 40 °C


def fluid_of(refrigerant: str) -> Fluid:
    if refrigerant == "R717":
        return AMMONIA
    cold_c, middle_c, warm_c = -30.0, -5.0, 20.0
    cold, middle, warm = (
        math.log(saturation_kpa(refrigerant, c)) for c in (cold_c, middle_c, warm_c)
    )
    bend = (middle - cold) / (warm - middle)  # which is (warm_c + c) / (cold_c + c)
    c = (warm_c - bend * cold_c) / (bend - 1)
    b = (warm - cold) / (1 / (cold_c + c) - 1 / (warm_c + c))
    return Fluid(cold + b / (cold_c + c), b, c)
