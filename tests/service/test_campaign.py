"""A short fault campaign, proof that its checker can fail, and what the long one has found."""

from itertools import cycle

import pytest

from coldshift_config.wiring.points import PointId
from coldshift_drivers.panels.pulses import Pulser
from support.campaign.episode import Episode
from support.campaign.faults import FAULTS
from support.campaign.story import Story
from support.made_up.plants import make_plant
from support.made_up.styles import PULSES, styled_plant

FIXED = {"control": {"policy": "fixed"}}
HOLD = {"points": {"hold": {"discrete": 1}}}


def episode(plant, load_kw):
    return Episode(0, plant=plant, load_kw=load_kw if callable(load_kw) else lambda _: load_kw)


async def run_until(episode, minutes):
    """Returns the kinds of alarm that were raised on the way."""
    kinds = set()
    while episode.sim.time_s < minutes * 60:
        await episode.period()
        kinds |= {alarm.kind for alarm in episode.report.alarms}
    return kinds


def rules_broken(episode):
    return {rule for rule, *_ in episode.checker.breaches}


@pytest.mark.parametrize("seed", range(4))
async def test_random_faults_break_no_rule(seed):
    outcome = await Episode(seed).run(storm_h=4)
    assert outcome.breaches == []
    assert sum(n for name, n in outcome.counts.items() if name.startswith("fault")) >= 8


async def test_a_plant_without_faults_has_no_alarm_and_no_hand_back():
    outcome = await Episode(0).run_calm(hours=2)
    assert outcome.breaches == []
    assert outcome.counts["periods in control"] > 680  # all but its first 5 min, of `min_off`


async def test_a_thermostats_own_swing_does_not_pass_for_rooms_that_do_not_follow():
    assert (await Episode(5).run_calm(hours=3.2)).breaches == []


async def test_every_fault_is_drawn_mended_and_told():
    run = Episode(0)
    story = Story(run)
    for fault in FAULTS:
        await run.inject(fault, 20)
        await run_until(run, run.sim.time_s / 60 + 1)
    assert run.standing.keys() <= {("cut-out", "")}
    assert not any(map(run.sim.has_failed, run.points))
    told = "\n".join(story.lines(0, run.sim.time_s))
    assert all(text in told for text in ("FAULT deaf PLC", "mended: deaf PLC", "truth: agent"))


async def test_the_checker_notices_a_start_within_a_rest(monkeypatch):
    monkeypatch.setattr("coldshift.control.observe.machines.timers.next_start_s", lambda *_: 0.0)
    run = episode(make_plant(**FIXED), 4000)
    await run_until(run, 2)
    await run.inject("trip", 60, "C1")
    await run_until(run, 10)
    assert {"timer", "start held back"} <= rules_broken(run)


async def test_the_checker_notices_an_agent_that_ignores_enable():
    run = episode(make_plant(), 2000)
    run.sim.override_sensor(PointId("enable"), True)
    await run.inject("enable off", 300)
    await run_until(run, 3)
    assert rules_broken(run) == {"write out of control"}


async def test_the_checker_notices_a_pulse_that_is_left_on(monkeypatch):
    async def never(_):
        pass

    monkeypatch.setattr(Pulser, "end_if_due", never)
    run = episode(styled_plant(PULSES), 2000)
    await run_until(run, 10)
    assert "pulse" in rules_broken(run)


async def test_the_checker_notices_a_start_that_nobody_asked_for():
    run = episode(make_plant(**FIXED), 2000)
    await run_until(run, 1)
    run.sim.panels["C4"].settle(300)
    run.sim.panels["C4"].start_times_s.append(run.sim.time_s)
    run.checker.look(unreachable=set())
    assert rules_broken(run) == {"start past the guard"}


async def test_the_checker_notices_an_agent_that_never_takes_over(monkeypatch):
    monkeypatch.setattr("support.campaign.episode.RECOVER_WITHIN_S", 600)
    monkeypatch.setattr("coldshift.control.authority.events.bad_readings", lambda *_: "it sulks")
    run = episode(make_plant(), 2000)
    await run.run(storm_h=0)
    assert rules_broken(run) == {"no recovery"}


async def test_a_hold_starts_no_machine_into_the_shut_coils_of_a_cold_store():
    run = episode(make_plant(simulator={"start_temperature": "-0.8 degC"}, **HOLD), 3000)
    await run_until(run, 1)
    await run.inject("defrost", 1800)
    assert not await run_until(run, 30) & {"low_suction", "min_run"}


async def test_a_hold_keeps_precool_while_a_stuck_slide_makes_a_surplus():
    run = episode(make_plant(**HOLD), 1200)
    await run_until(run, 10)
    await run.inject("stuck slide", 600, "C1")
    await run.inject("defrost", 600)
    await run_until(run, 12)
    assert run.sim.cooling_kw > 2500
    assert run.sim.precooling


async def test_suction_that_sticks_high_is_noticed_before_the_plant_cuts_out():
    run = episode(make_plant(**FIXED), 2000)
    await run_until(run, 20)
    run.sim.override_sensor(PointId("suction_pressure"), 450.0)
    assert "frozen" in await run_until(run, 35)
    assert run.cut_outs == []


async def test_a_stuck_machine_that_is_stopped_within_its_minimum_run_raises_the_alarm():
    run = episode(make_plant(**FIXED), lambda time_s: 2800 if time_s < 60 else 300)
    await run.inject("stuck slide", 1800, "C1")
    await run_until(run, 2)
    run.sim.override_sensor(PointId("suction_pressure"), 230.0)
    assert "min_run" in await run_until(run, 10)
    assert not run.sim.panels["C1"].running


async def test_a_take_over_finds_an_unreadable_slide_by_its_power():
    run = episode(make_plant(**FIXED), lambda time_s: 2800 if time_s < 300 else 1800)
    await run_until(run, 4)
    await run.inject("wild sensor", 7200, PointId("slide", "C1"))
    await run.inject("enable off", 3000)
    await run_until(run, 56)
    assert run.sim.agent_in_control
    assert run.checker.breaches == []


async def test_a_restart_does_not_hide_how_long_the_machines_went_unseen():
    run = episode(make_plant(**FIXED), 2000)
    await run_until(run, 20)
    await run.inject("cut link", 1200)
    await run_until(run, 38)
    run.start_agent()
    await run_until(run, 41)
    assert run.report.state.fleet.records[0].free_s >= (40 + 15) * 60


async def test_with_no_meter_frozen_suction_is_noticed_by_the_rooms_that_cool():
    plant = make_plant(control={"policy": "fixed", "load_from": "slide"})
    run = episode(plant, lambda time_s: min(max(4900 - 0.6 * time_s, 2000), 4000))
    await run_until(run, 20)
    await run.inject("frozen sensor", 9000, PointId("suction_pressure"))
    assert "frozen" in await run_until(run, 100)
    assert run.cut_outs == []


async def test_suction_that_sticks_high_is_noticed_with_little_left_to_load():
    run = episode(make_plant(**FIXED), 5700)
    await run_until(run, 20)
    run.sim.override_sensor(PointId("suction_pressure"), 450.0)
    assert "frozen" in await run_until(run, 27)
    assert run.cut_outs == []


async def test_suction_on_a_loose_wire_is_doubted_before_it_starts_a_machine():
    run = episode(make_plant(**FIXED), 2000)
    await run_until(run, 20)
    readings = cycle([450.0, 450.0, None])
    run.after_period = lambda: run.sim.override_sensor(PointId("suction_pressure"), next(readings))
    assert "point" in await run_until(run, 30)
    assert not run.sim.agent_in_control
    assert run.checker.counts["starts"] == 0


@pytest.mark.parametrize("start_c", [-0.8, 0.5])
async def test_a_first_run_leaves_a_plant_that_stands_to_its_sequencer(start_c):
    plant = make_plant(simulator={"start_temperature": f"{start_c} degC", "air": True}, **FIXED)
    run = episode(plant, 2500)
    assert not any(panel.running for panel in run.sim.panels.values())
    assert (await run.run_calm(hours=0.6)).breaches == []
    assert run.sim.agent_in_control


@pytest.mark.parametrize("reads_kpa", [200.0, 280.0])
async def test_a_plant_that_stands_is_not_kept_on_a_low_suction_reading(reads_kpa):
    plant = make_plant(simulator={"start_temperature": "-0.8 degC"}, **HOLD)
    run = episode(plant, 2500)
    run.sim.override_sensor(PointId("suction_pressure"), reads_kpa)
    await run.inject("defrost", 7200)
    await run_until(run, 16)
    assert run.sim.agent_in_control
    assert run.sim.cooling_kw == 0
    assert "handed_back" in await run_until(run, 27)
