import numpy as np
import pytest

from coldshift.readers.series import Steps
from coldshift.study.replay import replay
from coldshift_config.errors import InputError
from support.made_up.plants import make_plant

WAVE_KW = 3200 + 1500 * np.sin(np.arange(2000) / 200)


def minutes(load_kw):
    return Steps(60.0 * np.arange(len(load_kw)), np.array(load_kw, dtype=float), 60.0)


@pytest.mark.parametrize("policy", ["fixed", "optimal", "shift"])
def test_a_longer_history_changes_no_earlier_row(policy):
    short = replay(make_plant(), minutes(WAVE_KW[:1600]), policy)
    long = replay(make_plant(), minutes([*WAVE_KW[:1600], *[9000] * 400]), policy)
    assert np.array_equal(short.cooling_kw, long.cooling_kw[:1600])


def test_the_store_follows_its_formula_and_keeps_its_limits():
    result = replay(make_plant(), minutes(WAVE_KW), "shift")
    before_kwh = np.concatenate([[0], result.stored_kwh[:-1]])
    net_kw = result.cooling_kw.sum(axis=1) - WAVE_KW - 0.005 * np.maximum(before_kwh, 0)
    assert result.stored_kwh == pytest.approx(before_kwh + net_kw / 60)
    assert result.stored_kwh[60:].min() >= -80
    assert 1000 < result.stored_kwh.max() <= 4080


def test_a_load_beyond_the_plant_is_reported_as_unmet():
    result = replay(make_plant(control={"start_spacing": "0 s"}), minutes([10_237] * 120), "fixed")
    assert result.unmet_kwh == pytest.approx(2000)


def test_shift_needs_a_store():
    with pytest.raises(InputError, match=r"\[store\]"):
        replay(make_plant(store=None), minutes([1000]), "shift")
