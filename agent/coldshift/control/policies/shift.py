"""`shift`: machines run at their best point or not at all, and the store takes the difference.

Only the costliest stage in use goes on and off. It starts when the store would otherwise run out,
or when the outlook wants more in store, and stops after one swing.
"""

import math
from bisect import bisect_left

from coldshift.control.model.filling import trim
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Proposal
from coldshift.control.observe.machines.states import RUNNING, STARTING
from coldshift.control.observe.machines.timers import next_start_s
from coldshift.control.observe.situation import Situation
from coldshift.control.policies.outlook import Outlook
from coldshift.control.policies.stages import (
    CAUTION,
    Stage,
    holding_kw_per_kwh,
    swing_kwh,
    trimming_kw,
)
from coldshift_config.durations import DAY_S, HOUR_S
from coldshift_config.schema.plant import Store

PULL_DOWN_H = 0.5  # a store that is too warm is brought back at this pace

NOT_NEEDED = Reason("is off: cheaper machines and stored cooling cover the load")
AT_BEST = Reason("runs at its best point")
BOOSTED = Reason("runs above its best point: the next machine would cost more")
TRIMS_FULL = Reason("trims: no more cooling can be stored, and a timer forbids a stop")
TRIMS_CHEAPER = Reason("trims: at this load, that costs less than storing")


def propose(model: Model, store: Store, view: Situation, outlook: Outlook) -> Proposal:
    return Shift(model, store, view, outlook).propose()


class Shift:
    """One cycle's working. Levels are counted from the aim just inside `warm`."""

    __slots__ = (
        "full_kwh", "level_kwh", "load_kw", "model", "on", "outlook", "reasons", "settle_h",
        "stages", "store", "supply_kw", "view",
    )  # fmt: skip

    def __init__(self, model: Model, store: Store, view: Situation, outlook: Outlook) -> None:
        self.model, self.store, self.view, self.outlook = model, store, view, outlook
        self.stages = outlook.stages
        self.reasons = [NOT_NEEDED] * len(model.machines)
        self.level_kwh = view.stored_kwh - model.margin_kwh
        self.full_kwh = max(store.capacity_kwh - 2 * model.margin_kwh - view.spread_kwh, 0.0)
        # How long a surplus or a shortfall goes on showing, after the decision to end it.
        self.settle_h = (model.period_s + model.ramp_s) / HOUR_S + view.air_lead_h
        self.load_kw = view.load_kw
        if self.level_kwh > 0:
            self.load_kw += store.loss_per_h * self.level_kwh
        elif (debt_kwh := -self.level_kwh - 0.01 * store.capacity_kwh) > 0:
            self.load_kw += debt_kwh / (PULL_DOWN_H + self.settle_h)

        self.on: list[int] = []
        self.supply_kw = 0.0
        for rank, stage in enumerate(self.stages):
            index = stage.machine.index
            record = view.records[index]
            if record.phase is not RUNNING and record.phase is not STARTING:
                continue
            if stage.boost:
                if view.aims_kw[index] < stage.reach_kw - stage.size_kw / 2:
                    continue
            elif record.free_s > view.now_s:
                # Room for what it must make even if the load goes away.
                self.full_kwh -= (
                    stage.machine.curve.least_kw * (record.free_s - view.now_s) / HOUR_S
                )
            self.on.append(rank)
            self.supply_kw += stage.size_kw

    def propose(self) -> Proposal:
        while self.on and self._stop_costliest():
            pass
        self._start()
        cooling_kw = [0.0] * len(self.reasons)
        for rank in self.on:
            stage = self.stages[rank]
            cooling_kw[stage.machine.index] = stage.reach_kw
            if stage.boost:
                self.reasons[stage.machine.index] = BOOSTED
            elif self.reasons[stage.machine.index] is NOT_NEEDED:
                self.reasons[stage.machine.index] = AT_BEST
        if self.on and self.supply_kw > self.load_kw:
            self._trim(cooling_kw)
        return Proposal(cooling_kw, self.reasons, True)

    def _stop_costliest(self) -> bool:
        rank = self.on[-1]
        stage = self.stages[rank]
        share_kw = self.load_kw - self.supply_kw + stage.size_kw
        if not self._may_change(stage) or self._is_pinned(stage):
            return False
        surplus_kw = self.supply_kw - self.load_kw
        nearly_full = (
            surplus_kw > 0 and self.level_kwh + surplus_kw * self.settle_h >= self.full_kwh
        )
        enough_kwh = self._enough_kwh(rank, share_kw)
        if enough_kwh > 0 and self.level_kwh < enough_kwh and not nearly_full:
            return False
        if not stage.boost:
            if not self._outlasts_rest(rank, share_kw, nearly_full):
                return False
            why = (
                "cheaper machines cover the load" if share_kw <= 0 else "stored cooling takes over"
            )
            self._explain(stage, "stops: " + why + ", at {:.0%}")
        self.on.pop()
        self.supply_kw -= stage.size_kw
        return True

    def _enough_kwh(self, rank: int, share_kw: float) -> float:
        """The level at which this stage stops."""
        stage, fill_kwh = self.stages[rank], self.outlook.fill_kwh[rank]
        if share_kw >= stage.size_kw:
            return math.inf
        if share_kw > 0:
            swing = self._swing_kwh(stage, share_kw)
            if rank == 0 and fill_kwh:
                fill_kwh += swing
            return max(fill_kwh, self._floor_kwh(rank, share_kw) + swing)
        if share_kw > -self.model.dead_band_kw:
            return max(fill_kwh, self.outlook.floor_kwh[rank] + self.model.dead_band_kw / 4)
        return fill_kwh

    def _outlasts_rest(self, rank: int, share_kw: float, nearly_full: bool) -> bool:
        """Whether the store can stand in for this machine until it may start again."""
        view, machine = self.view, self.stages[rank].machine
        record = view.records[machine.index]
        if any(view.records[self.stages[r].machine.index].phase is STARTING for r in self.on):
            return False
        rest_s = next_start_s(machine, record.starts_s, view.now_s) - view.now_s
        rest_h = (rest_s + machine.ramp_s) / HOUR_S
        if share_kw > 0 and self.level_kwh < share_kw * (rest_h + self.settle_h):
            return False
        others_kw = sum(
            self.model.machines[index].curve.most_kw
            for index in view.order
            if index != machine.index
            and (view.records[index].on or view.records[index].free_s <= view.now_s)
        )
        short_kw = min(self.outlook.peak_kw - others_kw, machine.curve.most_kw)
        if short_kw <= 0 or nearly_full or self._trimming_is_cheaper(rank, share_kw):
            return True
        return self.level_kwh >= short_kw * rest_h

    def _start(self) -> None:
        view = self.view
        cheaper_kw, passed_over = 0.0, False
        for rank, stage in enumerate(self.stages):
            if rank in self.on:
                cheaper_kw += stage.size_kw
                continue
            index = stage.machine.index
            if not self._may_start(stage):
                passed_over = True
                continue
            short_kw = self.load_kw - self.supply_kw
            wait_h = max(view.spacing_ends_s - view.now_s, 0) / HOUR_S
            if (
                short_kw > 0
                and self.level_kwh < self._floor_kwh(rank, short_kw) + short_kw * wait_h
            ):
                if self.level_kwh > 0:
                    text = "starts: stored cooling is at {:.0%} and would run out in {:time}"
                    self._explain(stage, text, self.level_kwh / short_kw * HOUR_S)
                else:
                    self._explain(stage, "starts: no stored cooling is left")
            elif self.reasons[index] is not NOT_NEEDED and not stage.boost:
                return  # it has only just been stopped
            elif self.on and self.on[-1] > rank and self._relieves(stage, cheaper_kw):
                self._explain(stage, "starts: it is cheaper than a machine that runs")
            elif not passed_over and self._fills_ahead(rank, short_kw):
                self._explain(
                    stage, "starts: stored cooling is at {:.0%}, and more is cheap to add"
                )
            else:
                return
            self.on = sorted([*self.on, rank])
            self.supply_kw += stage.size_kw
            cheaper_kw += stage.size_kw

    def _relieves(self, stage: Stage, cheaper_kw: float) -> bool:
        """Whether a stand-in should give way to this stage."""
        needed = self.load_kw > cheaper_kw
        return needed and (stage.boost or self._may_change(self.stages[self.on[-1]]))

    def _fills_ahead(self, rank: int, short_kw: float) -> bool:
        fill_kwh = self.outlook.fill_kwh[rank]
        if self.level_kwh >= fill_kwh:
            return False
        stage = self.stages[rank]
        share_kw = min(max(short_kw, 0.0), stage.size_kw)
        surplus_kw = max(stage.size_kw - short_kw, 0.0)
        swing = self._swing_kwh(stage, share_kw)
        # The cheapest stage swings above the level to fill to. A later one swings below it, so as
        # to leave that room to the cheapest.
        top_kwh = fill_kwh if rank else fill_kwh + swing
        return self.level_kwh < min(top_kwh, self.full_kwh - surplus_kw * self.settle_h) - swing

    def _trim(self, cooling_kw: list[float]) -> None:
        rank = self.on[-1]
        share_kw = self.load_kw - self.supply_kw + self.stages[rank].size_kw
        aim_kwh, reason = self.full_kwh, TRIMS_FULL
        if self._trimming_is_cheaper(rank, share_kw):
            aim_kwh = min(max(self.outlook.fill_kwh[rank], self.level_kwh), aim_kwh)
            reason = TRIMS_CHEAPER
        target_kw = self.load_kw + (aim_kwh - self.level_kwh) / self.settle_h
        if target_kw >= self.supply_kw:
            return
        before_kw = cooling_kw.copy()
        # An excess in store is let down gently, and never by leaving a cheap machine idle.
        floor_kw = min(self.load_kw, self.supply_kw - self.stages[rank].size_kw)
        trim(self.model.machines, self.view.order, cooling_kw, max(target_kw, floor_kw))
        for index, kw in enumerate(cooling_kw):
            if kw < before_kw[index] and self.view.records[index].on:
                self.reasons[index] = reason

    def _trimming_is_cheaper(self, rank: int, share_kw: float) -> bool:
        stage = self.stages[rank]
        if stage.boost or self._is_pinned(stage):
            return not stage.boost
        share_kw = max(share_kw, 0.0)
        power_kw = share_kw * stage.kw_per_kw
        for cheaper in self.on[:-1]:
            power_kw += self.stages[cheaper].size_kw * self.stages[cheaper].kw_per_kw
        swing = min(self._swing_kwh(stage, share_kw), self.full_kwh)
        held_kwh = self.outlook.floor_kwh[rank] + swing / 2
        holding_kw = held_kwh * holding_kw_per_kwh(self.store, stage.kw_per_kw, power_kw)
        return trimming_kw(stage, share_kw) < CAUTION * holding_kw

    def _swing_kwh(self, stage: Stage, share_kw: float) -> float:
        """Short swings waste the least, so they lengthen only as the day's starts are used up."""
        starts_s = self.view.records[stage.machine.index].starts_s
        today = len(starts_s) - bisect_left(starts_s, self.view.now_s - DAY_S)
        used = 1.0 if stage.boost else today * self.model.cycle_h / 24
        return swing_kwh(stage, share_kw, self.model.cycle_h * min(max(used / 0.6, 0.35), 1.25))

    def _floor_kwh(self, rank: int, short_kw: float) -> float:
        return self.outlook.floor_kwh[rank] + short_kw * self.settle_h

    def _may_change(self, stage: Stage) -> bool:
        return stage.boost or self.view.records[stage.machine.index].free_s <= self.view.now_s

    def _is_pinned(self, stage: Stage) -> bool:
        """Whether `always_run` keeps the costliest stage from stopping."""
        if stage.boost or not self.model.always_run:
            return False
        return sum(not self.stages[rank].boost for rank in self.on) <= self.model.always_run

    def _may_start(self, stage: Stage) -> bool:
        if stage.boost:
            return any(self.stages[rank].machine is stage.machine for rank in self.on)
        return self._may_change(stage)

    def _explain(self, stage: Stage, text: str, *more: float) -> None:
        share = min(max(self.view.stored_kwh / self.store.capacity_kwh, 0.0), 1.0)
        self.reasons[stage.machine.index] = Reason(text, (share, *more))
