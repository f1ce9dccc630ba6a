import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coldshift.study.fit import fit_curve
from coldshift_config.errors import InputError
from support.made_up.machine_logs import (
    SHAPES,
    error_against_a_line,
    made_log,
    weathered_log,
    worst_miss,
)
from support.made_up.plants import make_plant

STRAIGHT = SHAPES["straight"]


def warned(fit, words):
    return any(words in warning for warning in fit.warnings)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_known_curve_is_recovered_to_2_percent_with_its_own_bends(shape):
    curve = SHAPES[shape]
    fit = fit_curve(*made_log(0, curve)[:2])
    assert worst_miss(fit.curve, curve) < 0.02
    assert shape == "smooth" or len(fit.curve) == len(curve)
    assert not fit.warnings


def test_a_noisy_meter_at_full_load_neither_moves_nor_bends_the_end():
    fit = fit_curve(*made_log(1, STRAIGHT, meter=0.02, at_full=0.3)[:2])
    assert worst_miss(fit.curve, STRAIGHT) < 0.01
    assert len(fit.curve) == 2


def test_rows_in_no_order_are_not_taken_for_starts():
    cooling, power, _ = made_log(2, SHAPES["concave"])
    order = np.random.default_rng(2).permutation(len(power))
    fit = fit_curve(cooling[order], power[order])
    assert worst_miss(fit.curve, SHAPES["concave"]) < 0.02
    assert fit.rows["starting"] == 0


def test_a_steep_first_part_on_which_the_machine_runs_often_is_kept():
    curve = [[200, 60], [650, 190], [2000, 300]]
    assert worst_miss(fit_curve(*made_log(0, curve)[:2]).curve, curve) < 0.02


def test_starts_that_ramp_up_from_nothing_are_no_part_of_the_curve():
    cooling, power, _ = made_log(0, SHAPES["concave"], outliers=0)
    ramp = np.linspace(0.2, 0.95, 200)
    cooling[::15], power[::15] = 239 * ramp, 150 * ramp
    assert fit_curve(cooling, power).curve[0] == pytest.approx((239, 150), rel=0.15)


def test_every_row_is_accounted_for_and_the_error_is_the_noise():
    cooling, power, _ = made_log(3, STRAIGHT, rows=2000, outliers=0)
    cooling[np.isin(np.arange(2000) % 200, (40, 41, 42))] = 100  # each start cools at once
    power[100:107], power[150:153] = np.nan, 99_999
    fit = fit_curve(cooling, power, times_s=60.0 * np.arange(2000))
    starting = 10 * 5 + 9  # five minutes after each start, and the row before each stop
    used = 2000 - 400 - 7 - 3 - starting
    expected = {"used": used, "outliers": 3, "starting": starting, "stopped": 400, "blank": 7}
    assert fit.rows == expected
    assert fit.error_share == pytest.approx(0.03 * np.sqrt(2 / np.pi), rel=0.06)


@pytest.mark.parametrize("seed", range(8))
def test_on_a_widely_scattered_log_it_is_no_worse_than_a_least_squares_line(seed):
    cooling, power = weathered_log(seed, rows=(300, 2000)[seed % 2])
    fit, runs = fit_curve(cooling, power), power > 0
    ratio = error_against_a_line(fit.curve, cooling[runs], power[runs])
    assert ratio <= 1
    assert fit.running_error_kw / fit.line_error_kw == pytest.approx(ratio)
    assert warned(fit, "scatter widely")


def test_scatter_alone_makes_no_bend():
    for seed in range(3):
        assert len(fit_curve(*made_log(seed, STRAIGHT, rows=600, noise=0.15)[:2]).curve) == 2


def test_a_log_of_part_of_the_range_is_warned_of_and_carried_on_to_given_ends():
    cooling = np.linspace(2400, 3000, 200)
    power = np.interp(cooling, *np.array(STRAIGHT).T)
    assert warned(fit_curve(cooling, power), "too little of the range: only 2,400 to 3,000 kW")
    fit = fit_curve(cooling, power, least_kw=220, most_kw=3000)
    assert np.array(fit.curve) == pytest.approx(np.array(STRAIGHT), abs=0.05)
    assert warned(fit, "is a guess")


def test_a_hole_in_the_range_is_warned_of():
    cooling = np.append(np.linspace(220, 500, 100), np.linspace(2700, 3000, 100))
    assert warned(fit_curve(cooling, 113 + 0.05 * cooling), "next to nothing from 500 to 2,700")


def test_swapped_columns_are_warned_of():
    cooling, power, _ = made_log(0, STRAIGHT, rows=400)
    assert warned(fit_curve(power, cooling), "swapped")


@pytest.mark.parametrize(
    ("cooling", "ends", "words"),
    [
        ([0, 0, 0, 900, 1000], {}, "runs in 2 of 5 rows"),
        ([900] * 5, {}, "one point and no curve"),
        ([500, 600, 700, 800, 900], {"least_kw": 950}, "below the --most"),
    ],
)
def test_what_gives_no_curve_is_refused(cooling, ends, words):
    cooling = np.array(cooling, dtype=float)
    with pytest.raises(InputError, match=words):
        fit_curve(cooling, 100 + cooling / 10, **ends)


CELLS = st.floats(1, 1e5) | st.sampled_from([0.0, -5.0, 500.0, np.nan])


@settings(max_examples=40)
@given(st.lists(st.tuples(CELLS, CELLS), min_size=6, max_size=40))
def test_any_log_gives_a_refusal_or_a_curve_that_the_plant_file_takes(rows):
    try:
        curve = fit_curve(*np.array(rows).T).curve
    except InputError:
        return
    assert make_plant({"A": [list(point) for point in curve]}).compressors[0].curve == curve
