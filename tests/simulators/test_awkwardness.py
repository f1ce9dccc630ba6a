"""The simulator and the tests' PLC are as awkward as a real plant."""

import random

import pytest

from coldshift_config.wiring.points import PointId
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.sensor_faults import drifting, fixed, flickering, now_and_then, one_count
from support.made_up.plants import make_plant
from support.rigs.sockets import HandClock, PanelPeer

TEMPERATURE, IN_CONTROL, HEARTBEAT = map(PointId, ("temperature", "in_control", "heartbeat"))
RUN, RUNNING = PointId("run", "C1"), PointId("running", "C1")


def taken(**tables):
    sim = SimulatedPlant(make_plant(**tables), lambda _: 2000)
    for point, value in ((RUN, True), (HEARTBEAT, 1), (IN_CONTROL, True)):
        sim.write(point, value)
    return sim


@pytest.mark.parametrize(("travel", "lag_s"), [("2 min", 12), ("1 s", 0.2)])
def test_running_outlasts_the_motor(travel, lag_s):
    sim = taken(machine={"slide_travel": travel})
    sim.write(RUN, False)
    sim.advance(0.9 * lag_s)
    assert (sim.cooling_kw, sim.read(RUNNING)) == (0, True)
    sim.advance(0.1 * lag_s)
    assert not sim.read(RUNNING)


def test_the_watchdog_clears_in_control_and_leaves_the_commands():
    sim = taken()
    sim.advance(59)
    assert sim.read(IN_CONTROL)
    sim.advance(1)
    sim.write(HEARTBEAT, 2)
    assert (sim.read(IN_CONTROL), sim.agent_in_control, sim.read(RUN)) == (False, False, True)


def test_a_deaf_plc_holds_a_command_and_acts_on_it_only_once_mended():
    sim = taken()
    sim.ignore_commands(True)
    sim.write(RUN, False)
    sim.advance(30)
    assert (sim.agent_in_control, sim.read(RUN), sim.read(RUNNING)) == (True, False, True)
    sim.ignore_commands(False)
    sim.advance(20)
    assert not sim.read(RUNNING)


def test_sensors_flicker_drift_and_fail_now_and_then():
    plant, dice = make_plant(simulator={"noise": False}), random.Random(0)
    sim = SimulatedPlant(plant)

    def readings(fault):
        sim.fail_sensor(TEMPERATURE, fault)
        return sorted({sim.read(TEMPERATURE) for _ in range(50)})

    count, true_c = one_count(plant.point_map()[TEMPERATURE]), sim.temperature_c
    assert readings(flickering(-50, count, dice)) == pytest.approx([-50, -49.9])
    assert readings(now_and_then(fixed(99), 0.3, dice)) == [true_c, 99]
    assert readings(drifting(0.01, since_s=-100)) == pytest.approx([true_c + 1])
    assert readings(None) == [true_c]


def test_the_fake_plc_lags_both_ways_and_keeps_its_watchdog():
    clock = HandClock()
    plc = PanelPeer(2000, {"C1": 50}, now=clock.now, lag_s=3, watchdog_s=10)
    plc.holding[0] = plc.coil[0] = plc.coil[20] = 1

    def seen_at(time_s):
        clock.time_s = time_s
        plc.follow(None)
        return plc.discrete[10], plc.discrete[20], plc.coil[0]

    assert [seen_at(s) for s in (2, 3, 10)] == [(1, 0, 1), (0, 1, 1), (0, 1, 0)]
    plc.coil[20] = 0
    assert seen_at(20) == (0, 1, 0)
