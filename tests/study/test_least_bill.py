import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from coldshift.control.model.curve import Curve
from coldshift.readers.series import Steps
from coldshift.study.bound import bound_kw
from coldshift.study.least_bill import least_bill
from coldshift.study.replay import replay
from coldshift.tariff.bill import bill
from coldshift_config.errors import InputError
from support.made_up.plants import TABLE_I, make_plant
from support.made_up.rates import WHOLE, at, series_rate, urdb_rate, written_rate
from support.oracles.highs import random_curves

PAPER = [Curve(points) for points in TABLE_I.values()]
BEGINS_S = at("2024-05-31")[0]


def store_of(capacity_kwh, loss_percent=0.5, penalty_percent=0):
    store = {"capacity": f"{capacity_kwh} kWh", "loss": f"{loss_percent} %/h"}
    store["cold_penalty"] = f"{penalty_percent} %"
    return make_plant(store=store).store if capacity_kwh else None


def steps_of(load_kw, step_s, late_s=0):
    times_s = BEGINS_S + late_s + step_s * np.arange(len(load_kw))
    return Steps(times_s, np.array(load_kw, dtype=float), step_s)


def by_scipy(curves, store, rate, steps):
    """Step by step, with each machine's time shared among the corners of its curve and rest."""
    count, step_h, priced = len(steps.load_kw), steps.step_s / 3600, rate.over(steps.times_s)
    corners = [
        (machine, kw, power * penalty)
        for machine, c in enumerate(curves)
        for kw, power, penalty in [
            (c.most_kw, c.most_kw * c.best_kw_per_kw, 1),
            *(
                (*point, 1 + (store.cold_penalty if store else 0))
                for point in zip(c.coolings_kw, c.powers_kw, strict=True)
            ),
        ]
    ]
    machine, cooling_kw, power_kw = np.array(corners).T
    each, peaks = sparse.eye(count), len(priced.demands)
    power = sparse.kron(each, [power_kw], "csr")
    kept = 1 - (store.loss_per_h if store else 0) * step_h
    level = kept * sparse.eye(count, k=-1) - each
    balance = sparse.hstack(
        [sparse.kron(each, [cooling_kw * step_h]), level, np.zeros((count, peaks))]
    )
    shares = sparse.kron(each, machine == np.arange(len(curves))[:, None])
    limits = [sparse.hstack([shares, sparse.csr_matrix((shares.shape[0], count + peaks))])]
    for number, demand in enumerate(priced.demands):
        quarters = steps.times_s // 900
        mean = sparse.csr_matrix(quarters == np.unique(quarters[demand.applies])[:, None])
        peak = np.tile(-np.eye(count + peaks)[count + number], (mean.shape[0], 1))
        limits.append(sparse.hstack([mean @ power * step_h * 4, peak]))
    limits = sparse.vstack(limits)
    result = linprog(
        [
            *priced.energy_per_kwh @ power * step_h,
            *[0] * count,
            *(d.per_kw for d in priced.demands),
        ],
        limits,
        np.arange(limits.shape[0]) < shares.shape[0],
        balance,
        steps.load_kw * step_h,
        [(0, 1)] * power.shape[1]
        + [(0, store.capacity_kwh if store else 0)] * count
        + [(0, None)] * peaks,
    )
    return result.fun


@pytest.mark.parametrize("prices", ["urdb", "negative"])
@pytest.mark.parametrize(("capacity_kwh", "loss_percent"), [(0, 0), (4000, 0), (16_000, 3)])
@pytest.mark.parametrize("seed", [1, 2])
def test_it_equals_an_independent_programme(tmp_path, seed, capacity_kwh, loss_percent, prices):
    rng = np.random.default_rng(seed)
    curves, store = random_curves(rng, 3, "bent"), store_of(capacity_kwh, loss_percent, 8)
    steps = steps_of(rng.uniform(0, 0.9, 24).repeat(8) * sum(c.most_kw for c in curves), 900)
    rate = urdb_rate(tmp_path, WHOLE)
    if prices == "negative":
        rate = series_rate(BEGINS_S, 3600, rng.normal(0.05, 0.2, 48), rate.charges * (seed - 1))
    least = least_bill(curves, store, rate, steps)
    assert least.total == pytest.approx(by_scipy(curves, store, rate, steps), rel=1e-6)
    assert [month.label for month in least.months] == ["2024-05", "2024-06"]


@pytest.mark.parametrize("mean_price", [0.3, -0.1])
@pytest.mark.parametrize("price_every_s", [300, 3600])
def test_no_schedule_by_the_minute_beats_it(price_every_s, mean_price):
    rng = np.random.default_rng(price_every_s)
    steps, store = steps_of(rng.uniform(1000, 6000, 240), 60, late_s=420), store_of(4000, 5)
    rate = series_rate(BEGINS_S, price_every_s, rng.normal(mean_price, 0.1, 60))
    finest = by_scipy(PAPER, store, rate, steps)
    assert 0 <= finest - least_bill(PAPER, store, rate, steps).total < 0.02 * abs(finest)


@pytest.mark.parametrize(("step_s", "within"), [(60, 2e-3), (900, 1e-5), (3600, 1e-5)])
@pytest.mark.parametrize("capacity_kwh", [0, 4000])
@pytest.mark.parametrize("peak_kw", [7000, 14_000])
def test_at_a_flat_price_it_is_the_bound(peak_kw, capacity_kwh, step_s, within):
    load_kw = np.random.default_rng(3).uniform(0, peak_kw, 40).repeat(3600 // step_s)
    rate, store = written_rate(energy=[{"price": "0.1 $/kWh"}]), store_of(capacity_kwh)
    least = least_bill(PAPER, store, rate, steps_of(load_kw, step_s))
    assert 1 - within < least.total / (4 * bound_kw(PAPER, store, load_kw, step_s)) < 1 + 1e-9


def test_a_negative_price_pays_for_running_at_the_worst_point():
    rate, steps = series_rate(BEGINS_S, 3600, [-1.0]), steps_of([220], 3600)
    assert least_bill(PAPER[:1], None, rate, steps).total == pytest.approx(-124)


@pytest.mark.parametrize("policy", ["fixed", "optimal", "shift"])
def test_no_replay_beats_it_across_a_gap(tmp_path, policy):
    plant, rate = make_plant(), urdb_rate(tmp_path, WHOLE)
    steps = steps_of(3500 + 2000 * np.sin(np.arange(600) / 40), 240, late_s=77)
    steps.times_s[300:] += 30_000
    paid = bill(rate, steps.times_s, 240, replay(plant, steps, policy).power_kw)
    assert 0.5 * paid.total < least_bill(PAPER, plant.store, rate, steps).total < paid.total


def test_missing_loads_are_refused():
    with pytest.raises(InputError, match="a load in every step"):
        least_bill(PAPER, None, series_rate(BEGINS_S, 3600, [1.0]), steps_of([np.nan], 60))


def test_a_ratchet_makes_the_least_bill_shave_a_peak_that_one_month_would_not():
    """1,000 kWh of cooling, stored in the cheap hour before it is needed or spread over both."""
    energy = [{"price": "1 $/kWh"}, {"price": "4 $/kWh", "hours": "23-24"}]
    steps = Steps(at("2023-01-31T22:00") + 3600.0 * np.arange(3), np.array([0, 1000.0, 0]), 3600.0)
    store = store_of(2000, 0)
    peaks_kw = []
    for ratchet in ({}, {"ratchet": {"share": "100 %"}}):
        rate = written_rate(energy=energy, demand=[{"price": "2 $/kW"}], **ratchet)
        peaks_kw.append(least_bill(PAPER[:1], store, rate, steps).months[0].peaks[0].kw)
    whole_kw = 1000 * PAPER[0].best_kw_per_kw
    assert peaks_kw == pytest.approx([whole_kw, whole_kw / 2])
