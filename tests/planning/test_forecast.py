import numpy as np
import pytest

from coldshift.control.observe.load_history import LoadHistory, remember
from coldshift.planning.forecast import KEPT_HOURS, forecast
from support.made_up.planning import ZONE, at, load_kw


def errors_kw(load, first, days, ahead_h=24):
    """Of the forecast that is made after that many days."""
    past, times_s = LoadHistory(), at(first) + 3600 * np.arange(days * 24 + ahead_h + 1)
    for time_s in times_s[: days * 24 + 1]:
        past = remember(past, time_s, load(time_s), KEPT_HOURS)
    coming_kw = np.array([load(time_s) for time_s in times_s[days * 24 :]])
    return forecast(past, coming_kw[0], len(coming_kw), ZONE).mean_kw - coming_kw


def test_the_second_day_is_forecast_from_the_first():
    assert np.abs(errors_kw(load_kw, "2023-06-05", 1)).max() < 1


def test_the_first_day_stays_near_the_present_load_with_a_wide_error():
    found = forecast(LoadHistory((1900.0,), int(at("2023-06-05") // 3600)), 2000, 24, ZONE)
    assert found.guesses_kw[:, 0] == pytest.approx(2000)
    assert found.mean_kw == pytest.approx(2000, abs=50)
    assert 200 < found.error_kw[-1] < 600


def test_a_load_that_has_never_moved_is_not_expected_to():
    found = forecast(LoadHistory((2000.0,) * 50, int(at("2023-06-05") // 3600)), 2000, 60, ZONE)
    assert found.guesses_kw == pytest.approx(2000)


@pytest.mark.parametrize(("lasts", "later_kw"), [(True, 600), (False, 0)])
def test_it_learns_whether_a_heavy_morning_tells_of_the_afternoon(lasts, later_kw):
    dice, hour = np.random.default_rng(0), np.arange(24)
    morning_kw, other_kw = dice.normal(0, 300, (2, 28, 1))
    morning_kw[-1] = 600
    afternoon_kw = morning_kw if lasts else other_kw
    days_kw = 3000 + morning_kw * np.isin(hour, range(6, 12)) + afternoon_kw * (hour >= 12)
    *past_kw, now_kw = days_kw.ravel()[:-13]
    past = LoadHistory(tuple(past_kw), int(at("2023-06-28 10:00") // 3600))
    found = forecast(past, now_kw, 8, ZONE)
    assert found.mean_kw[5] == pytest.approx(3000 + later_kw, abs=280)
    assert (found.error_kw[5] < 200) == lasts


@pytest.mark.parametrize("first", ["2023-03-08", "2023-11-01"])
def test_it_follows_the_wall_clock_across_a_change_of_summer_time(first):
    # An hour's slip would miss by up to 390 kW.
    assert np.abs(errors_kw(load_kw, first, 3, ahead_h=48)).max() < 30


def test_a_quiet_weekend_is_learnt():
    monday_s = at("2023-06-05")

    def working_week(time_s):
        return load_kw(time_s) * (0.5 if (time_s - monday_s) // 86400 % 7 >= 5 else 1)

    saturday = errors_kw(working_week, "2023-06-05", 19)
    assert np.abs(saturday).mean() < 0.05 * 1650


def test_a_hot_day_lifts_the_coming_hours():
    def hot_since_yesterday(time_s):
        return load_kw(time_s) + 1000 * (time_s >= at("2023-06-09"))

    assert np.abs(errors_kw(hot_since_yesterday, "2023-06-05", 5, ahead_h=6)).max() < 200
