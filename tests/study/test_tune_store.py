from dataclasses import replace

import numpy as np
import pytest

from coldshift.study.tune.balance import Balance
from coldshift.study.tune.store import estimate_store
from support.made_up.plants import make_plant
from support.made_up.store_logs import proportional, room_log, simulator_log


def assert_near(figure, truth, share):
    assert figure.value == pytest.approx(truth, rel=share)
    assert figure.low <= truth <= figure.high


@pytest.mark.parametrize(
    ("kwh_per_k", "loss_per_h", "air_share"), [(800, 0.02, 0), (5000, 0.005, 0), (800, 0.05, 0.1)]
)
def test_capacity_and_loss_are_recovered_past_a_biased_meter(kwh_per_k, loss_per_h, air_share):
    log = room_log(kwh_per_k=kwh_per_k, loss_per_h=loss_per_h, air_share=air_share, meter=1.2)
    found = estimate_store(log)
    assert_near(found.kwh_per_k, kwh_per_k, 0.03)
    assert_near(found.loss_per_h, loss_per_h, 0.15)


async def test_the_simulators_store_is_recovered_from_a_run_of_the_agent():
    log = await simulator_log(make_plant(simulator={"mass_kwh_per_k": 1800.0}), hours=12)
    assert_near(estimate_store(log).kwh_per_k, 1800, 0.1)


def test_without_a_meter_the_capacity_is_found_and_the_loss_is_not_claimed():
    found = estimate_store(room_log(meter=None))
    assert_near(found.kwh_per_k, 800, 0.05)
    assert found.loss_per_h is None
    assert "Log the load too" in found.notes[-1]


def test_a_loss_too_small_to_measure_is_given_a_limit():
    found = estimate_store(room_log(loss_per_h=0))
    assert found.loss_per_h is None
    assert "at most 0.1" in found.notes[-1]


def test_a_day_shows_the_capacity_but_not_the_loss():
    found = estimate_store(room_log(days=1))
    assert_near(found.kwh_per_k, 800, 0.05)
    assert "needs 3 days" in found.notes[-1]


def test_gaps_and_defrosts_do_not_move_the_capacity():
    log = room_log(days=4)
    log.temperature_c[2000:2600] = log.cooling_kw[4000:4003] = np.nan
    log.temperature_c[np.arange(4 * 1440) % 720 < 20] += 3
    assert_near(estimate_store(log).kwh_per_k, 800, 0.05)


def changed(column, change):
    log = room_log(days=2)
    return replace(log, **{column: change(getattr(log, column))})


@pytest.mark.parametrize(
    ("make", "why"),
    [
        (lambda: room_log(days=1, every_min=60), "too few values"),
        (lambda: room_log(every_min=300), "more than 4 h apart"),
        (lambda: changed("temperature_c", np.ones_like), "moves by only 0.0 K"),
        (lambda: changed("temperature_c", np.negative), "explain too little"),
        (lambda: changed("cooling_kw", np.zeros_like), "explain too little"),
        (lambda: changed("cooling_kw", np.random.default_rng(0).permutation), "explain too little"),
        (lambda: room_log(proportional, days=4), "explain too little"),
        (lambda: room_log(proportional, days=4, meter=None), "only drifts"),
    ],
)
def test_a_log_that_cannot_tell_says_why_and_what_to_log(make, why):
    found = estimate_store(make())
    assert (found.kwh_per_k, found.loss_per_h) == (None, None)
    assert why in found.notes[0]
    assert "pulled down" in found.notes[0]


def test_the_load_that_a_log_implies_is_free_of_the_machines_cycling():
    log = room_log(days=2, loss_per_h=0, meter=1.0)
    implied = Balance(replace(log, load_kw=None)).implied_load(800)
    misses_kw = implied.load_kw - np.interp(implied.times_s, log.times_s, log.load_kw)
    assert np.abs(misses_kw).mean() < 40 < 400 < np.abs(log.cooling_kw - log.load_kw).mean()
