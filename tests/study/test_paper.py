import numpy as np
import pytest

from coldshift.control.model.plant import Model
from coldshift.study import paper
from support.made_up.comparisons import random_plant, steps_of
from support.made_up.plants import make_plant
from support.oracles.highs import bound_by_lp_kw, least_power_kw

TABLE_I = Model(make_plant())


def test_water_filling_gives_example_1():
    schedule = paper.in_order(TABLE_I, (0, 1, 2, 3), np.array([3100.0, 0.0]))
    assert schedule.cooling_kw.tolist() == [[2861, 239, 0, 0], [0, 0, 0, 0]]
    assert schedule.power_kw == pytest.approx([428.1, 0], abs=0.05)


def test_the_static_optimum_of_table_i():
    schedule = paper.static_optimum(TABLE_I, np.array([7000.0, 3100, 4000, 3100, 5200, 6000]))
    expected_kw = [1095.19, 400.77, 516.03, 400.77, 733.13, 925.74]
    assert schedule.power_kw == pytest.approx(expected_kw, abs=0.005)
    assert schedule.cooling_kw[1] == pytest.approx([2935, 0, 165, 0])


def test_the_static_optimum_on_bent_curves_is_that_of_highs():
    model = Model(random_plant(3, 5, "bent"))
    loads_kw = np.linspace(50, 1.1 * model.most_kw, 12)
    expected_kw = [least_power_kw(model.curves_in_service, kw) for kw in loads_kw]
    assert paper.static_optimum(model, loads_kw).power_kw == pytest.approx(expected_kw)


def test_algorithm_2_as_printed_overcools_without_end():
    schedule = paper.online(TABLE_I, steps_of([4000] * 120), as_printed=True)
    assert set(schedule.power_kw) == {262 + 427}
    assert schedule.stored_kwh[-1] == pytest.approx((3000 + 2126 - 4000) * 10)


def test_algorithm_2_as_meant_runs_the_second_machine_only_against_a_backlog():
    schedule = paper.online(TABLE_I, steps_of([3000 + 2126 / 4] * 8), as_printed=False)
    assert schedule.cooling_kw.T.tolist() == [[3000] * 8, [2126, 0, 0, 0] * 2, [0] * 8, [0] * 8]


@pytest.mark.parametrize("seed", range(12))
def test_the_shifted_optimum_is_a_linear_programmes_with_an_endless_store(seed):
    model = Model(random_plant(seed, 4, ("straight", "bent")[seed % 2]))
    rng = np.random.default_rng(seed)
    loads_kw = rng.uniform(0, (0.6, 1.0, 1.6)[seed % 3] * model.most_kw, 12).repeat(4)
    schedule = paper.shifted_optimum(model, steps_of(loads_kw))
    expected_kw = bound_by_lp_kw(model.curves_in_service, 1e9, 0, loads_kw, 300)
    assert schedule.power_kw.mean() == pytest.approx(expected_kw, rel=1e-5)


def test_the_shifted_optimum_stores_no_more_than_it_must():
    schedule = paper.shifted_optimum(TABLE_I, steps_of([1000, 1000, 1000, 4000], 3600))
    assert schedule.cooling_kw[:, 0].tolist() == [1000, 1000, 2000, 3000]
    assert schedule.stored_kwh.tolist() == [0, 0, 1000, 0]


def test_proposition_3():
    assert paper.proposition_3(TABLE_I.curves_in_service) == pytest.approx(8.854, abs=5e-4)
    idling = Model(make_plant({"A": [[0, 20], [900, 200]]}))
    assert paper.proposition_3(idling.curves_in_service) is None
