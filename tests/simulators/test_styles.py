import pytest

from coldshift_config.wiring.points import PointId
from coldshift_drivers.readings import WriteError
from coldshift_simulators.plant import SimulatedPlant
from support.made_up.plants import make_plant
from support.made_up.styles import BUTTONS, PULSES, REMOTE, Rig, at_c1, styled_plant

TEMPERATURE = PointId("temperature")


def steady(load_kw=4000.0, **changes):
    return SimulatedPlant(make_plant(simulator={"noise": False}, **changes), lambda _: load_kw)


def running(sim):
    return {name for name, panel in sim.panels.items() if panel.running}


def test_a_panel_obeys_the_agent_only_while_all_its_remote_points_are_on():
    rig = Rig(styled_plant(REMOTE))
    before_pct = rig.c1.slide_pct
    rig.beat()
    rig.sim.write(at_c1("remote"), True)
    rig.sim.advance(20)
    assert rig.c1.slide_pct == pytest.approx(before_pct, abs=0.5)
    rig.sim.write(at_c1("remote", 1), True)
    rig.sim.advance(5)
    assert not rig.c1.running


def test_a_start_pulse_is_lost_on_a_panel_in_local():
    rig = Rig(styled_plant(BUTTONS), running=False)
    rig.sim.write(at_c1("start"), True)
    rig.sim.write(at_c1("start"), False)
    rig.beat()
    rig.sim.advance(40)
    assert not rig.c1.running


def test_load_and_unload_together_are_counted_and_move_nothing():
    rig = Rig(styled_plant(PULSES | BUTTONS))
    before_pct = rig.c1.slide_pct
    rig.beat()
    rig.sim.write(at_c1("load_pulse"), True)
    rig.sim.write(at_c1("unload_pulse"), True)
    rig.sim.advance(20)
    assert (rig.c1.clashes, rig.c1.slide_pct) == (1, before_pct)


def test_a_tripped_panel_says_so_and_counts_its_rest_down():
    sim = steady()
    sim.trip("C1")
    sim.advance(100)
    assert sim.read(at_c1("tripped"))
    assert sim.read(at_c1("anti_recycle")) == pytest.approx(800)


def test_a_limit_unloads_the_machine_until_it_is_lifted():
    sim = steady()
    sim.limit("C1", 80)
    sim.advance(60)
    assert (sim.read(at_c1("slide")), sim.read(at_c1("limited"))) == (80, True)
    sim.limit("C1", None)
    sim.advance(60)
    assert (sim.read(at_c1("slide")), sim.read(at_c1("limited"))) == (100, False)


async def test_a_stuck_slide_stays_put():
    rig = await Rig(styled_plant()).take_over()
    before_pct = rig.c1.slide_pct
    rig.sim.stick_slide("C1", True)
    await rig.keep(True, 100, 60)
    assert rig.c1.slide_pct == before_pct


def test_the_sequencer_passes_over_a_machine_that_fails_to_start():
    sim = steady()
    sim.fail_to_start("C3", True)
    sim.trip("C2")
    sim.advance(900)
    assert running(sim) == {"C1", "C4"}


def test_the_sequencer_leaves_a_machine_out_of_service_off():
    sim = SimulatedPlant(styled_plant(c1={"out_of_service": True}), lambda _: 3000.0)
    sim.advance(3600)
    assert running(sim) == {"C2", "C3"}


def test_a_slide_table_bends_cooling_against_position():
    plant = styled_plant(c1={"slide_table": [[0, 220], [50, 1000], [100, 3000]]})
    panel = SimulatedPlant(plant).panels["C1"]
    panel.settle(2000)
    assert (panel.slide_pct, panel.rated_cooling_kw) == pytest.approx((75, 2000))


def test_a_defrost_takes_coils_out_fools_the_sensor_and_returns_its_heat_afterwards():
    sim = steady()
    coils_kw_per_k = sim.rooms["the store"].kw_per_k
    sim.defrost(True)
    assert sim.read(PointId("hold"))
    assert sim.rooms["the store"].kw_per_k == pytest.approx(0.75 * coils_kw_per_k)
    assert sim.read(TEMPERATURE) == pytest.approx(sim.temperature_c + 3)
    sim.advance(1800)
    assert abs(sim.totals.extra_heat_kwh) < 20
    sim.defrost(False)
    sim.advance(3600)
    assert sim.totals.extra_heat_kwh == pytest.approx(390 * 0.5, abs=25)


def test_several_rooms_lie_either_side_of_the_true_temperature():
    rooms = [{"input": 100 + n, "type": "int16", "scale": 0.1, "unit": "degC"} for n in range(3)]
    sim = steady(points={"temperature": rooms})
    offsets_k = [sim.read(PointId("temperature", None, n)) - sim.temperature_c for n in range(3)]
    assert offsets_k == pytest.approx([-0.1, 0, 0.1])


async def test_a_flag_heartbeat_keeps_the_agent_in_control_while_it_toggles():
    rig = Rig(styled_plant(points={"heartbeat": {"holding": 0, "bit": 0}}))
    await rig.io.write(PointId("in_control"), True)
    for cycle in range(10):
        await rig.io.write(PointId("heartbeat"), cycle % 2 == 0)
        rig.sim.advance(10)
        assert rig.sim.agent_in_control
    rig.sim.advance(60)
    assert not rig.sim.agent_in_control


@pytest.mark.parametrize("point", [{"input": 100}, {"discrete": 100}])
async def test_a_frozen_plc_heartbeat_makes_the_readings_stale(point):
    rig = Rig(styled_plant(points={"plc_heartbeat": point}))
    for frozen in (False, True, False):
        rig.sim.freeze_plc_heartbeat(frozen)
        for _ in range(20):
            rig.sim.advance(10)
            readings = await rig.io.read()
        assert (readings[TEMPERATURE].value is None) == frozen


async def test_a_wild_value_is_bad_quality():
    rig = Rig(styled_plant())
    rig.sim.override_sensor(TEMPERATURE, 850.0)
    assert "plausible" in (await rig.io.read())[TEMPERATURE].problem


async def test_a_cut_device_takes_out_only_its_own_points():
    rig = Rig(styled_plant(panel={}))
    rig.io.cut_devices.add("panel")
    lost = {point.machine for point, seen in (await rig.io.read()).items() if seen.value is None}
    assert lost == {"C1"}
    assert rig.io.link_problems() == {"plc": "", "panel": "the link is cut"}
    with pytest.raises(WriteError):
        await rig.io.write(at_c1("run"), True)


async def test_an_inverted_flag_means_the_same_at_both_ends():
    inverted = {"run": {"coil": 10, "invert": True}, "running": {"discrete": 10, "invert": True}}
    rig = await Rig(styled_plant(inverted)).take_over()
    seen = (await rig.io.read())[at_c1("running")]
    assert (seen.value, seen.raw, rig.sim.read(at_c1("run"))) == (True, (0,), True)
