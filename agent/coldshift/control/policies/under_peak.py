"""`shift` under a demand charge: the load may set a new peak, but storing may not."""

from coldshift.control.model.filling import trim
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Proposal
from coldshift.control.observe.situation import Situation
from coldshift.control.policies.capped import ROUNDING_KW, stages_within
from coldshift.control.policies.outlook import Outlook
from coldshift.control.policies.shift import Shift
from coldshift_config.schema.plant import Store

STORES_NO_MORE = Reason("trims: storing more would raise the billed peak")


class UnderPeak(Shift):
    __slots__ = ("peak_kw",)

    def __init__(self, model: Model, store: Store, view: Situation, outlook: Outlook) -> None:
        super().__init__(model, store, view, outlook)
        self.peak_kw = view.snapshot.peak_kw / (1 + store.cold_penalty)

    def propose(self) -> Proposal:
        """A machine that the load needs gives what the peak leaves room for, or just the load."""
        proposal = super().propose()
        if self._passes_peak(self.on):
            cooling_kw, before_kw = proposal.cooling_kw, proposal.cooling_kw.copy()
            running = [self.stages[rank] for rank in self.on]
            allowed_kw = sum(stage.size_kw for stage in stages_within(running, self.peak_kw))
            trim(self.model.machines, self.view.order, cooling_kw, max(allowed_kw, self.load_kw))
            for index, kw in enumerate(cooling_kw):
                if kw < before_kw[index] and self.view.records[index].on:
                    proposal.reasons[index] = STORES_NO_MORE
        return proposal

    def _fills_ahead(self, rank: int, short_kw: float) -> bool:
        return super()._fills_ahead(rank, short_kw) and not self._passes_peak([*self.on, rank])

    def _enough_kwh(self, rank: int, share_kw: float) -> float:
        if share_kw <= -self.model.dead_band_kw and self._passes_peak(self.on):
            return 0.0
        return super()._enough_kwh(rank, share_kw)

    def _passes_peak(self, ranks: list[int]) -> bool:
        power_kw = sum([self.stages[rank].size_kw * self.stages[rank].kw_per_kw for rank in ranks])
        return power_kw > self.peak_kw + ROUNDING_KW
