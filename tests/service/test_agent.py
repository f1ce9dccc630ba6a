"""The agent carries out the table's writes, against the search's tiny PLC and a stand-in policy."""

import asyncio
import json
from functools import cache
from types import SimpleNamespace

import pytest

from coldshift.control.authority.table import HANDING_BACK, WATCHING
from coldshift.control.model.reasons import Alarm
from coldshift.service.report import Mode
from coldshift_config.wiring.points import PointId
from support.search.plc import PERIOD_S
from support.search.world import World, at_once, hasty_policy, small_plant

PULSE_S = 1.0


@pytest.fixture(autouse=True)
def _no_policy():
    with hasty_policy():
        yield


@cache
def pulsed_plant():
    pulses = {"run": None, "power": None, "start": {"coil": 50}, "stop": {"coil": 51}}
    return small_plant(c2_points=pulses)


@cache
def plant_with_alarm():
    return small_plant(points={"alarm": {"coil": 2}})


def until(world, done):
    for _ in range(30):
        if done(report := world.cycle()):
            return report
    raise AssertionError(f"it never came: {report.why}")


def in_control(**more):
    world = World(**more)
    until(world, lambda report: report.mode is Mode.CONTROL)
    world.cycle()
    return world


def held(world, role, name=None):
    return world.plc.read(role, name)


def kinds(report):
    return [alarm.kind for alarm in report.alarms]


def test_a_take_over_saves_matches_beats_and_only_then_raises_in_control():
    world = World()
    first = world.cycle()
    assert (first.mode, bool(first.why), first.links) == (Mode.WAITING, True, {"plc": ""})
    assert first.snapshot.utc_s == world.utc() - PERIOD_S
    world.cycle()
    roles = [role for role, _, _ in world.sent]
    assert roles[:5] == ["save", "slide_setpoint", "run", "heartbeat", "in_control"]


def test_in_control_is_not_raised_over_an_unmatched_command():
    world = World()
    world.cycle()
    world.fates = {"run": "refused"}
    report = world.cycle()
    assert not held(world, "in_control")
    assert (kinds(report), report.why) == (["handed_back", "write"], "a write failed")


def test_the_timers_are_on_disk_before_a_start_goes_out():
    world = in_control()
    world.plc.needed = 2
    for _ in range(10):
        trial = world.copy()
        world.cycle()
        if ("run", "C2", True) in world.sent:
            break
    trial.fates = {"run": "killed"}
    assert trial.cycle() is None
    assert json.loads(trial.disk)["machines"]["C2"]["phase"] == "starting"


def test_a_failed_hand_back_is_tried_again_and_precool_waits_for_in_control():
    world = in_control()
    world.plc.enable, world.fates = False, {"in_control": "refused"}
    report = world.cycle()
    assert (report.mode, report.state.tenure.authority) == (Mode.STANDBY, HANDING_BACK)
    assert held(world, "precool")
    assert world.cycle().state.tenure.authority is WATCHING
    assert not held(world, "in_control")
    assert not held(world, "precool")


def test_a_killed_agents_hand_back_is_made_by_the_next():
    world = in_control()
    world.agent, world.plc.enable = None, False
    world.cycle()
    assert not held(world, "in_control")
    assert not held(world, "precool")


def test_refused_writes_end_in_a_hand_back_in_that_very_cycle():
    world = in_control()
    for _ in range(3):
        assert held(world, "in_control")
        world.fates = {"heartbeat": "refused"}
        report = world.cycle()
    assert not held(world, "in_control")
    assert report.state.tenure.authority is WATCHING


def test_a_stop_hands_back_tries_twice_and_saves():
    assert at_once(World().new_agent(None).stop("early")) is None
    world = in_control()
    last, world.sent, world.fates = world.agent.report, [], {0: "refused"}
    report = at_once(world.agent.stop("asked"))
    assert [role for role, _, _ in world.sent] == ["in_control", "in_control", "precool", "save"]
    assert report == last._replace(mode=Mode.STOPPED, why="asked", state=report.state)
    assert report.state.tenure[:2] == (WATCHING, "asked")
    assert json.loads(world.disk)["in_control"] is False


def test_a_stop_before_the_first_cycle_hands_back_for_a_killed_agent():
    world = in_control()
    assert at_once(world.new_agent(json.loads(world.disk)).stop("asked")) is None
    assert not held(world, "in_control")


def test_a_stop_saves_the_latest_state_even_if_no_timer_has_changed():
    world = World()
    world.cycle()
    at_once(world.agent.stop("asked"))
    assert json.loads(world.disk)["monotonic_s"] == world.now()


def test_readings_that_took_too_long_are_a_fault():
    for late_s, fault in ((0, False), (0.5, True)):
        world = in_control()
        read, limit_s = world.read, PERIOD_S + 2 * world.plant.devices["plc"].timeout_s

        async def slow(*, together, world=world, read=read, seconds=limit_s + late_s):
            world.plc.wait(seconds)
            return await read()

        world.read = slow
        assert bool(world.cycle().snapshot.handshake.fault) is fault
        assert any(role == "heartbeat" for role, _, _ in world.sent) is not fault


def test_a_take_over_asks_for_a_fresh_poll_and_waits_for_it():
    world, asked = World(), []
    read, world.fresh = world.read, False
    world.read = lambda together: asked.append(together) or read()
    assert [world.cycle().mode for _ in range(3)] == [Mode.WAITING] * 3
    world.fresh = True
    assert [world.cycle().mode for _ in range(2)] == [Mode.CONTROL] * 2
    assert asked == [False, True, True, True, False]


def test_its_own_beat_is_no_rival_and_anothers_is():
    world = in_control()
    assert all(kinds(world.cycle()) == [] for _ in range(4))
    for beat in (500, 501):
        world.plc.write("heartbeat", None, beat)
        report = world.cycle()
    assert "take_over" in kinds(report)


def test_panels_that_are_left_in_silence_pause_a_take_over():
    world = in_control(plant=small_plant(device={"plc": {"release_after": "60 s"}}))
    world.mute = lambda device, muted: None
    world.plc.enable = False
    world.cycle()
    world.plc.enable, world.agent = True, None
    assert "silence" in [world.cycle() for _ in range(10)][-1].why
    until(world, lambda report: report.mode is Mode.CONTROL)


def pulsing():
    """A start pulse has just gone out, and no time has passed."""
    world = in_control(plant=pulsed_plant())
    world.plc.needed = 2
    for _ in range(10):
        world.plc.wait(PERIOD_S)
        at_once(world.agent.cycle())
        if held(world, "start", "C2"):
            return world
    raise AssertionError("no start was sent")


def test_a_pulse_ends_on_time_between_cycles():
    world = pulsing()
    began_s, write, times_s = world.now(), world.write, []
    world.write = lambda *what: times_s.append(world.now() - began_s) or write(*what)
    at_once(world.agent.idle_until(began_s + PULSE_S / 2))
    assert (times_s, world.now()) == ([], began_s + PULSE_S / 2)
    at_once(world.agent.idle_until(began_s + PERIOD_S))
    assert (times_s, world.now()) == ([PULSE_S], began_s + PERIOD_S)
    assert not held(world, "start", "C2")


def test_a_pulse_is_seen_out_before_the_agent_goes():
    world = pulsing()
    began_s = world.now()
    for _ in range(2):
        at_once(world.agent.finish_pulses())
        assert not held(world, "start", "C2")
        assert world.now() - began_s == pytest.approx(PULSE_S, abs=0.01)


def test_a_slow_read_does_not_lengthen_a_pulse():
    world = pulsing()
    read = world.read
    world.plc.wait(PULSE_S - 0.01)

    async def slow(*, together):
        assert together is False
        await asyncio.sleep(0.07)  # past the first look at the pulse, which is not yet due
        world.plc.wait(0.01)
        while held(world, "start", "C2"):
            await asyncio.sleep(0.001)
        return await read()

    world.read = slow
    assert asyncio.run(asyncio.wait_for(world.agent.cycle(), 0.9)).mode is Mode.CONTROL


def test_a_pulse_left_on_by_a_killed_agent_is_ended_but_not_in_shadow():
    for shadow in (False, True):
        world = pulsing()
        world.agent = world.new_agent(None, shadow=shadow)
        world.cycle()
        assert held(world, "start", "C2") is shadow


def test_shadow_says_what_it_would_do_and_writes_nothing():
    world = World(needed=2, plant=plant_with_alarm())
    world.plc.wait = lambda seconds: setattr(world.plc, "now_s", world.now() + seconds)
    world.agent = world.new_agent(None, shadow=True, also_alarms=lambda: [Alarm("page", "down")])
    report = until(world, lambda report: report.decision.commands[1].run)
    assert (report.mode, bool(report.why), kinds(report)) == (Mode.SHADOW, True, ["page"])
    world.reading = "lost"
    blind = world.cycle()
    assert (blind.mode, blind.decision.commands[1].run) == (Mode.WAITING, False)
    at_once(world.agent.stop("asked"))
    assert {key for key, value in world.plc.held.items() if value} == set()
    assert "panels" not in world.agent.saved()


def test_each_alarm_is_told_once_and_reaches_the_alarm_point_until_the_agent_stops():
    world = World(plant=plant_with_alarm())
    alarms = [Alarm("page", "first"), Alarm("page", "second"), Alarm("page", "third", "other")]
    world.agent = world.new_agent(None, also_alarms=lambda: alarms, also_saved=lambda: {"own": 1})
    world.not_kept = lambda: {PointId("slide_setpoint", "C1"): "clamped"}
    assert world.cycle().alarms == (alarms[0], alarms[2])
    assert kinds(until(world, lambda _: held(world, "alarm"))) == ["not_kept", "page", "page"]
    assert world.agent.saved()["own"] == 1
    at_once(world.agent.stop("asked"))
    assert not held(world, "alarm")


def test_the_planner_hears_of_each_cycle_and_its_target_reaches_the_step():
    world, heard = World(), []
    planning = SimpleNamespace(
        target=lambda utc_s: ("target for", utc_s),
        pilot=SimpleNamespace(peak_kw=lambda utc_s: 500.0),
        observe=lambda snapshot, state, kwh, blind: heard.append((snapshot, state, kwh, blind)),
        alarms=lambda acting: [Alarm("plan", "none")] * acting,
    )
    world.agent = world.new_agent(None, planning=planning)
    reports = [world.cycle(), world.cycle()]
    assert [kinds(each) for each in reports] == [[], ["plan"]]
    assert reports[0].snapshot.target == ("target for", reports[0].snapshot.utc_s)
    assert heard == [(each.snapshot, each.state, 0, False) for each in reports]
    world.reading = "lost"
    assert kinds(world.cycle()) == ["link", "plan"]
    assert heard[-1][-1] is True


def test_the_steps_own_alarms_are_reported():
    world = pulsing()  # the tiny PLC takes no notice of pulses
    at_once(world.agent.finish_pulses())
    until(world, lambda report: "no_start" in kinds(report))


def test_the_end_of_a_pulse_that_is_refused_is_tried_again_between_cycles():
    world = pulsing()
    world.sent, world.fates = [], {0: "refused"}
    at_once(world.agent.idle_until(world.now() + PERIOD_S))
    assert world.sent == [("start", "C2", False)] * 2
