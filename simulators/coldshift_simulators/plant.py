"""The simulated plant: the parts joined, moved through time, and seen through its points."""

import math
from dataclasses import dataclass

from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import PointId
from coldshift_simulators.ammonia import slope_kpa_per_k
from coldshift_simulators.defrost import Defrost
from coldshift_simulators.loads import Load, weekly_rhythm
from coldshift_simulators.panel import SimulatedPanel
from coldshift_simulators.plc import Plc
from coldshift_simulators.sensor_faults import SensorFault, fixed
from coldshift_simulators.sensors import Sensors
from coldshift_simulators.sizing import size
from coldshift_simulators.thermal import Evaporators, Rooms, Vessel


@dataclass(slots=True)
class Totals:
    """Since time zero. `load_kwh + extra_heat_kwh` is all the heat that entered the rooms."""

    warmest_c: float
    coldest_c: float
    lowest_suction_kpa: float
    compressor_kwh: float = 0.0
    fan_kwh: float = 0.0
    cooling_kwh: float = 0.0
    load_kwh: float = 0.0
    extra_heat_kwh: float = 0.0  # the store's leak, defrost, and the fans' heat beyond their usual
    trips: int = 0


class SimulatedPlant:
    """Starts settled under its local sequencer. Time passes only in `advance`."""

    def __init__(self, plant: Plant, load_kw: Load | None = None) -> None:
        self._settings = settings = plant.simulator
        self.sizes = sizes = size(plant)
        self._load = load_kw or weekly_rhythm(sizes.mean_load_kw)
        self.time_s = 0.0
        self.load_kw = self._load(0.0)
        self.enable = True
        self.other_power_kw = settings.other_power_kw
        self.panels = {
            machine.name: SimulatedPanel(machine, settings.start_delay_s, settings.stop_delay_s)
            for machine in plant.compressors
        }
        self.rooms = Rooms(sizes, settings)
        self.evaporators = Evaporators(sizes, settings)
        self.vessel = Vessel(sizes, settings)
        self._plc = Plc(plant, self.panels, sizes)
        self._defrost = Defrost(sizes, settings)
        self._sensors = Sensors(plant)
        self._faults: dict[PointId, SensorFault] = {}
        usual_approach_k = self.evaporators.thermostat_c - sizes.setpoint_c
        self._usual_fan_share = sizes.fan_kw_per_kw_per_k / usual_approach_k
        self._longest_step_s = min(settings.step_s, 0.5 / self._fastest_rate_per_s())
        self._settle()
        self.totals = Totals(self.temperature_c, self.temperature_c, self.suction_kpa)

    # The truth, without noise or bias

    @property
    def temperature_c(self) -> float:
        return self.rooms.air_c

    @property
    def suction_kpa(self) -> float:
        return self.vessel.pressure_kpa

    @property
    def stored_kwh(self) -> float:
        """Cooling held below `warm`. Negative when the rooms are warmer than that."""
        return self.rooms.stored_kj / HOUR_S

    @property
    def cooling_kw(self) -> float:
        rated_kw = sum(panel.rated_cooling_kw for panel in self.panels.values())
        return rated_kw * self.vessel.capacity_factor

    @property
    def power_kw(self) -> float:
        """The compressors' power, without the fans'."""
        rated_kw = sum(panel.rated_power_kw for panel in self.panels.values())
        return rated_kw * self.vessel.power_factor

    @property
    def fan_kw(self) -> float:
        return self.evaporators.kw_per_k * self.sizes.fan_kw_per_kw_per_k

    @property
    def site_kw(self) -> float:
        return self.power_kw + self.fan_kw + self.other_power_kw

    @property
    def agent_in_control(self) -> bool:
        return self._plc.agent_in_control(self.time_s)

    @property
    def precooling(self) -> bool:
        return self._plc.precooling(self.time_s)

    # Points

    def read(self, point: PointId) -> float | bool:
        """What the PLC would report, in the units used inside."""
        reading = self._sound_reading(point)
        return self._faults[point](reading, self.time_s) if point in self._faults else reading

    def _sound_reading(self, point: PointId) -> float | bool:
        if point in self._plc.outputs:
            return self._plc.outputs[point]
        if point.role == "plc_heartbeat":
            return self._sensors.beat(point)
        if point.machine is None:
            return self._read_plant(point)
        return self._read_panel(self.panels[point.machine], point.role)

    def write(self, point: PointId, value: float | bool) -> None:
        """Sets an output. The panels act on it in the next `advance`."""
        if not math.isfinite(value):
            raise ValueError(f"{point} cannot be set to {value}")
        self._plc.write(self.time_s, point, value)

    def polled(self, device: str) -> None:
        """The device got a request, which keeps a panel with `release_after` in remote."""
        self._plc.polled(self.time_s, device)

    def _read_plant(self, point: PointId) -> float | bool:
        match point.role:
            case "load":
                return self._sensors.load_kw(self.load_kw)
            case "temperature":
                return self._sensors.room_c(self.temperature_c, point, defrost=self._defrost.on)
            case "suction_pressure":
                return self._sensors.suction_kpa(self.suction_kpa)
            case "site_power":
                return self._sensors.power_kw(self.site_kw)
            case "enable":
                return self.enable
            case "hold":
                return self._defrost.on
        raise KeyError(point.role)

    def _read_panel(self, panel: SimulatedPanel, role: str) -> float | bool:
        match role:
            case "running":
                return panel.shows_running(self.time_s)
            case "tripped" | "limited":
                return bool(getattr(panel, role))
            case "available":
                needs_remote = self._settings.available_only_in_remote
                return panel.available and (
                    not needs_remote or self._plc.terminals[panel.name].in_remote
                )
            case "slide":
                return panel.slide_pct
            case "power":
                return self._sensors.power_kw(panel.rated_power_kw * self.vessel.power_factor)
            case "anti_recycle":
                return panel.anti_recycle_s(self.time_s)
        raise KeyError(role)

    # Faults

    def trip(self, name: str) -> None:
        if not self.panels[name].tripped:
            self.panels[name].trip(self.time_s)
            self.totals.trips += 1

    def reset(self, name: str) -> None:
        """The operator's reset. With `run` still on, the machine starts once it has rested."""
        self.panels[name].tripped = False

    def set_local(self, name: str, local: bool) -> None:
        """A panel in local stays as it is, and obeys neither the agent nor the sequencer."""
        self.panels[name].local = local

    def fail_to_start(self, name: str, failing: bool) -> None:
        self.panels[name].fails_to_start = failing

    def fail_to_stop(self, name: str, failing: bool) -> None:
        """The motor runs on, whoever tells it to stop. A trip still stops it."""
        self.panels[name].fails_to_stop = failing

    def stick_slide(self, name: str, stuck: bool) -> None:
        self.panels[name].slide_is_stuck = stuck

    def limit(self, name: str, slide_pct: float | None) -> None:
        """The panel unloads to here, as on high current or discharge pressure, until None."""
        self.panels[name].limit_pct = slide_pct

    def defrost(self, on: bool) -> None:
        self._defrost.on = on
        self.evaporators.working = 1 - self._settings.defrost_coils * on

    def freeze_plc_heartbeat(self, frozen: bool) -> None:
        """All of them. `freeze_sensor` freezes one."""
        self._sensors.beating = not frozen

    def ignore_commands(self, ignoring: bool) -> None:
        """The PLC takes every write and locks its sequencer out, but tells the panels nothing."""
        self._plc.deaf = ignoring

    def fail_sensor(self, point: PointId, fault: SensorFault | None) -> None:
        """Until None mends it."""
        if fault is None:
            self._faults.pop(point, None)
        else:
            self._faults[point] = fault

    def has_failed(self, point: PointId) -> bool:
        return point in self._faults

    def override_sensor(self, point: PointId, value: float | bool | None) -> None:
        """The point reads this value, whatever the truth, until None mends it."""
        self.fail_sensor(point, None if value is None else fixed(value))

    def freeze_sensor(self, point: PointId) -> None:
        self.override_sensor(point, self.read(point))

    # Time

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
        for steps_left in reversed(range(count)):
            self._step(step_s)
            self.time_s = end_s - steps_left * step_s
            self.load_kw = self._load(self.time_s)
        self._plc.watch(end_s)

    def _step(self, step_s: float) -> None:
        now_s, rooms, vessel, totals = self.time_s, self.rooms, self.vessel, self.totals
        self._plc.command_panels(now_s, step_s, vessel.pressure_kpa)
        cooling_kw = power_kw = 0.0
        for panel in self.panels.values():
            panel.step(now_s, step_s)
            cooling_kw += panel.rated_cooling_kw
            power_kw += panel.rated_power_kw
        cooling_kw *= vessel.capacity_factor
        power_kw *= vessel.power_factor

        if self._plc.precooling(now_s):
            self.evaporators.hold_pressure(step_s, vessel.pressure_kpa)
        else:
            self.evaporators.follow_thermostat(step_s, rooms.air_c)
        boiling_kw, extra_heat_kw = self._boiling_kw(), self._extra_heat_kw()
        if self._defrost.on or self._defrost.held_kj:
            extra_heat_kw += self._defrost.step(step_s)
        rooms.add_heat(step_s, self.load_kw + extra_heat_kw - boiling_kw)
        vessel.add_heat((boiling_kw - cooling_kw) * step_s)

        step_h = step_s / HOUR_S
        totals.compressor_kwh += power_kw * step_h
        totals.fan_kwh += self.fan_kw * step_h
        totals.cooling_kwh += cooling_kw * step_h
        totals.load_kwh += self.load_kw * step_h
        totals.extra_heat_kwh += extra_heat_kw * step_h
        totals.warmest_c = max(totals.warmest_c, rooms.air_c)
        totals.coldest_c = min(totals.coldest_c, rooms.air_c)
        totals.lowest_suction_kpa = min(totals.lowest_suction_kpa, vessel.pressure_kpa)
        if vessel.pressure_kpa < self.sizes.cut_out_kpa:
            self._cut_out(now_s + step_s)

    def _cut_out(self, now_s: float) -> None:
        for panel in self.panels.values():
            if panel.running:
                panel.trip(now_s)
                self.totals.trips += 1

    def _boiling_kw(self) -> float:
        return self.evaporators.kw_per_k * max(self.rooms.air_c - self.vessel.temperature_c, 0.0)

    def _extra_heat_kw(self) -> float:
        """A load already holds the fans' usual heat, so only the difference is added."""
        return self.rooms.leak_kw + self.fan_kw - self._usual_fan_share * self.load_kw

    def _settle(self) -> None:
        air_c = self._settings.start_temperature_c
        if air_c is None:
            half_band_k = self._settings.thermostat_half_band_k
            low_c = self.evaporators.thermostat_c - half_band_k
            high_c = self.evaporators.thermostat_c + half_band_k
            for _ in range(40):
                self._place_rooms(middle_c := (low_c + high_c) / 2)
                warming = self.load_kw + self._extra_heat_kw() > self._boiling_kw()
                low_c, high_c = (middle_c, high_c) if warming else (low_c, middle_c)
            air_c = low_c
        self._place_rooms(air_c)
        self._plc.sequencer.settle(self._boiling_kw())

    def _place_rooms(self, temperature_c: float) -> None:
        self.rooms.air_c = self.rooms.product_c = temperature_c
        self.evaporators.in_use = self.evaporators.thermostat(temperature_c)

    def _fastest_rate_per_s(self) -> float:
        """Steps are explicit, so a small mass or a high gain needs short ones."""
        sizes, rooms = self.sizes, self.rooms
        most_kw = sum(panel.most_kw for panel in self.panels.values())
        coils_kw = sizes.evaporator_kw_per_k * (sizes.warm_c - sizes.setpoint_c)
        loop_kw_per_k = slope_kpa_per_k(sizes.setpoint_kpa) * max(
            sizes.sequencer_gain_kw_per_kpa, sizes.evaporator_gain_per_kpa * coils_kw
        )
        machines_kw_per_k = most_kw * self._settings.capacity_loss_per_k
        rates = [
            (sizes.evaporator_kw_per_k + machines_kw_per_k + loop_kw_per_k) / sizes.vessel_kj_per_k,
            sizes.evaporator_kw_per_k / rooms.air_kj_per_k,
        ]
        if rooms.product_kj_per_k:
            lighter_kj_per_k = min(rooms.air_kj_per_k, rooms.product_kj_per_k)
            rates.append(2 * sizes.air_coupling_kw_per_k / lighter_kj_per_k)
        return max(rates)
