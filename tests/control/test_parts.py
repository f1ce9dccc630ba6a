"""Curves, the order, water filling, the history and reasons."""

import pytest

from coldshift.control.model.curve import Curve
from coldshift.control.model.filling import water_fill
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Reason, spoken
from coldshift.control.observe.load_history import KEPT_HOURS, LoadHistory, remember
from support.made_up.plants import TABLE_I, make_plant

BENT = [[200, 50], [1200, 130], [2000, 260]]


@pytest.mark.parametrize(("cooling_kw", "power_kw"), [(0, 50), (700, 90), (1600, 195), (9e9, 260)])
def test_a_curve_is_straight_between_its_points_and_level_beyond(cooling_kw, power_kw):
    assert Curve(BENT).power_kw(cooling_kw) == pytest.approx(power_kw)


def test_machines_are_ranked_by_their_best_point():
    assert Model(make_plant(dict(reversed(TABLE_I.items())))).order == (3, 2, 1, 0)
    assert Curve(BENT).best_kw == 1200
    assert Model(make_plant({"screw": [[100, 60], [2000, 240]], "drive": BENT})).order == (1, 0)


@pytest.mark.parametrize(
    ("load_kw", "cooling_kw"),
    [
        (0, [0, 0, 0, 0]),
        (100, [220, 0, 0, 0]),
        (3000, [3000, 0, 0, 0]),
        (3100, [2861, 239, 0, 0]),
        (5200, [3000, 2035, 165, 0]),
        (20000, [3000, 2126, 1760, 2351]),
    ],
)
def test_water_filling(load_kw, cooling_kw):
    model = Model(make_plant())
    assert water_fill(model.machines, model.order, load_kw) == pytest.approx(cooling_kw)


def history_of(hours):
    """Each hour's mean load is its own number."""
    history = LoadHistory()
    for hour in hours:
        for second, swing_kw in ((0, -1), (1800, 1)):
            history = remember(history, 3600 * hour + second, hour + swing_kw)
    return history


def test_the_history_keeps_the_means_of_the_latest_whole_hours():
    assert history_of(range(1, 500)).hourly_kw == tuple(range(499 - KEPT_HOURS, 499))


def test_missed_hours_repeat_the_day_before():
    assert history_of([*range(100, 130), 132]).hourly_kw[-3:] == (129, 106, 107)


def test_a_clock_set_back_forgets_the_hours_that_will_come_again():
    assert history_of([*range(100, 110), 103, 104]).hourly_kw == (100, 101, 102, 103)
    assert history_of([100, 101, 90]).hourly_kw == ()


def test_a_clock_that_leaps_starts_afresh():
    assert history_of([1, 2, 480_000, 480_001]).hourly_kw == (480_000,)


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(-3, "0 s"), (59.6, "1 min"), (250, "4 min 10 s"), (3605, "1 h"), (90061, "1 d 1 h")],
)
def test_a_duration_is_spoken_in_its_two_largest_units(seconds, words):
    assert spoken(seconds) == words


def test_a_reason_is_put_into_words():
    assert str(Reason("{:,.0f} kW for {:time}", (3100.2, 250))) == "3,100 kW for 4 min 10 s"
