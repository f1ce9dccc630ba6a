"""A room: its air and product, its coils and fans. A [store] is one room of many small zones."""

import math

from coldshift_config.schema.simulator import SimulatorSettings
from coldshift_simulators.physics.room_sizing import RoomSizes
from coldshift_simulators.physics.thermostats import ManyZones, OnOffZones

_DEFROST_RETURN_S = 600.0  # the heat that the coils take up enters the room with this lag


class SimulatedRoom:
    """The load, the coils and the sensor are in the air."""

    def __init__(self, sizes: RoomSizes, settings: SimulatorSettings) -> None:
        self.sizes = sizes
        self.zones = (OnOffZones if sizes.zones else ManyZones)(sizes, settings)
        self.on = True  # the operator's switch
        self.setting_c = sizes.usual_c  # the operator's
        self.setpoint_c = sizes.usual_c  # what the PLC makes of that and of the agent's request
        self.load_share = sizes.load_share
        self.air_c = self.product_c = sizes.usual_c
        self.in_use = 0.0  # the share of the coils that is boiling
        self.fed = 0.0  # the share whose valves are open, which `in_use` follows
        self.fan_kw = 0.0
        self.extra_heat_kw = 0.0  # beyond its load, which already holds the usual leak and fans
        self.out_of_band_s = 0.0
        self._lag_s = settings.evaporator_lag_s
        self._defrost_kw = settings.defrost_heat * sizes.mean_load_kw
        self._held_kj = 0.0
        self._start_c = settings.start_temperature_c

    @property
    def kw_per_k(self) -> float:
        return self.in_use * self.zones.working * self.sizes.coil_kw_per_k

    @property
    def stored_kj(self) -> float:
        sizes = self.sizes
        in_air_kj = sizes.air_kj_per_k * (sizes.empty_c - self.air_c)
        return in_air_kj + sizes.product_kj_per_k * (sizes.empty_c - self.product_c)

    def step(
        self, now_s: float, step_s: float, load_kw: float, boiling_c: float, forced: float | None
    ) -> float:
        """Returns the heat that its coils take. `forced` stands in for its thermostat."""
        sizes, zones, air_c = self.sizes, self.zones, self.air_c
        if forced is None:
            forced = zones.wanted(now_s, air_c - self.setpoint_c) * self.on
        self.fed = forced
        self.in_use = forced + (self.in_use - forced) * math.exp(-step_s / self._lag_s)
        boiling_kw = self._exchange(load_kw, boiling_c)
        if zones.heating or self._held_kj:
            self.extra_heat_kw += self._defrost(step_s)
        heat_kw = load_kw + self.extra_heat_kw - boiling_kw
        if sizes.product_kj_per_k:
            to_product_kw = sizes.coupling_kw_per_k * (air_c - self.product_c)
            self.product_c += to_product_kw * step_s / sizes.product_kj_per_k
            self.air_c += (heat_kw - to_product_kw) * step_s / sizes.air_kj_per_k
        else:
            self.product_c = self.air_c = air_c + heat_kw * step_s / sizes.air_kj_per_k
        if not sizes.cold_c <= self.air_c <= sizes.warm_c:
            self.out_of_band_s += step_s
        return boiling_kw

    def settle(self, load_kw: float, boiling_c: float) -> float:
        """As if it had long had this load. Returns the heat that its coils take."""
        sizes, zones, air_c = self.sizes, self.zones, self._start_c
        if isinstance(zones, OnOffZones):
            duty = min(load_kw / (sizes.coil_kw_per_k * sizes.approach_k), 1.0)
            if air_c is None:
                self.air_c = self.product_c = sizes.usual_c + zones.settle(duty)
                self.in_use = self.fed = duty
                return self._exchange(load_kw, boiling_c)
        elif air_c is None:
            low_c, high_c = sizes.usual_c - sizes.half_band_k, sizes.usual_c + sizes.half_band_k
            for _ in range(40):
                boiling_kw = self._place(middle_c := (low_c + high_c) / 2, load_kw, boiling_c)
                warming = load_kw + self.extra_heat_kw > boiling_kw
                low_c, high_c = (middle_c, high_c) if warming else (low_c, middle_c)
            air_c = low_c
        return self._place(air_c, load_kw, boiling_c)

    def _place(self, air_c: float, load_kw: float, boiling_c: float) -> float:
        self.air_c = self.product_c = air_c
        self.in_use = self.fed = self.zones.wanted(0.0, air_c - self.setpoint_c)
        return self._exchange(load_kw, boiling_c)

    def _exchange(self, load_kw: float, boiling_c: float) -> float:
        sizes, air_c = self.sizes, self.air_c
        active = self.in_use * self.zones.working
        self.fan_kw = sizes.fans_kw * (active if sizes.fans_cycle else self.on)
        usual_kw = sizes.usual_heat_kw + sizes.usual_heat_share * load_kw
        self.extra_heat_kw = self.fan_kw - usual_kw + sizes.wall_kw_per_k * (sizes.usual_c - air_c)
        if sizes.leak_per_s:
            self.extra_heat_kw += sizes.leak_per_s * max(self.stored_kj, 0.0)
        across_k = air_c - (max(sizes.coil_floor_c, boiling_c))
        return active * sizes.coil_kw_per_k * across_k if across_k > 0 else 0.0

    def _defrost(self, step_s: float) -> float:
        if self.zones.heating:
            self._held_kj += self.zones.heating * self._defrost_kw * step_s
            return 0.0
        returned_kj = -self._held_kj * math.expm1(-step_s / _DEFROST_RETURN_S)
        if self._held_kj < 1e-4 * self._defrost_kw * _DEFROST_RETURN_S:
            returned_kj = self._held_kj
        self._held_kj -= returned_kj
        return returned_kj / step_s
