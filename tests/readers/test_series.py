from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coldshift.readers.series import LoadSeries


def history(minutes, load_kw):
    return LoadSeries(60.0 * np.array(minutes), np.array(load_kw, dtype=float))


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


def test_a_log_that_slows_down_loses_only_its_first_long_interval():
    samples = history([*range(100), *range(100, 2000, 120)], [1] * 116)
    assert samples.gaps() == [(60 * 101, 60 * 220)]


def test_a_log_that_speeds_up_keeps_its_slow_part_and_ends_at_its_new_rate():
    samples = history([*range(0, 2400, 120), *range(2400, 2500)], [1] * 120)
    assert (samples.gaps(), len(samples.steps(60).load_kw)) == ([], 2500)


CHANGES = [0, 7, 9, 40, 95, 98, 130, 131, 200, 215, 700, 703]


def test_a_log_of_changes_holds_through_a_steady_night_but_not_a_lost_week():
    samples = history([*CHANGES, 11_000], [1] * 13)
    assert [end for _, end in samples.gaps()] == [60 * 11_000]


def test_the_user_may_say_how_long_a_sample_holds():
    minutes = [*range(20), 500, 501]
    assert len(history(minutes, [1] * 22).gaps()) == 1
    assert replace(history(minutes, [1] * 22), hold_s=12 * 3600).gaps() == []
    assert replace(history(CHANGES, [1] * 12), hold_s=3 * 3600).gaps()[0][1] == 60 * 700


def test_nothing_holds_before_the_first_sample_or_in_a_gap():
    held = history([0, 10, 20, 600], [1, 2, 3, 4]).held_at(60.0 * np.array([-1, 15, 29, 30, 600]))
    np.testing.assert_equal(held, [np.nan, 2, 3, np.nan, 4])


@given(
    st.lists(st.sampled_from([1, 1, 1, 2, 15, 60, 61, 240, 3000]), min_size=10, max_size=40),
    st.integers(10, 40),
    st.sampled_from([60, 420]),
)
def test_a_longer_file_changes_no_earlier_step(intervals, cut, step_s):
    minutes = np.cumsum([0, *intervals])
    short, long = (history(part, part % 7).steps(step_s) for part in (minutes[:cut], minutes))
    count = np.count_nonzero(short.times_s + step_s <= 60 * minutes[:cut][-1])
    assert short.times_s[:count].tolist() == long.times_s[:count].tolist()
    assert short.load_kw[:count].tolist() == long.load_kw[:count].tolist()
