"""NREL's bill calculator, as an oracle."""

from copy import deepcopy

import numpy as np
from PySAM import Utilityrate5
from PySAM.UtilityRateTools import URDBv8_to_ElectricityRates

# SAM's year has 365 days, begins on a Monday and knows no summer time: it is 2018, in UTC.
YEAR_BEGINS_S = 1_514_764_800.0


def sam_charges(record, power_kw):
    """Each month's energy and demand charge. SAM takes a peak over one step, whatever it is."""
    model = Utilityrate5.new()
    model.ElectricityRates.assign(URDBv8_to_ElectricityRates(deepcopy(record)))
    model.ElectricityRates.rate_escalation = [0]
    model.Lifetime.assign(
        {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0}
    )
    model.SystemOutput.assign({"gen": [0.0] * len(power_kw), "degradation": [0]})
    model.Load.load = power_kw.tolist()
    model.execute()
    out = model.Outputs
    demand = np.add(out.year1_monthly_dc_fixed_with_system, out.year1_monthly_dc_tou_with_system)
    return list(out.year1_monthly_ec_charge_with_system), demand.tolist()
