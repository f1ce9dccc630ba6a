"""The PLC, the panels, the local sequencer and the sensors, as timelines."""

from statistics import mean, stdev

import pytest

from coldshift_config.wiring.points import PointId
from coldshift_simulators.physics.sizing import KPA_PER_PSI
from coldshift_simulators.plant import SimulatedPlant
from support.made_up.plants import make_plant

HEARTBEAT, IN_CONTROL, PRECOOL = map(PointId, ("heartbeat", "in_control", "precool"))
LOAD, TEMPERATURE = PointId("load"), PointId("temperature")


def steady(load_kw, **changes):
    return SimulatedPlant(make_plant(**changes), lambda _: load_kw)


def running(sim):
    return {name for name, panel in sim.panels.items() if panel.running}


def command(sim, name, slide_pct):
    sim.write(PointId("run", name), slide_pct is not None)
    sim.write(PointId("slide_setpoint", name), slide_pct or 0.0)


def take_over(sim, *, precool=False):
    for name, panel in sim.panels.items():
        command(sim, name, panel.slide_pct if panel.running else None)
    sim.write(IN_CONTROL, True)
    sim.write(PRECOOL, precool)
    return sim


def beat(sim, seconds, period_s=10):
    for _ in range(round(seconds / period_s)):
        sim.write(HEARTBEAT, sim.read(HEARTBEAT) + 1)
        sim.advance(period_s)


def ramp(sim, name, to_pct):
    from_pct = sim.panels[name].slide_pct
    for step in range(1, 19):
        command(sim, name, from_pct + (to_pct - from_pct) * step / 18)
        beat(sim, 10)


def test_a_machine_starts_after_its_delay_unloaded_and_loads_at_its_travel():
    sim = take_over(steady(4000))
    command(sim, "C3", 100)
    beat(sim, 10)
    assert "C3" not in running(sim)
    beat(sim, 10)
    assert (sim.panels["C3"].start_times_s, sim.panels["C3"].slide_pct) == ([20], 0)
    beat(sim, 30)
    assert sim.read(PointId("slide", "C3")) == pytest.approx(50)


def test_timers_of_tenths_of_a_second_are_kept():
    machine = {"min_off": "0.5 s", "slide_travel": "0.3 s"}
    sim = take_over(steady(4000, machine=machine, control={"period": "0.1 s"}))
    command(sim, "C2", None)
    beat(sim, 0.1, 0.1)
    command(sim, "C2", 100)
    beat(sim, 0.8, 0.1)
    assert sim.panels["C2"].start_times_s == pytest.approx([0.6])
    assert sim.panels["C2"].slide_pct == pytest.approx(100)


def test_a_panel_keeps_its_rest_and_its_starts_per_hour():
    sim = take_over(steady(3000, machine={"min_off": "5 min"}), precool=True)
    for _ in range(3):
        command(sim, "C3", 0)
        beat(sim, 400)
        command(sim, "C3", None)
        beat(sim, 10)
    command(sim, "C3", 0)
    beat(sim, 2500)
    assert sim.panels["C3"].start_times_s == pytest.approx([20, 400 + 300 + 20, 20 + 3600])
    assert sim.panels["C3"].held_s > 0


def test_a_trip_holds_until_a_reset_which_starts_a_machine_left_on_run():
    sim = take_over(steady(4000))
    sim.trip("C2")
    beat(sim, 1800)
    assert running(sim) == {"C1"}
    assert not sim.read(PointId("available", "C2"))
    sim.reset("C2")
    beat(sim, 20)
    assert running(sim) == {"C1", "C2"}


def test_a_panel_in_local_obeys_nobody():
    sim = take_over(steady(4000))
    sim.set_local("C2", True)
    command(sim, "C2", None)
    beat(sim, 60)
    assert "C2" in running(sim)
    assert not sim.read(PointId("available", "C2"))
    sim.set_local("C2", False)
    beat(sim, 10)
    assert "C2" not in running(sim)


def test_with_precool_the_evaporators_take_a_surplus():
    sim = take_over(steady(3500), precool=True)
    ramp(sim, "C2", 100)
    beat(sim, 3600)
    assert sim.totals.trips == 0
    assert sim.suction_kpa == pytest.approx(sim.sizes.setpoint_kpa, abs=0.5 * KPA_PER_PSI)
    assert sim.temperature_c < 0.5


def test_without_precool_a_surplus_trips_the_plant():
    sim = take_over(steady(2000))
    ramp(sim, "C1", 100)
    ramp(sim, "C2", 100)
    beat(sim, 3600)
    assert sim.totals.trips == 2
    assert running(sim) == set()


def test_a_silent_heartbeat_hands_over_without_a_bump():
    sim = take_over(steady(4000), precool=True)
    beat(sim, 10)
    sim.write(HEARTBEAT, sim.read(HEARTBEAT))  # the same value is no beat
    sim.advance(49.9)
    assert sim.precooling
    cooling_kw = sim.cooling_kw
    sim.advance(0.1 + 1e-9)
    assert not sim.agent_in_control
    assert not sim.precooling
    command(sim, "C1", None)
    sim.advance(30)
    assert sim.cooling_kw == pytest.approx(cooling_kw, rel=0.001)


@pytest.mark.parametrize(("load_kw", "needed"), [(3500, 2), (6400, 3)])
def test_a_hand_back_at_a_full_store_and_full_load_trips_nothing(load_kw, needed):
    sim = take_over(steady(load_kw), precool=True)
    for name in list(sim.panels)[: needed + 1]:
        ramp(sim, name, 100)
    while sim.temperature_c > -1:
        beat(sim, 10)
    sim.write(IN_CONTROL, False)
    assert not sim.precooling
    sim.advance(4 * 3600)
    assert sim.totals.trips == 0
    assert sim.totals.warmest_c < 2
    assert running(sim) == set(list(sim.panels)[:needed])


@pytest.mark.parametrize(("points", "expected"), [({}, False), ({"in_control": None}, True)])
def test_a_heartbeat_alone_means_control_only_without_an_in_control_point(points, expected):
    sim = steady(4000, points=points)
    assert not sim.agent_in_control
    beat(sim, 10)
    assert sim.agent_in_control is expected


def test_the_sequencer_stages_up_and_down_in_the_cheapest_order():
    sim = SimulatedPlant(make_plant(), lambda t: 6000.0 if 600 <= t < 7200 else 2500.0)
    assert running(sim) == {"C1"}
    sim.advance(7000)
    assert [panel.slide_pct for panel in sim.panels.values()][:2] == [100, 100]
    assert running(sim) == {"C1", "C2", "C3"}
    sim.advance(3600)
    assert running(sim) == {"C1"}


def test_the_sequencer_replaces_a_tripped_machine_and_swaps_back_after_a_reset():
    sim = steady(4000)
    sim.trip("C2")
    sim.advance(600)
    assert running(sim) == {"C1", "C3"}
    sim.reset("C2")
    sim.advance(1800)
    assert running(sim) == {"C1", "C2"}
    (started_s,), (stopped_s,) = sim.panels["C3"].start_times_s, sim.panels["C3"].stop_times_s
    assert stopped_s - started_s >= 900


def test_a_load_below_the_smallest_machine_cycles_it_without_a_trip():
    sim = steady(100)
    sim.advance(12 * 3600)
    assert sim.totals.trips == 0
    assert sim.panels["C1"].starts > 0
    assert sim.totals.warmest_c < 2


def test_the_load_reading_is_biased_noisy_and_repeatable():
    def readings(**settings):
        sim = steady(4000, simulator={"load_bias": "20 %", **settings})
        return [sim.read(LOAD) for _ in range(500)]

    assert mean(readings()) == pytest.approx(4800, rel=0.003)
    assert stdev(readings()) == pytest.approx(48, rel=0.15)
    assert readings(seed=1) == readings(seed=1) != readings(seed=2)
    assert set(readings(noise=False)) == {4800}


def test_a_frozen_sensor_holds_until_it_is_mended():
    sim = SimulatedPlant(make_plant(simulator={"noise": False}))
    before_c = sim.temperature_c
    sim.freeze_sensor(TEMPERATURE)
    sim.advance(8 * 3600)
    assert sim.read(TEMPERATURE) == before_c
    sim.override_sensor(TEMPERATURE, None)
    assert sim.read(TEMPERATURE) == sim.temperature_c != before_c
