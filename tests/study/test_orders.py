from itertools import permutations

import numpy as np
import pytest

from coldshift.control.model.filling import water_fill
from coldshift.control.model.plant import Model
from coldshift.study import orders, paper
from coldshift.study.orders import Orders
from support.made_up.comparisons import random_plant
from support.made_up.plants import make_plant
from support.oracles.highs import KINDS


def filled_kw(model, order, loads_kw):
    """By the controller's own water filling, one load at a time."""
    return np.mean([model.power_kw(water_fill(model.machines, order, kw)) for kw in loads_kw])


@pytest.mark.parametrize("kind", KINDS)
def test_the_best_and_worst_are_those_of_trying_every_order(kind):
    for seed in range(3):
        model = Model(random_plant(seed, 5, kind))
        loads_kw = np.random.default_rng(seed).uniform(0, (0.4, 0.8, 1.2)[seed] * model.most_kw, 30)
        tried = {order: filled_kw(model, order, loads_kw) for order in permutations(range(5))}
        found = Orders(model, loads_kw).extremes()
        assert found.exact
        assert tried[found.best] == pytest.approx(min(tried.values()))
        assert tried[found.worst] == pytest.approx(max(tried.values()))


@pytest.mark.parametrize("kind", KINDS)
def test_an_order_costs_what_water_filling_costs_also_at_the_edges_of_its_stages(kind):
    model, order = Model(random_plant(7, 6, kind)), (3, 0, 5, 1, 4, 2)
    edges_kw = np.cumsum([0, *(model.machines[index].curve.most_kw for index in order)])
    loads_kw = np.concatenate([edges_kw, edges_kw + 1, edges_kw + 150, edges_kw[1:] - 1])
    expected = pytest.approx(filled_kw(model, order, loads_kw))
    assert Orders(model, loads_kw).mean_kw(order) == expected
    assert paper.in_order(model, order, loads_kw).power_kw.mean() == expected


def test_of_equal_orders_the_plants_own_is_the_best():
    model = Model(make_plant(control={"order": ["C1", "C4", "C3", "C2"]}))
    assert Orders(model, np.array([2500.0])).extremes().best == (0, 3, 2, 1)


def test_a_search_takes_over_from_too_many_orders_and_owns_up(monkeypatch):
    model = Model(random_plant(1, 8, "bent"))
    loads_kw = np.random.default_rng(1).uniform(0, 0.8 * model.most_kw, 200)
    each = Orders(model, loads_kw)
    exact = each.extremes()
    monkeypatch.setattr(orders, "MOST_BANDS", 10)
    monkeypatch.setattr(orders, "SEARCH_BANDS", 10_000)
    found = each.extremes()
    assert (exact.exact, found.exact) == (True, False)
    assert each.mean_kw(found.best) == pytest.approx(each.mean_kw(exact.best), rel=0.002)
    assert each.mean_kw(found.worst) == pytest.approx(each.mean_kw(exact.worst), rel=0.002)
