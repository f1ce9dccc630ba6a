"""Measured power corrects a machine's curve, slowly.

Only the curve's two ends are learnt. Between them, a slide's position says too little of cooling.
"""

from typing import NamedTuple

from coldshift.control.model.curve import Curve
from coldshift.control.model.plant import Machine
from coldshift.control.model.signals import Feedback, Snapshot
from coldshift_config.durations import DAY_S, HOUR_S

END_PCT = 10.0  # a slide this near an end tells of that end
STEADY_PCT = 2.0
SETTLES_S = 30.0  # after a start
LONGEST_STEP_S = 60.0
FULL_BOUNDS, UNLOADED_BOUNDS = (0.7, 1.3), (0.4, 1.5)
FAILED_BEYOND = 1.4  # times a bound: the meter is wrong, and not the curve
# What the plant file's word counts for. A machine is seldom unloaded for long.
FULL_PRIOR_S, UNLOADED_PRIOR_S = HOUR_S / 2, 10.0
TRUSTED_AFTER_S = 2 * HOUR_S
RANK_STEP = 0.03


class Ratio(NamedTuple):
    """Of measured power to the curve's."""

    value: float = 1.0
    seen_s: float = 0.0

    def after(self, now: float, step_s: float, prior_s: float, ends: tuple[float, ...]) -> "Ratio":
        least, most = ends
        if not least / FAILED_BEYOND <= now <= most * FAILED_BEYOND:
            return self
        seen_s = min(self.seen_s + step_s, DAY_S)
        value = self.value + (now - self.value) * step_s / (seen_s + prior_s)
        return Ratio(min(max(value, least), most), seen_s)


class Calibration(NamedTuple):
    full: Ratio = Ratio()
    unloaded: Ratio = Ratio()
    ranked: float | None = None  # `full` once it is trusted, in steps, so that no order flutters
    last: tuple[float, float] | None = None  # power and slide, when the power last changed

    def corrected(self, curve: Curve) -> Curve:
        full = self.full.value
        unloaded = self.unloaded.value if self.unloaded.seen_s else full
        per_kw = (full - unloaded) / ((curve.most_kw - curve.least_kw) or 1.0)
        return Curve(
            (kw, power_kw * (full - per_kw * (curve.most_kw - kw)))
            for kw, power_kw in zip(curve.coolings_kw, curve.powers_kw, strict=True)
        )


def calibrate(
    machine: Machine,
    past: Calibration,
    seen: Feedback,
    snapshot: Snapshot,
    running_s: float,
    elapsed_s: float,
) -> Calibration:
    power_kw, slide_pct = seen.power_kw, seen.slide_pct
    if not seen.running or seen.limited or power_kw is None or slide_pct is None:
        return past
    full, unloaded, ranked, last = past
    # A frozen meter keeps the slide at which it froze, so it is never steady at another.
    steady = last is not None and abs(slide_pct - last[1]) <= STEADY_PCT and running_s >= SETTLES_S
    if last is None or power_kw != last[0]:
        last = power_kw, slide_pct
    if steady and not END_PCT < slide_pct < 100 - END_PCT:
        curve_kw = machine.curve.power_kw(machine.cooling_at(slide_pct))
        now = power_kw / (curve_kw * machine.factors(snapshot).power) if curve_kw else 0.0
        step_s = min(elapsed_s, LONGEST_STEP_S)
        if slide_pct > END_PCT:
            full = full.after(now, step_s, FULL_PRIOR_S, FULL_BOUNDS)
        else:
            begun = unloaded if unloaded.seen_s else Ratio(full.value)
            unloaded = begun.after(now, step_s, UNLOADED_PRIOR_S, UNLOADED_BOUNDS)
    if full.seen_s >= TRUSTED_AFTER_S and (ranked is None or abs(full.value - ranked) > RANK_STEP):
        ranked = full.value
    return Calibration(full, unloaded, ranked, last)
