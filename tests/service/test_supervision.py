"""Machines that disobey, sensors that lie, and plants with less to read, on the simulator."""

import pytest

from coldshift_config.wiring.points import PointId
from support.made_up.plants import make_plant, plant_from, plant_tables
from support.rigs.closed_loop import run_closed_loop
from support.rigs.sockets import simulated_rig
from support.rigs.timeline import Timeline

FIXED = {"control": {"policy": "fixed"}}
HOLD = {"points": {"hold": {"discrete": 1}}}


def rising(time_s):
    return 2500 if time_s < 1200 else 4000


async def test_a_machine_that_fails_to_start_gets_an_alarm_and_a_stand_in():
    async with simulated_rig(rising, **FIXED) as rig:
        rig.sim.fail_to_start("C2", True)
        await rig.run("40 min")
        assert rig.running == {"C1", "C3"}
        assert ("no_start", "C2") in rig.alarms
        assert not rig.sim.read(PointId("run", "C2"))


async def test_a_machine_that_fails_to_stop_gets_an_alarm_and_its_cooling_counts():
    async with simulated_rig(lambda time_s: 4000 if time_s < 600 else 2000, **FIXED) as rig:
        rig.sim.fail_to_stop("C2", True)
        await rig.run("40 min")
        assert ("no_stop", "C2") in rig.alarms
        assert not rig.sim.read(PointId("run", "C2"))
        asked_kw = rig.report.state.aims_kw[0]
        assert asked_kw == pytest.approx(rig.report.state.estimate.load_kw - 239, abs=1)


async def test_a_stuck_slide_gets_an_alarm_and_the_next_machine_makes_up_for_it():
    async with simulated_rig(lambda time_s: 1000 if time_s < 1200 else 2800, **FIXED) as rig:
        await rig.run("10 min")
        rig.sim.stick_slide("C1", True)
        await rig.run("40 min")
        assert ("stuck", "C1") in rig.alarms
        assert "C2" in rig.running
        assert rig.sim.cooling_kw == pytest.approx(2800, rel=0.15)


async def test_a_machine_in_local_gets_an_alarm_and_is_passed_over():
    async with simulated_rig(rising, **FIXED) as rig:
        rig.sim.set_local("C2", True)
        await rig.run("30 min")
        assert (rig.running, rig.alarms) == ({"C1", "C3"}, {("local", "C2")})


async def test_a_limited_panel_is_no_fault_and_its_shortfall_is_covered():
    tables = plant_tables()
    tables["compressor"][0]["points"]["limited"] = {"discrete": 15}
    async with simulated_rig(2800, compressor=tables["compressor"], **FIXED) as rig:
        await rig.run("16 min")
        rig.sim.limit("C1", 50)
        await rig.run("30 min")
        assert (rig.running, rig.alarms) == ({"C1", "C2"}, set())


@pytest.mark.parametrize("remedy", ["reset", "enable"])
async def test_two_trips_within_ten_minutes_hand_back_until_the_operator_acts(remedy):
    async with simulated_rig(4000, **FIXED) as rig:
        await rig.run("20 min")
        rig.sim.trip("C2")
        await rig.run("5 min")
        assert (rig.mode, rig.alarms) == ("control", {("tripped", "C2")})
        rig.sim.trip("C1")
        await rig.run("15 min")
        assert ("common_cause", "") in rig.alarms
        assert not rig.sim.agent_in_control
        if remedy == "reset":
            rig.sim.reset("C1")
            await rig.run("2 min")
            assert not rig.sim.agent_in_control
            rig.sim.reset("C2")
        else:
            rig.sim.enable = False
            await rig.run("1 min")
            rig.sim.enable = True
        await rig.run("2 min")
        assert rig.sim.agent_in_control


async def test_trips_far_apart_are_no_common_cause():
    async with simulated_rig(4200, **FIXED) as rig:
        await rig.run("20 min")
        rig.sim.trip("C2")
        await rig.run("12 min")
        assert "C3" in rig.running
        rig.sim.trip("C3")
        await rig.run("5 min")
        assert (rig.mode, rig.running) == ("control", {"C1", "C4"})


async def test_a_hold_ends_precooling_and_freezes_the_estimates():
    async with simulated_rig(2000, **HOLD) as rig:
        await rig.run("30 min")
        assert rig.sim.precooling
        store = rig.report.state.estimate.store
        rig.sim.defrost(True)
        await rig.run("20 min")
        assert not rig.sim.precooling
        assert rig.report.state.estimate.store == store
        rig.sim.defrost(False)
        await rig.run("5 min")
        assert rig.sim.precooling
        assert rig.sim.totals.trips == 0


async def test_a_frozen_temperature_hands_back_before_the_product_freezes():
    async with simulated_rig(1200) as rig:
        await rig.run("5 min")
        rig.sim.freeze_sensor(PointId("temperature"))
        await rig.run("90 min")
        assert ("frozen", "temperature") in rig.alarms
        assert not rig.sim.agent_in_control
        assert rig.sim.totals.coldest_c > -1
        rig.sim.override_sensor(PointId("temperature"), None)
        await rig.run("5 min")
        assert rig.sim.agent_in_control


async def test_the_warmest_and_the_coldest_room_both_keep_their_limit():
    sensors = [{"input": at, "type": "int16", "scale": 0.1, "unit": "degC"} for at in (2, 4, 5)]
    plant = make_plant(points={"temperature": sensors}, simulator={"room_spread_k": 1.0})
    saving, _ = await run_closed_loop(plant, 12, lambda time_s: 1500 if time_s < 20_000 else 4000)
    assert -0.6 <= saving.coldest_c < 0
    assert saving.warmest_c <= 1.6


@pytest.mark.parametrize("load_from", ["meter", "power", "slide"])
async def test_with_air_sensors_and_no_meter_it_holds_the_band_and_saves(load_from):
    plant = make_plant(
        control={"load_from": load_from},
        points={} if load_from == "meter" else {"load": None},
        simulator={"air": True, "mean_load": "2800 kW"},
    )
    saving, _ = await run_closed_loop(plant, 24)
    assert saving.coldest_c >= -1.3
    assert saving.warmest_c <= 2.3
    assert (saving.trips, saving.saving > 0.05) == (0, True)


@pytest.mark.parametrize("policy", ["fixed", "optimal"])
def test_like_machines_share_their_run_hours(policy):
    twins = {name: [[200, 100], [1000, 200]] for name in "ABC"}
    control = {"period": "60 s", "rotate_after": "4 h"}
    line = Timeline(make_plant(twins, control=control), policy).at(0, load_kw=700).at("3 d")
    hours = [run_s / 3600 for run_s in line.state.fleet.run_s]
    assert max(hours) - min(hours) < 6
    assert sum(hours) < 74


def test_a_machine_out_of_service_is_never_started_and_raises_no_alarm():
    tables = plant_tables()
    tables["compressor"][1]["out_of_service"] = True
    line = Timeline(plant_from(tables), "fixed").at(0, load_kw=4000)
    line.expect(running={"C1", "C3"}).keep("1 h", alarms=set(), reasons={"C2": "out of service"})


def test_a_slide_table_sets_the_slide_for_a_cooling():
    table = {"slide_table": [[0, 200], [50, 400], [100, 1000]]}
    plant = make_plant({"A": [[200, 100], [1000, 200]]}, machine=table)
    Timeline(plant, "fixed").at(0, load_kw=700).expect(slides={"A": 75})


async def test_the_panels_own_anti_recycle_time_is_waited_out():
    tables = plant_tables()
    tables["compressor"][1]["points"]["anti_recycle"] = {"input": 25, "unit": "s"}
    async with simulated_rig(rising, compressor=tables["compressor"], **FIXED) as rig:
        rig.sim.override_sensor(PointId("anti_recycle", "C2"), 600)
        await rig.run("30 min")
        assert rig.running == {"C1", "C3"}
        assert "anti-recycle" in str(rig.report.decision.reasons[1])
