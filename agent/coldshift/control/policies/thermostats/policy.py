"""The cycle's proposal: the rooms' setpoints, and the machines that hold suction."""

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Proposal
from coldshift.control.observe.situation import Situation
from coldshift.control.policies import static
from coldshift.control.policies.thermostats import planned, stints
from coldshift.control.policies.thermostats.cycle import CHARGE, COAST, IDLE, Cycle
from coldshift.control.policies.thermostats.steering import Working
from coldshift.control.policies.verdicts import Verdicts

CHARGES = Reason("runs at its best point: the rooms store the surplus")
RELEASES = Reason("unloads: the rooms' setpoints are rising, so that it can stop")
COASTS = Reason("stops: stored cooling takes its place")


def propose(
    model: Model,
    view: Situation,
    past: Cycle | None,
    verdicts: Verdicts,
    edge_since_s: float | None,
) -> tuple[Proposal, Cycle, Verdicts, float | None]:
    working = Working(
        model, view, past or Cycle(view.now_s, view.call.mean_kw, view.meter_kw or 0.0), verdicts
    )
    lineup = planned.advance(working) if planned.takes_over(working) else stints.advance(working)
    cycle = working.cycle
    if lineup is not None:
        proposal, edge_since_s = static.carry(static.FIXED, model, view, lineup), None
    else:
        if working.can_wait and not planned.welcomes_start(working):
            view = view._replace(call=view.call._replace(for_more=False))
        proposal, edge_since_s = static.propose(static.FIXED, model, view, edge_since_s)
    if cycle.planned:
        planned.explain(working, proposal)
    elif cycle.stage and cycle.stint is not IDLE:
        index = cycle.stage.machine.index
        if cycle.stint is not COAST:
            proposal.reasons[index] = CHARGES if cycle.stint is CHARGE else RELEASES
        elif not proposal.cooling_kw[index]:
            proposal.reasons[index] = COASTS
    setpoints_c = working.reach.setpoints_c(cycle.depth)
    return proposal._replace(setpoints_c=setpoints_c), cycle, working.verdicts, edge_since_s
