"""What the controller believes about the plant. Nothing here changes while it runs."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from coldshift.control.model.curve import Curve, interpolate
from coldshift.control.model.head import head_limits
from coldshift.control.model.optimum import Optimum
from coldshift.control.model.pressures import UNCHANGED, Factors, Rating, rating_of
from coldshift.control.model.rooms import rooms_of
from coldshift.control.model.sensors import Sensor, sensor_at
from coldshift.control.model.signals import Snapshot
from coldshift.control.model.turns import schedule_of
from coldshift_config.display import Display
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.fields import ALARM_AFTER_S
from coldshift_config.schema.plant import Compressor, Plant, PolicyName
from coldshift_config.wiring.points import PointId

AIM_INSIDE_K = 0.1
SHORTEST_PATIENCE_S = 3.0
METER_ERROR = 0.2  # how far a load reading is usually out
GRACE_CYCLES = 2  # a fault this short is ridden out
WATCHDOG_PERIODS = 6  # as the manual asks of the PLC
SHORTEST_WATCHDOG_S = 2.0
LEAST_PLANT_PERIOD_S = 5.0
LONGEST_LAG_S = 10.0  # of `running` behind the motor


@dataclass(frozen=True, slots=True)
class Machine:
    index: int
    name: str
    curve: Curve  # at the plant's nominal pressures
    slides_pct: tuple[float, ...]
    coolings_kw: tuple[float, ...]  # at those slides
    min_run_s: float
    min_off_s: float
    max_starts_per_hour: int
    slide_travel_s: float
    ramp_s: float
    start_timeout_s: float  # 0: it obeys at once, and needs no supervision
    longest_lag_s: float  # how long a command still stands under another master
    patience_s: float  # with a slide that does not move
    in_service: bool
    confirm_s: float  # feedback this much later comes from another poll
    rating: Rating | None = None
    curve_assumed: bool = False  # it is only what is typical of the machine's type

    def __hash__(self) -> int:
        return self.index  # each cycle looks stages up, and a hash of every field is slow

    @property
    def retry_s(self) -> float:
        """How long a machine that disobeyed is left out."""
        return max(4 * self.min_off_s, 10 * self.start_timeout_s)

    def factors(self, snapshot: Snapshot) -> Factors:
        """On the curve, at the measured pressures."""
        if self.rating is None:
            return UNCHANGED
        return self.rating.at(snapshot.suction_kpa, snapshot.discharge_kpa)

    @property
    def unloaded_pct(self) -> float:
        """0, or a stepped machine's lowest step."""
        return self.slides_pct[0]

    def nearest_pct(self, slide_pct: float) -> float:
        """The nearest position that the machine can take."""
        if self.curve.stepped:
            return min(self.slides_pct, key=lambda step_pct: abs(step_pct - slide_pct))
        return min(max(slide_pct, 0), 100)

    def cooling_at(self, slide_pct: float) -> float:
        return interpolate(slide_pct, self.slides_pct, self.coolings_kw)

    def slide_for(self, cooling_kw: float) -> float:
        return interpolate(cooling_kw, self.coolings_kw, self.slides_pct)


def merit_order(machines: Iterable[Machine]) -> tuple[Machine, ...]:
    """Least power per unit of cooling first. The paper's Eq. 3 prints this order reversed."""
    return tuple(sorted(machines, key=lambda machine: machine.curve.best_kw_per_kw))


def _like_groups(plant: Plant, order: Iterable[int]) -> tuple[tuple[int, ...], ...]:
    by_curve: dict[object, list[int]] = {}
    for index in order:
        machine = plant.compressors[index]
        by_curve.setdefault((machine.curve, machine.steps_pct, machine.rated_at_kpa), []).append(
            index
        )
    return tuple(tuple(group) for group in by_curve.values() if len(group) > 1)


class Model:
    """The plant file, in the terms that the control step needs."""

    def __init__(self, plant: Plant, policy: PolicyName | None = None) -> None:
        control = plant.control
        self.policy = policy or plant.policy
        self.display = Display.of(plant.display_units)  # for reasons
        self.period_s = control.period_s
        # After the first silence the PLC may have taken the plant. After the second, it has.
        self.silence_s = max((GRACE_CYCLES + 1.5) * self.period_s, SHORTEST_WATCHDOG_S)
        self.watchdog_s = max(WATCHDOG_PERIODS * self.period_s, LONGEST_LAG_S)
        self.load_filter_s = control.load_filter_s
        # A bench has no sequencer to wait for, and its suction does not answer to the load.
        self.on_a_bench = not self.load_filter_s or self.period_s < LEAST_PLANT_PERIOD_S
        self.meter_error = METER_ERROR
        self.start_spacing_s = control.start_spacing_s
        self.cycle_h = 24 / control.starts_per_day
        self.schedule = schedule_of(plant)
        self.store = plant.store
        self.suction = plant.suction
        self._sensors = {each: sensor_at(plant, point) for each, point in plant.point_map().items()}
        self.load_sensor = self._sensor("load")
        self.suction_sensor = self._sensor("suction_pressure")
        self.rooms = rooms_of(plant)
        self.by_thermostats = bool(plant.rooms)  # otherwise the PLC places a surplus, on `precool`
        self.head = head_limits(plant.condenser)
        self.floats = bool(self.head or (plant.suction and plant.suction.float_to_kpa))
        self.always_run = plant.always_run
        self.refrigerant = plant.site.refrigerant
        self.alarm_after_s = min((room.alarm_after_s for room in self.rooms), default=ALARM_AFTER_S)
        self.sensor_timeout_s = plant.store.sensor_timeout_s if plant.store else HOUR_S / 2
        self.machines = tuple(self._machine(plant, *each) for each in enumerate(plant.compressors))
        index_of = {machine.name: machine.index for machine in self.machines}
        names = control.order or [machine.name for machine in merit_order(self.machines)]
        self.order = tuple(i for name in names if self.machines[i := index_of[name]].in_service)
        self.like_groups = () if control.order else _like_groups(plant, self.order)
        # Without the pressures, the weather would pass for a difference between machines.
        self.reorders = (
            not control.order
            and {"suction_pressure", "discharge_pressure"} <= plant.points.keys()
            and all(machine.rating for machine in self.machines)
        )
        self.rotate_after_s = control.rotate_after_s
        self.load_from = control.load_from

        self.most_kw = sum(self.machines[index].curve.most_kw for index in self.order)
        self.largest_kw = max(machine.curve.most_kw for machine in self.machines)
        self.slide_travel_s = max(machine.slide_travel_s for machine in self.machines)
        self.has_steps = any(machine.curve.stepped for machine in self.machines)
        self.supervised = any(machine.start_timeout_s for machine in self.machines)
        self.patience_s = max(machine.patience_s for machine in self.machines)
        self.ramp_s = max(machine.ramp_s for machine in self.machines)
        self.dead_band_kw = 0.04 * self.largest_kw
        self.min_run_s = max(machine.min_run_s for machine in self.machines)
        self.dead_band_fade_s = 4 * self.min_run_s
        self.holds_suction = self.suction is not None and "suction_pressure" in plant.points
        calm = self.holds_suction or self.load_filter_s > 0
        self.stage_delay_s = (
            max(min(self.ramp_s, self.min_run_s / 5), self.period_s) if calm else 0.0
        )

        self.kwh_per_k = self.margin_kwh = 0.0
        if store := plant.store:
            self.kwh_per_k = store.capacity_kwh / (store.warm_c - store.cold_c)
            self.margin_kwh = min(AIM_INSIDE_K * self.kwh_per_k, store.capacity_kwh / 5)

    def _sensor(self, role: str, machine: str | None = None) -> Sensor:
        return self._sensors.get(PointId(role, machine), Sensor(role))

    def _machine(self, plant: Plant, index: int, compressor: Compressor) -> Machine:
        curve = Curve(compressor.curve, stepped=bool(compressor.steps_pct))
        table = compressor.slide_table or ((0.0, curve.least_kw), (100.0, curve.most_kw))
        slides_pct, coolings_kw = zip(*table, strict=True)
        if rating := rating_of(plant, compressor.rated_at_kpa):
            curve = curve.scaled(*rating.to_nominal)
            coolings_kw = tuple(rating.to_nominal.cooling * kw for kw in coolings_kw)
        patience_s = max(3 * compressor.slide_travel_s, 6 * self.period_s, SHORTEST_PATIENCE_S)
        confirm_s = self._sensor("running", compressor.name).confirm_s
        timeout_s = compressor.stated_start_timeout_s
        if timeout_s := patience_s if timeout_s is None else timeout_s:
            # Feedback that comes just in time must still be read.
            timeout_s += self.period_s + confirm_s
        return Machine(
            index=index,
            name=compressor.name,
            curve=curve,
            slides_pct=slides_pct,
            coolings_kw=coolings_kw,
            min_run_s=compressor.min_run_s,
            min_off_s=compressor.min_off_s,
            max_starts_per_hour=compressor.max_starts_per_hour,
            slide_travel_s=compressor.slide_travel_s,
            ramp_s=compressor.ramp_s,
            start_timeout_s=timeout_s,
            longest_lag_s=min(timeout_s, self.watchdog_s),
            patience_s=patience_s,
            in_service=not compressor.out_of_service,
            confirm_s=confirm_s,
            rating=rating,
            curve_assumed=compressor.curve_assumed,
        )

    def is_low(self, suction_kpa: float | None) -> bool:
        limits = self.suction
        return limits is not None and suction_kpa is not None and suction_kpa <= limits.low_kpa

    @property
    def curves_in_service(self) -> list[Curve]:
        return [self.machines[index].curve for index in self.order]

    @cached_property
    def optimum(self) -> Optimum:
        return Optimum([machine.curve for machine in self.machines])

    def power_kw(self, cooling_kw: Iterable[float], stored_kwh: float = 0.0) -> float:
        """The compressors' power for one split, with the penalty for a cold store."""
        power_kw = 0.0
        for machine, cooling in zip(self.machines, cooling_kw, strict=True):
            if cooling > 0:
                power_kw += machine.curve.power_kw(cooling)
        if self.store and stored_kwh > 0:
            power_kw *= 1 + self.store.cold_penalty * min(stored_kwh / self.store.capacity_kwh, 1)
        return power_kw
