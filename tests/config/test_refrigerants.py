import math
from itertools import product

import pytest
from CoolProp.CoolProp import PropsSI

from coldshift_config.refrigerants import (
    fitted_range_c,
    pressure_factors,
    refrigerant_name,
    saturation_c,
    saturation_kpa,
)
from support.made_up.refrigerant_fits import FLUIDS, cooling_kj_per_m3, dew_kpa


@pytest.mark.parametrize("name", FLUIDS)
def test_saturation_agrees_with_coolprop_both_ways(name):
    coldest_c, warmest_c = fitted_range_c(name)
    for celsius in (coldest_c, -33, -8, 19, warmest_c):
        kpa = dew_kpa(name, celsius)
        assert saturation_c(name, kpa) == pytest.approx(celsius, abs=0.2)
        assert saturation_kpa(name, celsius) == pytest.approx(kpa, rel=0.01)


@pytest.mark.parametrize("name", FLUIDS)
def test_capacity_follows_the_ideal_cycle_less_a_little_leakage(name):
    rated, now = ((-35, -5), (-31, -10)) if name == "R744" else ((-10, 35), (-6, 27))
    rated_kpa, now_kpa = (tuple(dew_kpa(name, c) for c in pair) for pair in (rated, now))
    ideal = cooling_kj_per_m3(name, *now) / cooling_kj_per_m3(name, *rated)
    assert ideal < pressure_factors(name, rated_kpa, *now_kpa)[0] < 1.04 * ideal
    assert pressure_factors(name, rated_kpa, *rated_kpa) == (1, 1)


@pytest.mark.parametrize("name", ["R717", "R22", "R134a", "R290", "R404A"])
def test_a_lower_head_saves_power_but_less_than_the_ideal(name):
    def isentropic(discharge_c):
        entropy, before = (PropsSI(key, "T", 263.15, "Q", 1, name) for key in "SH")
        return PropsSI("H", "P", 1000 * dew_kpa(name, discharge_c), "S", entropy, name) - before

    rated_kpa = (dew_kpa(name, -10), dew_kpa(name, 35))
    _, power = pressure_factors(name, rated_kpa, rated_kpa[0], dew_kpa(name, 25))
    assert 0.75 < (1 - power) / (1 - isentropic(25) / isentropic(35)) < 1


@pytest.mark.parametrize("name", FLUIDS)
def test_no_reading_gives_an_absurd_factor(name):
    rated_kpa = (saturation_kpa(name, -20), saturation_kpa(name, 20))
    wild = (-math.inf, -5, 0, 1, 100, 900, 3000, 9000, 1e300, math.inf, math.nan)
    for pressures in product(wild, wild):
        assert all(0.02 < factor < 10 for factor in pressure_factors(name, rated_kpa, *pressures))
    assert all(0 < saturation_kpa(name, c) < math.inf for c in (-1e9, -273.15, 1e9))


def test_usual_spellings_are_known():
    spellings = {"Ammonia": "R717", "NH₃": "R717", "r-717": "R717", "717": "R717", "CO2": "R744"}
    spellings |= {"HFC-134A": "R134a", "R 507": "R507A", "R1234ze(E)": "R1234ze"}
    assert {text: refrigerant_name(text) for text in spellings} == spellings
    with pytest.raises(ValueError, match='Did you mean "ammonia"'):
        refrigerant_name("amonia")
    with pytest.raises(ValueError, match="Use one of: R717"):
        refrigerant_name("R407")
