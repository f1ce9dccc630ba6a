"""A plant that the agent does not cool ends in an alarm, and in cooling or a hand-back."""

import math
from itertools import cycle

import pytest

from coldshift_config.wiring.points import PointId
from support.made_up.plants import TABLE_I, plant_tables
from support.rigs.site import PACES, Site
from support.rigs.timeline import kpa

LOAD, ROOM, SUCTION = map(PointId, ("load", "temperature", "suction_pressure"))
FIXED = {"policy": "fixed"}
ALARM = {"alarm": {"coil": 2}}
policies = pytest.mark.parametrize("policy", ["shift", "fixed"])


def flickering(value, step):
    return lambda reading, time_s: value + step * (int(time_s / 10) % 2)


async def holding(load_kw, tables=None, **changes):
    site = Site(load_kw, tables, **changes)
    await site.take_over()
    await site.cycle(6)
    return site


async def assert_the_sequencer_cools(site):
    await site.run("10 min")
    assert not site.held
    assert not site.sim.precooling
    assert "handed_back" in site.alarms
    assert site.sim.cooling_kw > 0.5 * site.load_kw


@pytest.mark.parametrize("reading_c", [-50, 20])
async def test_a_room_sensor_that_fails_far_out_is_not_believed(reading_c):
    site = await holding(2500)
    site.sim.fail_sensor(ROOM, flickering(reading_c, 0.1))
    await site.hand_back("1 min")
    await assert_the_sequencer_cools(site)
    assert "point" in site.alarms
    site.restart()  # it no longer knows that the reading has jumped
    await site.run("1 h")
    assert site.alarms & {"point", "too_warm"}
    assert -1 < site.coldest_c < site.warmest_c < 2.5


@pytest.mark.parametrize(
    ("reading_c", "kind"), [(-5, "too_cold"), (0.5, "frozen"), (6, "too_warm")]
)
async def test_a_room_sensor_that_sticks_and_flickers_spoils_nothing(reading_c, kind):
    site = await holding(2000)
    site.sim.fail_sensor(ROOM, flickering(reading_c, 0.1))
    await site.run("3 h")
    assert kind in site.alarms
    assert -2 < site.coldest_c < site.warmest_c < 3.5


async def test_a_sensor_that_moves_does_not_hide_one_that_is_frozen():
    sensors = [{"input": at, "type": "int16", "scale": 0.1, "unit": "degC"} for at in (2, 4)]
    site = await holding(1200, points={"temperature": sensors})
    frozen = site.agent.model.rooms[1].sensor.name
    site.sim.freeze_sensor(next(each for each in site.plant.point_map() if str(each) == frozen))
    await site.hand_back("3 h")
    assert [each.subject for each in site.agent.report.alarms if each.kind == "frozen"] == [frozen]


@policies
@pytest.mark.parametrize("flicker_kpa", [0, 0.7])
@pytest.mark.parametrize(("psig", "within"), [(0, "1 min"), (15, "15 min")])
async def test_suction_that_fails_low_hands_back(policy, psig, within, flicker_kpa):
    site = await holding(4000, control={"policy": policy})
    site.sim.fail_sensor(SUCTION, flickering(kpa(psig), flicker_kpa))
    await site.hand_back(within)
    assert psig or site.moves == []
    await assert_the_sequencer_cools(site)


@pytest.mark.parametrize("pace", PACES)
async def test_losing_every_panel_hands_back_though_the_plc_answers(pace):
    changes = PACES[pace] | {"device": {"panels": {"url": "modbus-tcp://127.0.0.1:5021"}}}
    tables = plant_tables(**changes)
    tables["control"]["policy"] = "shift"
    for point in tables["points"].values():
        point["device"] = "plc"
    for machine in tables["compressor"]:
        for point in machine["points"].values():
            point["device"] = "panels"
    site = await holding(2500, tables)
    assert site.sim.precooling
    site.io.cut_devices.add("panels")
    site.log.clear()
    await site.cycle(10)
    assert [(str(point), value) for _, point, value in site.log] == [
        ("in_control", False),
        ("precool", False),
    ]
    assert site.alarms == {"link", "handed_back"}


@policies
async def test_a_plc_that_acts_on_no_write_gets_the_plant_back(policy):
    site = await holding(2500, control={"policy": policy})
    await site.run("15 min")
    site.sim.ignore_commands(True)
    site.load_kw = 5000
    await site.hand_back("1 h")
    assert site.warmest_c < 2.8
    await assert_the_sequencer_cools(site)


@pytest.mark.parametrize("pace", PACES)
@pytest.mark.parametrize("pattern", ["bbg", "bg", "bgg"])
async def test_faults_that_come_and_go_are_counted_together(pace, pattern):
    site = await holding(2500, **PACES[pace])
    for _, kind in zip(range(60), cycle(pattern), strict=False):
        await site.misread(1, {LOAD: math.nan} if kind == "b" else {})
    assert site.written("in_control") == [True, False]
    assert "handed_back" in site.alarms


async def test_the_only_machine_that_cools_is_not_stopped_for_its_stuck_slide():
    machine, start = {"min_run": "1 min"}, {"start_temperature": "5 degC"}
    site = Site(1500, curves={"C1": TABLE_I["C1"]}, machine=machine, simulator=start)
    site.sim.panels["C1"].settle(1500)
    site.sim.stick_slide("C1", True)
    await site.run("30 min")
    assert (site.moves, site.held) == ([], False)
    assert site.raised >= {"stuck", "too_warm", "handed_back"}


async def test_a_meter_that_reads_low_without_a_suction_point_does_not_let_the_room_go():
    blind = {"suction": None, "points": {"suction_pressure": None}}
    site = await holding(4000, control=FIXED, simulator={"load_bias": "-60 %"}, **blind)
    await site.run("3 h")
    assert site.warmest_c < 3.5
    assert site.warmest_c < 2.2 or site.raised >= {"too_warm"}


async def test_the_mark_of_a_broken_wire_is_no_load():
    tables = plant_tables(control=FIXED, points={"load": {"type": "int16"}})
    site = await holding(2500, tables)
    await site.run("15 min")
    await site.misread(30, {LOAD: 0x7FFF})
    assert (site.moves, site.held, site.alarms) == ([], False, {"point", "handed_back"})


async def test_a_warm_room_with_suction_at_its_target_is_only_an_alarm():
    site = await holding(2000, control=FIXED)
    site.sim.fail_sensor(ROOM, lambda reading, time_s: reading + 3)
    await site.run("40 min")
    assert "too_warm" in site.alarms
    assert site.written("in_control") == [True]


@pytest.mark.parametrize("mode", ["standby", "waiting"])
@pytest.mark.parametrize(
    ("point", "value", "kind"),
    [(ROOM, 5, "too_warm"), (ROOM, -4, "too_cold"), (SUCTION, kpa(65), "high_suction")],
)
async def test_a_limit_that_stays_passed_is_an_alarm_whoever_has_the_plant(
    mode, point, value, kind
):
    site = Site(2500, points=ALARM)
    site.sim.enable = mode != "standby"
    site.sim.override_sensor(LOAD, math.nan if mode == "waiting" else None)
    site.sim.override_sensor(point, value)
    await site.run("9 min")
    assert kind not in site.raised
    site.restart()
    await site.run("3 min")
    assert (site.agent.report.mode.value, kind in site.alarms) == (mode, True)
    assert site.written("alarm") == [True]


async def test_the_alarm_point_is_on_while_a_person_is_needed():
    site = await holding(4000, control=FIXED, points=ALARM)
    await site.misread(2, {LOAD: math.nan})
    await site.cycle(5)
    assert site.written("alarm") == []
    site.sim.trip("C2")
    await site.cycle(5)
    site.restart()
    await site.cycle(5)
    assert site.written("alarm") == [True]
    site.sim.reset("C2")
    await site.cycle(3)
    assert site.written("alarm") == [True, False]


async def test_precool_stays_while_in_control_cannot_be_cleared():
    site = await holding(2500, clears_in_control=False)
    site.refused.add(PointId("in_control"))
    site.sim.enable = False
    await site.cycle(3)
    assert site.written("precool") == [True]
    assert "write" in site.alarms
    site.refused.clear()
    await site.cycle()
    assert (site.written("in_control"), site.written("precool")) == ([True, False], [True, False])


async def test_each_hand_back_keeps_it_out_for_longer_until_enable_is_cycled():
    async def out_for_s():
        await site.misread(3, {LOAD: math.nan})
        assert not site.held
        site.restart()
        return await site.take_over("1 h")

    site = await holding(2500, control=FIXED)
    waits_s = [await out_for_s() for _ in range(5)]
    assert waits_s[4] > 1.8 * waits_s[3] > 1.8**2 * waits_s[2] > 1.8**2 * waits_s[0]
    await site.misread(2, {PointId("enable"): False})
    await site.take_over()
    assert await out_for_s() == waits_s[0]


async def test_slides_that_do_not_unload_at_low_suction_get_little_patience():
    site = Site(4500, control=FIXED)
    await site.take_over()
    await site.cycle(6)
    site.sim.ignore_commands(True)
    site.load_kw = 500
    site.sim.override_sensor(SUCTION, site.plant.suction.low_kpa - 1)
    assert await site.hand_back("6 min") <= 3 * site.plant.compressors[0].slide_travel_s
    assert "stuck" in site.alarms
