"""When a peak is raised, by what the past weeks and this morning show."""

import numpy as np
import pytest

from coldshift.control.model.plant import Model
from coldshift.control.observe.load_history import LoadHistory
from coldshift.planning.memory import PlannerMemory
from coldshift.planning.pilot import Pilot, Seen
from coldshift.planning.planner import make_plan
from coldshift.planning.terms import PlanningError
from coldshift.tariff.loading import load_rate
from support.made_up.planning import FLAT, at, load_kw, planning_plant

JUNE = 2023 * 12 + 5


def cap_kw(means_kw, level_kwh, when="2023-06-05 11:00", demand=({"price": "20 $/kW"},)):
    """After four weeks with these daily means. The cheapest machine's 262 kW are paid for."""
    plant, now_s = planning_plant(FLAT | {"demand": list(demand)}), at(when)
    model, count = Model(plant), 27 * 24 + 12
    times_s = now_s + 3600 * np.arange(1 - count, 1)
    *past_kw, now_kw = map(load_kw, times_s, np.repeat(means_kw, 24))
    past = LoadHistory(tuple(past_kw), int(now_s // 3600), now_kw, 1)
    pilot = Pilot(model, load_rate(plant), PlannerMemory(past, peaks_kw={(JUNE, "all hours"): 262}))
    pilot.observe(Seen(now_s, now_kw, level_kwh, model.order, 262))
    return make_plan(model, pilot.due(), shown=False).site_cap_kw[0]


def days_kw(mean_kw, today_kw):
    return np.append(np.random.default_rng(0).normal(mean_kw, 200, 27), today_kw)


def test_a_heavy_morning_raises_the_peak_while_the_store_is_still_full():
    assert cap_kw(days_kw(2400, 2400), 15000) == pytest.approx(262)
    assert cap_kw(days_kw(2400, 4200), 15000) > 400


def test_a_low_store_raises_it_sooner():
    assert cap_kw(days_kw(2400, 2900), 15000) == pytest.approx(262)
    assert cap_kw(days_kw(2400, 2900), 2000) > 400


def test_a_peak_that_the_month_will_pass_anyway_is_used_at_once_but_not_on_its_last_day():
    assert cap_kw(days_kw(4500, 2400), 15000) > 500
    assert cap_kw(days_kw(4500, 2400), 15000, "2023-06-30 11:00") == pytest.approx(262)


def test_too_many_charges_give_no_plan_and_fewer_do():
    demand = [
        {"name": f"at {h}", "price": "2 $/kW", "hours": f"{h}-{h + 1}"} for h in range(13, 22)
    ]
    assert cap_kw(days_kw(2400, 2400), 15000, demand=demand[:8]) == np.inf
    with pytest.raises(PlanningError, match="more than 8 demand charges"):
        cap_kw(days_kw(2400, 2400), 15000, demand=demand)
