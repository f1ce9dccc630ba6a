import numpy as np
import pytest

from coldshift.control.model.curve import Curve
from coldshift.study.bound import bound_kw
from coldshift_config.errors import InputError
from support.made_up.plants import TABLE_I, make_plant
from support.oracles.highs import bound_by_lp_kw, random_curves

PAPER = [Curve(points) for points in TABLE_I.values()]


def store_of(capacity_kwh, loss_percent):
    return make_plant(
        store={"capacity": f"{capacity_kwh} kWh", "loss": f"{loss_percent} %/h"}
    ).store


@pytest.mark.parametrize("step_s", [60, 3600])
@pytest.mark.parametrize("loss_percent", [0, 0.5, 5])
@pytest.mark.parametrize("capacity_kwh", [0, 50, 4000, 100_000])
@pytest.mark.parametrize("peak_share", [0.7, 1.3])
def test_it_equals_the_linear_programme(peak_share, capacity_kwh, loss_percent, step_s):
    rng = np.random.default_rng([capacity_kwh, step_s])
    curves = random_curves(rng, 4, "bent")
    shares = np.repeat(rng.uniform(-0.1, 1, 30), 10) * rng.uniform(0.8, 1, 300)
    loads_kw = shares.clip(0) * peak_share * sum(curve.most_kw for curve in curves)
    store = store_of(capacity_kwh, loss_percent) if capacity_kwh else None
    assert bound_kw(curves, store, loads_kw, step_s) == pytest.approx(
        bound_by_lp_kw(curves, capacity_kwh, loss_percent / 100, loads_kw, step_s), rel=1e-6
    )


def test_the_cheapest_machine_works_ahead_but_not_behind():
    store = store_of(4000, 0)
    assert bound_kw(PAPER, store, np.array([874.0, 5126]), 3600) == pytest.approx(262)
    assert bound_kw(PAPER, store, np.array([5126.0, 0]), 3600) == pytest.approx((262 + 427) / 2)


def test_a_store_that_leaks_all_within_a_step_is_worth_nothing():
    loads_kw = np.tile([1000.0, 5000], 50)
    assert bound_kw(PAPER, store_of(4000, 50), loads_kw, 86400) == pytest.approx(
        bound_by_lp_kw(PAPER, 0, 0, loads_kw, 86400)
    )


@pytest.mark.parametrize("loads_kw", [[], [1000, np.nan]])
def test_missing_loads_are_refused(loads_kw):
    with pytest.raises(InputError, match="a load in every step"):
        bound_kw(PAPER, None, np.array(loads_kw), 60)
