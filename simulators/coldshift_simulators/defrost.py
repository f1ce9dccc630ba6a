"""Some coils are taken out and heated. The heat that they hold enters the rooms afterwards."""

import math

from coldshift_config.schema.simulator import SimulatorSettings
from coldshift_simulators.sizing import Sizes

_RETURN_LAG_S = 600.0


class Defrost:
    def __init__(self, sizes: Sizes, settings: SimulatorSettings) -> None:
        self.on = False
        self.held_kj = 0.0
        self._heat_kw = settings.defrost_heat * sizes.mean_load_kw

    def step(self, step_s: float) -> float:
        """The heat that enters the rooms in this step, in kW."""
        if self.on:
            self.held_kj += self._heat_kw * step_s
            return 0.0
        returned_kj = -self.held_kj * math.expm1(-step_s / _RETURN_LAG_S)
        self.held_kj -= returned_kj
        return returned_kj / step_s
