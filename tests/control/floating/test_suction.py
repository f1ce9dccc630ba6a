"""The target is 30 psig, and may float to 35. The rooms' `usual` are 2, 3 and 7 °C."""

import math

import pytest

from coldshift.control.policies.floating.suction import AT_MOST, FANS, IS_BEHIND, IS_BUSY, NO_ROOM
from support.made_up.floating import floating_plant
from support.rigs.timeline import Timeline, kpa

STATED, MOST = pytest.approx(kpa(30)), pytest.approx(kpa(35))


def rooms_at(*air_c):
    return lambda line: tuple(c and c + 0.15 * math.sin(line.now_s / 100) for c in air_c)


def on_target(line):
    """As long as the machines meet the load."""
    target_kpa = line.decision.suction_kpa if line.decision else kpa(30)
    return 30.3 + (target_kpa - kpa(30)) / 6.895 + (4560 - line.cooling_kw) / 1000


def steady(policy="fixed", fans="2 kW", **readings):
    plant = floating_plant(room={"fans": fans}, control={"period": "30 s"})
    line = Timeline(plant, policy, rested=False, running={"C1": 100, "C2": 70})
    line.set(load_kw=4560, suction_psig=on_target, temperature_c=rooms_at(2, 3, 7))
    return line.set(**readings)


@pytest.mark.parametrize("policy", ["fixed", "optimal"])
def test_it_rises_slowly_to_float_to_without_coils_points(policy):
    line = steady(policy)
    assert kpa(30) < line.at("15 min").decision.suction_kpa < kpa(31.5)
    assert (line.at("4 h").decision.suction_kpa, line.state.lift.why) == (MOST, AT_MOST)


@pytest.mark.parametrize(("air_c", "neediest"), [((2, 3.8, 7), 1), ((2, 3, 8.5), 2)])
def test_it_falls_quickly_for_one_room_even_a_watched_one_and_then_waits(air_c, neediest):
    line = steady().at("4 h", temperature_c=rooms_at(*air_c))
    assert line.decision.suction_kpa == MOST
    assert line.at("4 h 25 min", temperature_c=rooms_at(2, 3, 7)).decision.suction_kpa == STATED
    assert (line.state.lift.why, line.state.lift.neediest) == (IS_BEHIND, neediest)
    assert line.at("4 h 45 min").decision.suction_kpa == STATED
    assert line.at("7 h").decision.suction_kpa > kpa(30.5)


def test_it_stays_down_for_a_room_that_needs_most_of_its_coils():
    line = steady(coils_pct=(40, 95, 40)).at("1 h")
    assert line.decision.suction_kpa == STATED
    assert (line.state.lift.why, line.state.lift.neediest) == (IS_BUSY, 1)


def test_it_stays_down_where_fans_would_cost_more():
    line = steady(fans="400 kW").at("1 h")
    assert (line.decision.suction_kpa, line.state.lift.why) == (STATED, FANS)


def test_it_floats_over_machines_that_have_only_one_step():
    plant = floating_plant(machine={"steps": ["100 %"]}, control={"period": "30 s"})
    line = Timeline(plant, "fixed", rested=False, running={"C1": 100, "C2": 100})
    line.set(load_kw=4560, suction_psig=30, temperature_c=rooms_at(2, 3, 7))
    assert kpa(30) - 0.1 <= line.at("2 min").decision.suction_kpa < kpa(35)


def test_a_head_that_reads_below_a_vacuum_is_passed_over():
    assert steady(discharge_psig=-15).at("15 min").decision.suction_kpa > kpa(30.1)


def test_it_falls_when_a_room_cannot_be_read():
    line = steady().at("1 h", temperature_c=rooms_at(2, None, 7))
    assert line.decision.suction_kpa > kpa(30.5)
    assert (line.at("1 h 20 min").decision.suction_kpa, line.state.lift.why) == (STATED, NO_ROOM)
