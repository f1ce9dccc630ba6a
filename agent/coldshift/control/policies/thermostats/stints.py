"""What `shift` does in each stint: idle, charge, release and coast."""

from coldshift.control.observe.machines.states import RUNNING
from coldshift.control.observe.machines.timers import may_stop, next_start_s
from coldshift.control.observe.staging import start_band
from coldshift.control.policies import static
from coldshift.control.policies.stages import Stage, at_best, swing_kwh
from coldshift.control.policies.thermostats import planned
from coldshift.control.policies.thermostats.cycle import CHARGE, COAST, IDLE, StintEvent
from coldshift.control.policies.thermostats.judging import LONGEST_CHARGE, fail, judge, would_pay
from coldshift.control.policies.thermostats.steering import (
    GIVING_UP,
    PAST_FULL,
    PAST_FULL_COASTING,
    STOPS_AT,
    Working,
)
from coldshift_config.durations import HOUR_S

FIRST_CHARGE = 1.2  # times the usual: the product must get ahead of the air before it can give
MOST_DUTY = 0.62  # a machine that is needed more than this is not worth stopping
HOPELESS_DUTY = 0.85
SLOWEST_PACE = 0.125
LONGEST_RELEASE = 10  # staging delays
LEAST_COOLER_K = 0.35
SPENT = 0.95  # of the machine's cooling: with less than this drawn, the rooms are full
ANSWER_SHARE = 0.3  # of what was asked, in temperature or in cooling
ANSWERS_IN_S = 300.0  # before that, a thermostat's own swing hides the answer
NOISIEST = 0.32  # of the start band: with suction swinging more, a coast cannot be steered


def advance(work: Working) -> static.Lineup | None:
    """Returns the machines to run, or None to leave them to the usual staging."""
    cycle, stage = work.cycle, work.cycle.stage
    if cycle.stint is IDLE or stage is None:
        _idle(work)
        return None
    if cycle.stint is COAST:
        _coast(work, stage)
        return None
    if len(work.present) > 1 and stage.machine.index in work.present[:-1] and cycle.depth > 0:
        work.cycle = cycle._replace(pace=max(cycle.pace / 2, SLOWEST_PACE))
        fail(work, "lower setpoints drew more than the running machines could give", harmful=True)
        return None
    if work.present[-1:] != [stage.machine.index] or (
        work.view.call.for_more and not work.can_wait
    ):
        work.cycle = cycle.after(StintEvent.ENDED)
        return None
    if cycle.stint is CHARGE and planned.passes_peak(work):  # a demand charge's hours come near
        work.cycle = cycle.after(StintEvent.ENDED)
        return None
    return _charge(work, stage) if cycle.stint is CHARGE else _release(work, stage)


def _idle(work: Working) -> None:
    model, view, cycle = work.model, work.view, work.cycle
    work.move(-GIVING_UP)
    returns = (
        cycle.returns + (1 - cycle.returns) * work.elapsed_s / (6 * HOUR_S)
        if cycle.returns < 1
        else cycle.returns
    )
    work.cycle = work.cycle._replace(returns=returns)
    if len(work.present) <= model.always_run or view.now_s < work.verdicts.until_s:
        return
    machine = model.machines[work.present[-1]]
    stage, record = at_best(machine), view.records[machine.index]
    share_kw = max(work.share_kw(stage), cycle.load_kw - work.others_kw(stage))
    if record.phase is not RUNNING or not 0 < share_kw < MOST_DUTY * stage.size_kw:
        return
    if any(view.records[i].still for i in view.order[: view.order.index(machine.index)]):
        return  # it stands in for a cheaper machine
    # Time that the rooms cannot fill is better spent before the charge than deep in it.
    waited = view.now_s - record.since_s >= work.cycle_h(stage) * HOUR_S - cycle.lasts_s
    band = start_band(view.suction) if view.suction else 0.0
    calm = (
        view.call.mean_error < band
        and view.call.noise < NOISIEST * band
        and work.starts_used(stage) < 1
    )
    if waited and calm and planned.allows_charge(work) and would_pay(work, stage, share_kw):
        work.cycle = work.cycle.after(StintEvent.STOP_WOULD_PAY)._replace(
            stage=stage,
            began_s=view.now_s,
            began_k=work.reach.below_k,
            cooled_kwh=0.0,
            metered_kwh=0.0,
            upkeep_kwh=0.0,
            ceiling=1.0,
            size=1.0 if view.now_s - cycle.since_s < model.min_run_s else FIRST_CHARGE,
        )


def _charge(work: Working, stage: Stage) -> static.Lineup | None:
    view, machine = work.view, stage.machine
    others_kw = work.others_kw(stage)
    work.steer(stage, others_kw + stage.size_kw, 0.0 if machine.curve.trims_well else PAST_FULL)
    cycle, record = work.cycle, view.records[machine.index]
    hours = (view.now_s - cycle.began_s) / HOUR_S
    load_kw = work.load_kw(cycle.metered_kwh / hours if hours else 0.0)
    share_kw, stored_kwh = load_kw - others_kw, cycle.cooled_kwh - load_kw * hours
    spent = cycle.depth >= 1 and view.call.mean_kw < others_kw + SPENT * stage.size_kw
    enough = stored_kwh >= cycle.size * swing_kwh(stage, share_kw, work.cycle_h(stage))
    overdue = hours > LONGEST_CHARGE * work.cycle_h(stage)
    # Heavy rooms hold a cycle's cooling in a tenth of a kelvin, which shuts no coil afterwards.
    if (
        work.reach.below_k - cycle.began_k < LEAST_COOLER_K
        and cycle.depth < 1
        and hours < 2 * work.cycle_h(stage)
    ):
        enough = overdue = False
    if work.share_kw(stage) > HOPELESS_DUTY * stage.size_kw:
        fail(work, "the load rose, and the machine was needed anyway")
        return None
    had_time = hours * HOUR_S >= max(machine.min_run_s / 2, ANSWERS_IN_S)
    spent &= had_time
    if not (spent or enough or overdue) or not may_stop(record, view.now_s):
        return work.present
    rest_h = (next_start_s(machine, record.starts_s, view.now_s) - view.now_s) / HOUR_S
    cooler_k, asked_k = work.reach.below_k - cycle.began_k, cycle.depth * work.reach.range_k
    surplus_kwh = (stage.size_kw - share_kw) * hours
    tried = cycle.depth >= 1 and had_time
    if tried and cooler_k < ANSWER_SHARE * asked_k and stored_kwh < ANSWER_SHARE * surplus_kwh:
        fail(work, "the rooms did not follow their setpoints", unanswered=True)
    elif cycle.depth <= 0:
        work.cycle = cycle.after(StintEvent.ENDED)
    elif stored_kwh * cycle.returns < 0.5 * share_kw * rest_h:
        fail(work, "the rooms hold too little to outlast a rest")
    else:
        work.cycle = cycle.after(StintEvent.CHARGED)._replace(
            stored_kwh=stored_kwh / cycle.size, ceiling=cycle.depth, filled=spent
        )
    return work.present


def _release(work: Working, stage: Stage) -> static.Lineup | None:
    others_kw, view = work.others_kw(stage), work.view
    work.steer(stage, others_kw, PAST_FULL_COASTING)
    holds_cold = (
        work.cycle.depth > 0 or work.reach.below_k - work.cycle.began_k > LEAST_COOLER_K / 3
    )
    if view.whole_load_kw <= others_kw + STOPS_AT * stage.size_kw and holds_cold:
        work.cycle = work.cycle.after(StintEvent.UNLOADED)
        return work.present[:-1]
    # A large vessel is slow to show that the coils have shut.
    if (
        not holds_cold
        or view.now_s - work.cycle.since_s > LONGEST_RELEASE * work.model.stage_delay_s
    ):
        fail(work, "raising the setpoints did not spare a machine")
    return work.present


def _coast(work: Working, stage: Stage) -> None:
    view, cycle = work.view, work.cycle
    fading = work.elapsed_s / (1.5 * work.cycle_h(stage) * HOUR_S)
    # Just after the stop, suction dips. That is no reason to lower the setpoints again.
    room = 0.1 if view.now_s - cycle.since_s > 2 * work.model.stage_delay_s else 0.0
    ceiling = min(cycle.ceiling - fading, cycle.depth + room) if room else cycle.ceiling
    work.cycle = cycle._replace(ceiling=max(ceiling, 0.0))
    work.steer(stage, work.others_kw(stage), PAST_FULL_COASTING)
    if not room:
        work.cycle = work.cycle._replace(depth=min(work.cycle.depth, cycle.depth))
    started = any(view.records[i].starts_s[-1:] > (cycle.since_s,) for i in work.present)
    if started or work.cycle.ceiling <= 0:
        judge(work, stage, ended=started)
