import numpy as np
import pytest

from coldshift.control.model.curve import Curve
from coldshift.readers.series import Steps
from coldshift.study.bound import bound_kw
from coldshift.study.replay import replay
from coldshift_simulators.loads import weekly_rhythm
from support.made_up.plants import TABLE_I, make_plant
from support.oracles.limits import broken_limits
from support.rigs.closed_loop import run_closed_loop

TWO = {"A": [[100, 80], [1000, 200]], "B": [[80, 70], [800, 190]]}
VARIABLE_SPEED = {"V": [[200, 50], [1200, 130], [2000, 260]], "S": [[150, 130], [1500, 330]]}


def minutes(load_kw):
    load_kw = np.asarray(load_kw, dtype=float)
    return Steps(60.0 * np.arange(len(load_kw)), load_kw, 60.0)


def days_of(mean_kw, days):
    load = weekly_rhythm(mean_kw)
    return minutes([load(60 * minute) for minute in range(days * 1440)])


def above_the_bound(plant, result):
    curves = [Curve(machine.curve) for machine in plant.compressors]
    return result.mean_kw / bound_kw(curves, plant.store, result.steps.load_kw, 60.0) - 1


@pytest.mark.parametrize(
    ("curves", "capacity", "mean_kw"),
    [(TABLE_I, "3000 kWh", 3900), (TABLE_I, "16 MWh", 2400), (TWO, "1000 kWh", 900)],
)
def test_it_comes_near_the_bound_with_few_starts_and_no_broken_limit(curves, capacity, mean_kw):
    plant = make_plant(curves, store={"capacity": capacity})
    result = replay(plant, days_of(mean_kw, 14))
    assert 0 <= above_the_bound(plant, result) < 0.015
    assert max(result.starts.values()) <= 12 * 14
    assert broken_limits(plant, result) == []


def test_machines_run_at_their_best_point_or_not_at_all():
    result = replay(make_plant(), minutes([4000] * 1440))
    assert set(result.cooling_kw[:, 0]) == {3000}
    assert set(result.cooling_kw[:, 1]) == {0, 2126}
    assert not result.cooling_kw[:, 2:].any()


def test_a_variable_speed_machine_cycles_at_its_best_point_not_at_full_load():
    result = replay(make_plant(VARIABLE_SPEED), minutes([700] * 1440))
    assert set(result.cooling_kw[:, 0]) == {0, 1200}


def test_a_variable_speed_machine_is_pushed_before_a_dearer_one_starts():
    result = replay(make_plant(VARIABLE_SPEED), minutes([1700] * 1440))
    assert result.starts == {"V": 1, "S": 0}
    assert result.unmet_kwh < 20


def test_a_huge_store_carries_the_cheapest_machine_through_the_weekend_and_ends_near_empty():
    plant = make_plant(store={"capacity": "100 MWh", "loss": "0 %/h"})
    result = replay(plant, days_of(3900, 12))
    assert result.starts["C1"] == 1
    assert result.stored_kwh[-1] < 2500


def test_the_store_is_left_low_once_a_week_has_shown_no_use_for_it():
    result = replay(make_plant(store={"capacity": "16 MWh"}), minutes([1500] * 1440 * 10))
    assert result.stored_kwh[-1440:].max() < 3000


@pytest.mark.parametrize("seed", range(3))
def test_sudden_steps_of_load_keep_the_store_within_its_band(seed):
    hourly_kw = np.random.default_rng(seed).choice([0, 400, 2500, 4500, 7000], size=96)
    plant = make_plant()
    assert broken_limits(plant, replay(plant, minutes(np.repeat(hourly_kw, 60)))) == []


@pytest.mark.parametrize("penalty", ["10 %", "60 %", "120 %", "500 %"])
def test_it_is_never_worse_than_fixed_whatever_cold_costs(penalty):
    plant, steps = make_plant(store={"cold_penalty": penalty}), days_of(3900, 7)
    assert replay(plant, steps, "shift").mean_kw <= replay(plant, steps, "fixed").mean_kw


@pytest.mark.parametrize("bias", ["20 %", "-20 %"])
async def test_in_closed_loop_it_holds_the_band_and_saves_despite_a_biased_meter(bias):
    plant = make_plant(simulator={"load_bias": bias, "mean_load": "2800 kW"})
    saving, sim = await run_closed_loop(plant, hours=36)
    assert -1.1 <= saving.coldest_c < 0
    assert saving.warmest_c <= 2.1
    assert saving.trips == 0
    assert saving.saving > 0.08
    assert sum(panel.held_s for panel in sim.panels.values()) == 0
