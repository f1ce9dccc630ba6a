import numpy as np
import pytest

from coldshift.study.series import History


def history(minutes, load_kw):
    return History(60.0 * np.array(minutes), np.array(load_kw, dtype=float))


def test_each_sample_holds_until_the_next_and_the_last_for_one_interval():
    steps = history([0, 2, 4], [10, 20, 30]).steps(60)
    assert steps.load_kw.tolist() == [10, 10, 20, 20, 30, 30]


def test_a_longer_step_keeps_the_energy():
    steps = history([0, 2, 4], [10, 20, 30]).steps(180)
    assert steps.load_kw == pytest.approx([40 / 3, 80 / 3])


def test_a_short_gap_is_held_and_a_long_one_left_out():
    samples = history([0, 10, 20, 50, 600, 610], [1, 2, 3, 4, 5, 6])
    assert samples.gaps() == [(3600, 36000)]
    assert samples.steps(600).load_kw.tolist() == [1, 2, 3, 3, 3, 4, 5, 6]
