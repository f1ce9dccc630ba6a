"""NREL's bill calculator, as an oracle."""

from copy import deepcopy

import numpy as np
from PySAM import Utilityrate5
from PySAM.UtilityRateTools import URDBv8_to_ElectricityRates

# SAM's year has 365 days, begins on a Monday and knows no summer time: it is 2018, in UTC.
YEAR_BEGINS_S = 1_514_764_800.0


def sam_charges(record, power_kw):
    """Each month's energy and demand charge. SAM takes a peak over one step, whatever it is."""
    return sam_bills(record, power_kw)[:2]


def sam_bills(record, power_kw, least_kw=0.0):
    """Each month's energy charge, demand charge and total."""
    model = Utilityrate5.new()
    plain = {key: value for key, value in record.items() if not key.startswith("lookback")}
    rates = URDBv8_to_ElectricityRates(deepcopy(plain))
    if "lookbackpercent" in record:
        # The converter gives all months one row, and leaves the month's own peak out of its bill.
        counted = record.get("lookbackmonths", [True] * 12)
        periods = sorted({row[0] for row in rates["ur_dc_tou_mat"]})
        rates |= {
            "ur_enable_billing_demand": 1,
            "ur_billing_demand_minimum": least_kw,
            "ur_billing_demand_lookback_period": record["lookbackrange"],
            "ur_billing_demand_lookback_percentages": [
                [100 * record["lookbackpercent"] * counts, 1] for counts in counted
            ],
            "ur_dc_billing_demand_periods": [[period, 1] for period in periods],
            "ur_yearzero_usage_peaks": [0] * 12,
        }
    model.ElectricityRates.assign(rates)
    model.ElectricityRates.rate_escalation = [0]
    model.Lifetime.assign(
        {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0}
    )
    model.SystemOutput.assign({"gen": [0.0] * len(power_kw), "degradation": [0]})
    model.Load.load = power_kw.tolist()
    model.execute()
    out = model.Outputs
    demand = np.add(out.year1_monthly_dc_fixed_with_system, out.year1_monthly_dc_tou_with_system)
    return (
        list(out.year1_monthly_ec_charge_with_system),
        demand.tolist(),
        list(out.year1_monthly_utility_bill_w_sys),
    )
