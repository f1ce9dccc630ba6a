import math
from dataclasses import replace

import numpy as np
import pytest

from coldshift.control.model.plant import Model
from coldshift.planning import programme
from coldshift.planning.memory import PlannerMemory
from coldshift.planning.pilot import Pilot, Seen
from coldshift.planning.planner import make_plan
from coldshift.planning.site_meter import SiteMeter
from coldshift.planning.terms import PlanningError
from coldshift.tariff.loading import load_rate
from coldshift.tariff.rate import PriceSeries
from support.made_up.planning import DEMAND, at, planning_plant

PLANT = planning_plant(DEMAND)
MODEL = Model(PLANT)
JUNE = 2023 * 12 + 5


def observed(pilot, time, order=MODEL.order):
    pilot.observe(Seen(at(f"2023-06-05 {time}"), 3300, 5000, order, 262))
    return pilot


def target(pilot, time):
    return observed(pilot, time).target(at(f"2023-06-05 {time}"))


def planned(time, memory=None):
    pilot = observed(Pilot(MODEL, load_rate(PLANT), memory), time)
    pilot.adopt(make_plan(MODEL, pilot.due()))
    return pilot


def test_a_plan_is_due_each_hour_and_when_a_machine_is_lost():
    pilot = planned("10:00")
    assert observed(pilot, "10:59").due() is None
    assert observed(pilot, "11:00").due()
    assert observed(planned("10:00"), "10:10", order=MODEL.order[1:]).due()


def test_a_late_plan_is_waited_for_a_little_and_then_shift_takes_over():
    pilot = planned("10:00")
    assert target(pilot, "11:04")
    assert target(pilot, "11:06") is None
    assert pilot.problem == "no plan was ready in time"


def test_a_failure_is_tried_again():
    pilot = observed(Pilot(MODEL, load_rate(PLANT)), "10:00")
    pilot.due()
    pilot.fail("no luck")
    assert target(pilot, "10:01") is None
    assert pilot.due() is None
    assert observed(pilot, "10:05").due()


def test_until_the_first_plan_the_months_peaks_and_the_store_stand():
    peaks_kw = {(JUNE, "all hours"): 700.0, (JUNE, "peak"): 300.0}
    holding = target(Pilot(MODEL, load_rate(PLANT), PlannerMemory(peaks_kw=peaks_kw)), "15:00")
    assert (holding.cap_kw, holding.fill_kwh) == (300, (5000,))


def test_power_up_to_the_months_peak_is_free_to_use():
    memory = PlannerMemory(peaks_kw={(JUNE, "all hours"): 1400.0})
    assert target(planned("10:00"), "10:01").cap_kw < 1000
    assert target(planned("10:00", memory), "10:01").cap_kw == 1400


def test_no_machine_may_start_that_its_minimum_run_would_carry_into_a_lower_cap():
    asked = target(planned("13:00", PlannerMemory(peaks_kw={(JUNE, "all hours"): 1400.0})), "13:50")
    assert asked.start_cap_kw < asked.cap_kw == 1400


def test_a_solve_that_runs_out_of_time_gives_no_plan(monkeypatch):
    monkeypatch.setattr(programme, "LONGEST_SOLVE_S", 0.0)
    with pytest.raises(PlanningError, match="time limit"):
        planned("10:00")


@pytest.mark.parametrize("wrong_s", [0.0, at("2023-06-04"), at("2038-01-01")])
def test_a_clock_that_is_wrong_for_a_while_loses_no_load_history(wrong_s):
    pilot = Pilot(MODEL, load_rate(PLANT))
    for hour in range(10):
        pilot.observe(Seen(at("2023-06-05") + 3600 * hour, 100.0 * hour, 0, MODEL.order, 262))
    for hour in range(3):
        pilot.observe(Seen(wrong_s + 3600 * hour, 7.0, 0, MODEL.order, 262))
    assert observed(pilot, "10:00").memory.load.hourly_kw == tuple(range(0, 1000, 100))


def test_prices_that_end_before_next_month_are_carried_on_and_later_ones_are_not_seen():
    def caps_kw(later):
        hours = np.arange(-48, 36 + len(later))
        per_kwh = np.concatenate([0.1 + 0.05 * np.sin(hours[:84] * np.pi / 12), later])
        series = PriceSeries(np.append(now_s + 3600.0 * hours, 2e9), np.append(per_kwh, np.nan))
        pilot = Pilot(MODEL, replace(load_rate(PLANT), energy=series))
        pilot.observe(Seen(now_s, 1000, 0, MODEL.order, 262))
        return make_plan(MODEL, pilot.due()).caps.site_kw

    now_s = at("2023-06-27")
    assert (JUNE + 1, "peak") in caps_kw([np.nan])
    assert caps_kw([np.nan]) == caps_kw([9.0, -9.0] * 500)


def test_a_quarter_hour_that_began_above_the_cap_makes_up_for_it():
    meter = SiteMeter(PlannerMemory())
    meter.take(0.0, 1000, 410)  # with 1% of headroom, the rest is 600 kW
    five_minutes = PlannerMemory(until_s=300.0, quarter_kwh=1200 / 12)
    rate = load_rate(planning_plant(DEMAND))
    assert meter.left_kw(1300, five_minutes, rate) == pytest.approx(700)
    assert meter.left_kw(1000, five_minutes, rate) == pytest.approx(300)
    assert meter.left_kw(math.inf, five_minutes, rate) == math.inf


def test_a_lost_meter_keeps_its_last_reading_and_sets_no_peak():
    meter = SiteMeter(PlannerMemory())
    meter.take(0.0, 1000, 410)
    assert (meter.take(10.0, None, 262), meter.other_kw) == (262, pytest.approx(600))
