import pytest

from coldshift.planning.memory import PlannerMemory, with_power
from coldshift.study.bills import bills
from coldshift.study.replay import replay
from coldshift.tariff.loading import load_rate
from support.made_up.planning import HOURS_USE, TIME_OF_USE, at, days, planning_plant

RATCHET = TIME_OF_USE | {"demand": [{"price": "10 $/kW"}], "ratchet": {"share": "80 %"}}


def totals(tariff, steps):
    plant = planning_plant(tariff)
    power_kw = {policy: replay(plant, steps, policy).power_kw for policy in ("plan", "fixed")}
    billed = bills(plant, load_rate(plant), steps, power_kw)
    return (
        billed.least.months[-1],
        billed.methods["plan"].months[-1],
        billed.methods["fixed"].months[-1],
    )


def test_under_blocks_in_kwh_per_kw_the_plan_lowers_the_peak_and_the_true_bill():
    least, plan, fixed = totals(HOURS_USE, days("2023-05-29", 6))
    assert plan.peaks[0].kw < 0.9 * fixed.peaks[0].kw
    assert least.total < plan.total < 0.9 * fixed.total


def test_power_under_a_floor_is_used_as_if_it_were_free():
    steps, demand = days("2023-06-05", 2), {"demand": [{"price": "30 $/kW"}]}
    _, capped, _ = totals(TIME_OF_USE | demand, steps)
    least, free, _ = totals(TIME_OF_USE | demand | {"least_demand": "2000 kW"}, steps)
    assert free.peaks[0].kw > 1.2 * capped.peaks[0].kw
    assert least.energy <= free.energy < 0.95 * capped.energy


def test_a_ratchets_months_are_remembered_by_the_meters_window():
    rate, memory = load_rate(planning_plant(RATCHET | {"window": "30 min"})), PlannerMemory()
    for month in range(1, 6):
        for minute, kw in ((0, 0), (15, 200 * month), (30, 0)):
            memory = with_power(memory, rate, at(f"2023-0{month}-02T00:{minute:02}"), kw, 900)
    assert list(memory.peaks_kw.values()) == pytest.approx([100, 200, 300, 400, 500])
