import numpy as np

from coldshift.planning import programme
from coldshift.planning.programme import PlanProgramme, SlotTerms


def test_the_time_limit_holds_for_each_solve_and_not_for_their_sum(monkeypatch):
    monkeypatch.setattr(programme, "LONGEST_SOLVE_S", 0.3)
    ones, dice = np.ones(24), np.random.default_rng(0)
    terms = SlotTerms(500.0, 0.01, 0.0, ones, 0.1 * ones, 10 * ones, 0 * ones)
    plan = PlanProgramme(terms, np.full((1, 24), 100.0), np.ones(1), 2)
    while plan._highs.getRunTime() < 0.4:
        plan.offer(np.full((24, 2), 100.0), dice.uniform(0.1, 1, (24, 2)))
        assert plan.cost_from(0.0) > 0
