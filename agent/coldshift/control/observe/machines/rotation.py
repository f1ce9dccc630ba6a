"""Like machines share their run hours."""

from collections.abc import Sequence

from coldshift.control.model.plant import Model
from coldshift.control.observe.machines.timers import MachineRecord


def running_order(
    model: Model, records: Sequence[MachineRecord], run_s: Sequence[float]
) -> tuple[int, ...]:
    """The usable machines. Like ones trade places, so that the least used comes first.

    A running machine keeps its place until it is `rotate_after` ahead.
    """
    order = list(model.order)
    for group in model.like_groups:
        ranked = sorted(group, key=lambda i: run_s[i] - model.rotate_after_s * records[i].on)
        for place, index in zip(group, ranked, strict=True):
            order[model.order.index(place)] = index
    return tuple([index for index in order if records[index].usable])
