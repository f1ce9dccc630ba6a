"""Expected values are worked by hand."""

import json

import numpy as np
import pytest

from coldshift.tariff.bill import bill
from coldshift.tariff.margin import looking_ahead
from coldshift_config.errors import InputError
from support.made_up.planning import HOURS_USE
from support.made_up.rates import FLAT_DEMAND, FLAT_ENERGY, ZONE, at, urdb_rate, written_rate

FLAT = [{"price": "0.1 $/kWh"}]
JULY = 2023 * 12 + 6


def billed(rate, first, power_kw, step_s=3600, zone=ZONE):
    times_s = at(first, zone=zone) + step_s * np.arange(len(power_kw))
    return bill(rate, times_s, step_s, np.array(power_kw, dtype=float))


def test_blocks_in_kwh_per_kw_hold_a_demand_charge(tmp_path):
    tiers = [{"max": 200, "rate": 0.1}, {"max": 400, "rate": 0.04}, {"rate": 0.02}]
    record = FLAT_ENERGY | {"energyratestructure": [[t | {"unit": "kWh/kW"} for t in tiers]]}
    power_kw = [1000] + [500] * 743  # 372,500 kWh
    for rate in urdb_rate(tmp_path, record), written_rate(**HOURS_USE):
        assert billed(rate, "2023-01-01", power_kw).total == pytest.approx(20_000 + 6_900)


def test_a_tier_that_is_never_reached_is_never_charged(tmp_path):
    record = FLAT_ENERGY | FLAT_DEMAND
    record["energyratestructure"] = [[{"max": 1e6, "rate": 0.1}, {"rate": 0.01}]]
    record["flatdemandstructure"] = [[{"max": 4000, "rate": 12}, {"rate": 3}]] * 2
    total = billed(urdb_rate(tmp_path, record), "2023-01-01", [500] * 744).total
    assert total == pytest.approx(37_200 + 6_000)


def test_the_rest_of_the_site_fills_the_first_tiers():
    energy = [FLAT[0] | {"tiers": [{"above": "744 MWh", "price": "5 ct/kWh"}]}]
    demand = [{"price": "0 $/kW", "tiers": [{"above": "1200 kW", "price": "$9/kW-month"}]}]
    rate = written_rate(energy=energy, demand=demand, other_load="1 MW")
    found = billed(rate, "2023-01-01", [500] * 744)
    assert (found.energy, found.demand) == pytest.approx((74_400 + 18_600, 300 * 9))


def test_a_part_month_has_its_share_of_tiers_and_of_the_fixed_charge():
    rate = written_rate(**HOURS_USE, fixed="$10/day")
    whole, part = (billed(rate, "2023-01-01", [500] * hours) for hours in (744, 186))
    assert whole.fixed == pytest.approx(310)
    assert part.total == pytest.approx(whole.total / 4)


def test_a_minimum_tops_the_bill_up():
    rate = written_rate(energy=FLAT, fixed="100 $/month", minimum="1000 $/month")
    months = billed(rate, "2023-01-01", [1] * 744 + [100] * 672).months
    assert [month.total for month in months] == pytest.approx([1000, 6820])


@pytest.mark.parametrize("when", [{}, {"hours": "12am-6am"}])
def test_a_ratchet_holds_later_months_to_the_months_that_count(when):
    ratchet = {"share": "80 %", "months": "Jan", "lookback": 1}
    rate = written_rate(energy=FLAT, demand=[{"price": "10 $/kW"} | when], ratchet=ratchet)
    months = billed(rate, "2023-01-01", [1000] * 31 + [500] * 28 + [100] * 9, 86400).months
    assert [month.demand for month in months] == pytest.approx([10_000, 8_000, 1_000])


@pytest.mark.parametrize("zone", [ZONE, "Asia/Kolkata"])
@pytest.mark.parametrize(("window", "kw"), [("15 min", 800), ("30 min", 600), ("1 h", 300)])
def test_demand_is_a_mean_over_a_window_of_the_local_clock(zone, window, kw):
    rate = written_rate(zone, energy=FLAT, demand=[{"price": "1 $/kW"}], window=window)
    power_kw = [0, 0, 400, 800, 700, 0, 0, 0]
    assert billed(rate, "2023-01-02", power_kw, 900, zone).demand == pytest.approx(kw)


@pytest.mark.parametrize(
    ("holidays", "cheap"),
    [
        ("US", [True, True, False]),
        (["US: Independence Day", "Dec 22"], [True, False, True]),
        (["2023-10-09", "2022-07-04"], [False, True, False]),
    ],
)
def test_a_holiday_is_priced_as_a_sunday(holidays, cheap):
    rate = written_rate(energy=[*FLAT, {"price": "0.3 $/kWh", "days": "M-F"}], holidays=holidays)
    prices = rate.over(at("2023-07-04T23:00", "2023-10-09", "2023-12-22")).energy_per_kwh
    assert (prices == 0.1).tolist() == cheap


@pytest.mark.parametrize(("holiday", "words"), [("XX", "no known"), ("US: Easter", "Labor Day")])
def test_an_unknown_holiday_is_refused_as_the_rate_is_read(holiday, words):
    with pytest.raises(InputError, match=words):
        written_rate(energy=FLAT, holidays=[holiday])


def test_a_delivery_rate_takes_the_price_of_the_supply(tmp_path):
    (tmp_path / "r").write_text(json.dumps(FLAT_ENERGY | {"servicetype": "Delivery"}))
    assert 'supply = "0.07 $/kWh"' in written_rate(urdb=str(tmp_path / "r")).unhonoured[0]
    rate = written_rate(urdb=str(tmp_path / "r"), supply="0.07 $/kWh")
    assert rate.unhonoured == ()
    assert billed(rate, "2023-01-01", [100]).total == pytest.approx(17)


def next_prices(rate, mean_kw, peaks_kw):
    marginal, paid_kw = looking_ahead(rate, JULY, mean_kw, peaks_kw)
    priced = marginal.over(at("2023-07-10"))
    return priced.energy_per_kwh[0], priced.demands[0].per_kw, paid_kw.get((JULY, "all hours"))


@pytest.mark.parametrize(
    ("peak_kw", "per_kwh", "per_kw"),
    [(500, 0.02, 200 * 0.08 + 200 * 0.02), (1000, 0.04, 200 * 0.06), (4000, 0.1, 0)],
)
def test_the_next_kwh_and_kw_under_blocks_in_kwh_per_kw(peak_kw, per_kwh, per_kw):
    found = next_prices(written_rate(**HOURS_USE), 500, {(JULY, "all hours"): peak_kw})
    assert found == pytest.approx((per_kwh, per_kw, peak_kw))


def test_the_next_kw_pays_for_the_months_that_it_will_hold_up():
    rate = written_rate(energy=FLAT, demand=[{"price": "10 $/kW"}], ratchet={"share": "80 %"})
    last_year = {(JULY - ago, "all hours"): 300 if 3 <= ago <= 8 else 1000 for ago in range(1, 13)}
    assert next_prices(rate, 250, last_year) == pytest.approx((0.1, 10 + 6 * 8, 800))


def test_the_floor_leaves_room_for_the_rest_of_the_site():
    stated = {"least_demand": "900 kW", "other_load": "200 kW"}
    rate = written_rate(energy=FLAT, demand=[{"price": "10 $/kW"}], **stated)
    assert next_prices(rate, 250, {}) == pytest.approx((0.1, 10, 700))
