import numpy as np
import pytest
from scipy import stats

from coldshift.study.savings.regression import student
from support.made_up.trials import made_up_trial, scores, trial_of


def test_a_saving_is_found_and_none_is_made_up():
    mean, holds, width, _ = scores(20)
    assert mean == pytest.approx(6, abs=0.5)
    assert holds >= 0.8
    assert width < 5
    assert scores(20, 0.0)[3] <= 0.1


def test_a_gain_that_bends_with_the_weather_is_the_trials_mean_and_is_said_to_depend_on_it():
    times_s, power_kw, on, wet_c = made_up_trial(3, saving=0.0, noise=0.01)
    gain_kw = np.clip(12 * (16 - wet_c), 0, 80)
    found = trial_of(times_s, power_kw - on * gain_kw, on, wet_c).summary()
    assert found["saved_kw"] == pytest.approx(gain_kw.mean(), abs=5)
    assert found["by_weather"]["cooler_kw"] > found["by_weather"]["warmer_kw"] + 30
    assert trial_of(times_s, power_kw, on, wet_c).summary()["by_weather"] is None


@pytest.mark.parametrize("freedom", [3, 5, 60])
def test_students_t(freedom):
    assert student(0.95, freedom) == pytest.approx(stats.t.ppf(0.95, freedom), rel=0.005)


def test_three_blocks_of_each_kind_are_too_few_and_four_will_do():
    found = trial_of(*made_up_trial(1, days=12)).summary()
    assert [found[key] for key in ("saving_pct", "low_pct", "high_pct")] == [None] * 3
    assert found["more_days"] == 4
    assert trial_of(*made_up_trial(1, days=16)).summary()["saving_pct"] is not None


def test_before_and_after_is_no_trial():
    times_s, power_kw, _, wet_c = made_up_trial(1)
    after = 1.0 * (np.arange(len(times_s)) > 200)
    assert trial_of(times_s, power_kw, after, wet_c).summary()["saving_pct"] is None


def test_hours_in_which_the_agent_dropped_out_stay_its_own():
    times_s, power_kw, on, wet_c = made_up_trial(2)
    out = np.isin(np.arange(len(on)) % 144, range(12, 17))
    dropped = trial_of(times_s, power_kw, on * ~out, wet_c)
    assert dropped.summary() == trial_of(times_s, power_kw, on, wet_c).summary()


def test_blocks_are_found_though_every_inner_run_is_two():
    times_s, power_kw, _, wet_c = made_up_trial(1)
    on = np.repeat([1.0, 0, 0, 1, 1, 0, 0, 1, 1, 0], 7 * 24)
    assert trial_of(times_s, power_kw, on, wet_c).blocks == (5, 5)
