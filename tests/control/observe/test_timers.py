import math
from dataclasses import replace

from coldshift.control.model.signals import OURS, STOP, THEIRS, UNSURE, Feedback
from coldshift.control.observe.machines.states import (
    OFF,
    RESTING,
    RUNNING,
    STARTING,
    STOPPING,
    UNLOADING,
)
from coldshift.control.observe.machines.timers import (
    after_absence,
    first_sight,
    follow,
    matching,
    may_stop,
    next_start_s,
    spacing_ends_s,
    told,
)
from support.rigs.direct import (
    DAY,
    HOUR,
    MACHINE,
    MIN_OFF,
    MIN_RUN,
    MODEL,
    NOW,
    SPACING,
    TIMEOUT,
    at_slide,
    record,
)


def followed(before, running, mastery=OURS, *, sound=True, available=True, **seen):
    return follow(MACHINE, before, Feedback(running, available, 0, **seen), NOW, mastery, sound)


def test_with_no_past_both_timers_have_just_begun():
    assert first_sight(MACHINE, True, NOW) == record(RUNNING, 0, MIN_RUN)
    assert first_sight(MACHINE, False, NOW) == record(RESTING, 0, MIN_OFF)


def test_a_start_waits_for_the_rest_and_for_the_rolling_hour():
    assert next_start_s(MACHINE, (NOW - 10,), NOW) == NOW + MIN_OFF
    assert next_start_s(MACHINE, (NOW - HOUR, NOW - 10), NOW) == NOW + MIN_OFF
    for starts_s in ((NOW - 100, NOW - 10), (0, 1, 2, NOW - 100, NOW - 10)):
        assert 0 < next_start_s(MACHINE, starts_s, NOW) - (NOW - 100 + HOUR) < 1


def test_starts_are_remembered_for_a_day():
    before = record(OFF, starts=[DAY, DAY - 1])
    assert told(MACHINE, before, run=True, now_s=NOW) == record(STARTING, 0, MIN_RUN, [DAY - 1, 0])


def test_a_machine_with_no_start_timeout_obeys_at_once():
    ideal = replace(MACHINE, start_timeout_s=0)
    assert told(ideal, record(OFF), run=True, now_s=NOW) == record(RUNNING, 0, MIN_RUN, [0])
    assert told(ideal, record(RUNNING), run=False, now_s=NOW) == record(RESTING, 0, MIN_OFF)


def test_min_off_and_min_run_count_from_the_feedback_and_not_from_the_command():
    stopping = told(MACHINE, record(RUNNING), run=False, now_s=NOW - 50)
    assert followed(stopping, False) == record(RESTING, 0, MIN_OFF)
    starting = told(MACHINE, record(OFF), run=True, now_s=NOW - 50)
    assert followed(starting, True) == record(RUNNING, 0, MIN_RUN, [0])


def test_a_machine_that_seems_to_run_against_our_command_stays_told_to_stop():
    assert followed(record(OFF), True, run=False) == record(STOPPING, 0, MIN_OFF, [0])
    assert followed(record(OFF), True).phase is RUNNING  # pulses hold no command
    assert followed(record(OFF), True, THEIRS, run=False).phase is RUNNING
    assert followed(record(OFF), True, available=False, run=False).phase is RUNNING
    assert followed(record(OFF, usable=False), True, run=False).phase is RUNNING
    assert followed(record(STARTING), True, run=False).phase is RUNNING


def test_a_rest_ends_on_time():
    assert followed(record(RESTING, left=0.1), False).phase is RESTING
    assert followed(record(RESTING, left=0), False).phase is OFF


def test_a_machine_is_usable_only_if_sound_available_and_heard():
    assert followed(record(OFF, usable=False), False).usable is True
    assert followed(record(OFF), False, sound=False).usable is False
    assert followed(record(OFF), False, available=None).usable is False
    assert followed(record(RUNNING), None) == record(RUNNING, usable=False)


def test_a_command_under_way_stands_until_it_times_out_or_another_master_could_undo_it():
    for phase, running, lapsed in ((STARTING, False, RESTING), (STOPPING, True, RUNNING)):
        for mastery, age in ((UNSURE, TIMEOUT), (THEIRS, 60)):
            assert followed(record(phase, age), running, mastery).phase is phase
            assert followed(record(phase, age + 1), running, mastery).phase is lapsed
        assert followed(record(phase, TIMEOUT + 1), running).phase is phase  # supervision's affair
        # The panel's `run` tells whether it was ever sent.
        assert followed(record(phase, 1), running, UNSURE, run=running).phase is lapsed
        assert followed(record(phase, 1), running, UNSURE, run=not running).phase is phase


def test_a_start_lapses_at_once_on_a_machine_out_of_reach_and_a_stop_does_not():
    for trouble in ({"available": False}, {"sound": False}):
        lapsed = followed(record(STARTING, 1), False, **trouble)
        assert lapsed == record(RESTING, 0, MIN_OFF, usable=False)
        assert followed(record(STOPPING, TIMEOUT), True, **trouble).phase is STOPPING
    assert followed(record(STOPPING, TIMEOUT + 1), True, available=False).phase is RUNNING


def test_unloading_lapses_once_the_machine_is_not_ours():
    assert followed(record(UNLOADING), True).phase is UNLOADING
    assert followed(record(UNLOADING), True, UNSURE).phase is RUNNING
    assert followed(record(UNLOADING), True, available=False).phase is RUNNING


def test_a_panels_own_wait_holds_only_while_it_is_shown_and_shortens_nothing():
    waiting = followed(record(OFF), False, wait_s=65534)
    assert waiting == record(RESTING, left=65534)
    assert followed(waiting, False, wait_s=0).phase is OFF
    assert followed(record(OFF), False, wait_s=0.5).phase is RESTING
    assert followed(record(RESTING, 0, MIN_OFF), False, wait_s=5).free_s == NOW + MIN_OFF
    assert followed(record(RUNNING), True, wait_s=500) == record(RUNNING)


def test_the_matching_command_changes_nothing():
    def matched(phase, running, slide_pct):
        return matching(MACHINE, record(phase), Feedback(running, True, slide_pct), at_slide(30))

    assert matched(RESTING, False, 70) == STOP
    for seen_pct, pct in ((70, 70), (None, 30), (-2, 0), (103, 100)):
        assert matched(RUNNING, True, seen_pct) == at_slide(pct)
    assert matched(RUNNING, None, 70) == matched(STARTING, False, 70) == at_slide(30)


def test_an_absence_long_enough_for_a_round_trip_begins_the_timer_anew():
    for phase, then, trip_s, left_s in (
        (RUNNING, RUNNING, MIN_OFF, MIN_RUN),
        (OFF, RESTING, MIN_RUN, MIN_OFF),
    ):
        assert after_absence(MACHINE, record(phase), trip_s - 1, NOW) == record(phase)
        assert after_absence(MACHINE, record(phase), trip_s, NOW) == record(then, 0, left_s)
    assert after_absence(MACHINE, record(RESTING, left=HOUR), DAY, NOW).free_s == NOW + HOUR
    assert after_absence(replace(MACHINE, min_run_s=1), record(OFF), 60, NOW) == record(OFF)


def test_a_machine_that_was_on_its_way_to_a_stop_may_have_started_again_unseen():
    for phase in (UNLOADING, STOPPING):
        found = followed(after_absence(MACHINE, record(phase), MIN_OFF, NOW), True, THEIRS)
        assert (found.phase, found.free_s) == (RUNNING, NOW + MIN_RUN)
        assert after_absence(MACHINE, record(phase), MIN_OFF - 1, NOW) == record(phase)


def test_spacing_counts_from_the_latest_start_of_any_motor():
    def ends_s(*records):
        return spacing_ends_s(MODEL, records, NOW)

    assert ends_s(record(OFF)) == -math.inf
    starts = ([900, 800, 40], [700, 600, 20], [30])
    assert ends_s(*(record(RUNNING, 1, starts=each) for each in starts)) == NOW - 20 + SPACING
    assert ends_s(record(STARTING, TIMEOUT, starts=[TIMEOUT])) == NOW + SPACING
    assert ends_s(record(STARTING, TIMEOUT + 1, starts=[TIMEOUT + 1])) < NOW


def test_a_machine_may_stop_after_its_minimum_run_and_never_while_it_starts():
    assert may_stop(record(RUNNING, left=0), NOW)
    assert not may_stop(record(RUNNING, left=1), NOW)
    assert not may_stop(record(STARTING, left=0), NOW)


def test_a_move_that_nobody_commanded_sets_the_timers_too():
    assert followed(record(RUNNING), False) == record(RESTING, 0, MIN_OFF)
    assert followed(record(OFF), True) == record(RUNNING, 0, MIN_RUN, [0])
