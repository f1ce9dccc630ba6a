"""Where each floating pressure stands, and why. Each is None unless it floats, and in control."""

from collections.abc import Mapping
from typing import Any

from coldshift.control.model.plant import Model
from coldshift.service.report import Mode, Report, suction_reason
from coldshift_config.refrigerants import saturation_c

SETTLED_K = 0.5


def suction_shown(model: Model, report: Report) -> dict[str, Any] | None:
    if report.mode is not Mode.CONTROL or not (floated := report.state.floated):
        return None
    neediest = report.state.lift.neediest
    return {
        "target_kpa": floated.target_kpa,
        "reason": suction_reason(model, report.state),
        "neediest_room": None if neediest is None else model.rooms[neediest].name,
    }


def suction_why(shown: Mapping[str, Any]) -> str:
    """The reason, with the neediest room if it does not name it."""
    reason, room = shown["reason"], shown["neediest_room"]
    named = room is None or reason.startswith(f"{room} ")
    return str(reason) if named else f"{reason}; the neediest room is {room}"


def head_shown(model: Model, report: Report) -> dict[str, Any] | None:
    limits, head_kpa = model.head, report.decision.head_kpa
    if report.mode is not Mode.CONTROL or not (limits and head_kpa):
        return None
    seen = report.state.picture.snapshot
    defrosts = seen.may_defrost
    if defrosts and limits.floor_kpa < limits.defrost_floor_kpa >= head_kpa:
        reason = "it is at defrost_floor, for a defrost"
    elif seen.wet_bulb_c is None:
        reason = "the wet bulb is not known, so it goes to a safe fixed setpoint"
    else:
        over_k = saturation_c(model.refrigerant, head_kpa) - seen.wet_bulb_c - limits.approach_k
        if head_kpa <= limits.floor_kpa and over_k >= 0:
            reason = "it is at the plant's floor"
        elif head_kpa >= limits.ceiling_kpa and over_k <= 0:
            reason = "it is at the plant's ceiling"
        elif abs(over_k) > SETTLED_K:
            reason = f"it {'falls' if over_k > 0 else 'rises'} slowly, to follow the wet bulb"
        else:
            reason = "it follows the wet bulb"
    return {"setpoint_kpa": head_kpa, "reason": reason}
