"""Where the heat is: rooms and product, evaporators, and the suction vessel."""

import math

from coldshift_config.schema.simulator import SimulatorSettings
from coldshift_simulators.ammonia import saturation_c, saturation_kpa
from coldshift_simulators.sizing import Sizes


class Vessel:
    """Saturated liquid, which warms with vapour made and cools with vapour drawn."""

    def __init__(self, sizes: Sizes, settings: SimulatorSettings) -> None:
        self._sizes = sizes
        self._capacity_per_k = 1 - settings.capacity_loss_per_k
        self._power_per_k = self._capacity_per_k * (1 + settings.power_rise_per_k)
        self._to_ammonia_k = saturation_c(sizes.setpoint_kpa) - sizes.setpoint_c
        self.temperature_c = sizes.setpoint_c
        self.pressure_kpa = sizes.setpoint_kpa
        self.capacity_factor = 1.0  # on the machines' curves
        self.power_factor = 1.0

    def add_heat(self, heat_kj: float) -> None:
        self.temperature_c += heat_kj / self._sizes.vessel_kj_per_k
        self.pressure_kpa = saturation_kpa(self.temperature_c + self._to_ammonia_k)
        below_k = self._sizes.setpoint_c - self.temperature_c
        self.capacity_factor = self._capacity_per_k**below_k
        self.power_factor = self._power_per_k**below_k


class Evaporators:
    """All the coils as one. `in_use` is the share that is fed with liquid and has its fans on."""

    def __init__(self, sizes: Sizes, settings: SimulatorSettings) -> None:
        self._sizes = sizes
        self._lag_s = settings.evaporator_lag_s
        self._integral_s = settings.evaporator_integral_s
        self._band_k = 2 * settings.thermostat_half_band_k
        self.thermostat_c = sizes.warm_c - settings.thermostat_below_warm_k
        self.in_use = 0.0
        self.working = 1.0  # the share that is not in defrost
        self._integral: float | None = None

    @property
    def kw_per_k(self) -> float:
        return self.in_use * self.working * self._sizes.evaporator_kw_per_k

    def thermostat(self, air_c: float) -> float:
        """Many rooms switch at different moments, so their sum is proportional across the band."""
        return min(max(0.5 + (air_c - self.thermostat_c) / self._band_k, 0.0), 1.0)

    def follow_thermostat(self, step_s: float, air_c: float) -> None:
        self._integral = None
        self._approach(step_s, self.thermostat(air_c))

    def hold_pressure(self, step_s: float, suction_kpa: float) -> None:
        push = self._sizes.evaporator_gain_per_kpa * (self._sizes.setpoint_kpa - suction_kpa)
        if self._integral is None:
            self._integral = self.in_use - push
        wanted = self._integral + push
        if wanted < 1 if push > 0 else wanted > 0:
            self._integral += push * step_s / self._integral_s
        self._approach(step_s, min(max(wanted, 0.0), 1.0))

    def _approach(self, step_s: float, wanted: float) -> None:
        self.in_use = wanted + (self.in_use - wanted) * math.exp(-step_s / self._lag_s)


class Rooms:
    """One thermal mass or, with `air`, two. The load, the coils and the sensor are in the air."""

    def __init__(self, sizes: Sizes, settings: SimulatorSettings) -> None:
        self._sizes = sizes
        self.air_kj_per_k = sizes.mass_kj_per_k * (settings.air_share if settings.air else 1.0)
        self.product_kj_per_k = sizes.mass_kj_per_k - self.air_kj_per_k
        self.air_c = self.product_c = sizes.warm_c

    @property
    def stored_kj(self) -> float:
        warm_c = self._sizes.warm_c
        in_air_kj = self.air_kj_per_k * (warm_c - self.air_c)
        return in_air_kj + self.product_kj_per_k * (warm_c - self.product_c)

    @property
    def leak_kw(self) -> float:
        """What leaks in, beyond the load, because the rooms are colder than `warm`."""
        return self._sizes.leak_per_s * max(self.stored_kj, 0.0)

    def add_heat(self, step_s: float, heat_kw: float) -> None:
        if self.product_kj_per_k:
            to_product_kw = self._sizes.air_coupling_kw_per_k * (self.air_c - self.product_c)
            self.product_c += to_product_kw * step_s / self.product_kj_per_k
            self.air_c += (heat_kw - to_product_kw) * step_s / self.air_kj_per_k
        else:
            self.product_c = self.air_c = self.air_c + heat_kw * step_s / self.air_kj_per_k
