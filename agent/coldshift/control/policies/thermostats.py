"""Places the surplus through the rooms' thermostats, while the machines hold suction pressure.

One slow loop moves every room by the same share of its own range, to steer what suction demands.
It lowers the setpoints until the costliest running machine is at its best point. Then it raises
them, so that this machine can stop and stay stopped.
"""

import math
from enum import Enum
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Proposal
from coldshift.control.observe.demand import GAIN
from coldshift.control.observe.machines.states import RUNNING
from coldshift.control.observe.machines.timers import may_stop, next_start_s
from coldshift.control.observe.situation import Situation
from coldshift.control.observe.staging import start_band
from coldshift.control.policies import static
from coldshift.control.policies.cold_rooms import Reach, reach_of, upkeep_kw
from coldshift.control.policies.stages import Stage, swing_kwh, trimming_kw
from coldshift.control.policies.verdicts import Verdicts
from coldshift_config.durations import DAY_S, HOUR_S

PACE_K = 0.28  # in a third of a staging delay, for a shortfall of one whole machine
# Where suction is steered at full load, in shares of the band that calls for a start.
PAST_FULL, PAST_FULL_COASTING = 0.35, 0.6
FIRST_CHARGE = 1.2  # times the usual: the product must get ahead of the air before it can give
MOST_DUTY = 0.62  # a machine that is needed more than this is not worth stopping
HOPELESS_DUTY = 0.85
GIVING_UP = 0.3  # of that pace: faster, and the coils would all shut at once
WORTH = 1.2  # times the cost of the cold
SPENT = 0.95  # of the machine's cooling: with less than this drawn, the rooms are full
STOPS_AT = 0.7  # of the machine's cooling, still drawn from it when it is stopped
ANSWER_SHARE = 0.3  # of what was asked, in temperature or in cooling
LONGEST_CHARGE = 0.7  # of a cycle: after that the product takes little more, and the fans run on
SHORT_CYCLE = 0.52  # of a day over `starts_per_day`; it lengthens as the day's starts are used up
MOST_STARTS = 1.3  # times `starts_per_day`
NOISIEST = 0.32  # of the start band: with suction swinging more, a coast cannot be steered

CHARGES = Reason("runs at its best point: the rooms store the surplus")
RELEASES = Reason("unloads: the rooms' setpoints are rising, so that it can stop")
COASTS = Reason("stops: stored cooling takes its place")


class Stint(Enum):
    IDLE = "idle"
    CHARGE = "charge"
    RELEASE = "release"
    COAST = "coast"


IDLE, CHARGE, RELEASE, COAST = Stint


class Cycle(NamedTuple):
    time_s: float
    load_kw: float  # over the last cycle, or lately
    meter_kw: float = 0.0  # the meter's mean over the same time
    stint: Stint = IDLE
    since_s: float = -math.inf
    depth: float = 0.0  # the share of each room's range by which its setpoint is lowered
    stage: Stage | None = None  # the machine that goes on and off
    began_s: float = -math.inf  # the charge
    began_k: float = 0.0  # how far the rooms were below `usual` then
    cooled_kwh: float = 0.0  # since then
    metered_kwh: float = 0.0
    stored_kwh: float = 0.0  # by the end of the charge
    upkeep_kwh: float = 0.0  # what the cold has cost
    ceiling: float = 1.0  # on the depth
    size: float = 1.0  # of this charge, against the usual
    filled: bool = False  # whether the last charge ended for want of room
    lasts_s: float = math.inf  # that charge and its coast together
    returns: float = 1.0  # how long the rooms really coast, over how long the count said

    def enter(self, stint: Stint) -> "Cycle":
        return self._replace(stint=stint, since_s=self.time_s)


def propose(
    model: Model,
    view: Situation,
    past: Cycle | None,
    verdicts: Verdicts,
    edge_since_s: float | None,
) -> tuple[Proposal, Cycle, Verdicts, float | None]:
    working = _Working(
        model, view, past or Cycle(view.now_s, view.call.mean_kw, view.meter_kw or 0.0), verdicts
    )
    lineup = working.advance()
    cycle = working.cycle
    if lineup is not None:
        proposal, edge_since_s = static.carry(static.FIXED, model, view, lineup), None
    else:
        if working.can_wait:
            view = view._replace(call=view.call._replace(for_more=False))
        proposal, edge_since_s = static.propose(static.FIXED, model, view, edge_since_s)
    if cycle.stage and cycle.stint is not IDLE:
        index = cycle.stage.machine.index
        if cycle.stint is not COAST:
            proposal.reasons[index] = CHARGES if cycle.stint is CHARGE else RELEASES
        elif not proposal.cooling_kw[index]:
            proposal.reasons[index] = COASTS
    setpoints_c = working.reach.setpoints_c(cycle.depth)
    return proposal._replace(setpoints_c=setpoints_c), cycle, working.verdicts, edge_since_s


class _Working:
    """One cycle's working."""

    def __init__(self, model: Model, view: Situation, past: Cycle, verdicts: Verdicts) -> None:
        self.model, self.view, self.verdicts = model, view, verdicts
        self.reach: Reach = reach_of(model, view)
        self.present = static.running_lineup(view)
        self.elapsed_s = elapsed_s = min(view.now_s - past.time_s, model.silence_s)
        cooling_kw, hours = view.whole_load_kw + view.surplus_kw, elapsed_s / HOUR_S
        meter_kw = view.meter_kw or 0.0
        self.cycle = past._replace(time_s=view.now_s)
        if past.stint is IDLE:
            weight = elapsed_s / (model.min_run_s + elapsed_s) if elapsed_s else 0.0
            self.cycle = self.cycle._replace(
                load_kw=past.load_kw + weight * (cooling_kw - past.load_kw),
                meter_kw=past.meter_kw + weight * (meter_kw - past.meter_kw),
            )
        elif past.stage:
            upkeep = upkeep_kw(model, past.stage, past.load_kw, past.depth * self.reach.range_k)
            self.cycle = self.cycle._replace(
                cooled_kwh=past.cooled_kwh + cooling_kw * hours,
                metered_kwh=past.metered_kwh + meter_kw * hours,
                upkeep_kwh=past.upkeep_kwh + upkeep * hours,
            )

    @property
    def can_wait(self) -> bool:
        """While the setpoints can still rise, a start is held back. Near `high` the guard acts."""
        return self.cycle.depth > 0 and not (self.view.nears_warm and self.view.call.urgent)

    def advance(self) -> static.Lineup | None:
        """Returns the machines to run, or None to leave them to the usual staging."""
        cycle, stage = self.cycle, self.cycle.stage
        if cycle.stint is IDLE or stage is None:
            self._idle()
            return None
        if cycle.stint is COAST:
            self._coast(stage)
            return None
        if self.present[-1:] != [stage.machine.index] or (
            self.view.call.for_more and not self.can_wait
        ):
            self.cycle = cycle.enter(IDLE)
            return None
        return self._charge(stage) if cycle.stint is CHARGE else self._release(stage)

    def _idle(self) -> None:
        model, view, cycle = self.model, self.view, self.cycle
        self._move(-GIVING_UP)
        returns = (
            cycle.returns + (1 - cycle.returns) * self.elapsed_s / (6 * HOUR_S)
            if cycle.returns < 1
            else cycle.returns
        )
        self.cycle = self.cycle._replace(returns=returns)
        if len(self.present) <= model.always_run or view.now_s < self.verdicts.until_s:
            return
        machine = model.machines[self.present[-1]]
        curve, record = machine.curve, view.records[machine.index]
        stage = Stage(machine, curve.best_kw, curve.best_kw, curve.best_kw_per_kw, False)
        share_kw = max(self._share_kw(stage), cycle.load_kw - self._others_kw(stage))
        if record.phase is not RUNNING or not 0 < share_kw < MOST_DUTY * stage.size_kw:
            return
        if any(view.records[i].still for i in view.order[: view.order.index(machine.index)]):
            return  # it stands in for a cheaper machine
        # Time that the rooms cannot fill is better spent before the charge than deep in it.
        waited = view.now_s - record.since_s >= self._cycle_h(stage) * HOUR_S - cycle.lasts_s
        band = start_band(model.suction) if model.suction else 0.0
        calm = (
            view.call.mean_error < band
            and view.call.noise < NOISIEST * band
            and self._starts_used(stage) < 1
        )
        if waited and calm and self._would_pay(stage, share_kw):
            self.cycle = self.cycle.enter(CHARGE)._replace(
                stage=stage,
                began_s=view.now_s,
                began_k=self.reach.below_k,
                cooled_kwh=0.0,
                metered_kwh=0.0,
                upkeep_kwh=0.0,
                ceiling=1.0,
                size=1.0 if view.now_s - cycle.since_s < model.min_run_s else FIRST_CHARGE,
            )

    def _would_pay(self, stage: Stage, share_kw: float) -> bool:
        duty, cycle = share_kw / stage.size_kw, self.cycle
        charge_h = min(duty, LONGEST_CHARGE) * self._cycle_h(stage)
        coast_h = cycle.returns * charge_h * (1 - duty) / duty
        upkeep = upkeep_kw(self.model, stage, cycle.load_kw, self.reach.range_k / 2)
        spared_kwh = trimming_kw(stage, share_kw) / (1 - duty) * coast_h
        outlasts_rest = coast_h * HOUR_S >= stage.machine.min_off_s
        return (
            outlasts_rest
            and bool(self.reach.range_k)
            and spared_kwh > WORTH * upkeep * (charge_h + coast_h)
        )

    def _charge(self, stage: Stage) -> static.Lineup | None:
        view, machine = self.view, stage.machine
        others_kw = self._others_kw(stage)
        self._steer(
            stage, others_kw + stage.size_kw, 0.0 if machine.curve.trims_well else PAST_FULL
        )
        cycle, record = self.cycle, view.records[machine.index]
        hours = (view.now_s - cycle.began_s) / HOUR_S
        load_kw = self._load_kw(cycle.metered_kwh / hours if hours else 0.0)
        share_kw, stored_kwh = load_kw - others_kw, cycle.cooled_kwh - load_kw * hours
        spent = cycle.depth >= 1 and view.call.mean_kw < others_kw + SPENT * stage.size_kw
        enough = stored_kwh >= cycle.size * swing_kwh(stage, share_kw, self._cycle_h(stage))
        overdue = hours > LONGEST_CHARGE * self._cycle_h(stage)
        if self._share_kw(stage) > HOPELESS_DUTY * stage.size_kw:
            self._fail("the load rose, and the machine was needed anyway")
            return None
        spent &= hours * HOUR_S >= machine.min_run_s / 2
        if not (spent or enough or overdue) or not may_stop(record, view.now_s):
            return self.present
        rest_h = (next_start_s(machine, record.starts_s, view.now_s) - view.now_s) / HOUR_S
        cooler_k, asked_k = self.reach.below_k - cycle.began_k, cycle.depth * self.reach.range_k
        surplus_kwh = (stage.size_kw - share_kw) * hours
        tried = cycle.depth >= 1 and hours * HOUR_S >= machine.min_run_s / 2
        if tried and cooler_k < ANSWER_SHARE * asked_k and stored_kwh < ANSWER_SHARE * surplus_kwh:
            self._fail("the rooms did not follow their setpoints", unanswered=True)
        elif cycle.depth <= 0:
            self.cycle = cycle.enter(IDLE)
        elif stored_kwh * cycle.returns < 0.5 * share_kw * rest_h:
            self._fail("the rooms hold too little to outlast a rest")
        else:
            self.cycle = cycle.enter(RELEASE)._replace(
                stored_kwh=stored_kwh / cycle.size, ceiling=cycle.depth, filled=spent
            )
        return self.present

    def _release(self, stage: Stage) -> static.Lineup | None:
        others_kw, view = self._others_kw(stage), self.view
        self._steer(stage, others_kw, PAST_FULL_COASTING)
        if view.whole_load_kw <= others_kw + STOPS_AT * stage.size_kw and self.cycle.depth > 0:
            self.cycle = self.cycle.enter(COAST)
            return self.present[:-1]
        if self.cycle.depth <= 0:
            self._fail("raising the setpoints did not spare a machine")
        return self.present

    def _coast(self, stage: Stage) -> None:
        view, cycle = self.view, self.cycle
        fading = self.elapsed_s / (1.5 * self._cycle_h(stage) * HOUR_S)
        # Just after the stop, suction dips. That is no reason to lower the setpoints again.
        room = 0.1 if view.now_s - cycle.since_s > 2 * self.model.stage_delay_s else 0.0
        ceiling = min(cycle.ceiling - fading, cycle.depth + room) if room else cycle.ceiling
        self.cycle = cycle._replace(ceiling=max(ceiling, 0.0))
        self._steer(stage, self._others_kw(stage), PAST_FULL_COASTING)
        if not room:
            self.cycle = self.cycle._replace(depth=min(self.cycle.depth, cycle.depth))
        started = any(view.records[i].starts_s[-1:] > (cycle.since_s,) for i in self.present)
        if started or self.cycle.ceiling <= 0:
            self._judge(stage, ended=started)

    def _judge(self, stage: Stage, *, ended: bool) -> None:
        cycle, now_s = self.cycle, self.view.now_s
        coast_h, whole_s = (now_s - cycle.since_s) / HOUR_S, now_s - cycle.began_s
        load_kw = cycle.cooled_kwh * HOUR_S / whole_s
        share_kw = min(
            max(load_kw - self._others_kw(stage, self.present[:-1] if ended else None), 0.0),
            0.95 * stage.size_kw,
        )
        spared_kwh = trimming_kw(stage, share_kw) / (1 - share_kw / stage.size_kw) * coast_h
        returns = cycle.returns
        if ended and cycle.stored_kwh > 0:
            returns += (min(max(share_kw * coast_h / cycle.stored_kwh, 0.5), 1.5) - returns) / 2
        self.cycle = cycle.enter(IDLE)._replace(
            load_kw=load_kw,
            meter_kw=cycle.metered_kwh * HOUR_S / whole_s,
            lasts_s=whole_s if cycle.filled else math.inf,
            returns=returns,
        )
        if ended and coast_h * HOUR_S < stage.machine.min_off_s:
            self._fail("the rooms did not outlast the machine's rest", harmful=True)
        elif spared_kwh < cycle.upkeep_kwh:
            self._fail("colder rooms cost more than the stop saved")
        else:
            self.verdicts = Verdicts()

    def _fail(self, why: str, *, harmful: bool = False, unanswered: bool = False) -> None:
        self.verdicts = self.verdicts.failed(
            self.model, self.view.now_s, why, harmful=harmful, unanswered=unanswered
        )
        self.cycle = self.cycle.enter(IDLE)._replace(lasts_s=math.inf)

    def _steer(self, stage: Stage, aim_kw: float, past_full: float) -> None:
        """Machines at full load are aimed a little past it, which lifts suction and so saves."""
        if self.model.suction and not self.view.nears_warm:
            aim_kw *= 1 + GAIN * past_full * start_band(self.model.suction)
        self._move(min(max((aim_kw - self.view.whole_load_kw) / stage.size_kw, -1.5), 1.0))

    def _move(self, shortfall: float) -> None:
        cycle, range_k = self.cycle, self.reach.range_k
        step_k = PACE_K * shortfall * min(3 * self.elapsed_s / self.model.stage_delay_s, 1.0)
        depth = min(max(cycle.depth + step_k / range_k, 0.0), cycle.ceiling) if range_k else 0.0
        self.cycle = cycle._replace(depth=depth)

    def _others_kw(self, stage: Stage, lineup: static.Lineup | None = None) -> float:
        """What can be had without this machine."""
        machines, view = self.model.machines, self.view
        others = (
            i for i in (self.present if lineup is None else lineup) if i != stage.machine.index
        )
        return sum(machines[i].curve.most_kw for i in others) + view.whole_load_kw - view.load_kw

    def _load_kw(self, meter_kw: float) -> float:
        """A meter tells how the load has changed, though not what it is."""
        cycle = self.cycle
        return cycle.load_kw * (meter_kw / cycle.meter_kw if meter_kw and cycle.meter_kw else 1.0)

    def _share_kw(self, stage: Stage) -> float:
        return self._load_kw(self.view.meter_kw or 0.0) - self._others_kw(stage)

    def _starts_used(self, stage: Stage) -> float:
        starts_s = self.view.records[stage.machine.index].starts_s
        today = sum(start_s > self.view.now_s - DAY_S for start_s in starts_s)
        return today * self.model.cycle_h / (24 * MOST_STARTS)

    def _cycle_h(self, stage: Stage) -> float:
        return self.model.cycle_h * max(self._starts_used(stage), SHORT_CYCLE)
