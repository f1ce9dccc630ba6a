"""The simulated plant, seen through its points, and the faults that it can be given."""

import math

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import PointId
from coldshift_simulators.loads import MADE_UP, Conditions, Load
from coldshift_simulators.panel import SimulatedPanel
from coldshift_simulators.physics.room_sizing import STORE
from coldshift_simulators.physics.rooms import SimulatedRoom
from coldshift_simulators.sensor_faults import SensorFault, fixed
from coldshift_simulators.sensors import Sensors
from coldshift_simulators.truth import TruePlant
from coldshift_simulators.weather import outdoor_air


class SimulatedPlant(TruePlant):
    def __init__(
        self, plant: Plant, load_kw: Load | None = None, history: Conditions = MADE_UP
    ) -> None:
        super().__init__(plant, load_kw, history)
        self._hold = False
        self._sensors = Sensors(plant)
        self._faults: dict[PointId, SensorFault] = {}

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
        if point.room is not None:
            return self._read_room(self.rooms[point.room], point)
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
                return self._read_room(self.rooms[STORE], point)
            case "suction_pressure":
                return self._sensors.pressure_kpa(self.suction_kpa)
            case "discharge_pressure":
                return self._sensors.pressure_kpa(self.condenser.pressure_kpa)
            case "wet_bulb":
                return self._sensors.outdoors_c(self.wet_bulb_c)
            case "dry_bulb":
                return self._sensors.outdoors_c(outdoor_air(self.wet_bulb_c, self.time_s)[0])
            case "humidity":
                return outdoor_air(self.wet_bulb_c, self.time_s)[1]
            case "site_power":
                return self._sensors.power_kw(self.site_kw)
            case "enable":
                return self.enable
            case "hold":
                return self._hold
        raise KeyError(point.role)

    def _read_room(self, room: SimulatedRoom, point: PointId) -> float | bool:
        match point.role:
            case "temperature":
                return self._sensors.room_c(room.air_c, point, room.zones.thawing)
            case "defrost":
                return room.zones.thawing > 0
            case "coils":
                return 100 * room.fed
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
                point = panel.machine.points.get("power")
                per_kw = panel.machine.electric_per_kw((point and point.unit) or "")
                return self._sensors.power_kw(self.power_kw_of(panel)) / per_kw
            case "amps":
                return panel.amps(self._sensors.power_kw(self.power_kw_of(panel)))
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
        """Of every room at once, out of turn. It sets `hold`."""
        self._hold = on
        for room in self.rooms.values():
            room.zones.defrost(on)

    def ignore_setpoints(self, ignoring: bool) -> None:
        """The PLC takes the requests, and leaves the thermostats as the operator set them."""
        self._plc.ignores_setpoints = ignoring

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
