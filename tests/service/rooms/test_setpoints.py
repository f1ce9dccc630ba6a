"""The real agent and simulated rooms. The load needs C2 a quarter of the time."""

import math
import random
from itertools import pairwise

from coldshift.control import step
from coldshift_config.wiring.points import PointId
from support.made_up.floating import floating_tables
from support.made_up.plants import room_tables
from support.rigs.site import Site
from support.rigs.timeline import kpa

ONE, TWO = "Cooler 1", "Cooler 2"
USUAL_C, COLD_C = {ONE: 2, TWO: 3}, {ONE: -1, TWO: 0}
SENSOR = PointId("temperature", room=ONE)


def rooms_site(load_kw=3500, policy="shift", **changes):
    return Site(load_kw, room_tables(control={"policy": policy}, **changes))


def asked_c(site, room=ONE):
    return round(site.sim.read(PointId("setpoint", room=room)), 3)


async def charged(**changes):
    site = rooms_site(**changes)
    await site.take_over()
    await site.until(lambda: asked_c(site) <= 1.5, "3 h")
    return site


def roles(site, since=0):
    kept = ("setpoint", "in_control")
    return [(point.role, round(v, 3)) for _, point, v in site.log[since:] if point.role in kept]


async def test_usual_is_written_before_in_control_rises_and_after_it_falls():
    site = await charged()
    assert roles(site)[:3] == [("setpoint", 2), ("setpoint", 3), ("in_control", True)]
    since = len(site.log)
    await site.agent.stop("it is stopped")
    assert roles(site, since) == [("in_control", False), ("setpoint", 2), ("setpoint", 3)]


async def test_a_cycle_stops_a_machine_in_band_and_with_few_writes():
    site = await charged()
    await site.until(lambda: site.running == {"C1"}, "3 h")
    await site.run("15 min")
    assert (site.running, site.held, site.raised) == ({"C1"}, True, set())
    for room, usual_c in USUAL_C.items():
        written = site.written("setpoint", room=room)
        assert COLD_C[room] < min(written) < max(written) == usual_c
        assert all(abs(a - b) > 0.05 for a, b in pairwise(written))
        assert len(written) < len(site.written("heartbeat")) / 4
    assert site.sim.rooms["Dock"].setpoint_c == 7


async def test_a_room_whose_sensor_fails_goes_back_to_usual_and_the_others_go_on():
    site = await charged()
    site.sim.override_sensor(SENSOR, 3000.0)
    await site.run("2 min")
    assert (asked_c(site), site.held) == (2, True)
    assert asked_c(site, TWO) < 3
    assert any(ONE in alarm.subject for alarm in site.agent.report.alarms)
    await site.run("20 min")
    assert (asked_c(site), site.written("in_control")) == (2, [True])


async def test_a_defrost_suspends_only_the_trust_in_that_rooms_reading():
    site = await charged()
    await site.misread(90, {SENSOR: 12.0, PointId("defrost", room=ONE): True})
    assert asked_c(site) < 2
    await site.run("3 min")
    assert (site.held, site.raised) == (True, set())


async def test_a_defrost_flag_that_sticks_hides_no_warm_room_for_ever():
    site = Site(2000, room_tables(control={"policy": "fixed", "period": "30 s"}))
    await site.take_over()
    site.sim.override_sensor(PointId("defrost", room=ONE), True)
    site.sim.override_sensor(SENSOR, 4.0)
    await site.until(lambda: "too_warm" in site.alarms, "2 h")


async def test_an_operator_who_sets_a_room_colder_is_left_to_it():
    site = await charged()
    site.sim.rooms[ONE].setting_c = -3.0
    await site.until(lambda: site.sim.read(SENSOR) < COLD_C[ONE], "3 h")
    for _ in range(30):
        await site.run("1 min")
        assert (asked_c(site), site.held) == (2, True)


async def test_one_warm_room_is_an_alarm_and_forces_no_cooling_on_the_others():
    site = rooms_site(2000)
    await site.take_over()
    site.sim.fail_sensor(SENSOR, lambda reading_c, _: reading_c + 2.5)
    await site.run("1 h")
    assert (site.held, site.running, site.raised) == (True, {"C1"}, {"too_warm"})
    limits = site.plant.suction
    assert site.sim.totals.lowest_suction_kpa > limits.low_kpa + 0.1 * limits.span_kpa


async def test_like_rooms_that_all_shut_together_do_not_pass_for_a_stuck_suction_sensor():
    site = rooms_site(rooms=30)
    await site.run("42 min")
    assert (site.held, site.raised) == (True, set())


async def test_after_a_kill_while_cold_the_next_take_over_asks_for_nothing():
    site = await charged()
    since = len(site.log)
    site.restart(after="5 min")
    site.sim.advance(1)
    assert (site.held, site.sim.rooms[ONE].setpoint_c) == (False, 2)
    await site.take_over(within="5 min")
    assert roles(site, since)[:3] == [("setpoint", 2), ("setpoint", 3), ("in_control", True)]
    await site.run("30 min")
    assert (site.held, site.raised) == (True, set())


async def test_no_policy_gets_a_setpoint_outside_cold_to_usual_onto_the_wire(monkeypatch):
    dice, propose = random.Random(1), step.propose

    def wild(*arguments):
        proposal, memory = propose(*arguments)
        choices = math.nan, math.inf, -math.inf, -1e300, dice.uniform(-3, 5), dice.uniform(-3, 5)
        wanted_c = tuple(dice.choices(choices, k=dice.choice((3, 3, 3, 0, 2))))
        return proposal._replace(setpoints_c=wanted_c), memory

    monkeypatch.setattr(step, "propose", wild)
    site = rooms_site()
    await site.run("40 min")
    for room, usual_c in USUAL_C.items():
        written = site.written("setpoint", room=room)
        assert len(written) > 50
        assert all(COLD_C[room] <= each <= usual_c for each in written)


async def test_a_defrost_that_cannot_be_read_holds_the_defrost_floor():
    tables = floating_tables(simulator={"wet_bulb": "0 degC", "defrosts_per_day": 0})
    site, head = Site(2500, tables), PointId("discharge_setpoint")
    await site.take_over()
    await site.until(lambda: site.sim.read(head) < kpa(111), "1 h")
    await site.misread(2, {PointId("defrost", room=ONE): math.nan})
    assert site.held
    assert site.sim.read(head) >= kpa(129.9)
