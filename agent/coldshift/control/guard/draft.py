"""The cooling that the guard's rules work on. No change made here can break a start timer."""

from coldshift.control.model.filling import TOLERANCE_KW, least_kw, trim
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm, Reason
from coldshift.control.observe.machines.states import OFF
from coldshift.control.observe.situation import Situation


class Draft:
    __slots__ = (
        "alarms",
        "cooling_kw",
        "forced_stop",
        "model",
        "reasons",
        "starting",
        "urgent",
        "view",
    )

    def __init__(self, model: Model, view: Situation, reasons: list[Reason]) -> None:
        self.model, self.view = model, view
        self.cooling_kw = [0.0] * len(model.machines)
        self.reasons = reasons.copy()
        self.alarms: list[Alarm] = []
        self.starting = False
        self.urgent = False  # unload at the panels' own speed
        self.forced_stop: int | None = None  # a machine that stops in this very cycle

    def is_unloaded(self, index: int) -> bool:
        """By the command that stands."""
        return self.view.last[index].slide_pct <= self.model.machines[index].unloaded_pct + 0.1

    def claim_start(self, index: int) -> bool:
        """The only way to a start. It is granted if every timer allows it."""
        view = self.view
        record = view.records[index]
        if record.phase is not OFF or view.spacing_ends_s > view.now_s:
            return False
        if self.starting and self.model.start_spacing_s:
            return False
        self.starting = True
        return True

    def raise_to(self, target_kw: float, reason: Reason, *, may_start: bool = True) -> float:
        """Loads machines in order, those that run first. Returns the shortfall that is left."""
        cooling_kw, view = self.cooling_kw, self.view
        short_kw = target_kw - sum(cooling_kw)
        if short_kw <= TOLERANCE_KW:
            return 0.0
        for index in sorted(view.order, key=lambda i: (not cooling_kw[i], not view.records[i].on)):
            machine, now_kw = self.model.machines[index], cooling_kw[index]
            if now_kw >= machine.curve.most_kw:
                continue
            if now_kw or view.records[index].on or (may_start and self.claim_start(index)):
                wanted_kw = max(now_kw + short_kw, least_kw(machine))
                cooling_kw[index] = min(wanted_kw, machine.curve.most_kw)
                self.reasons[index] = reason
                short_kw -= cooling_kw[index] - now_kw
                if short_kw <= TOLERANCE_KW:
                    return 0.0
        return short_kw

    def lower_to(self, target_kw: float, reason: Reason) -> float:
        """Unloads machines in reverse order, and stops none. Returns the surplus that is left."""
        before_kw = self.cooling_kw.copy()
        surplus_kw = trim(self.model.machines, self.view.order, self.cooling_kw, target_kw)
        for index, kw in enumerate(before_kw):
            if self.cooling_kw[index] < kw:
                self.reasons[index] = reason
        return surplus_kw

    def switch_off(self, index: int, reason: Reason) -> None:
        self.cooling_kw[index] = 0.0
        self.reasons[index] = reason
