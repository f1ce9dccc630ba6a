"""What the planner is told of a plant that stores through its rooms' thermostats."""

from collections.abc import Sequence

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Snapshot
from coldshift.control.policies.thermostats.cold_rooms import reach_of
from coldshift.control.step import State
from coldshift.planning.pilot import Seen
from coldshift_config.schema.upkeep import COILS_IN_USE

AIR_LEAD_H = 1.5  # product follows the air slowly, so a charge must begin early


def with_rooms(
    seen: Seen,
    model: Model,
    snapshot: Snapshot,
    state: State,
    cooling_kw: Sequence[float],
    *,
    metered: bool,
) -> Seen:
    """Without a site meter, the machines' measured power and the rooms' fans stand in for one."""
    habits = state.picture.findings.rooms
    unread = [None] * len(model.rooms)
    machines = zip(model.machines, snapshot.machines, cooling_kw, strict=True)
    power_kw = sum(
        (machine.curve.power_kw(kw) if kw > 0 else 0.0) if read.power_kw is None else read.power_kw
        for machine, read, kw in machines
    )
    for room, coils_pct in zip(model.rooms, snapshot.coils_pct or unread, strict=True):
        power_kw += (room.fans_kw or 0.0) * (COILS_IN_USE if coils_pct is None else coils_pct / 100)
    return seen._replace(
        level_kwh=seen.level_kwh + model.margin_kwh,  # the setpoints keep their own margins
        site_kw=seen.site_kw if metered else power_kw,
        air_lead_h=AIR_LEAD_H,
        room_kwh=reach_of(model, habits, unread).room_kwh if habits else None,
    )
