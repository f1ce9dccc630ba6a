import numpy as np
import pytest

from coldshift.control.model.curve import Curve
from coldshift.control.model.optimum import Optimum, optimum
from support.made_up.plants import TABLE_I
from support.oracles.highs import KINDS, least_power_kw, random_curves, solve_split

PAPER = [Curve(points) for points in TABLE_I.values()]


def checked_power_kw(curves, split, load_kw, must_run=0, may_run=-1):
    """The split's power, once it is seen to keep every limit."""
    power_kw = most_kw = 0
    for index, (curve, cooling_kw) in enumerate(zip(curves, split, strict=True)):
        if not may_run >> index & 1:
            assert cooling_kw == 0
            continue
        most_kw += curve.most_kw
        if cooling_kw or must_run >> index & 1:
            assert curve.least_kw <= cooling_kw <= curve.most_kw
            power_kw += curve.power_kw(cooling_kw)
    assert sum(split) >= min(load_kw, most_kw) - 1e-6
    return power_kw


def random_masks(rng, count):
    must_run, barred = (
        sum(1 << index for index in range(count) if rng.random() < 0.25) for _ in range(2)
    )
    return must_run, ~barred


def test_the_papers_plant():
    loads_kw = np.array([3100, 4000, 5200, 6000, 7000.0])
    best = Optimum(PAPER)
    assert best.split(3100) == pytest.approx((2935, 0, 165, 0))
    assert best.power_kw(loads_kw) == pytest.approx(
        [400.77, 516.03, 733.13, 925.74, 1095.19], abs=0.005
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [3, 5, 8, 12])
def test_it_equals_highs(count, kind):
    rng = np.random.default_rng([count, KINDS.index(kind)])
    curves = random_curves(rng, count, kind)
    best = Optimum(curves)
    for masks in [(0, -1), random_masks(rng, count)]:
        for load_kw in rng.uniform(0, sum(curve.most_kw for curve in curves), 2):
            power_kw = checked_power_kw(curves, best.split(load_kw, *masks), load_kw, *masks)
            assert power_kw == pytest.approx(least_power_kw(curves, load_kw, *masks), rel=1e-6)


@pytest.mark.parametrize("kind", ["straight", "bent", "scaled"])
@pytest.mark.parametrize("count", [20, 32])
def test_a_large_plant_is_within_a_thousandth(count, kind):
    rng = np.random.default_rng([count, KINDS.index(kind)])
    curves = random_curves(rng, count, kind)
    best = Optimum(curves)
    for masks in [(0, -1), random_masks(rng, count)]:
        load_kw = rng.uniform(0.2, 0.6) * sum(curve.most_kw for curve in curves)
        power_kw = checked_power_kw(curves, best.split(load_kw, *masks), load_kw, *masks)
        proven_kw = solve_split(curves, load_kw, *masks, mip_rel_gap=3e-4).mip_dual_bound
        assert power_kw <= proven_kw * 1.001


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [6, 16])
def test_power_is_that_of_the_split(count, kind):
    curves = random_curves(np.random.default_rng(count), count, kind)
    best = Optimum(curves)
    loads_kw = np.linspace(-10, 1.05 * sum(curve.most_kw for curve in curves), 500)
    powers_kw = [checked_power_kw(curves, best.split(load), load) for load in loads_kw]
    assert best.power_kw(loads_kw) == pytest.approx(powers_kw)


def test_more_machines_than_a_word_has_bits():
    curves = [Curve([(100, 50), (1000, 150)])] * 70
    split = Optimum(curves).split(2500, must_run=1 << 69, may_run=~1)
    assert split == pytest.approx((0, 1000, 1000, *[0] * 66, 500))


def test_no_load_runs_only_what_must_run():
    best = Optimum(PAPER)
    assert best.split(0) == (0, 0, 0, 0)
    assert best.split(0, must_run=0b1010) == (0, 239, 0, 284)


def test_too_much_load_runs_all_that_may_run():
    best = Optimum(PAPER)
    assert best.split(1e6) == (3000, 2126, 1760, 2351)
    assert best.split(1e6, may_run=0b0110) == (0, 2126, 1760, 0)
    assert best.split(1000, may_run=0) == (0, 0, 0, 0)


def test_a_machine_that_may_not_run_stays_off_even_if_it_must():
    assert Optimum(PAPER).split(1000, must_run=0b0010, may_run=0b0001) == (1000, 0, 0, 0)


def test_a_load_that_just_fills_a_machine_starts_no_other():
    assert Optimum(PAPER).split(3000) == (3000, 0, 0, 0)


def test_a_load_that_is_no_number_is_refused():
    with pytest.raises(ValueError, match="not a number"):
        Optimum(PAPER).split(float("nan"))


@pytest.mark.parametrize("seed", range(8))
def test_identical_machines_never_swap(seed):
    curves = random_curves(np.random.default_rng(seed), 7, "identical")
    best = Optimum(curves)
    for load_kw in np.linspace(0, 7 * curves[0].most_kw, 400):
        assert np.diff(best.split(load_kw)).max() < 1e-6


def test_of_equal_splits_the_one_without_surplus_wins():
    curves = [Curve([(100, 50), (200, 90)]), Curve([(40, 50), (80, 50)])]
    assert Optimum(curves).split(60) == (0, 60)


def test_a_small_cache_changes_no_answer(monkeypatch):
    queries = [(3500, must_run, may_run) for must_run in range(16) for may_run in range(16)]
    roomy = Optimum(PAPER)
    expected = [roomy.split(*query) for query in queries]
    monkeypatch.setattr(optimum, "CACHE_BYTES", 5000)
    tight = Optimum(PAPER)
    assert [tight.split(*query) for query in reversed(queries)] == expected[::-1]


@pytest.mark.parametrize("model", [[(990, 199), (1000, 200)], [(200, 90), (1000, 200)]])
def test_thinning_costs_under_a_thousandth_at_any_load(model):
    """With one model in 18 sizes, every set of full machines can be listed."""
    sizes = np.random.default_rng(0).uniform(0.4, 1.6, 18)
    sums_kw = np.zeros(1)
    for size in sizes:
        sums_kw = np.append(sums_kw, sums_kw + 1000 * size)
    best = Optimum([Curve(np.array(model) * size) for size in sizes])
    kw_per_kw = best.power_kw(sums_kw[1:] - 1e-6) / sums_kw[1:]
    assert 0.2 - 1e-9 < kw_per_kw.min() <= kw_per_kw.max() < 0.2 * 1.001
