"""The estimates of the load and the store."""

import math
import random
from types import SimpleNamespace

import pytest

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Snapshot
from coldshift.control.observe.load_correction import Estimate, estimate
from support.made_up.plants import make_plant

SENSORS = [{"input": place, "type": "int16", "scale": 0.1, "unit": "degC"} for place in (2, 4)]
# 4000 kWh between 2 and -1 degC
MODEL = Model(make_plant(store={"loss": "0 %/h"}, points={"temperature": SENSORS}))


def after(past, load_kw, *temperatures_c, cooling_kw=0.0):
    snapshot = Snapshot(0.0, 0.0, (), load_kw, temperatures_c)
    fleet = SimpleNamespace(cooling_kw=cooling_kw, told_kw=cooling_kw)
    return estimate(MODEL, past, snapshot, fleet, 10.0, by_suction=False)


@pytest.mark.parametrize("bias", [0.8, 1.0, 1.2])
def test_a_bias_is_learnt_and_the_store_does_not_drift(bias):
    dice, found, stored_kwh = random.Random(1), Estimate(), 500.0
    for time_s in range(0, 2 * 86400, 10):
        load_kw = 3000 + 800 * math.sin(time_s / 14000)
        cooling_kw = load_kw + (1000 if time_s % 14400 < 7200 else -1000)
        stored_kwh += (cooling_kw - load_kw) / 360
        reading_c = round(2 - 3 * stored_kwh / 4000 + dice.gauss(0, 0.05), 1)
        found = after(found, bias * load_kw, reading_c, cooling_kw=cooling_kw)
        if time_s > 3 * 3600:
            assert found.store.stored_kwh == pytest.approx(stored_kwh, abs=133)  # 0.1 K
            assert found.load_kw == pytest.approx(load_kw, rel=0.05)


def test_a_jump_in_temperature_moves_the_store_and_teaches_no_bias():
    found = after(after(Estimate(), 2000, 2.0), 2000, 0.5, cooling_kw=2000)
    assert (found.store.stored_kwh, found.store.factor) == pytest.approx((2000, 1))


def test_a_missing_load_is_not_zero_and_a_negative_one_is():
    assert after(after(Estimate(), 2000), None).load_kw == 2000
    assert after(Estimate(), -50).load_kw == 0


def test_the_load_filter_has_the_stated_time_constant():
    found = after(Estimate(), 0)
    for _ in range(12):
        found = after(found, 1000)
    assert found.load_kw == pytest.approx(632, abs=20)


def test_the_warmest_and_the_coldest_sensor_set_the_limits():
    warm, cold = after(Estimate(), 0, 0.0, 2.0), after(Estimate(), 0, 1.0, -1.0)
    assert (warm.at_warm, warm.at_cold, cold.at_warm, cold.at_cold) == (True, False, False, True)
