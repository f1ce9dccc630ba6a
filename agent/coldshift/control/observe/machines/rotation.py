"""Like machines share their run hours, and one that proves costly gives way."""

from coldshift.control.model.plant import Model
from coldshift.control.observe.machines.fleet import Fleet

CLEARLY_COSTLIER = 1.08


def running_order(model: Model, fleet: Fleet) -> tuple[int, ...]:
    """The usable machines. Like ones trade places, so that the least used comes first.

    A running machine keeps its place until it is `rotate_after` ahead.
    """
    order, records, run_s = list(model.order), fleet.records, fleet.run_s
    for group in model.like_groups:
        ranked = sorted(group, key=lambda i: run_s[i] - model.rotate_after_s * records[i].on)
        for place, index in zip(group, ranked, strict=True):
            order[model.order.index(place)] = index
    if model.reorders and fleet.calibrations:
        _by_measured_power(model, fleet, order)
    return tuple([index for index in order if records[index].usable])


def _by_measured_power(model: Model, fleet: Fleet, order: list[int]) -> None:
    """Machines that have been measured trade places, and the others keep theirs."""
    cost = {
        index: ranked * model.machines[index].curve.best_kw_per_kw
        for index in order
        if (ranked := fleet.calibrations[index].ranked)
    }
    waiting = list(cost)
    for place, index in enumerate(order):
        if index in cost:
            limit = CLEARLY_COSTLIER * min(cost[each] for each in waiting)
            order[place] = next(each for each in waiting if cost[each] <= limit)
            waiting.remove(order[place])
