import numpy as np
import pytest

from coldshift.study.head import own_approach_k

HOURS = np.arange(14 * 24)
WET_BULB_C = 17 + 3 * np.sin(HOURS * np.pi / 12) + 3 * np.sin(HOURS / 40)
NOISE_K = np.random.default_rng(1).normal(0, 0.3, len(HOURS))


def test_a_floating_heads_approach_is_found_above_its_floor():
    head_c = np.maximum(WET_BULB_C + 9, 25) + NOISE_K
    assert own_approach_k(head_c, WET_BULB_C) == pytest.approx(9, abs=0.2)


def test_a_fixed_head_has_none_even_where_the_fans_cannot_hold_it():
    assert own_approach_k(30 + NOISE_K, WET_BULB_C) is None
    by_load_k = 8 + 3 * np.sin(HOURS / 5)
    assert own_approach_k(np.maximum(WET_BULB_C + by_load_k, 22), WET_BULB_C) is None
