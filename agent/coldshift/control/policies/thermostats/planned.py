"""`plan` with rooms: a machine runs while the rooms hold less than its cooling is worth.

The planner gives a level for each cost of cooling. Here each is a depth of the setpoints, so a
wrong capacity can spoil the timing but no loop. Where the plan wants nothing, `shift` goes on.
"""

import math

from coldshift.control.model.curve import interpolate
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Proposal, Target
from coldshift.control.observe.machines.timers import may_stop
from coldshift.control.policies import static
from coldshift.control.policies.capped import stages_within
from coldshift.control.policies.stages import Stage, at_best, stages_of
from coldshift.control.policies.thermostats.cycle import (
    IDLE,
    SPEND,
    STORE,
    StintEvent,
)
from coldshift.control.policies.thermostats.steering import (
    GIVING_UP,
    PAST_FULL,
    STOPS_AT,
    Working,
)
from coldshift.control.policies.verdicts import UNANSWERED_TRIES

# Shares of the rooms' range.
WORTH_STORING = 0.15  # a level this far above the rooms' is worth a start, or breaking off a cycle
LEEWAY = 0.05
OUTLASTS_REST = 0.3  # a machine stops only with this much to spend
SATURATED = 0.97  # of the running machines' cooling
SETTLES = 2  # times `min_run`: after a plan's stint, the cooling tells the load again

STORES = Reason("cools the rooms now: it would cost more later")
SPENDS = Reason("unloads: the rooms' stored cooling costs less")
STAYS_OFF = Reason("is off: the rooms' stored cooling costs less")


def takes_over(work: Working) -> bool:
    """Enters the stint that the plan calls for, and tells whether the plan now steers."""
    cycle, present = work.cycle, work.present
    if not _target(work):
        if cycle.planned:
            work.cycle = cycle.after(StintEvent.ENDED)
        return False
    if not cycle.planned:
        last = (present[-1:] or work.view.order)[0]
        if cycle.stage and cycle.stint is not IDLE:
            last = cycle.stage.machine.index
        if _level(work, last) > min(cycle.depth + WORTH_STORING, 1 - LEEWAY):
            work.cycle = cycle.after(StintEvent.PLAN_WANTS_MORE)._replace(stage=None, ceiling=1.0)
        return work.cycle.planned
    level = _level(work, present[-1]) if present else 0.0
    if cycle.depth <= 0 and level < LEEWAY:
        work.cycle = cycle.after(StintEvent.ENDED)
    elif cycle.stint is STORE and cycle.depth > level + LEEWAY:
        work.cycle = cycle.after(StintEvent.PLAN_WANTS_LESS)
    elif cycle.stint is SPEND and cycle.depth <= level:
        work.cycle = cycle.after(StintEvent.PLAN_WANTS_MORE)
    return work.cycle.planned


def advance(work: Working) -> static.Lineup | None:
    """Returns the machines to run, or None to leave them to the usual staging."""
    work.cycle = work.cycle._replace(planned_s=work.view.now_s)
    if not work.present:
        stage = at_best(work.model.machines[work.view.order[0]])
        _steer(work, stage, 0.0, work.cycle.depth)
        return None
    stage = at_best(work.model.machines[work.present[-1]])
    return _store(work, stage) if work.cycle.stint is STORE else _spend(work, stage)


def welcomes_start(work: Working) -> bool:
    """Whether the next machine's cooling is worth more than what the rooms hold."""
    index = _next(work)
    if not work.cycle.planned or index is None:
        return False
    return _level(work, index) >= work.cycle.depth and _fits_cap(work, [*work.present, index])


def allows_charge(work: Working) -> bool:
    settled = work.view.now_s - work.cycle.planned_s >= SETTLES * work.model.min_run_s
    return settled and _fits_cap(work, work.present)


def passes_peak(work: Working) -> bool:
    """Whether a charge that no plan looks after would raise the billed peak."""
    return not _target(work) and not _fits_cap(work, work.present)


def explain(work: Working, proposal: Proposal) -> None:
    for index in work.present[-1:]:
        spends = SPENDS if proposal.cooling_kw[index] else STAYS_OFF
        proposal.reasons[index] = STORES if work.cycle.stint is STORE else spends
    if (new := _next(work)) is not None and proposal.cooling_kw[new] and welcomes_start(work):
        proposal.reasons[new] = STORES


def _store(work: Working, stage: Stage) -> static.Lineup | None:
    view, index = work.view, _next(work)
    full_kw = work.others_kw(stage) + stage.size_kw
    _steer(work, stage, full_kw, _level(work, stage.machine.index))
    if index is None or not _settled(work) or view.call.mean_kw < SATURATED * full_kw:
        return None
    wanted = _level(work, index) > work.cycle.depth + WORTH_STORING and welcomes_start(work)
    free = view.records[index].free_s <= view.now_s
    if wanted and free and work.starts_used(at_best(work.model.machines[index])) < 1:
        return [i for i in view.order if i in work.present or i == index]
    return None


def _spend(work: Working, stage: Stage) -> static.Lineup | None:
    view, index, others_kw = work.view, stage.machine.index, work.others_kw(stage)
    if len(work.present) <= work.model.always_run or work.starts_used(stage) >= 1:
        work.move(-GIVING_UP)
        return None
    _steer(work, stage, others_kw, work.cycle.depth)
    unloaded = view.whole_load_kw <= others_kw + STOPS_AT * stage.size_kw
    lasts = work.cycle.depth > _level(work, index) + OUTLASTS_REST and not view.nears_warm
    if unloaded and lasts and _settled(work) and may_stop(view.records[index], view.now_s):
        return work.present[:-1]
    return None


def _steer(work: Working, stage: Stage, aim_kw: float, deepest: float) -> None:
    """Toward that cooling, or what the cap on power leaves of it."""
    target, before = _target(work), work.cycle.depth
    capped_kw = _cooling_kw(work, work.present, target.cap_kw) if target else math.inf
    if capped_kw < aim_kw:
        work.steer(stage, capped_kw, 0.0)
    else:
        work.steer(stage, aim_kw, 0.0 if stage.machine.curve.trims_well else PAST_FULL)
    work.cycle = work.cycle._replace(depth=min(work.cycle.depth, max(deepest, before)))


def _target(work: Working) -> Target | None:
    answers = work.verdicts.unanswered < UNANSWERED_TRIES
    usable = answers and work.reach.room_kwh and work.view.order
    return work.view.snapshot.target if usable else None


def _level(work: Working, index: int) -> float:
    """The depth up to which this machine's cooling is worth storing."""
    if not (target := _target(work)):
        return 0.0
    cost = work.model.machines[index].curve.best_kw_per_kw
    return min(interpolate(cost, target.kw_per_kw, target.fill_kwh) / work.reach.room_kwh, 1.0)


def _next(work: Working) -> int | None:
    return next((index for index in work.view.order if index not in work.present), None)


def _settled(work: Working) -> bool:
    """Whether suction has had time to answer the last start or stop."""
    latest_s = max(record.since_s for record in work.view.records)
    return work.view.now_s - latest_s >= 2 * work.model.stage_delay_s


def _fits_cap(work: Working, lineup: static.Lineup) -> bool:
    """Whether these machines may run at their best points, for a minimum run."""
    target, curves = _target(work), [work.model.machines[index].curve for index in lineup]
    power_kw = sum(curve.best_kw * curve.best_kw_per_kw for curve in curves)
    return power_kw <= (target.start_cap_kw if target else work.view.snapshot.peak_kw)


def _cooling_kw(work: Working, lineup: static.Lineup, cap_kw: float) -> float:
    """The most that suction may demand under that cap."""
    if cap_kw == math.inf:
        return math.inf
    stages = stages_within(stages_of(work.model, lineup), cap_kw, lineup)
    return sum(stage.size_kw for stage in stages) + work.view.whole_load_kw - work.view.load_kw
