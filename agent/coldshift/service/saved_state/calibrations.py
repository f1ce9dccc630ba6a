"""What was learnt of each curve. It holds only for the curve that it was learnt against."""

from collections.abc import Mapping
from typing import Any

from coldshift.control.model.plant import Machine
from coldshift.control.observe.machines.calibration import (
    FULL_BOUNDS,
    UNLOADED_BOUNDS,
    Calibration,
    Ratio,
)


def calibration_to_saved(machine: Machine, learnt: Calibration) -> dict[str, Any]:
    return {
        "curve": _curve(machine),
        "full": list(learnt.full),
        "unloaded": list(learnt.unloaded),
        "ranked": learnt.ranked,
    }


def calibration_from_saved(machine: Machine, saved: Mapping[str, Any] | None) -> Calibration:
    if not saved or saved["curve"] != _curve(machine):
        return Calibration()
    full, unloaded = (Ratio(*map(float, saved[end])) for end in ("full", "unloaded"))
    for ratio, (least, most) in ((full, FULL_BOUNDS), (unloaded, UNLOADED_BOUNDS)):
        if not (least <= ratio.value <= most and ratio.seen_s >= 0):
            return Calibration()
    return Calibration(full, unloaded, None if saved["ranked"] is None else float(saved["ranked"]))


def _curve(machine: Machine) -> list[float]:
    return [round(kw, 2) for kw in (*machine.curve.coolings_kw, *machine.curve.powers_kw)]
