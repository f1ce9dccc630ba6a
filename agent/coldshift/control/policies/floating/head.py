"""Head pressure follows the wet bulb, slowly. The PLC's own loop runs the fans."""

from coldshift.control.model.head import HeadLimits
from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Snapshot
from coldshift_config.refrigerants import saturation_c, saturation_kpa

PACE_K = 1.5  # in a staging delay
DEAD_BAND_K = 0.25


def float_head(
    model: Model, limits: HeadLimits, snapshot: Snapshot, standing_kpa: float, elapsed_s: float
) -> float:
    """The guard adds the floor for a defrost, which does not wait."""
    aim_kpa = limits.safe_kpa
    if snapshot.wet_bulb_c is not None:
        aim_kpa = saturation_kpa(model.refrigerant, snapshot.wet_bulb_c + limits.approach_k)
    clamped_kpa = min(max(aim_kpa, limits.floor_kpa), limits.ceiling_kpa)
    standing_c = saturation_c(model.refrigerant, standing_kpa)
    change_k = saturation_c(model.refrigerant, clamped_kpa) - standing_c
    if clamped_kpa == aim_kpa and abs(change_k) < DEAD_BAND_K and snapshot.wet_bulb_c is not None:
        return standing_kpa
    stride_k = PACE_K * elapsed_s / max(model.stage_delay_s or model.ramp_s, model.period_s)
    if abs(change_k) <= stride_k:
        return clamped_kpa
    return saturation_kpa(model.refrigerant, standing_c + (stride_k if change_k > 0 else -stride_k))
