import json

import numpy as np
import pytest

from coldshift.study import orders
from coldshift.study.compare import compare, replayed_policies
from coldshift.study.replay import replay
from coldshift_config.errors import InputError
from support.made_up.comparisons import AT_ONCE, FLAT_TARIFF, random_plant, steps_of
from support.made_up.plants import make_plant, plant_from, plant_tables
from support.oracles.highs import KINDS

TEN = [
    *("worst_order", "best_order", "optimal_static"),
    *("paper_online_as_printed", "paper_online", "paper_optimum"),
    *("fixed", "optimal", "shift", "bound"),
]
DAY = steps_of(3600 + 1400 * np.sin(np.linspace(0, 2 * np.pi, 288) - 1))


def noted(comparison, words):
    return any(words in note for note in comparison.notes)


def test_all_ten_methods_on_the_load_of_example_1():
    methods = compare(make_plant(control=AT_ONCE), steps_of([3100] * 288)).methods
    assert list(methods) == TEN
    least_kw = 262 + 100 * 427 / 2126
    expected_kw = {
        "best_order": 400.77,
        "optimal_static": 400.77,
        "paper_online_as_printed": 262 + 427,
        "paper_optimum": least_kw,
        "fixed": 428.1,
        "optimal": 400.77,
        "bound": least_kw,
    }
    assert {name: methods[name].mean_kw for name in expected_kw} == pytest.approx(
        expected_kw, abs=0.05
    )
    best = methods["best_order"]
    assert best.order[:2] == ("C1", "C3")
    assert best.energy_kwh == pytest.approx(400.77 * 24, abs=1)
    assert best.saving == pytest.approx(1 - 400.77 / 428.1, abs=1e-3)
    assert best.starts == {"C1": 1, "C2": 0, "C3": 1, "C4": 0}
    assert (best.trim_share, best.store_kwh) == (1, 0)
    printed = methods["paper_online_as_printed"]
    assert (printed.trim_share, printed.store_kwh) == (0, pytest.approx((5126 - 3100) * 24))


def test_starts_and_trim_are_counted_by_the_step():
    steps = steps_of([3000, 0, 3000, 1500])
    method = compare(make_plant({"C1": [[220, 124], [3000, 262]]}), steps).methods["best_order"]
    assert (method.starts, method.trim_share) == ({"C1": 2}, 0.25)


def test_a_machine_at_its_best_point_below_full_load_is_not_in_trim():
    plant = make_plant({"VSD": [[200, 60], [1000, 150], [2000, 500]]})
    comparison = compare(plant, steps_of([1000, 1000, 2000, 1500]))
    assert comparison.methods["best_order"].trim_share == 0.25
    assert noted(comparison, "Most efficient below full load: VSD")


def test_the_policies_are_plain_replays_and_report_their_progress():
    plant, done = make_plant(), []
    methods = compare(plant, DAY, done.append).methods
    assert sum(done) == 288 * len(replayed_policies(plant))
    for policy in ("fixed", "optimal", "shift"):
        alone = replay(plant, DAY, policy)
        assert (methods[policy].mean_kw, methods[policy].starts) == (alone.mean_kw, alone.starts)


@pytest.mark.parametrize("kind", KINDS)
def test_the_methods_rank_as_they_must_on_any_plant(kind):
    plant = random_plant(2, 5, kind)
    most_kw = sum(compressor.curve[-1][0] for compressor in plant.compressors)
    methods = compare(plant, steps_of(DAY.load_kw * most_kw / 7000)).methods
    rising = ("paper_optimum", "bound", "optimal_static", "best_order", "worst_order")
    assert min(np.diff([methods[name].mean_kw for name in rising])) > -1e-6
    assert min(methods[name].fair_kw for name in TEN[6:]) > methods["bound"].mean_kw - 1e-6


def test_without_a_store_shifting_is_left_out_and_said_to_be():
    comparison = compare(make_plant(store=None, tariff=FLAT_TARIFF), DAY)
    assert list(comparison.methods) == [name for name in TEN if name != "shift"]
    assert noted(comparison, "shift and plan are left out: the plant file has no [store]")


def test_a_load_beyond_the_plant_is_charged_for_and_is_no_saving():
    comparison = compare(make_plant(), steps_of([9237 + 500] * 24))
    for method in comparison.methods.values():
        assert method.owed_kwh >= 500 * 2 - 0.1
        assert method.saving == pytest.approx(0, abs=0.01)
    flat_out_kw = 262 + 427 + 356 + 494
    assert comparison.methods["bound"].fair_kw == pytest.approx(flat_out_kw + 500 * 494 / 2351)
    assert noted(comparison, "beyond the plant's 9,237 kW for 2.0 h")


def test_a_store_carries_the_bound_over_a_short_peak_beyond_the_plant():
    methods = compare(make_plant(), steps_of([1000, 1000, 10_237], 3600)).methods
    assert (methods["optimal_static"].unmet_kwh, methods["bound"].unmet_kwh) == (1000, 0)


def test_no_load_is_no_error():
    comparison = compare(make_plant(), steps_of([0] * 24))
    summary = json.loads(json.dumps(comparison.summary(), allow_nan=False))
    assert summary["methods"]["worst_order"]["mean_kw"] == 0
    assert noted(comparison, "zero throughout")


def test_no_method_uses_a_machine_that_is_out_of_service():
    tables = plant_tables()
    tables["compressor"][0]["out_of_service"] = True
    comparison = compare(plant_from(tables), DAY)
    for name in TEN[:-1]:
        assert not comparison.methods[name].cooling_kw[:, 0].any()
    assert comparison.methods["bound"].mean_kw > DAY.load_kw.mean() * 427 / 2126
    assert noted(comparison, "used by no method: C1")


def test_with_32_machines_it_says_that_not_every_order_was_tried(monkeypatch):
    monkeypatch.setattr(orders, "MOST_BANDS", 20_000)
    monkeypatch.setattr(orders, "SEARCH_BANDS", 5_000)
    comparison = compare(random_plant(0, 32, "straight"), steps_of(DAY.load_kw[::24] * 8, 3600))
    assert not comparison.summary()["every_order_tried"]
    assert noted(comparison, "Not every order of the 32 machines")


@pytest.mark.parametrize("loads_kw", [[], [3000, np.nan], [3000, -1]])
def test_a_missing_or_negative_load_is_refused(loads_kw):
    with pytest.raises(InputError, match="in every step"):
        compare(make_plant(), steps_of(loads_kw))


def test_a_tariff_adds_plan_and_a_bill_for_each_method_by_month():
    comparison = compare(make_plant(tariff=FLAT_TARIFF), steps_of([3100] * 96, 900))
    assert list(comparison.methods) == [*TEN[:-1], "plan", "bound"]
    bills = comparison.bills
    assert list(bills.methods) == [*TEN[:-1], "plan"]
    months = bills.methods["optimal_static"].months
    assert [month.label for month in months] == ["2024-05", "2024-06"]
    for month in months:
        assert (month.energy, month.demand) == pytest.approx((400.77 * 1.2, 400.77 * 12), abs=0.1)
    assert bills.least.total <= min(bills.methods[each.name].total for each in comparison.policies)
