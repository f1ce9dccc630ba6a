from datetime import UTC, datetime

import numpy as np
import pytest

from coldshift.study.bills import bills
from coldshift.study.replay import replay
from coldshift.tariff.loading import load_rate
from coldshift_config.errors import InputError
from support.made_up.planning import DEMAND, FLAT, TIME_OF_USE, at, days, load_kw, planning_plant
from support.made_up.plants import make_plant
from support.oracles.limits import broken_limits


def both(plant, steps):
    results = {policy: replay(plant, steps, policy) for policy in ("plan", "shift")}
    assert broken_limits(plant, results["plan"]) == []
    power_kw = {policy: result.power_kw for policy, result in results.items()}
    return results, bills(plant, load_rate(plant), steps, power_kw)


def test_energy_charges_come_within_3_percent_of_the_least():
    _, billed = both(planning_plant(TIME_OF_USE), days("2023-05-29", 7))
    plan, shift = (billed.methods[name].months[1].total for name in ("plan", "shift"))
    assert plan < min(0.9 * shift, 1.03 * billed.least.months[1].total)


def test_the_cheapest_machine_alone_runs_in_the_hours_of_a_dear_demand_charge():
    _, billed = both(planning_plant(DEMAND), days("2023-05-29", 7))
    plan, shift = (billed.methods[name].months[1] for name in ("plan", "shift"))
    assert plan.peaks[1].kw <= 262 + 1e-6 < shift.peaks[1].kw
    assert plan.total < 0.7 * shift.total


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"store": {"capacity": "4000 kWh", "cold_penalty": "8 %"}},
        {"control": {"order": ["C4", "C3", "C2", "C1"]}},
    ],
)
def test_at_a_flat_price_it_uses_no_more_energy_than_shift(changes):
    results, _ = both(planning_plant(FLAT, **changes), days("2023-06-05", 6))
    assert results["plan"].mean_kw < 1.01 * results["shift"].mean_kw


def test_it_sees_no_future():
    def hot_from_the_third_day(time_s):
        return load_kw(time_s) * (1.4 if time_s >= at("2023-06-07") else 1)

    plant = planning_plant(DEMAND)
    short = replay(plant, days("2023-06-05", 2))
    longer = replay(plant, days("2023-06-05", 3, load=hot_from_the_third_day))
    assert np.array_equal(short.cooling_kw, longer.cooling_kw[: len(short.cooling_kw)])


def test_a_surprise_costs_money_and_breaks_no_limit():
    def surge(time_s):
        return 8800.0 if at("2023-06-07 13:00") <= time_s < at("2023-06-07 23:00") else 2000.0

    plant = planning_plant(DEMAND)
    assert broken_limits(plant, replay(plant, days("2023-06-05", 3, 60.0, surge))) == []


def test_market_prices_are_followed_and_shift_takes_over_where_they_are_missing(tmp_path):
    hours = [hour for hour in range(5 * 24) if not 60 <= hour < 70]
    prices = {hour: 0.04 - 0.06 * np.cos((hour - 3) * np.pi / 12) for hour in hours}
    rows = [
        f"{datetime.fromtimestamp(at('2023-06-05') + 3600 * hour, UTC).isoformat()},{price:.4f}"
        for hour, price in prices.items()
    ]
    (tmp_path / "prices.csv").write_text("\n".join(["time,price", *rows]))
    plant = planning_plant({"prices": str(tmp_path / "prices.csv")})
    results, billed = both(plant, days("2023-06-05", 5.5))
    assert billed.methods["plan"].total < 0.8 * billed.methods["shift"].total
    assert results["plan"].fell_back_h == {"there is no price for this hour": pytest.approx(22)}


@pytest.mark.parametrize(
    ("tables", "missing"), [({}, "tariff"), ({"tariff": FLAT, "store": None}, "store")]
)
def test_plan_names_what_it_lacks(tables, missing):
    with pytest.raises(InputError, match=rf"plan needs a \[{missing}\]"):
        replay(make_plant(**tables), days("2023-06-05", 1), "plan")
