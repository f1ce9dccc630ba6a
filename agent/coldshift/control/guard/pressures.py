"""The guard's rule on the pressures that float. A value that is no number counts as none."""

import math

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Snapshot


def safe_suction_kpa(model: Model, wanted_kpa: float | None, *, at_warm: bool) -> float | None:
    limits = model.suction
    if limits is None or limits.float_to_kpa is None:
        return None
    if wanted_kpa is None or at_warm or not wanted_kpa > limits.target_kpa:
        return limits.target_kpa
    return min(wanted_kpa, limits.float_to_kpa)


def safe_head_kpa(model: Model, snapshot: Snapshot, wanted_kpa: float | None) -> float | None:
    if (limits := model.head) is None:
        return None
    if wanted_kpa is None or math.isnan(wanted_kpa):
        wanted_kpa = limits.safe_kpa
    floor_kpa = limits.defrost_floor_kpa if snapshot.may_defrost else limits.floor_kpa
    return min(max(wanted_kpa, floor_kpa), limits.ceiling_kpa)
