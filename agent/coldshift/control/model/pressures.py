"""How a machine follows its pressures. The Model's curves hold at the plant's nominal ones."""

from statistics import median
from typing import NamedTuple

from coldshift_config.refrigerants import pressure_factors
from coldshift_config.schema.plant import Plant

USUAL_LIFT_K = 35.0  # from suction to discharge, where that is not measured


class Factors(NamedTuple):
    cooling: float = 1.0
    power: float = 1.0


UNCHANGED = Factors()


class Rating(NamedTuple):
    refrigerant: str
    rated_kpa: tuple[float, float]  # suction, discharge
    nominal_kpa: tuple[float, float]
    to_nominal: Factors  # from the data sheet

    def at(self, suction_kpa: float | None, discharge_kpa: float | None) -> Factors:
        """Against the nominal pressures, which also stand in for one that is not known."""
        cooling, power = pressure_factors(
            self.refrigerant,
            self.rated_kpa,
            suction_kpa or self.nominal_kpa[0],
            discharge_kpa or self.nominal_kpa[1],
        )
        return Factors(cooling / self.to_nominal.cooling, power / self.to_nominal.power)


def nominal_kpa(plant: Plant) -> tuple[float, float] | None:
    """The suction target, and the middle one of the discharges at which machines are rated."""
    rated = [each.rated_at_kpa for each in plant.compressors if each.rated_at_kpa]
    if not rated:
        return None
    suction_kpa, discharge_kpa = map(median, zip(*rated, strict=True))
    return plant.suction.target_kpa if plant.suction else suction_kpa, discharge_kpa


def rating_of(plant: Plant, rated_kpa: tuple[float, float] | None) -> Rating | None:
    if rated_kpa is None:
        return None
    refrigerant, nominal = plant.site.refrigerant, nominal_kpa(plant) or rated_kpa
    to_nominal = Factors(*pressure_factors(refrigerant, rated_kpa, *nominal))
    return Rating(refrigerant, rated_kpa, nominal, to_nominal)
