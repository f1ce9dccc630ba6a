"""Whose turn it is in a trial, and what the journal keeps so that the saving can be measured."""

from typing import Any

from coldshift.control.model.condenser import CondenserFans
from coldshift.control.model.plant import Model
from coldshift.service.report import Report
from coldshift.service.status.saving.rooms import RoomCosts, approach_k
from coldshift_config.schema.plant import Plant


def trial_shown(model: Model, report: Report) -> dict[str, Any] | None:
    if model.schedule is None:
        return None
    turn = model.schedule.turn(report.snapshot.utc_s)
    return {
        "turn": "agent" if turn.agents else "sequencer",
        "until_utc_s": turn.until_utc_s,
        "running_down": turn.running_down,
        "block_s": model.schedule.block_s,
    }


def fans_kw(
    plant: Plant, report: Report, cooling_kw: float | None, power_kw: float | None
) -> float | None:
    """Worked out from the plant file, in the same way whoever has the plant."""
    condenser = CondenserFans.of(plant)
    stated = condenser.most_kw or any(room.fans_kw for room in plant.rooms)
    if not stated or cooling_kw is None:
        return None
    believed, load_kw = report.state.picture.snapshot, report.state.estimate.load_kw
    evaporators_kw = RoomCosts(plant).at(believed, cooling_kw, load_kw).fans_kw
    heat_kw = cooling_kw + (power_kw or 0.0)
    return evaporators_kw + condenser.power_kw(heat_kw, approach_k(plant, believed))


def trial_sample(status: dict[str, Any]) -> dict[str, float | None]:
    sample = {key: status[key] for key in ("fans_kw", "site_kw")}
    if trial := status["trial"]:
        sample |= {"trial_turn": float(trial["turn"] == "agent"), "trial_block_s": trial["block_s"]}
    return sample
