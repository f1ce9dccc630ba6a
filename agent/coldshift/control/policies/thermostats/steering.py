"""Moves the setpoints to steer what suction demands, and keeps count of the load."""

from coldshift.control.model.plant import Model
from coldshift.control.observe.demand import GAIN
from coldshift.control.observe.situation import Situation
from coldshift.control.observe.staging import start_band
from coldshift.control.policies import static
from coldshift.control.policies.stages import Stage
from coldshift.control.policies.thermostats.cold_rooms import reach_of, upkeep_kw
from coldshift.control.policies.thermostats.cycle import IDLE, Cycle
from coldshift.control.policies.verdicts import Verdicts
from coldshift_config.durations import DAY_S, HOUR_S

PACE_K = 0.28  # in a third of a staging delay, for a shortfall of one machine, or half the load
GIVING_UP = 0.3  # of that pace: faster, and the coils would all shut at once
# Where suction is steered at full load, in shares of the band that calls for a start.
PAST_FULL, PAST_FULL_COASTING = 0.35, 0.6
STOPS_AT = 0.7  # of the machine's cooling, still drawn from it when it is stopped
SHORT_CYCLE = 0.52  # of a day over `starts_per_day`; it lengthens as the day's starts are used up
MOST_STARTS = 1.3  # times `starts_per_day`


class Working:
    """One control step's working."""

    def __init__(self, model: Model, view: Situation, past: Cycle, verdicts: Verdicts) -> None:
        self.model, self.view, self.verdicts = model, view, verdicts
        self.reach = reach_of(model, view.habits, view.snapshot.temperatures_c)
        self.present = static.running_lineup(view)
        self.elapsed_s = elapsed_s = min(view.now_s - past.time_s, model.silence_s)
        cooling_kw, hours = view.whole_load_kw + view.surplus_kw, elapsed_s / HOUR_S
        meter_kw = view.meter_kw or 0.0
        self.cycle = past._replace(time_s=view.now_s)
        if past.stint is IDLE or past.planned:
            weight = elapsed_s / (model.min_run_s + elapsed_s) if elapsed_s else 0.0
            self.cycle = self.cycle._replace(
                load_kw=past.load_kw + weight * (cooling_kw - past.load_kw),
                meter_kw=past.meter_kw + weight * (meter_kw - past.meter_kw),
            )
        elif past.stage:
            colder_k = max(past.depth * self.reach.range_k, self.reach.below_k)
            upkeep = upkeep_kw(
                model, view.suction, past.stage, past.load_kw, colder_k, view.call.mean_error
            )
            self.cycle = self.cycle._replace(
                cooled_kwh=past.cooled_kwh + cooling_kw * hours,
                metered_kwh=past.metered_kwh + meter_kw * hours,
                upkeep_kwh=past.upkeep_kwh + upkeep * hours,
            )

    @property
    def can_wait(self) -> bool:
        """While the setpoints can still rise, a start is held back. Near `high` the guard acts."""
        return self.cycle.depth > 0 and not (self.view.nears_warm and self.view.call.urgent)

    def steer(self, stage: Stage, aim_kw: float, past_full: float) -> None:
        """Machines at full load are aimed a little past it, which lifts suction and so saves."""
        if self.view.suction and not self.view.nears_warm:
            aim_kw *= 1 + GAIN * past_full * start_band(self.view.suction)
        # The coils answer by the size of the whole load, however small this machine is.
        unit_kw = max(stage.size_kw, self.cycle.load_kw / 2)
        shortfall = (aim_kw - self.view.whole_load_kw) / unit_kw
        self.move(min(max(shortfall, -1.5), 1.0) * (self.cycle.pace if shortfall > 0 else 1.0))

    def move(self, shortfall: float) -> None:
        cycle, range_k = self.cycle, self.reach.range_k
        step_k = PACE_K * shortfall * min(3 * self.elapsed_s / self.model.stage_delay_s, 1.0)
        depth = min(max(cycle.depth + step_k / range_k, 0.0), cycle.ceiling) if range_k else 0.0
        self.cycle = cycle._replace(depth=depth)

    def others_kw(self, stage: Stage, lineup: static.Lineup | None = None) -> float:
        """What can be had without this machine."""
        machines, view = self.model.machines, self.view
        others = (
            i for i in (self.present if lineup is None else lineup) if i != stage.machine.index
        )
        return sum(machines[i].curve.most_kw for i in others) + view.whole_load_kw - view.load_kw

    def load_kw(self, meter_kw: float) -> float:
        """A meter tells how the load has changed, though not what it is."""
        cycle = self.cycle
        return cycle.load_kw * (meter_kw / cycle.meter_kw if meter_kw and cycle.meter_kw else 1.0)

    def share_kw(self, stage: Stage) -> float:
        return self.load_kw(self.view.meter_kw or 0.0) - self.others_kw(stage)

    def starts_used(self, stage: Stage) -> float:
        starts_s = self.view.records[stage.machine.index].starts_s
        today = sum(start_s > self.view.now_s - DAY_S for start_s in starts_s)
        return today * self.model.cycle_h / (24 * MOST_STARTS)

    def cycle_h(self, stage: Stage) -> float:
        return self.model.cycle_h * max(self.starts_used(stage), SHORT_CYCLE)
