import json

import numpy as np
import pytest

from coldshift.planning.memory import PlannerMemory, with_loads, with_power
from coldshift.service.saved_state.planner_memory import memory_from_saved, memory_to_saved
from coldshift.tariff.bill import bill
from coldshift.tariff.loading import load_rate
from support.made_up.planning import DEMAND, at, planning_plant

RATE = load_rate(planning_plant(DEMAND))
JUNE = 2023 * 12 + 5


def entered(memory, first, powers_kw, step_s=60):
    for count, kw in enumerate([0, *powers_kw]):
        memory = with_power(memory, RATE, at(first) + count * step_s, kw, 300)
    return memory


def test_the_running_peaks_are_those_of_the_bill():
    power_kw = np.random.default_rng(1).uniform(0, 1000, 2500)
    memory = entered(PlannerMemory(), "2023-06-30", power_kw.tolist(), step_s=72)
    months = bill(RATE, at("2023-06-30") + 72.0 * np.arange(2500), 72, power_kw).months
    billed = {(JUNE + n, p.name): p.kw for n, month in enumerate(months) for p in month.peaks}
    assert memory.peaks_kw == pytest.approx(billed)


def test_time_unseen_sets_no_peak_and_loses_none():
    memory = entered(PlannerMemory(), "2023-06-05 10:00", [900] * 10)
    memory = with_power(memory, RATE, at("2023-06-05 12:00"), 5000, 300)
    assert memory.peaks_kw == {(JUNE, "all hours"): pytest.approx(600)}


@pytest.mark.parametrize("wrong", ["1970-01-02", "2038-01-01"])
def test_a_clock_that_is_wrong_for_a_while_loses_no_peak(wrong):
    memory = entered(PlannerMemory(), "2023-06-05 10:00", [900] * 15)
    memory = entered(entered(memory, wrong, [100] * 60), "2023-06-05 11:00", [100] * 15)
    assert memory.peaks_kw[JUNE, "all hours"] == pytest.approx(900)


RELEASED = """{
  "metered": true,
  "load": {"hourly_kw": [3000.0], "hour": 468328, "sum_kw": 3100.0, "samples": 1},
  "others": {"hourly_kw": [500.0], "hour": 468328, "sum_kw": 520.0, "samples": 1},
  "peaks": [{"year": 2023, "month": 6, "charge": "all hours", "kw": 900.0}],
  "until_utc_s": 1685980800.0,
  "quarter_kwh": 12.5
}"""


def test_the_saved_form_is_the_released_one():
    memory = PlannerMemory(
        peaks_kw={(JUNE, "all hours"): 900.0}, until_s=1685980800.0, quarter_kwh=12.5
    )
    memory = with_loads(with_loads(memory, 1685977200, 3000, 500), 1685980800, 3100, 520)
    assert memory_to_saved(memory, metered=True) == json.loads(RELEASED)
    assert memory_from_saved(json.loads(RELEASED), metered=True) == memory


def test_the_sites_peaks_are_not_taken_for_the_compressors():
    memory = memory_from_saved(json.loads(RELEASED), metered=False)
    assert (memory.peaks_kw, memory.load.hourly_kw) == ({}, (3000.0,))
