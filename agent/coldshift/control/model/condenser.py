"""What an evaporative condenser's fans draw. Its size is not known, so this is an estimate."""

from typing import NamedTuple, Self

from coldshift_config.schema.plant import Plant

DESIGN_APPROACH_K = 14.0  # over the wet bulb, with every machine at full load and the fans flat out
UNSTATED_FANS = 0.015  # of that heat
FAN_EXPONENT = 2.5 / 0.76  # power goes as air flow to the first, and heat as air flow to the second
BUSY_SHARE = 0.6  # of that heat, at which the fans are taken to run flat out in unknown weather


class CondenserFans(NamedTuple):
    most_kw: float
    design_heat_kw: float

    @classmethod
    def of(cls, plant: Plant) -> Self:
        """Fans that the file leaves out count only where the head floats, which works them hard."""
        heat_kw = sum(sum(each.curve[-1]) for each in plant.compressors)
        if (most_kw := plant.condenser.fans_kw) is None:
            most_kw = UNSTATED_FANS * heat_kw if plant.condenser.floor_kpa else 0.0
        return cls(most_kw, heat_kw)

    @property
    def least_k_per_kw(self) -> float:
        """The approach with the fans flat out, for each kW of heat."""
        return DESIGN_APPROACH_K / self.design_heat_kw

    def power_kw(self, heat_kw: float, approach_k: float | None) -> float:
        if approach_k is None:
            return self.most_kw * min(heat_kw / (BUSY_SHARE * self.design_heat_kw), 1.0)
        least_k = self.least_k_per_kw * max(heat_kw, 0.0)
        return float(self.most_kw * (least_k / max(approach_k, least_k, 0.1)) ** FAN_EXPONENT)
