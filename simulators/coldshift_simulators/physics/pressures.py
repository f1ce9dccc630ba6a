"""The suction vessel, the condenser, and what their pressures do to the machines."""

import math
import random
from typing import NamedTuple

from coldshift_config.schema.plant import Compressor, Plant
from coldshift_simulators.physics.sizing import LEAST_LIFT_K, LIFT_EXPONENT, Sizes, stated_or

_CAPACITY_PER_K_OF_HEAD = 0.996
_DESIGN_SHARE, _DESIGN_APPROACH_K = 0.85, 10.0  # of all the machines' heat, over the wet bulb
_FANS_SHARE = 0.02  # of the design heat
_AIR_EXPONENT, _FAN_EXPONENT = 0.76, 2.7
_LAG_S = 120.0


def suction_factors(sizes: Sizes, boiling_c: float) -> tuple[float, float]:
    """On cooling and on power, against those at the usual suction setpoint."""
    below_k = sizes.setpoint_c - boiling_c
    cooling: float = (1 - sizes.capacity_loss_per_k) ** below_k
    return cooling, cooling * (1 + sizes.power_rise_per_k) ** below_k


def head_factors(sizes: Sizes, head_c: float) -> tuple[float, float]:
    """On cooling and on power, against those at the usual head."""
    lift_k, usual_k = (max(c - sizes.setpoint_c, LEAST_LIFT_K) for c in (head_c, sizes.head_c))
    cooling: float = _CAPACITY_PER_K_OF_HEAD ** (head_c - sizes.head_c)
    return cooling, cooling * (lift_k / usual_k) ** LIFT_EXPONENT


class Build(NamedTuple):
    """How a real machine, at the usual pressures, differs from its curve."""

    cooling: float = 1.0
    power: float = 1.0
    sag: float = 0.0  # the share of its range that is missing at half slide
    rated_kw_per_kw: float = 1.0  # the part that an engineer knows from the data sheet


def build_of(machine: Compressor, sizes: Sizes, seed: int) -> Build:
    cooling = power = 1.0
    if machine.rated_at_kpa:
        boiling_c, head_c = map(sizes.fluid.celsius, machine.rated_at_kpa)
        by_suction, by_head = suction_factors(sizes, boiling_c), head_factors(sizes, head_c)
        cooling, power = (1 / (a * b) for a, b in zip(by_suction, by_head, strict=True))
    dice = random.Random(f"{machine.name} {seed}")
    errors = [sizes.curve_error * dice.uniform(least, 1) for least in (-1, -1, 0)]
    return Build(cooling * (1 + errors[0]), power * (1 + errors[1]), errors[2], power / cooling)


class Vessel:
    """Saturated liquid, which warms with vapour made and cools with vapour drawn."""

    def __init__(self, sizes: Sizes) -> None:
        self._sizes = sizes
        self.temperature_c = sizes.setpoint_c
        self.pressure_kpa = sizes.setpoint_kpa
        self.capacity_factor = self.power_factor = 1.0

    def add_heat(self, heat_kj: float) -> None:
        sizes = self._sizes
        self.temperature_c += heat_kj / sizes.vessel_kj_per_k
        self.pressure_kpa = sizes.fluid.kpa(self.temperature_c)
        self.capacity_factor, self.power_factor = suction_factors(sizes, self.temperature_c)


class SimulatedCondenser:
    """Evaporative. Its fans, all at one speed, hold `setpoint_c` for as long as they can."""

    def __init__(self, plant: Plant, sizes: Sizes) -> None:
        self._sizes = sizes
        design_kw = _DESIGN_SHARE * sum(sum(machine.curve[-1]) for machine in plant.compressors)
        self._kw_per_k = stated_or(
            plant.simulator.condenser_kw_per_k, design_kw / _DESIGN_APPROACH_K
        )
        self._fans_kw = stated_or(plant.condenser.fans_kw, _FANS_SHARE * design_kw)
        self.setpoint_c = self.temperature_c = sizes.head_c
        self.fan_kw = 0.0
        self.capacity_factor = self.power_factor = 1.0
        self._heat_kw = 0.0

    @property
    def pressure_kpa(self) -> float:
        return self._sizes.fluid.kpa(self.temperature_c)

    def step(self, step_s: float, heat_kw: float, wet_bulb_c: float) -> None:
        head_c, stays = self.setpoint_c, math.exp(-step_s / _LAG_S)
        if self._sizes.has_condenser:
            self._heat_kw = heat_kw + (self._heat_kw - heat_kw) * stays
            least_approach_k = self._heat_kw / self._kw_per_k
            head_c = max(head_c, wet_bulb_c + least_approach_k)
            duty = least_approach_k / (head_c - wet_bulb_c) if head_c > wet_bulb_c else 1.0
            self.fan_kw = self._fans_kw * duty ** (_FAN_EXPONENT / _AIR_EXPONENT)
        if head_c != self.temperature_c:
            self.temperature_c = head_c + (self.temperature_c - head_c) * stays
            self.capacity_factor, self.power_factor = head_factors(self._sizes, self.temperature_c)
