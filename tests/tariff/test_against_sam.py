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
from support.oracles.sam import YEAR_BEGINS_S, sam_charges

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
