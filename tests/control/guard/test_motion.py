"""Start unloaded, move at the ramp, unload before a stop, and leave alone what is not ours."""

from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import STOP
from coldshift.control.observe.machines.states import (
    RESTING,
    RUNNING,
    STARTING,
    STOPPING,
    UNLOADING,
)
from support.rigs.direct import (
    MIN_OFF,
    NOW,
    WISHED,
    Guarded,
    at_slide,
    machine,
    model_with,
    running,
)

STUCK = running(50, usable=False)  # it makes 600 kW


def test_a_machine_starts_unloaded_and_stays_so_until_it_is_seen_running():
    assert Guarded([1100]).commands[0] == at_slide(0)
    assert Guarded([1100], machine(STARTING, age=10)).commands[0] == at_slide(0)


def test_a_slide_loads_at_the_ramp_and_unloads_at_twice_that():
    done = Guarded([1100, 100, 650], running(50), running(50), running(50))
    assert done.commands == (at_slide(60), at_slide(30), at_slide(55))


def test_a_slide_with_no_travel_time_has_no_dead_band():
    at_once = model_with(slide_travel="0 s", ramp="0 s")
    assert Guarded([605], running(50), model=at_once).commands[0] == at_slide(50.5)
    for slow in (model_with(slide_travel="0 s"), model_with(ramp="0 s")):
        assert Guarded([605], running(50), model=slow).commands[0] == at_slide(50)


def test_a_small_move_waits_for_a_steady_aim_or_a_warm_room():
    def slide(kw, pct=50, **view):
        return round(Guarded([kw], running(pct), **view).commands[0].slide_pct, 3)

    assert (slide(605), slide(610), slide(590)) == (50, 51, 49)
    assert slide(605, aims_kw=(605, 0, 0)) == 50.5
    assert slide(600.2, aims_kw=(600.2, 0, 0)) == 50  # too small ever to be worth a write
    assert (slide(605, at_warm=True), slide(595, at_warm=True)) == (50.5, 50)
    assert (slide(1100, 99.5), slide(100, 0.5)) == (100, 0)  # the ends are always reached
    assert slide(105, 1) == 1


def test_a_machine_unloads_before_it_stops_and_keeps_its_reason():
    done = Guarded([], running(50))
    assert done.commands[0] == at_slide(30)
    assert (done.phases[0], done.records[0].since_s) == (UNLOADING, NOW)
    assert done.records[0].why_stopping == WISHED
    done = Guarded([], machine(UNLOADING, 10, age=10, why_stopping=Reason("as it was")))
    assert (done.commands[0], done.reasons[0]) == (at_slide(0), "as it was")


def test_it_stops_once_its_slide_is_told_down_and_is_down_or_overdue():
    def stops(told_pct, seen_pct, age=10):
        done = Guarded([], machine(UNLOADING, told_pct, age=age, seen={"slide_pct": seen_pct}))
        return done.commands[0] == STOP

    assert stops(0, 5)
    assert not stops(0, 6)
    assert not stops(1, 0)
    for seen_pct in (40, None):  # overdue after the ramp and two travels
        assert (stops(0, seen_pct, 199), stops(0, seen_pct, 200)) == (False, True)
    stopped = Guarded([], running(0)).records[0]
    assert (stopped.phase, stopped.free_s) == (STOPPING, NOW + MIN_OFF)


def test_a_machine_that_unloads_can_be_wanted_again():
    done = Guarded([600], machine(UNLOADING, 50, age=10))
    assert (done.phases[0], done.commands[0]) == (RUNNING, at_slide(50))


def test_a_machine_that_is_off_is_told_to_stay_off():
    record, _, seen = machine(RESTING, left=30)
    assert Guarded([], (record, at_slide(0), seen)).commands[0] == STOP


def test_a_machine_that_is_not_usable_is_left_as_it_is_found():
    def left(faults=(), spared=(), **seen):
        found = running(50, usable=False, seen={"slide_pct": 70} | seen)
        done = Guarded([1100], found, faults=faults, model=model_with(spared=spared))
        assert done.records[0] == found[0]
        return done.commands[0].slide_pct, done.reasons[0]

    assert left(available=False) == (70, "is not available")
    assert left(["no_stop"]) == (70, "failed to stop, and still runs")
    assert left(spared=("C1",)) == (70, "is out of service")
    assert left(running=None) == (50, "cannot be read, and is left as it is")
    assert left(available=None) == (70, "cannot be read, and is left as it is")


def stuck_stops(wish, *others, stuck=STUCK, load_kw=500, whole_load_kw=5000, **more):
    more |= {"load_kw": load_kw, "whole_load_kw": whole_load_kw}
    return Guarded([0, *wish], stuck, *others, faults=["stuck"], **more).commands[0] == STOP


def test_a_stuck_machine_stops_only_if_the_running_ones_can_carry_the_load():
    assert stuck_stops([500], running(40))
    assert not stuck_stops([500], running(40), load_kw=501)
    assert stuck_stops([500], running(40), load_kw=900, whole_load_kw=1100)
    assert not stuck_stops([500], machine(STARTING, age=10))
    assert not stuck_stops([0], running(40))
    assert not stuck_stops([500], running(40), at_warm=True)
    assert stuck_stops([], at_cold=True)


def test_a_stuck_machine_keeps_its_minimum_run_unless_suction_is_low_with_all_unloaded():
    young = running(50, usable=False, left=30)
    assert not stuck_stops([500], running(40), stuck=young)
    assert not stuck_stops([100], running(1), stuck=young, suction=0)
    assert not stuck_stops([100], running(0), stuck=young, suction=0.01)
    done = Guarded([0, 100], young, running(0), faults=["stuck"], suction=0)
    assert (done.phases[0], done.alarms) == (STOPPING, ["low_suction", "C1 min_run"])
    assert done.records[0].free_s == NOW + MIN_OFF


def test_stuck_machines_stop_one_at_a_time():
    stuck = running(50, usable=False, left=0)
    done = Guarded([], stuck, stuck, faults=["stuck"] * 2, at_cold=True)
    assert (done.phases[:2], done.alarms) == ([STOPPING, RUNNING], [])


def test_only_a_stuck_machine_that_runs_is_stopped():
    assert Guarded([], STUCK, faults=["local"], at_cold=True).phases[0] is RUNNING
    unloading = machine(UNLOADING, 50, usable=False)
    assert Guarded([], unloading, faults=["stuck"], at_cold=True).phases[0] is UNLOADING


def test_a_slow_ramp_holds_for_moves_of_under_one_percent():
    slow = model_with(ramp="2000 s")
    assert Guarded([1100], running(99.25), model=slow).commands[0] == at_slide(99.75)
