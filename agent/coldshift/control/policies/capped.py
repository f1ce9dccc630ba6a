"""The stages that fit under a cap on the compressors' power."""

from collections.abc import Collection, Sequence

from coldshift.control.model.curve import Curve
from coldshift.control.policies.stages import Stage

ROUNDING_KW = 1e-6
STAYING_BONUS = 1.05  # a running machine keeps the last place against one that is barely better
HALVINGS = 24
SHARES = (0.0, 0.2, 0.4, 0.6, 0.8)  # of the way from a stage's least to its whole


def stages_within(
    stages: Sequence[Stage], cap_kw: float, running: Collection[int] = ()
) -> tuple[Stage, ...]:
    """Whole stages in order while they fit. The rest goes to the one that cools most with it."""
    taken: list[Stage] = []
    reach_kw: dict[int, float] = {}
    waiting = list(stages)
    while waiting:
        offers = []
        for stage in waiting:
            if reach_kw.get(stage.machine.index, 0.0) + ROUNDING_KW < _from_kw(stage):
                continue  # a boost of a machine that has not been taken that far
            if cut := _cut_to(stage, cap_kw):
                bonus = STAYING_BONUS if stage.machine.index in running else 1.0
                offers.append((cut.size_kw * bonus, cut, stage))
            if cut is stage and stage is waiting[0]:
                break
        if not offers:
            break
        _, cut, stage = max(offers, key=lambda offer: offer[0])
        waiting.remove(stage)
        taken.append(cut)
        reach_kw[cut.machine.index] = cut.reach_kw
        cap_kw -= cut.size_kw * cut.kw_per_kw
    return tuple(taken)


def useful_caps_kw(stages: Sequence[Stage]) -> list[float]:
    """A ladder of caps, from nothing to the whole plant, with a few rungs for each stage."""
    caps_kw, before_kw = {0.0}, 0.0
    for rank, stage in enumerate(stages):
        whole_kw = stage.size_kw * stage.kw_per_kw
        others = [other for other in stages[rank:] if not other.boost]
        least_kw = min((_least_power_kw(other) for other in others), default=0.0)
        least_kw = min(least_kw, whole_kw)
        caps_kw |= {before_kw + least_kw + share * (whole_kw - least_kw) for share in SHARES}
        smaller_kw = [kw for other in others if (kw := other.size_kw * other.kw_per_kw) < whole_kw]
        caps_kw |= {before_kw + kw for kw in (*smaller_kw[:1], whole_kw)}
        before_kw += whole_kw
    return sorted(caps_kw)


def carrying_kw(stages: Sequence[Stage], load_kw: float) -> float:
    """The least cap under which a load is met, or the whole plant's."""
    low_kw, high_kw = 0.0, sum(stage.size_kw * stage.kw_per_kw for stage in stages)
    for _ in range(HALVINGS):
        cap_kw = (low_kw + high_kw) / 2
        met = sum(stage.size_kw for stage in stages_within(stages, cap_kw)) >= load_kw
        low_kw, high_kw = (low_kw, cap_kw) if met else (cap_kw, high_kw)
    return high_kw


def _from_kw(stage: Stage) -> float:
    return stage.reach_kw - stage.size_kw


def _least_power_kw(stage: Stage) -> float:
    return stage.machine.curve.powers_kw[0]


def _cut_to(stage: Stage, power_kw: float) -> Stage | None:
    """As much of a stage as that power runs."""
    if stage.size_kw * stage.kw_per_kw <= power_kw + ROUNDING_KW:
        return stage
    curve, from_kw = stage.machine.curve, _from_kw(stage)
    drawn_kw = curve.power_kw(from_kw) if stage.boost else 0.0
    reach_kw = _most_cooling_kw(curve, drawn_kw + power_kw + ROUNDING_KW, stage.reach_kw)
    size_kw = reach_kw - from_kw
    if size_kw < 0.01 * stage.size_kw:
        return None
    kw_per_kw = (curve.power_kw(reach_kw) - drawn_kw) / size_kw
    return stage._replace(size_kw=size_kw, reach_kw=reach_kw, kw_per_kw=kw_per_kw)


def _most_cooling_kw(curve: Curve, power_kw: float, below_kw: float) -> float:
    """The most cooling, short of `below_kw`, at which a machine draws no more than that power."""
    for low_kw in reversed(curve.coolings_kw):
        if low_kw >= below_kw:
            continue
        low, high = curve.power_kw(low_kw), curve.power_kw(below_kw)
        if low <= power_kw < high:
            return low_kw + (below_kw - low_kw) * (power_kw - low) / (high - low)
        below_kw = low_kw
    return 0.0
