"""`plan`: `shift`, with the planner's levels to fill the store to, and its cap on power.

A stage starts just in time to reach its level. Unlike under `shift`, it may stop although the load
could use it, when the store holds more than its cooling is worth at this hour's price.
"""

import math
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from coldshift.control.model.curve import interpolate
from coldshift.control.model.filling import TOLERANCE_KW
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Proposal, Target
from coldshift.control.observe.situation import Situation
from coldshift.control.policies.capped import carrying_kw, stages_within
from coldshift.control.policies.outlook import Outlook
from coldshift.control.policies.shift import AT_BEST, NOT_NEEDED, Shift
from coldshift.control.policies.stages import Stage
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Store

LEAST_RESERVE = 0.005  # of the store
SWING_BELOW = 0.25

HELD_OFF = Reason("is off: it would raise the month's peak")
TRIMS_FOR_PEAK = Reason("trims: more would raise the month's peak")


class Breach(NamedTuple):
    """A cap that had to be raised. It stands until the next plan."""

    made_s: float
    cap_kw: float


def last_kwh(store: Store, outlook: Outlook) -> float:
    """A cap gives way before stored cooling falls below this."""
    return max((*outlook.floor_kwh[:1], LEAST_RESERVE * store.capacity_kwh))


def propose(
    model: Model,
    store: Store,
    view: Situation,
    outlook: Outlook,
    target: Target,
    breach: Breach | None,
) -> tuple[Proposal, Breach | None]:
    if breach and breach.made_s != target.made_s:
        breach = None
    working = _Plan(model, store, view, outlook, target, breach)
    proposal = working.propose()
    if cap_kw := working.needed_cap_kw():
        breach = Breach(target.made_s, cap_kw)
        proposal = _Plan(model, store, view, outlook, target, breach).propose()
    return proposal, breach


class _Plan(Shift):
    __slots__ = ("all_stages", "cap_kw", "keep_kwh", "left_h", "startable")

    def __init__(
        self,
        model: Model,
        store: Store,
        view: Situation,
        outlook: Outlook,
        target: Target,
        breach: Breach | None,
    ) -> None:
        self.left_h, self.all_stages = target.left_h, outlook.stages
        self.keep_kwh = target.keep_kwh
        penalty = 1 + store.cold_penalty * min(max(view.stored_kwh / store.capacity_kwh, 0), 1)
        self.cap_kw, start_cap_kw = target.cap_kw / penalty, target.start_cap_kw / penalty
        running = tuple([index for index in view.order if not view.records[index].still])
        if breach:
            self.cap_kw = start_cap_kw = max(self.cap_kw, breach.cap_kw)
            self.all_stages = _at_hand(view, outlook.stages)
        stages = _within(self.all_stages, self.cap_kw, running)
        self.startable = {stage.machine.index for stage in stages}
        if not breach and not self.startable.issuperset(running):
            self.startable = set()  # until the machines that the cap leaves out have stopped
        elif start_cap_kw < self.cap_kw:
            self.startable &= {s.machine.index for s in _within(stages, start_cap_kw, running)}
        fills = _fills_kwh(stages, target.kw_per_kw, target.fill_kwh)
        super().__init__(model, store, view, outlook._replace(stages=stages, fill_kwh=fills))

    def propose(self) -> Proposal:
        proposal = super().propose()
        if self.stages is not self.all_stages:
            allowed = {stage.machine.index for stage in self.stages}
            for index in self.view.order:
                machine, reason = self.model.machines[index], proposal.reasons[index]
                if index not in allowed and reason is NOT_NEEDED:
                    proposal.reasons[index] = HELD_OFF
                elif reason is AT_BEST and proposal.cooling_kw[index] < machine.curve.best_kw:
                    proposal.reasons[index] = TRIMS_FOR_PEAK
        return proposal

    def needed_cap_kw(self) -> float | None:
        """The least cap that covers the load, if the store is about to run out under this one."""
        short_kw = self.load_kw - self.supply_kw
        least_kwh = last_kwh(self.store, self.outlook) + short_kw * self.settle_h
        if short_kw <= TOLERANCE_KW or self.level_kwh >= least_kwh:
            return None
        if self.cap_kw == math.inf and len(self.startable) == len(self.view.order):
            return None
        may_start = [s for s in self.stages if s.machine.index in self.startable]
        spare_kw = sum(
            stage.size_kw
            for rank, stage in enumerate(self.stages)
            if rank not in self.on and stage in may_start and self._may_change(stage)
        )
        if spare_kw >= short_kw:
            return None
        return carrying_kw(_at_hand(self.view, self.all_stages), self.load_kw)

    def _outlasts_rest(self, rank: int, share_kw: float, nearly_full: bool) -> bool:
        stage = self.stages[rank]
        rest_h = min(stage.machine.min_off_s / HOUR_S + self.settle_h, self.left_h)
        gained_kwh = stage.size_kw * (self.left_h - rest_h) - share_kw * self.left_h
        kept_kwh = min(self.keep_kwh, self.full_kwh)
        if kept_kwh and share_kw > 0 and self.level_kwh + gained_kwh < kept_kwh:
            return False
        return super()._outlasts_rest(rank, share_kw, nearly_full)

    def _enough_kwh(self, rank: int, share_kw: float) -> float:
        stage, fill_kwh = self.stages[rank], self.outlook.fill_kwh[rank]
        swing = self._planned_swing_kwh(stage, share_kw)
        falls_kwh = max(share_kw - stage.size_kw, 0.0) * self.left_h
        if rank and fill_kwh:
            fill_kwh -= SWING_BELOW * swing
        if share_kw <= -self.model.dead_band_kw and not fill_kwh:
            return 0.0
        short_kw = max(share_kw, 0.0)
        # Air that reaches `warm` breaks the cap, and its lead is learnt on the low side.
        floor_kwh = self._floor_kwh(rank, short_kw) + short_kw * self.view.air_lead_h
        return max(fill_kwh + falls_kwh, floor_kwh) + swing

    def _fills_ahead(self, rank: int, short_kw: float) -> bool:
        stage, fill_kwh = self.stages[rank], self.outlook.fill_kwh[rank]
        surplus_kw = stage.size_kw - short_kw
        reached_kwh = self.level_kwh + surplus_kw * self.left_h
        topped_kwh = self.full_kwh - max(surplus_kw, 0.0) * self.settle_h
        if self.keep_kwh and reached_kwh < min(self.keep_kwh, topped_kwh):
            return True
        swing = self._planned_swing_kwh(stage, short_kw)
        if rank:
            fill_kwh = max(fill_kwh - SWING_BELOW * swing, 0.0)
        if reached_kwh >= fill_kwh:
            return False
        return (
            surplus_kw <= 0 or self.level_kwh < self.full_kwh - surplus_kw * self.settle_h - swing
        )

    def _planned_swing_kwh(self, stage: Stage, share_kw: float) -> float:
        swing = self._swing_kwh(stage, min(max(share_kw, 0.0), stage.size_kw))
        return max(swing, self.model.dead_band_kw / 4)

    def _may_start(self, stage: Stage) -> bool:
        return (stage.boost or stage.machine.index in self.startable) and super()._may_start(stage)


@lru_cache(maxsize=64)
def _within(
    stages: tuple[Stage, ...], cap_kw: float, running: tuple[int, ...]
) -> tuple[Stage, ...]:
    return stages if cap_kw == math.inf else stages_within(stages, cap_kw, running)


@lru_cache(maxsize=4)
def _fills_kwh(
    stages: tuple[Stage, ...], kw_per_kw: tuple[float, ...], fill_kwh: tuple[float, ...]
) -> tuple[float, ...]:
    """A stage runs only with those ahead of it."""
    return tuple(accumulate([interpolate(s.kw_per_kw, kw_per_kw, fill_kwh) for s in stages], min))


def _at_hand(view: Situation, stages: tuple[Stage, ...]) -> tuple[Stage, ...]:
    """Without the machines that a timer keeps off."""
    records = [view.records[stage.machine.index] for stage in stages]
    pairs = zip(stages, records, strict=True)
    return tuple(stage for stage, record in pairs if record.on or record.free_s <= view.now_s)
