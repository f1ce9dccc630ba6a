"""The simulated plant as it really is: the parts joined, and moved through time."""

import math
from dataclasses import dataclass

from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Plant
from coldshift_simulators.head_control import HeadControl
from coldshift_simulators.loads import MADE_UP, Conditions, Load, shares_at, weekly_rhythm
from coldshift_simulators.panel import SimulatedPanel
from coldshift_simulators.physics.pressures import SimulatedCondenser, Vessel, build_of
from coldshift_simulators.physics.room_sizing import size_rooms
from coldshift_simulators.physics.rooms import SimulatedRoom
from coldshift_simulators.physics.sizing import size
from coldshift_simulators.physics.thermostats import PressureLoop
from coldshift_simulators.plc import Plc
from coldshift_simulators.weather import weather

_SLOW_STEP_S = 30.0  # for the weather, the condenser and each room's share of the load
_PROCESS_APPROACH_K = 15.0


@dataclass(slots=True)
class Totals:
    """Since time zero. `load_kwh + extra_heat_kwh` is all the heat that entered the plant."""

    warmest_c: float
    coldest_c: float
    lowest_suction_kpa: float
    compressor_kwh: float = 0.0
    fan_kwh: float = 0.0  # evaporators and condenser
    cooling_kwh: float = 0.0
    load_kwh: float = 0.0
    extra_heat_kwh: float = 0.0  # leaks, defrost and the fans' heat, beyond their usual
    trips: int = 0


class TruePlant:
    """Starts settled under its local sequencer. Time passes only in `advance`."""

    def __init__(self, plant: Plant, load_kw: Load | None, history: Conditions = MADE_UP) -> None:
        self._settings = settings = plant.simulator
        self.sizes = sizes = size(plant)
        self._load = load_kw or weekly_rhythm(sizes.mean_load_kw)
        self._history, self._wet_bulb = history, history.wet_bulb_c or weather(settings.wet_bulb_c)
        self.time_s = 0.0
        self.enable = True
        self.load_kw = self._load(0.0)
        self.other_power_kw = settings.other_power_kw
        self.panels = {
            machine.name: SimulatedPanel(
                machine,
                settings.start_delay_s,
                settings.stop_delay_s,
                build_of(machine, sizes, settings.seed),
            )
            for machine in plant.compressors
        }
        self.rooms = {each.name: SimulatedRoom(each, settings) for each in size_rooms(plant, sizes)}
        self._rooms = list(self.rooms.values())
        self.vessel, self.condenser = Vessel(sizes), SimulatedCondenser(plant, sizes)
        self._plc, self._head = Plc(plant, self.panels, sizes), HeadControl(plant, sizes)
        self._pressure_loop = PressureLoop(
            sizes.evaporator_gain_per_kpa, settings.evaporator_integral_s
        )
        self._usual_shares = [sizes.process_share, *(r.sizes.load_share for r in self._rooms)]
        self._process_share, self._slow_s = sizes.process_share, -math.inf
        self._process_stops_c = sizes.setpoint_c + _PROCESS_APPROACH_K
        self._longest_step_s = min(settings.step_s, 0.5 / self._fastest_rate_per_s(plant))
        self._settle()
        air_c = [room.air_c for room in self._rooms]
        self.totals = Totals(max(air_c), min(air_c), self.suction_kpa)

    @property
    def temperature_c(self) -> float:
        """The mean of the rooms' air."""
        return sum(room.air_c for room in self._rooms) / len(self._rooms)

    @property
    def suction_kpa(self) -> float:
        return self.vessel.pressure_kpa

    @property
    def wet_bulb_c(self) -> float:
        return self._wet_bulb(self.time_s)

    @property
    def defrosting(self) -> bool:
        return any(room.zones.thawing for room in self._rooms)

    @property
    def stored_kwh(self) -> float:
        """Cooling held below each room's `usual`, or a store's `warm`. It may be negative."""
        return sum(room.stored_kj for room in self._rooms) / HOUR_S

    @property
    def cooling_kw(self) -> float:
        usual_kw = sum(panel.cooling_kw for panel in self.panels.values())
        return usual_kw * self.vessel.capacity_factor * self.condenser.capacity_factor

    @property
    def power_kw(self) -> float:
        """The compressors' power, without the fans'."""
        return sum(map(self.power_kw_of, self.panels.values()))

    def power_kw_of(self, panel: SimulatedPanel) -> float:
        return panel.power_kw * self.vessel.power_factor * self.condenser.power_factor

    @property
    def fan_kw(self) -> float:
        return sum(room.fan_kw for room in self._rooms) + self.condenser.fan_kw

    @property
    def site_kw(self) -> float:
        return self.power_kw + self.fan_kw + self.other_power_kw

    @property
    def agent_in_control(self) -> bool:
        return self._plc.agent_in_control(self.time_s)

    @property
    def precooling(self) -> bool:
        return self._plc.precooling(self.time_s)

    def advance(self, seconds: float) -> None:
        if not 0 <= seconds < math.inf:
            raise ValueError(f"cannot advance by {seconds} s")
        end_s = self.time_s + seconds
        if self.time_s < self._plc.watchdog_ends_s < end_s:
            self._run_until(self._plc.watchdog_ends_s)
        if self.time_s < end_s:
            self._run_until(end_s)

    def _run_until(self, end_s: float) -> None:
        start_s = self.time_s
        count = max(1, math.ceil((end_s - start_s) / self._longest_step_s - 1e-6))
        step_s = (end_s - start_s) / count
        self._plc.set_thermostats(start_s, self._rooms)
        for steps_left in reversed(range(count)):
            self._step(step_s)
            self.time_s = end_s - steps_left * step_s
            self.load_kw = self._load(self.time_s)
        self._plc.watch(end_s, enabled=self.enable)

    def _step(self, step_s: float) -> None:
        now_s, vessel, condenser, totals = self.time_s, self.vessel, self.condenser, self.totals
        self._plc.command_panels(now_s, step_s, vessel.pressure_kpa)
        cooling_kw = power_kw = 0.0
        for panel in self.panels.values():
            panel.step(now_s, step_s)
            cooling_kw += panel.cooling_kw
            power_kw += panel.power_kw
        cooling_kw *= vessel.capacity_factor * condenser.capacity_factor
        power_kw *= vessel.power_factor * condenser.power_factor
        if now_s >= self._slow_s + _SLOW_STEP_S:
            self._step_slowly(cooling_kw + power_kw)

        forced = None
        if self._plc.precooling(now_s):
            below_kpa = self._plc.sequencer.setpoint_kpa - vessel.pressure_kpa
            forced = self._pressure_loop.wanted(step_s, below_kpa, self._rooms[0].in_use)
        else:
            self._pressure_loop.rest()
        load_kw, boiling_c = self.load_kw, vessel.temperature_c
        boiling_kw, fan_kw, extra_heat_kw = load_kw * self._process_share, condenser.fan_kw, 0.0
        for room in self._rooms:
            boiling_kw += room.step(now_s, step_s, load_kw * room.load_share, boiling_c, forced)
            fan_kw += room.fan_kw
            extra_heat_kw += room.extra_heat_kw
            if not totals.coldest_c <= room.air_c <= totals.warmest_c:
                totals.warmest_c = max(totals.warmest_c, room.air_c)
                totals.coldest_c = min(totals.coldest_c, room.air_c)
        # A process stops, or runs warm, when the refrigerant is no longer cold enough for it.
        unmet_kw = load_kw * self._process_share * (boiling_c > self._process_stops_c)
        vessel.add_heat((boiling_kw - unmet_kw - cooling_kw) * step_s)

        step_h = step_s / HOUR_S
        totals.compressor_kwh += power_kw * step_h
        totals.fan_kwh += fan_kw * step_h
        totals.cooling_kwh += cooling_kw * step_h
        totals.load_kwh += (load_kw - unmet_kw) * step_h
        totals.extra_heat_kwh += extra_heat_kw * step_h
        totals.lowest_suction_kpa = min(totals.lowest_suction_kpa, vessel.pressure_kpa)
        if vessel.pressure_kpa < self.sizes.cut_out_kpa:
            self._cut_out(now_s + step_s)

    def _step_slowly(self, rejected_kw: float) -> None:
        now_s, history = self.time_s, self._history
        if history.suction_kpa:
            self._plc.sequencer.setpoint_kpa = history.suction_kpa(now_s)
        self.condenser.setpoint_c = self._head_setpoint_c()
        self.condenser.step(now_s - self._slow_s, rejected_kw, self.wet_bulb_c)
        self._slow_s = now_s
        self._process_share, *shares = shares_at(now_s, self._usual_shares)
        for room, share in zip(self._rooms, shares, strict=True):
            room.load_share = share

    def _head_setpoint_c(self) -> float:
        asked_kpa, defrosting = self._plc.asked_head_kpa(self.time_s), self.defrosting
        if (granted_c := self._head.granted_c(asked_kpa, defrosting=defrosting)) is not None:
            return granted_c
        if self._history.discharge_kpa:
            return self.sizes.fluid.celsius(self._history.discharge_kpa(self.time_s))
        return self._head.own_c(self.wet_bulb_c, defrosting=defrosting)

    def _cut_out(self, now_s: float) -> None:
        for panel in self.panels.values():
            if panel.running:
                panel.trip(now_s)
                self.totals.trips += 1

    def _settle(self) -> None:
        self._plc.sequencer.settle(
            self.load_kw * self._process_share
            + sum(
                room.settle(self.load_kw * room.load_share, self.vessel.temperature_c)
                for room in self._rooms
            )
        )
        self._step_slowly(self.cooling_kw + self.power_kw)

    def _fastest_rate_per_s(self, plant: Plant) -> float:
        """Steps are explicit, so a small mass or a high gain needs short ones."""
        sizes, rooms = self.sizes, [room.sizes for room in self._rooms]
        gain_kw_per_kpa = sizes.sequencer_gain_kw_per_kpa
        if not plant.rooms:
            coils_kw = rooms[0].coil_kw_per_k * (rooms[0].warm_c - sizes.setpoint_c)
            gain_kw_per_kpa = max(gain_kw_per_kpa, sizes.evaporator_gain_per_kpa * coils_kw)
        vessel_kw_per_k = (
            sum(room.coil_kw_per_k for room in rooms)
            + sum(panel.most_kw for panel in self.panels.values()) * sizes.capacity_loss_per_k
            + gain_kw_per_kpa * sizes.fluid.slope_kpa_per_k(sizes.setpoint_kpa)
        )
        rates = [vessel_kw_per_k / sizes.vessel_kj_per_k]
        for room in rooms:
            rates.append(room.coil_kw_per_k / room.air_kj_per_k)
            if room.product_kj_per_k:
                lighter_kj_per_k = min(room.air_kj_per_k, room.product_kj_per_k)
                rates.append(2 * room.coupling_kw_per_k / lighter_kj_per_k)
        return max(rates)
