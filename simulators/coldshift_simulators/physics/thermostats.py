"""What feeds a room's coils. Each says what share of them is wanted."""

import math
from dataclasses import dataclass

from coldshift_config.durations import DAY_S
from coldshift_config.schema.simulator import SimulatorSettings
from coldshift_simulators.physics.room_sizing import DEFROST_SHARE, RoomSizes


class ManyZones:
    """They switch at different moments, so their sum is proportional across the band."""

    def __init__(self, sizes: RoomSizes, settings: SimulatorSettings) -> None:
        self._band_k = 2 * sizes.half_band_k
        self._defrost_coils = settings.defrost_coils
        self.working = 1.0  # the share that is not in defrost
        self.thawing = 0.0  # how much of a defrost the sensor feels
        self.heating = 0.0  # in units of `defrost_heat`

    def wanted(self, now_s: float, above_k: float) -> float:
        return min(max(0.5 + above_k / self._band_k, 0.0), 1.0)

    def defrost(self, on: bool) -> None:
        self.working = 1 - self._defrost_coils * on
        self.thawing = self.heating = float(on)


@dataclass(slots=True)
class _Zone:
    on_above_k: float
    off_below_k: float
    defrost_at_s: float
    on: bool = False
    free_s: float = 0.0  # when its timer lets it switch again


class OnOffZones:
    """Each has a valve, a timer and its own turn to defrost."""

    def __init__(self, sizes: RoomSizes, settings: SimulatorSettings) -> None:
        count, half_k = sizes.zones, sizes.half_band_k
        self._timer_s, self._defrost_s = sizes.zone_timer_s, settings.defrost_time_s
        self._every_s = DAY_S / sizes.defrosts_per_day if sizes.defrosts_per_day else math.inf
        self._staged = settings.thermostats == "staged"
        self._zones = []
        for place in range(count):
            middle_k = half_k * ((2 * place + 1) / count - 1) if self._staged else 0.0
            swing_k = half_k / 2 if self._staged and count > 1 else half_k
            turn_s = self._every_s * (place + sizes.phase) / count
            self._zones.append(_Zone(middle_k + swing_k, middle_k - swing_k, turn_s))
        self._half_k, self._phase = half_k, sizes.phase
        self._by_hand = False
        self.working = 1.0  # a zone in defrost is simply not wanted
        self.thawing = self.heating = self._wanted = 0.0
        # Nothing switches between these temperatures and before this time.
        self._low_k = self._high_k = self._due_s = 0.0

    def settle(self, duty: float) -> float:
        """Switches as if it had long run at this duty. Returns the air above the setting."""
        for place, zone in enumerate(self._zones):
            zone.on = duty > ((place + 0.5) / len(self._zones) if self._staged else self._phase)
        return self._half_k * (2 * min(duty, 1.0) - 1) if self._staged else 0.0

    def wanted(self, now_s: float, above_k: float) -> float:
        if now_s >= self._due_s or not self._low_k <= above_k <= self._high_k:
            self._switch(now_s, above_k)
        return self._wanted

    def defrost(self, on: bool) -> None:
        """Of the first zone, out of turn."""
        self._by_hand, self._due_s = on, 0.0

    def _switch(self, now_s: float, above_k: float) -> None:
        low_k, high_k, due_s = -math.inf, math.inf, math.inf
        fed = thawing = 0
        for zone in self._zones:
            while now_s >= zone.defrost_at_s + self._defrost_s:
                zone.defrost_at_s += self._every_s
            in_turn = now_s >= zone.defrost_at_s
            due_s = min(due_s, zone.defrost_at_s + self._defrost_s * in_turn)
            if in_turn or (self._by_hand and zone is self._zones[0]):
                zone.on = False
                thawing += 1
                continue
            called = above_k >= zone.off_below_k if zone.on else above_k > zone.on_above_k
            if called != zone.on and now_s >= zone.free_s:
                zone.on, zone.free_s = called, now_s + self._timer_s
            fed += zone.on
            if now_s < zone.free_s:
                due_s = min(due_s, zone.free_s)
            elif zone.on:
                low_k = max(low_k, zone.off_below_k)
            else:
                high_k = min(high_k, zone.on_above_k)
        self._low_k, self._high_k, self._due_s = low_k, high_k, due_s
        self._wanted, self.thawing = fed / len(self._zones), thawing / len(self._zones)
        self.heating = self.thawing / DEFROST_SHARE


class PressureLoop:
    """Under `precool`, the coils hold suction pressure in place of the rooms' temperature."""

    def __init__(self, gain_per_kpa: float, integral_s: float) -> None:
        self._gain_per_kpa, self._integral_s = gain_per_kpa, integral_s
        self._integral: float | None = None

    def rest(self) -> None:
        self._integral = None

    def wanted(self, step_s: float, below_kpa: float, in_use: float) -> float:
        push = self._gain_per_kpa * below_kpa
        if self._integral is None:
            self._integral = in_use - push
        wanted = self._integral + push
        if wanted < 1 if push > 0 else wanted > 0:
            self._integral += push * step_s / self._integral_s
        return min(max(wanted, 0.0), 1.0)
