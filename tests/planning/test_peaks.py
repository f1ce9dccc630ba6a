"""Storing sets no peak, and a first day need not set the month."""

import math

import numpy as np
import pytest

from coldshift.control.model.plant import Model
from coldshift.control.observe.load_history import LoadHistory
from coldshift.planning.memory import PlannerMemory, with_past
from coldshift.planning.pilot import Pilot
from coldshift.readers.series import Steps
from coldshift.study.replay import replay
from coldshift.tariff.bill import bill
from coldshift.tariff.loading import load_rate
from coldshift_config.errors import InputError
from support.made_up.planning import DEMAND, FLAT, HOURS_USE, at, days, load_kw, planning_plant
from support.rigs.planned_loop import Site, room_site

JUNE = 2023 * 12 + 5
ALL_HOURS = FLAT | {"demand": [{"price": "20 $/kW"}]}


def peak_kw(tariff, steps, policy):
    return replay(planning_plant(tariff), steps, policy).power_kw.max()


def with_history(tmp_path, tariff, steps):
    rows = [
        f"{time_s:.0f},{kw:.0f}" for time_s, kw in zip(steps.times_s, steps.load_kw, strict=True)
    ]
    (tmp_path / "past.csv").write_text("\n".join(["time,load_kW", *rows]))
    return tariff | {"history": str(tmp_path / "past.csv")}


def test_each_charge_allows_the_higher_of_two_months_from_a_minimum_run_ahead():
    plant = planning_plant(DEMAND)
    peaks_kw = {
        (JUNE - 2, "all hours"): 2000,
        (JUNE - 1, "all hours"): 900,
        (JUNE - 1, "peak"): 300,
        (JUNE, "all hours"): 700,
        (JUNE, "peak"): 400,
    }
    pilot = Pilot(
        Model(plant), load_rate(plant), PlannerMemory(peaks_kw=peaks_kw), last_peak_kw=950
    )
    found_kw = [pilot.peak_kw(at(f"2023-06-05 {time}")) for time in ("13:00", "13:50", "19:00")]
    assert found_kw == [900, 400, 900]


def test_without_a_demand_charge_nothing_is_held_back():
    plant = planning_plant(FLAT)
    assert Pilot(Model(plant), load_rate(plant)).peak_kw(at("2023-06-05")) == math.inf


def test_shift_sets_no_higher_peak_than_the_load_does():
    steps = days("2023-06-05", 3, load=lambda utc_s: load_kw(utc_s, 2600))
    needed_kw = peak_kw(ALL_HOURS, steps, "fixed")
    assert peak_kw(FLAT, steps, "shift") > 1.1 * needed_kw
    assert peak_kw(ALL_HOURS, steps, "shift") <= 1.01 * needed_kw


def test_shift_stores_within_last_months_peak_less_the_rest_of_the_site():
    steps = days("2023-06-05", 2, load=lambda _: 3500)
    tariff = ALL_HOURS | {"last_peak": "1000 kW", "other_load": "400 kW"}
    assert peak_kw(tariff, steps, "shift") == pytest.approx(600, abs=1)


def test_the_fall_back_of_plan_sets_no_peak_either(monkeypatch):
    monkeypatch.setattr("coldshift.planning.month.MOST_CHARGES", 0)
    steps = days("2023-06-05", 0.25, load=lambda _: 3500)
    run = replay(planning_plant(ALL_HOURS), steps, "plan")
    assert sum(run.fell_back_h.values()) == pytest.approx(6)
    assert run.power_kw.max() <= 1.01 * peak_kw(ALL_HOURS, steps, "fixed")


async def test_a_live_shift_stays_under_the_peak():
    async def billed_kw(last_peak):
        tariff, control = (
            ALL_HOURS | {"last_peak": last_peak},
            {"policy": "shift", "period": "30 s"},
        )
        plant = planning_plant(tariff, control=control, simulator={"step": "10 s"})
        site = Site(plant, at("2023-06-05"), lambda utc_s: 3500 + 100 * math.sin(utc_s / 500))
        await site.run_until(2)
        assert not site.alarms
        return site.bill().months[0].peaks[0].kw

    assert await billed_kw("600 kW") < 605 < 650 < await billed_kw("2000 kW")


async def test_rooms_are_not_charged_past_the_peak():
    async def billed_kw(last_peak):
        site = room_site("shift", ALL_HOURS | {"last_peak": last_peak}, 5000)
        await site.run_until(3)
        return site.bill().months[0].peaks[0].kw

    assert await billed_kw("0 kW") < await billed_kw("2000 kW") - 20


def test_with_a_history_or_last_months_peak_the_first_day_does_not_set_the_month(tmp_path):
    def afternoons(utc_s):
        return 6500 if 12 <= (utc_s - at("2023-06-05")) / 3600 % 24 < 17 else 1500

    steps = days("2023-06-05", 1, load=afternoons)
    known = with_history(tmp_path, ALL_HOURS, days("2023-05-22", 14, 3600, afternoons))
    assert peak_kw(ALL_HOURS, steps, "plan") > 800
    assert peak_kw(known, steps, "plan") <= 700
    assert peak_kw(ALL_HOURS | {"last_peak": "700 kW"}, steps, "plan") <= 700


def test_a_history_is_moved_on_by_whole_weeks_and_its_future_is_not_looked_at():
    memory, hours = PlannerMemory(LoadHistory((-1.0,), 1000, 0.0, 1)), np.arange(2000.0)
    assert with_past(memory, hours * 3600, hours).load.hourly_kw[-3:] == (997, 998, -1)
    old = with_past(memory, hours[:700] * 3600, hours[:700]).load.hourly_kw
    assert (len(old), old[-2]) == (672, 998 - 2 * 168)
    assert with_past(memory, hours[1000:] * 3600, hours[1000:]) is memory


async def test_a_live_plan_reads_its_history_and_says_if_it_cannot(tmp_path):
    async def begun(tariff):
        plant = planning_plant(tariff, control={"period": "30 s"}, simulator={"step": "10 s"})
        site = Site(plant, at("2023-06-05"), load_kw)
        await site.run_until(0.1)
        assert site.planning.pilot.plan
        return site.planning

    planning = await begun(with_history(tmp_path, DEMAND, days("2023-06-02", 3, 3600)))
    assert len(planning.pilot.memory.load.hourly_kw) == 72
    lacking = DEMAND | {"history": str(tmp_path / "none.csv")}
    (alarm,) = (await begun(lacking)).alarms(acting=True)
    assert "none.csv" in alarm.text
    with pytest.raises(InputError, match=r"\[tariff\] history: .*none.csv"):
        replay(planning_plant(lacking), days("2023-06-05", 1), "plan")


def test_busy_days_that_are_over_raise_no_peak(tmp_path):
    past = days("2023-05-18", 14, 3600, lambda utc_s: load_kw(utc_s, 2200))
    busy = Steps(past.times_s, past.load_kw * np.repeat([1.5, 1.0], [5 * 24, 9 * 24]), 3600)
    steps = days("2023-06-01", 3, load=lambda utc_s: load_kw(utc_s, 2200))
    tariff = with_history(tmp_path, DEMAND | ALL_HOURS | {"energy": DEMAND["energy"]}, busy)
    assert peak_kw(tariff, steps, "plan") < 263  # the cheapest machine alone


def totals(tariff, steps):
    plant = planning_plant(tariff)
    return [
        bill(load_rate(plant), steps.times_s, steps.step_s, replay(plant, steps, policy).power_kw)
        for policy in ("plan", "fixed")
    ]


@pytest.mark.parametrize("steady_kw", [1500, 2990, 3500, 4900])
@pytest.mark.parametrize("tariff", [ALL_HOURS, DEMAND], ids=["one charge", "two"])
def test_on_a_steady_load_plan_costs_no_more_than_fixed(steady_kw, tariff):
    """One machine at 2990 kW stores so slowly that it takes days to spare a second charge."""
    count = 4 if (steady_kw, tariff) == (2990, DEMAND) else 1
    plan, fixed = totals(tariff, days(f"2023-06-{31 - count}", count, 60.0, lambda _: steady_kw))
    assert plan.total <= fixed.total * (1 + 1e-6)


def test_a_first_day_sets_no_peak_on_a_mere_guess():
    plan, fixed = totals(HOURS_USE, days("2023-06-29", 2))
    assert plan.total < fixed.total
    assert plan.months[0].peaks[0].kw <= fixed.months[0].peaks[0].kw
