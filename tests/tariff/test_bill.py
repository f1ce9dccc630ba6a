import json
import pickle
from collections import Counter
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from coldshift.tariff.bill import bill
from coldshift.tariff.local_time import local_time
from support.made_up.rates import WHOLE, ZONE, at, series_rate, urdb_rate, written_rate

FLAT = {"energy": [{"price": "0.1 $/kWh"}], "demand": [{"price": "10 $/kW"}]}


@pytest.mark.parametrize(
    "zone", [ZONE, "Australia/Lord_Howe", "Asia/Kathmandu", "Africa/Casablanca"]
)
def test_local_time_is_the_standard_librarys(zone):
    half_hours_s = at("2024-03-01")[0] + 1800.0 * np.arange(48 * 260)
    times_s = np.concatenate([half_hours_s, half_hours_s - 0.5, [-1e8, 4e9]])
    clocks = [datetime.fromtimestamp(time_s, ZoneInfo(zone)) for time_s in times_s]
    assert np.column_stack(local_time(times_s, zone)).tolist() == [
        [c.year * 12 + c.month - 1, c.weekday(), c.hour * 4 + c.minute // 15] for c in clocks
    ]


def test_a_rate_lists_the_demands_that_apply_and_survives_pickling(tmp_path):
    rate = pickle.loads(pickle.dumps(urdb_rate(tmp_path, WHOLE)))
    priced = rate.over(at("2024-05-31T14:59", "2024-05-31T15:00", "2024-06-01T12:00"))
    assert priced.energy_per_kwh.tolist() == [0.11, 0.11, 0.05]
    assert [(d.name, d.month % 12, d.per_kw, d.applies.tolist()) for d in priced.demands] == [
        ("all hours", 4, 7, [True, True, False]),
        ("period 1", 4, 6, [False, True, False]),
        ("all hours", 5, 19, [False, False, True]),
    ]
    assert rate.over(np.array([])).demands == ()


@pytest.mark.parametrize("step_s", [7, 60, 420, 900, 1000, 3600, 20_000])
@pytest.mark.parametrize("begins", ["2024-10-31T21:07:13", "2024-11-02T23:00", "2024-03-09T23:55"])
def test_any_steps_with_gaps_cost_what_their_seconds_do(tmp_path, begins, step_s):
    rng = np.random.default_rng(step_s)
    times_s = at(begins)[0] + step_s * np.arange(80_000 // step_s)
    times_s[len(times_s) // 2 :] += 5003
    power_kw = rng.uniform(0, 900, len(times_s))
    seconds = (times_s[:, None] + np.arange(step_s)).ravel()
    quarters, which = np.unique(seconds // 900, return_inverse=True)
    energy, peaks = 0.0, Counter()
    for quarter, kwh in zip(
        quarters, np.bincount(which, power_kw.repeat(step_s)) / 3600, strict=True
    ):
        clock = datetime.fromtimestamp(quarter * 900, ZoneInfo(ZONE))
        days, month = "weekday" if clock.weekday() < 5 else "weekend", clock.month - 1
        energy += kwh * (0.05, 0.11, 0.31)[WHOLE[f"energy{days}schedule"][month][clock.hour]]
        by_time = (0, 6, 23)[WHOLE[f"demand{days}schedule"][month][clock.hour]]
        for per_kw in (7 if month < 5 else 19, by_time):
            peaks[month, per_kw] = max(peaks[month, per_kw], 4 * kwh)
    result = bill(urdb_rate(tmp_path, WHOLE), times_s, step_s, power_kw)
    assert result.energy == pytest.approx(energy)
    assert result.demand == pytest.approx(sum(per_kw * kw for (_, per_kw), kw in peaks.items()))


def test_a_spike_across_two_quarters_of_the_clock_is_shared_between_them():
    power_kw = np.array([0, 0, 300.0, 300, 0, 0])
    result = bill(written_rate(**FLAT), at("2024-01-01")[0] + 300 * np.arange(6), 300, power_kw)
    assert (result.energy, result.demand, result.total) == pytest.approx((5, 1000, 1005))


def test_summer_time_changes_a_months_length_and_a_part_month_is_marked():
    times_s = np.arange(*at("2024-11-01", "2024-12-02"), 3600)
    months = bill(written_rate(**FLAT), times_s, 3600, np.full(len(times_s), 100.0)).months
    assert [(m.label, m.hours, m.whole, m.kwh, m.demand) for m in months] == [
        ("2024-11", 721, True, 72_100, 1000),
        ("2024-12", 24, False, 2400, 1000),
    ]


def test_prices_within_a_step_count_and_time_with_no_price_is_reported():
    begins_s = at("2024-01-01T00:05")
    rate = series_rate(begins_s[0], 300, [0.6, -0.12, np.nan, 0.24], written_rate(**FLAT).charges)
    result = bill(rate, begins_s - 300, 3600, np.array([120.0]))
    assert (result.energy, result.demand) == pytest.approx((7.2, 1200))
    month = json.loads(json.dumps(result.summary(), allow_nan=False))["months"][0]
    assert (month["unpriced_hours"], month["unpriced_kwh"]) == pytest.approx((0.75, 90))


def test_a_missing_power_is_never_taken_as_zero():
    with pytest.raises(ValueError, match="a power for every step"):
        bill(written_rate(**FLAT), at("2024-01-01"), 60, np.array([np.nan]))
