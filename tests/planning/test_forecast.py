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


def test_the_first_day_stays_near_the_present_load():
    guesses_kw = forecast(
        remember(LoadHistory(), at("2023-06-05"), 2000), 2000, 24, ZONE
    ).guesses_kw
    assert guesses_kw[:, 0] == pytest.approx(2000)
    assert guesses_kw[:, -1].min() < 2000 < guesses_kw[:, -1].max()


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
