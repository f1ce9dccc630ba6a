"""Suction is 0 at its low limit and 1 at its high one. One stride of the slide is 220 kW."""

from coldshift.control.guard.suction import CALM, SuctionWatch
from coldshift.control.model.reasons import Reason
from coldshift.control.observe.machines.states import (
    OFF,
    RESTING,
    RUNNING,
    STARTING,
    STOPPING,
    UNLOADING,
)
from support.rigs.direct import NOW, Guarded, machine, model_with, running, without_ramp

RESTS = machine(RESTING, left=30)


def low_for(seconds):
    return {"suction": 0, "watch": SuctionWatch(low_since_s=NOW - seconds)}


def high_for(seconds):
    return {"suction": 1, "watch": SuctionWatch(high_since_s=NOW - seconds)}


def test_between_the_limits_the_wish_stands_and_the_watch_ends():
    for suction in (0.11, 0.89):
        done = Guarded([650], running(50), suction=suction, watch=SuctionWatch(NOW, NOW))
        assert (done.kw[0], done.watch, done.alarms) == (650, CALM, [])


def test_near_low_it_unloads_by_the_depth_and_faster_than_the_ramp():
    for suction, kw, alarms in ((0.05, 990, []), (-0.1, 660, ["low_suction"])):
        done = Guarded([1100], running(100), suction=suction)
        assert (done.kw[0], done.alarms, done.watch) == (kw, alarms, CALM)
        assert "pressure is low" in done.reasons[0]
    assert Guarded([600], running(50), suction=0.098).kw[0] == 595.6  # no dead band


def test_near_low_nothing_starts_or_loads_even_while_another_unloads():
    done = Guarded([700, 100, 500], running(50), running(50), suction=0.05)
    assert (done.kw, done.phases[2]) == ([600, 100, 0], OFF)
    assert ["pressure is low" in each for each in done.reasons] == [True, False, True]
    assert Guarded([600, 100], running(50), running(50), suction=0.05).reasons[0] == "as wished"


def test_low_suction_wins_over_warm():
    assert Guarded([600], running(50), suction=0.05, at_warm=True, load_kw=600).alarms == ["warm"]
    assert Guarded([600], running(50), suction=0.05, load_kw=600).alarms == []
    assert Guarded([100], running(0), suction=0.05, at_warm=True, load_kw=100).alarms == []


def test_a_stop_comes_only_after_all_are_unloaded_for_one_travel():
    both = [100, 100], running(0), running(0, left=0)
    assert Guarded([100, 100], running(1), running(0), suction=0).watch == CALM
    assert Guarded(*both, suction=0).watch == SuctionWatch(low_since_s=NOW)
    done = Guarded(*both, **low_for(49))
    assert (done.phases[:2], done.watch) == ([RUNNING] * 2, low_for(49)["watch"])
    done = Guarded(*both, **low_for(50))
    assert (done.phases[:2], done.watch) == ([RUNNING, STOPPING], CALM)
    assert done.alarms == ["low_suction"]


def test_that_stop_does_not_wait_for_the_slide_and_gives_its_own_reason():
    slow = machine(UNLOADING, 0, age=0, seen={"slide_pct": 40}, why_stopping=Reason("as it was"))
    done = Guarded([100], slow, **low_for(50))
    assert done.phases[0] is STOPPING
    assert "stays low" in done.reasons[0]


def test_low_suction_wins_over_a_minimum_run_only_if_no_other_machine_can_stop():
    young = running(0, left=30)
    assert Guarded([100] * 2, running(0), young, **low_for(50)).phases[:2] == [STOPPING, RUNNING]
    done = Guarded([100] * 3, young, young, young, **low_for(50))
    assert done.phases == [RUNNING, RUNNING, STOPPING]
    assert done.alarms == ["low_suction", "C3 min_run"]


def test_low_suction_reverses_no_start():
    assert Guarded([100], machine(STARTING, age=10), **low_for(50)).commands[0].run


def test_near_high_it_loads_by_the_depth():
    for suction, kw in ((0.95, 710), (1.1, 1040)):
        done = without_ramp([600], running(50), suction=suction)
        assert (done.kw, done.alarms, done.watch) == ([kw, 0, 0], [], CALM)
        assert "pressure is high" in done.reasons[0]
    quick = model_with(ramp="0 s", slide_travel="5 s")  # a stride is one stroke at most
    assert without_ramp([100], running(0), suction=0.95, model=quick).kw[0] == 650


def test_high_suction_wins_over_cold():
    assert Guarded([600], running(50), suction=0.95, at_cold=True, load_kw=600).alarms == ["cold"]
    assert Guarded([600], running(50), suction=0.95, load_kw=600).alarms == []
    assert Guarded([1100], running(100), suction=0.95, at_cold=True, load_kw=1100).alarms == []


def test_a_start_comes_only_after_all_are_loaded_at_high_for_one_ramp():
    full = [1100], running(100)
    assert Guarded(*full, **high_for(500) | {"suction": 0.99}).watch == CALM
    assert Guarded(*full, suction=1).watch == SuctionWatch(high_since_s=NOW)
    done = Guarded(*full, **high_for(99))
    assert (done.phases[1], done.watch) == (OFF, high_for(99)["watch"])
    done = Guarded(*full, **high_for(100))
    assert (done.phases, done.watch, done.alarms) == ([RUNNING, STARTING, OFF], CALM, [])
    assert "pressure is high" in done.reasons[1]


def test_a_rest_wins_over_high_suction():
    done = Guarded([1100], running(100), RESTS, RESTS, **high_for(100))
    assert (done.kw, done.alarms) == ([1100, 0, 0], ["high_suction"])
    assert done.watch == high_for(100)["watch"]
