"""`fixed` and `optimal`: cooling matches the load at every moment."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from coldshift.control.model.filling import TOLERANCE_KW, fill, least_kw
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Proposal
from coldshift.control.observe.machines.states import RUNNING, STARTING
from coldshift.control.observe.situation import Situation
from coldshift_config.durations import DAY_S

Lineup = list[int]  # machines, in running order

FREE_STARTS = 1.0  # of `starts_per_day`
HESITATION = 8.0  # doublings of a stop's delay, for each `starts_per_day` beyond those
SWAP_COST = 0.1  # of the plant's power, for one `min_run`
RESERVE = 0.25  # of the load: the rise that `optimal` stays ready for while machines rest

NOT_NEEDED = Reason("is off: the others cover the load")
FULL = Reason("runs at full load")
TRIMS = Reason("trims to match the load")
HANDS_OVER = Reason("runs on until the next machine has started")


class Staging(NamedTuple):
    choose: Callable[[Model, Situation, float], Lineup]  # who runs, as far as timers allow
    share: Callable[[Model, Lineup, float], list[float]]  # how they share the load
    by_cost: bool  # whether a change must save power


def _choose_in_order(model: Model, view: Situation, load_kw: float) -> Lineup:
    records, now_s = view.records, view.now_s
    held = [i for i in view.order if records[i].on and records[i].free_s > now_s]
    held_kw = _most_kw(model, held)
    lineup, supply_kw = [], TOLERANCE_KW
    for index in view.order:
        most_kw = model.machines[index].curve.most_kw
        if index in held:
            held_kw -= most_kw
        elif records[index].on:
            if supply_kw >= load_kw:
                continue
        # A costlier machine that must run anyway saves a start.
        elif supply_kw + held_kw >= load_kw or records[index].free_s > now_s:
            continue
        lineup.append(index)
        supply_kw += most_kw
    return lineup


def _choose_cheapest(model: Model, view: Situation, load_kw: float) -> Lineup:
    must = may = 0
    for index in view.order:
        record = view.records[index]
        if record.free_s <= view.now_s:
            may |= 1 << index
        elif record.on:
            must |= 1 << index
    cooling_kw = model.optimum.split(load_kw, must, may | must)
    chosen = {index for index in view.order if cooling_kw[index] or must >> index & 1}
    for group in model.like_groups:  # of like machines, those whose turn it is
        free = [index for index in view.order if index in group and may >> index & 1]
        chosen = chosen.difference(free).union(free[: len(chosen.intersection(free))])
    return [index for index in view.order if index in chosen]


def _share_cheapest(model: Model, lineup: Lineup, load_kw: float) -> list[float]:
    mask = sum(1 << index for index in lineup)
    cooling_kw = list(model.optimum.split(load_kw, mask, mask))
    for index in lineup:
        cooling_kw[index] = cooling_kw[index] or least_kw(model.machines[index])
    return cooling_kw


def _share_in_order(model: Model, lineup: Lineup, load_kw: float) -> list[float]:
    """The last machine trims, unless a variable-speed one does that for less."""
    curves = [model.machines[index].curve for index in lineup]
    if len(curves) > 1 and any(curve.trims_well for curve in curves):
        return _share_cheapest(model, lineup, load_kw)
    return fill(model.machines, lineup, load_kw)


FIXED = Staging(_choose_in_order, _share_in_order, by_cost=False)
OPTIMAL = Staging(_choose_cheapest, _share_cheapest, by_cost=True)


def propose(
    method: Staging, model: Model, view: Situation, edge_since_s: float | None
) -> tuple[Proposal, float | None]:
    """Also returns since when a change has been held off, to be passed in next time."""
    present = running_lineup(view)
    stage = _calmly if model.stage_delay_s else _at_once
    lineup, edge_since_s = stage(method, model, view, present, edge_since_s)
    waited_s = 0.0 if edge_since_s is None else view.now_s - edge_since_s
    if (
        method.by_cost
        and lineup != present
        and _spends_the_reserve(model, view, present, lineup, waited_s)
    ):
        covered = _most_kw(model, present) >= view.load_kw or not view.call.for_more
        lineup = present if covered else [i for i in view.order if i in present or i in lineup]
    if len(lineup) < model.always_run:
        kept = [index for index in present if index not in lineup][: model.always_run - len(lineup)]
        lineup = [index for index in view.order if index in lineup or index in kept]
    return carry(method, model, view, lineup), edge_since_s


def running_lineup(view: Situation) -> Lineup:
    return [i for i in view.order if view.records[i].phase in (RUNNING, STARTING)]


def carry(method: Staging, model: Model, view: Situation, lineup: Lineup) -> Proposal:
    """Shares the load. A machine that is to go runs on until its successor has started."""
    load_kw, present = view.load_kw, running_lineup(view)
    carrying, waiting = lineup, _not_yet_running(model, view, lineup)
    if waiting:
        carrying = [i for i in view.order if i not in waiting and (i in present or i in lineup)]
    cooling_kw = method.share(model, carrying, load_kw)
    reasons = [NOT_NEEDED] * len(cooling_kw)
    for index in carrying:
        full = cooling_kw[index] >= model.machines[index].curve.most_kw
        reasons[index] = HANDS_OVER if index not in lineup else FULL if full else TRIMS
    for index in lineup:
        if index in waiting:
            cooling_kw[index] = least_kw(model.machines[index])
        if index in waiting or index not in present:
            reasons[index] = Reason("starts: the load is {}", (model.display.cooling(load_kw),))
    return Proposal(cooling_kw, reasons)


def _at_once(
    method: Staging, model: Model, view: Situation, present: Lineup, edge_since_s: float | None
) -> tuple[Lineup, float | None]:
    lineup = method.choose(model, view, view.load_kw)
    if lineup == present or _most_kw(model, present) < view.load_kw:
        return lineup, None
    edge_since_s = view.now_s if edge_since_s is None else edge_since_s
    return _past_dead_band(method, model, view, present, view.now_s - edge_since_s), edge_since_s


def _calmly(
    method: Staging, model: Model, view: Situation, present: Lineup, edge_since_s: float | None
) -> tuple[Lineup, float | None]:
    """A start waits until it is called for. Any other change goes by the mean, and must last."""
    call, reach_kw = view.call, _most_kw(model, present)
    if call.for_more and view.load_kw > reach_kw:
        lineup = method.choose(model, view, view.load_kw)
        if call.urgent or not _passes_over_a_rest(view, present, lineup):
            return lineup, None
        return present, None
    steady_kw = call.steady_kw - (view.whole_load_kw - view.load_kw)
    if view.load_kw <= 0:  # a mean that dies away never gets there
        steady_kw = 0.0
    lineup = method.choose(model, view, min(max(steady_kw, 0.0), reach_kw))
    if lineup == present:
        return present, None
    edge_since_s = view.now_s if edge_since_s is None else edge_since_s
    wait_s = model.stage_delay_s
    if not set(lineup) <= set(present):
        wait_s = _swap_delay_s(method, model, present, lineup, steady_kw)
    elif any(view.now_s - view.records[i].since_s < 2 * wait_s for i in lineup):
        wait_s = 0.0  # its successor has just started
    else:
        wait_s = _stop_delay_s(model, view, next(i for i in reversed(present) if i not in lineup))
    return lineup if view.now_s - edge_since_s >= wait_s else present, edge_since_s


def _stop_delay_s(model: Model, view: Situation, index: int) -> float:
    """A machine that has been needed again and again today is slow to be stopped."""
    today = sum(start_s > view.now_s - DAY_S for start_s in view.records[index].starts_s)
    used = today * model.cycle_h / 24
    doublings = min(max(used - FREE_STARTS, 0.0) * HESITATION, 8.0)
    return min(model.stage_delay_s * 2**doublings, max(model.dead_band_fade_s, model.stage_delay_s))


def _passes_over_a_rest(view: Situation, present: Lineup, lineup: Lineup) -> bool:
    """Whether a costlier machine would stand in for one that has only just stopped."""
    new = [
        place for place, index in enumerate(view.order) if index in lineup and index not in present
    ]
    return bool(new) and any(
        index not in lineup and index not in present and view.records[index].free_s > view.now_s
        for index in view.order[: new[0]]
    )


def _swap_delay_s(
    method: Staging, model: Model, present: Lineup, lineup: Lineup, load_kw: float
) -> float:
    """The less that a swap saves, the longer the load must prove that it will last."""
    if not method.by_cost:
        return model.stage_delay_s
    new_kw, old_kw = (
        model.power_kw(method.share(model, each, load_kw)) for each in (lineup, present)
    )
    share = 1 - new_kw / old_kw if old_kw else -1.0
    if math.isclose(new_kw, old_kw):  # like machines, taking their turns
        return model.stage_delay_s
    if share < 0:
        return math.inf
    return min(
        max(SWAP_COST / share * model.min_run_s, model.stage_delay_s), model.dead_band_fade_s
    )


def _past_dead_band(
    method: Staging, model: Model, view: Situation, present: Lineup, waited_s: float
) -> Lineup:
    """A lineup that covers the load changes only for one with some room to spare.

    That room fades with time, so that a steady load ends on the exact split.
    """
    if view.load_kw <= 0 or waited_s >= model.dead_band_fade_s:
        return method.choose(model, view, view.load_kw)
    spare_kw = model.dead_band_kw * (1 - waited_s / model.dead_band_fade_s)
    lineup = method.choose(model, view, view.load_kw + spare_kw)
    if method.by_cost:
        new_kw, old_kw = (
            model.power_kw(method.share(model, each, view.load_kw)) for each in (lineup, present)
        )
        return lineup if new_kw < old_kw - TOLERANCE_KW else present
    # The room to spare delays a stop. It is no reason for a start.
    return present if set(lineup) > set(present) else lineup


def _spends_the_reserve(
    model: Model, view: Situation, present: Lineup, lineup: Lineup, waited_s: float
) -> bool:
    """Whether a change would lock out several machines, and leave too little to call on.

    It then waits for the one that rests or, to stop several at once, for the load to prove steady.
    """
    stops = sum(index not in lineup for index in present)
    idle = [i for i in view.order if i not in present and i not in lineup]
    ready = [i for i in idle if not view.records[i].on and view.records[i].free_s <= view.now_s]
    if not stops or _most_kw(model, lineup + ready) >= (1 + RESERVE) * view.load_kw:
        return False
    return ready != idle or (stops > 1 and waited_s < model.dead_band_fade_s)


def _not_yet_running(model: Model, view: Situation, lineup: Lineup) -> Lineup:
    waiting = [i for i in lineup if not view.records[i].on or view.records[i].phase is STARTING]
    # A machine that obeys at once carries load in the very cycle of its start.
    if (
        waiting
        and view.spacing_ends_s <= view.now_s
        and not model.machines[waiting[0]].start_timeout_s
    ):
        return waiting[1:] if model.start_spacing_s else []
    return waiting


def _most_kw(model: Model, lineup: Iterable[int]) -> float:
    return sum([model.machines[index].curve.most_kw for index in lineup])
