"""Availability, the timers, and the temperature limits."""

import math

from coldshift.control.observe.machines.states import OFF, RESTING, RUNNING, STARTING, STOPPING
from coldshift.control.observe.staging import Call
from support.rigs.direct import (
    MIN_OFF,
    NOW,
    SPACING,
    Guarded,
    machine,
    model_with,
    running,
    without_ramp,
)

RESTS = machine(RESTING, age=MIN_OFF - 30, left=30)
AWAY = machine(usable=False, seen={"available": False})


def test_a_wish_is_held_to_the_curve():
    done = without_ramp([math.inf, 0.5, 600], running(20), running(20), running(20))
    assert (done.kw, done.phases) == ([1100, 100, 600], [RUNNING] * 3)
    assert done.reasons == ["as wished"] * 3
    for nonsense in (math.nan, -5):
        assert without_ramp([nonsense]).phases == [OFF] * 3


def test_the_request_to_precool_is_passed_on():
    assert without_ramp([]).decision.precool is True
    assert without_ramp([], precool=False).decision.precool is False


def test_one_machine_starts_at_a_time_unless_starts_need_no_spacing():
    done = without_ramp([500, 500])
    assert done.phases == [STARTING, OFF, OFF]
    assert "spaced" in done.reasons[1]
    assert without_ramp([500, 500], model=model_with(spacing="0 s")).phases[:2] == [STARTING] * 2


def test_a_start_waits_for_the_spacing():
    for age, phase in ((SPACING - 1, OFF), (SPACING, STARTING)):
        done = without_ramp([1100, 500], running(100, starts=[age]), machine(left=0))
        assert done.phases[1] is phase
        assert ("spaced" in done.reasons[1]) == (phase is OFF)


def test_a_machine_that_may_not_start_is_stood_in_for():
    for barred in (RESTS, AWAY, machine(STOPPING, left=MIN_OFF, age=0)):
        done = without_ramp([500], barred)
        assert [each.run for each in done.commands] == [False, True, False]
        assert "stands in" in done.reasons[1]


def test_refused_shares_add_up_and_go_to_a_machine_that_runs():
    for barred in (RESTS, AWAY):
        assert without_ramp([200, 300, 400], barred, barred, running(0)).kw == [0, 0, 900]
        assert without_ramp([9000, 100, 100], barred, running(0), running(0)).kw == [0, 1100, 200]
    assert without_ramp([-50, 300, 200], AWAY, AWAY, running(10)).kw[2] == 500


def test_a_machine_that_runs_outside_the_agents_command_needs_no_stand_in():
    assert without_ramp([500, 200], running(40, usable=False), running(10)).kw == [500, 200, 0]


def test_a_minimum_run_holds_a_machine_on_unloaded_and_counts_toward_a_refused_share():
    done = without_ramp([], running(50, left=0.5), running(0, left=0))
    assert (done.kw, done.phases[0]) == ([100, 0, 0], RUNNING)
    held = running(50, left=30)
    assert "30 s of its minimum run" in without_ramp([], held).reasons[0]
    assert without_ramp([0, 0, 500], held, held, RESTS).kw == [400, 100, 0]


def test_a_start_under_way_stands_even_with_no_minimum_run():
    assert without_ramp([], machine(STARTING, age=10, left=-5)).commands[0].run


def test_the_operator_is_told_which_timer_holds_a_machine():
    def why(held):
        return without_ramp([500], held).reasons[0]

    assert why(RESTS) == "rests: it may start again in 30 s"
    assert "for the hour are used up, for another 30 s" in why(machine(RESTING, left=30))
    assert "anti-recycle timer runs for another 30 s" in why(
        machine(RESTING, left=30, seen={"wait_s": 29})
    )
    assert "anti-recycle" not in why(machine(RESTING, left=30, seen={"wait_s": 28}))
    assert "anti-recycle" not in why(machine(RESTING, left=0.5, seen={"wait_s": 0}))


def test_at_warm_the_load_is_covered_by_running_machines_first():
    done = without_ramp([0, 0, 200], machine(), running(0), running(10), at_warm=True, load_kw=1500)
    assert (done.kw, done.alarms) == ([0, 400, 1100], [])
    assert ["warm limit" in each for each in done.reasons] == [False, True, True]


def test_at_warm_a_full_machine_is_joined_by_the_next():
    done = without_ramp([1100], running(100), at_warm=True, load_kw=1150)
    assert (done.phases, done.alarms) == ([RUNNING, STARTING, OFF], [])
    assert done.reasons[0] == "as wished"
    assert without_ramp([1100], running(100), at_warm=True, load_kw=1100).phases[1] is OFF


def test_at_warm_a_machine_starts_only_when_it_is_called_for():
    done = without_ramp([], running(0), at_warm=True, load_kw=1500, call=Call(for_more=False))
    assert (done.kw, done.alarms) == ([1100, 0, 0], [])


def test_a_rest_wins_over_warm():
    done = without_ramp([], running(0), RESTS, RESTS, at_warm=True, load_kw=1500)
    assert (done.kw, done.alarms) == ([1100, 0, 0], ["warm"])


def test_unmet_load_is_blamed_on_the_rule_behind_it():
    def notes(*others, load_kw=1500, precool=False):
        done = without_ramp([1000], running(90), *others, load_kw=load_kw, precool=precool)
        return [f"{each.kind} {each.text.split(': ')[1]}" for each in done.decision.alarms]

    assert notes(RESTS, AWAY) == ["unmet a start timer holds a machine back"]
    assert notes(AWAY, AWAY) == ["unmet a machine is not available"]
    assert notes(RESTS, RESTS, load_kw=1100) == []  # within the running machine's reach
    assert notes(RESTS, RESTS, precool=True) == []  # stored cooling is being used
    assert without_ramp([1100] * 3, *[running(100)] * 3, load_kw=4000, precool=False).alarms == []


def test_a_machine_that_only_waits_a_little_behind_another_start_is_on_its_way():
    def alarms(wish, first, spacing="60 s"):
        model = model_with(ramp="0 s", spacing=spacing)
        return Guarded(
            wish, first, machine(), RESTS, model=model, load_kw=1500, precool=False
        ).alarms

    just_started = running(90, starts=(10,))
    assert alarms([1000, 500], just_started) == alarms([1000, 500], machine()) == []
    assert alarms([1000, 500], just_started, spacing="150 s") == []
    assert alarms([1000, 500], just_started, spacing="151 s") == ["unmet"]
    assert alarms([1000], running(90, starts=(60,))) == ["unmet"]
    resting = without_ramp([1000], just_started, RESTS, RESTS, load_kw=1500, precool=False)
    assert resting.alarms == ["unmet"]


def test_at_cold_the_last_machine_unloads_first():
    done = without_ramp([1100, 1100], running(100), running(100), at_cold=True, load_kw=1500)
    assert (done.kw, done.alarms) == ([1100, 400, 0], [])
    assert ["cold limit" in each for each in done.reasons] == [False, True, False]


def test_at_cold_a_machine_stops_and_the_rest_take_up_its_share():
    done = without_ramp([500] * 3, *[running(0)] * 3, at_cold=True, load_kw=250)
    assert (done.kw, done.alarms) == ([150, 100, 0], [])
    assert "cold limit" in done.reasons[2]
    for load_kw in (100, 120, 199.5):
        done = without_ramp([500] * 2, *[running(0)] * 2, at_cold=True, load_kw=load_kw)
        assert done.kw == [load_kw, 0, 0]


def test_at_cold_nothing_starts_for_a_surplus():
    assert without_ramp([500], machine(left=0), at_cold=True, load_kw=0).phases == [OFF] * 3


def test_a_minimum_run_wins_over_cold():
    held = running(0, left=30)
    done = without_ramp([500, 500], running(0), held, at_cold=True, load_kw=99.5)
    assert (done.kw, done.alarms) == ([0, 100, 0], ["cold"])
    assert without_ramp([500, 500], running(0), held, at_cold=True, load_kw=100).alarms == []


def test_a_start_is_counted_when_it_is_commanded():
    assert without_ramp([500]).records[0].starts_s == (NOW,)


def test_always_run_forbids_the_last_stops_and_is_no_reason_for_a_start():
    def kept(count, wish, *machines):
        return without_ramp(wish, *machines, model=model_with(ramp="0 s", always_run=count))

    assert kept(1, [], running(0), running(0)).kw == [100, 0, 0]
    assert "always_run" in kept(1, [], running(0)).reasons[0]
    assert kept(2, [], running(0), running(0), running(0)).kw == [100, 100, 0]
    assert kept(1, [0, 100], running(0), running(0)).kw == [0, 100, 0]
    assert kept(2, [300], running(20), running(0)).kw == [300, 100, 0]
    assert kept(1, []).kw == [0, 0, 0]
    in_local = running(0, usable=False)
    assert kept(1, [], running(0), in_local).kw[0] == 0
