"""Between the planner and the control step: when to plan, and what to ask of each cycle."""

import math
from bisect import bisect_right
from functools import lru_cache

from coldshift.control.model import HOUR_S, Model
from coldshift.control.policies.stages import stages_of
from coldshift.control.signals import Target
from coldshift.planning.ladder import Ladder
from coldshift.planning.ledger import Ledger, enter
from coldshift.planning.planner import Facts, Plan, Planner
from coldshift.tariff.rate import Rate


class Pilot:
    def __init__(self, model: Model, rate: Rate) -> None:
        self.model, self.rate, self.ledger, self.plan = model, rate, Ledger(), None
        self.ladder = Ladder(stages_of(model, model.order))
        self.min_run_s = max(m.min_run_s for m in model.machines)

    def target(self, utc_s, load_kw, level_kwh, billed_kw):
        self.ledger = enter(self.ledger, self.rate, utc_s, load_kw, 0.0, billed_kw)
        plan = self.plan
        if plan is None or utc_s >= plan.edges_s[1] or (self.ledger.peaks_kw is not self.peaks and any(self.ledger.peaks_kw.get(c, 0) > max(kw, self.peaks.get(c,0)) + 1 for c, kw in plan.caps.site_kw.items())):
            facts = Facts(self.rate, utc_s, self.ledger, load_kw, 0.0, level_kwh, self.model.order)
            plan = self.plan = Planner(self.model, self.model.store, facts, self.ladder).plan(plan and plan.caps)
            self.edges, self.caps, self.peaks = plan.edges_s.tolist(), plan.site_cap_kw.tolist(), self.ledger.peaks_kw
        def cap(s):
            return min(self.caps[: bisect_right(self.edges, utc_s + s - 1e-3)])
        soon = self.model.period_s + self.model.ramp_s
        return Target(self.edges[0], (self.edges[1] - utc_s) / HOUR_S, plan.kw_per_kw, plan.fill_kwh, cap(soon), cap(soon + self.min_run_s))
