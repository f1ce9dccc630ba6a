"""Adds the pressures to any policy's proposal."""

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Proposal
from coldshift.control.observe.situation import Situation
from coldshift.control.policies.floating.head import float_head
from coldshift.control.policies.floating.suction import Lift, float_suction


def with_pressures(
    model: Model,
    view: Situation,
    proposal: Proposal,
    lift: Lift,
    head_kpa: float | None,
    before_s: float,
) -> tuple[Proposal, Lift]:
    """`head_kpa` is the setpoint that stands, and `before_s` the time of the last cycle."""
    if not model.floats:
        return proposal, lift
    elapsed_s = min(view.now_s - before_s, model.silence_s)
    if (limits := model.suction) and limits.float_to_kpa and model.holds_suction:
        target_kpa, lift = float_suction(
            model, limits, limits.float_to_kpa, view, lift, elapsed_s, precooling=proposal.precool
        )
        proposal = proposal._replace(suction_kpa=target_kpa)
    if model.head and head_kpa is not None:
        proposal = proposal._replace(
            head_kpa=float_head(model, model.head, view.snapshot, head_kpa, elapsed_s)
        )
    return proposal, lift
