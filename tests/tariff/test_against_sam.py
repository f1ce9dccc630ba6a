import json

import numpy as np
import pytest

from coldshift.tariff.bill import bill
from support.made_up.rates import (
    DEMAND_BY_TIME,
    ENERGY_BY_TIME,
    FLAT_DEMAND,
    FLAT_ENERGY,
    WHOLE,
    schedule,
    structure,
    urdb_rate,
    written_rate,
)
from support.oracles.sam import YEAR_BEGINS_S, sam_bills, sam_charges

POWER_KW = np.random.default_rng(6).lognormal(6, 0.6, 365 * 96 * 3)  # every five minutes
QUARTERS_KW = POWER_KW.reshape(-1, 3).mean(axis=1)
ADJUSTED_ENERGY = {"energyratestructure": structure(0.05, 0.11, 0.31, adj=-0.013)}
ADJUSTED_DEMAND = {
    "flatdemandstructure": structure(7, 19, adj=1.5),
    "demandratestructure": structure(0, 6, 23, adj=0.75),
}
RECORDS = {
    "flat energy": FLAT_ENERGY,
    "energy by time": ENERGY_BY_TIME,
    "adjusted energy": ENERGY_BY_TIME | ADJUSTED_ENERGY,
    "flat demand": FLAT_ENERGY | FLAT_DEMAND,
    "demand by time": FLAT_ENERGY | DEMAND_BY_TIME,
    "adjusted demand": WHOLE | FLAT_ENERGY | ADJUSTED_DEMAND,
    "all together": WHOLE | ADJUSTED_ENERGY | ADJUSTED_DEMAND,
}


def assert_agrees(rate, record):
    months = bill(rate, YEAR_BEGINS_S + 300.0 * np.arange(len(POWER_KW)), 300, POWER_KW).months
    energy, demand = sam_charges(record, QUARTERS_KW)
    assert [month.energy for month in months] == pytest.approx(energy, rel=1e-6)
    assert [month.demand for month in months] == pytest.approx(demand, rel=1e-6)


@pytest.mark.parametrize("name", RECORDS)
def test_a_urdb_rate(tmp_path, name):
    assert_agrees(urdb_rate(tmp_path, RECORDS[name], "UTC"), RECORDS[name])


def test_monthly_fuel_adjustments(tmp_path):
    fuel = [0.004 * (month - 3) for month in range(12)]
    by_month = schedule(lambda month, hour: month)
    # SAM does not read them, so it gets a period for each month.
    assert_agrees(
        urdb_rate(tmp_path, FLAT_ENERGY | {"fueladjustmentsmonthly": fuel}, "UTC"),
        {
            "energyratestructure": structure(*(0.1 + each for each in fuel)),
            "energyweekdayschedule": by_month,
            "energyweekendschedule": schedule(lambda month, hour: month),
        },
    )


def test_a_rate_written_by_hand():
    rate = written_rate(
        "UTC",
        energy=[
            {"price": "110 $/MWh"},
            {"price": "5 ct/kWh", "days": "Mon-Fri", "hours": "22:00-06:00"},
            {"price": "$0.31/kWh", "months": "Nov-Feb", "days": "weekends", "hours": "9-12"},
        ],
        demand=[
            {"price": "7 $/kW", "months": "Jan-May"},
            {"price": "19 $/kW", "months": "Jun-Dec"},
            {"price": "6 $/kW", "days": "weekdays", "hours": "15:00-20:00"},
        ],
    )
    record = FLAT_DEMAND | {
        "energyratestructure": structure(0.11, 0.05, 0.31),
        "energyweekdayschedule": schedule(lambda month, hour: int(not 6 <= hour < 22)),
        "energyweekendschedule": schedule(lambda m, hour: 2 * (9 <= hour < 12 and not 2 <= m < 10)),
        "demandratestructure": structure(0, 6),
        "demandweekdayschedule": schedule(lambda month, hour: int(15 <= hour < 20)),
        "demandweekendschedule": schedule(lambda month, hour: 0),
    }
    assert_agrees(rate, record)


def random_record(dice):
    """Every feature that both know, each in about half of the rates."""

    def tiers(ends, dearest, **unit):
        rows = [{"max": float(end), **unit} for end in ends] + [unit]
        return [row | {"rate": dice.uniform(0, dearest), "adj": dearest / 50} for row in rows]

    def ends(most):
        return np.sort(dice.uniform(0, most, dice.integers(3)))

    def schedules(kind):
        days = ("weekday", "weekend")
        return {f"{kind}{each}schedule": dice.integers(3, size=(12, 24)).tolist() for each in days}

    units = [("kWh", 6e5), ("kWh daily", 2e4), ("kWh/kW", 500), ("kWh/kW daily", 16), ("both", 0)]
    unit, most = units[dice.integers(len(units))]
    limits, limits_kw = ends(most), ends(3000)  # SAM wants the same ones in every period

    def energy():
        if unit != "both":
            return tiers(limits, 0.2, unit=unit)
        heading = {"max": 100, "rate": 0, "unit": "kWh/kW"}
        return [heading, *tiers([3e4, 1.5e5], 0.2, unit="kWh"), *tiers([200], 0.1, unit="kWh/kW")]

    record = {"energyratestructure": [energy() for _ in range(3)], **schedules("energy")}
    record |= {
        "flatdemandstructure": [tiers(ends(3000), 20) for _ in range(2)],
        "flatdemandmonths": dice.integers(2, size=12).tolist(),
        "demandwindow": int(dice.choice([15, 30, 60])),
    }
    per, months = [("$/month", 1), ("$/year", 12)][dice.integers(2)]
    optional = [
        {"demandratestructure": [tiers(limits_kw, 20) for _ in range(3)], **schedules("demand")},
        {"fixedchargefirstmeter": months * dice.uniform(0, 3000), "fixedchargeunits": per},
        {"mincharge": months * dice.uniform(5e4, 1.5e5), "minchargeunits": per},
        {"lookbackpercent": dice.uniform(0.5, 1), "lookbackrange": int(dice.integers(1, 12))}
        | ({"lookbackmonths": (dice.random(12) < 0.5).tolist()} if dice.random() < 0.5 else {}),
    ]
    for part in optional:
        record |= part if dice.random() < 0.6 else {}
    if "lookbackpercent" in record and "demandratestructure" in record:
        # With both, SAM charges an on-peak period for an off-peak peak. See the tariff page.
        dropped = "lookback" if dice.random() < 0.5 else ("demandrate", "demandweek")
        return {key: value for key, value in record.items() if not key.startswith(dropped)}
    return record


@pytest.mark.parametrize("seed", range(16))
def test_a_random_rate(tmp_path, seed):
    dice = np.random.default_rng(seed)
    record = random_record(dice)
    power_kw = QUARTERS_KW * np.repeat(dice.uniform(0.3, 1.6, 10), len(QUARTERS_KW) // 10)
    least_kw = 1200 if "lookbackpercent" in record and seed % 2 else 0
    (tmp_path / "r.json").write_text(json.dumps(record))
    stated = {"least_demand": f"{least_kw} kW", "other_load": "150 kW"}
    rate = written_rate("UTC", urdb=str(tmp_path / "r.json"), **stated)
    months = bill(rate, YEAR_BEGINS_S + 900.0 * np.arange(len(power_kw)), 900, power_kw).months
    site_kw = 150 + power_kw.reshape(-1, record["demandwindow"] // 15).mean(axis=1)
    for part, right in zip(
        ("energy", "demand", "total"), sam_bills(record, site_kw, least_kw), strict=True
    ):
        assert [getattr(month, part) for month in months] == pytest.approx(right, rel=1e-6), part
