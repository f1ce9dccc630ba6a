"""The PLC's setpoint for the condenser's fans: its own, or the agent's within the PLC's limits."""

import math

from coldshift_config.schema.plant import Plant
from coldshift_simulators.physics.sizing import Sizes


class HeadControl:
    def __init__(self, plant: Plant, sizes: Sizes) -> None:
        self._limits, self._sizes = plant.condenser, sizes
        self._approach_k = plant.simulator.head_approach_k

    def own_c(self, wet_bulb_c: float, *, defrosting: bool) -> float:
        """A fixed floor, and above it an approach that spares the fans."""
        sizes, ceiling_kpa = self._sizes, self._limits.ceiling_kpa
        if not sizes.has_condenser:
            return sizes.head_c
        most_c = sizes.fluid.celsius(ceiling_kpa) if ceiling_kpa else math.inf
        own_c = max(sizes.head_c, min(wet_bulb_c + self._approach_k, most_c))
        if defrosting and self._limits.defrost_floor_kpa:
            return max(own_c, sizes.fluid.celsius(self._limits.defrost_floor_kpa))
        return own_c

    def granted_c(self, asked_kpa: float, *, defrosting: bool) -> float | None:
        """None where nothing is asked, or the PLC has no limits to hold a request in."""
        limits = self._limits
        if asked_kpa <= 0 or limits.floor_kpa is None or limits.ceiling_kpa is None:
            return None
        least_kpa = max(limits.floor_kpa, (limits.defrost_floor_kpa or 0.0) * defrosting)
        return self._sizes.fluid.celsius(min(max(asked_kpa, least_kpa), limits.ceiling_kpa))
