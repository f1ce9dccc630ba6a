"""A PLC that ignores what the agent asks of the evaporators."""

import json

import pytest

from coldshift.control.model.plant import Model
from coldshift.control.observe.rooms import CLEARANCE_K, RoomHabit, learn
from coldshift.control.policies.verdicts import Verdicts
from coldshift_config.durations import HOUR_S
from support.made_up.plants import make_room_plant, plant_from, plant_tables, room_tables
from support.rigs.site import Site

MODEL = Model(make_room_plant())
ROOM = MODEL.rooms[0]  # from -1 to 2 degC
SHIFT = {"policy": "shift", "period": "20 s"}


def deaf_site(tables, deaf=True):
    site = Site(3500, tables)
    make_deaf(site, deaf)
    return site


def make_deaf(site, deaf):
    site.sim.ignore_setpoints(deaf)
    plc = site.sim._plc
    plc.precooling = lambda now_s: not deaf and type(plc).precooling(plc, now_s)


def verdicts(site):
    return site.agent.report.state.memory.verdicts


@pytest.mark.parametrize("tables", [room_tables, plant_tables])
async def test_three_unanswered_tries_raise_an_alarm_which_an_answered_one_clears(tables):
    site = deaf_site(tables(control=SHIFT))
    await site.take_over()
    waits_s = []
    for count in (1, 2, 3):
        assert "no_response" not in site.raised
        await site.until(lambda count=count: verdicts(site).unanswered == count, "8 h")
        waits_s.append(verdicts(site).until_s - site.agent.report.state.time_s)
        site.reload()
        await site.cycle(5)
    assert waits_s[1:] == pytest.approx([2 * waits_s[0], 4 * waits_s[0]])
    assert "no_response" in site.alarms
    assert (site.written("in_control"), site.sim.totals.trips) == ([True], 0)

    site.restart()
    await site.cycle(5)
    assert "no_response" in site.alarms
    make_deaf(site, False)
    assert await site.until(lambda: "no_response" not in site.alarms, "12 h") > waits_s[2] - 600


@pytest.mark.parametrize(("process", "stops"), [("0 %", True), ("30 %", False), ("70 %", False)])
async def test_the_last_machine_stops_only_if_the_evaporators_can_shut_off_the_load(process, stops):
    site = Site(1500, plant_tables(control=SHIFT, simulator={"process_share": process}))
    await site.take_over()

    def stopped():
        return not any(command.run for command in site.agent.report.decision.commands)

    await site.until(lambda: stopped() or verdicts(site).fewest, "8 h")
    assert (stopped(), verdicts(site).fewest) == (stops, int(not stops))
    assert not site.raised


async def test_rooms_that_ignore_their_setpoints_cost_nothing():
    kwh = []
    for policy in ("shift", "fixed"):
        site = deaf_site(room_tables(control=SHIFT | {"policy": policy}))
        await site.run("4 h")
        kwh.append(site.sim.totals.compressor_kwh + site.sim.totals.fan_kwh)
        assert (min(site.written("setpoint", room=ROOM.name)) < 2) == (policy == "shift")
    assert kwh[0] <= 1.005 * kwh[1]


def test_the_wait_doubles_up_to_a_limit_and_harm_counts_double():
    judged, waits_s = Verdicts(), []
    for _ in range(40):
        judged = judged.failed(MODEL, 0.0, "it did not pay")
        waits_s.append(judged.until_s)
    assert waits_s[:4] == [waits_s[0] * times for times in (1, 2, 4, 8)]
    assert waits_s[-1] == waits_s[10] <= 48 * HOUR_S
    assert judged.alarms(MODEL) == ()
    assert Verdicts().failed(MODEL, 0.0, "it did harm", harmful=True).until_s == waits_s[1]


def habit_after(*steps):
    habit = RoomHabit()
    for now_c, setpoint_c in steps:
        habit = learn(ROOM, habit, now_c, setpoint_c, False, 10)
    return habit


def test_a_room_that_swings_wide_is_kept_that_far_from_cold():
    assert habit_after((2, 2), (0.8, 2)).floor_c(ROOM) == pytest.approx(-1 + 1.2 + CLEARANCE_K)
    calm = habit_after((2, 2), (0.8, 2), *[(2, 2)] * 8640)
    assert -1 < calm.floor_c(ROOM) < -0.4


def test_a_room_that_is_cold_because_it_was_asked_to_be_does_not_seem_to_swing():
    for steps in ([(0, 0), (0, 2), (1, 2)], [(0, 2), (1, 2)]):  # the second: after a restart
        assert habit_after(*steps).swing_k <= RoomHabit().swing_k


async def restarted_with(changes, tables=None):
    site = Site(3500, room_tables(control=SHIFT))
    await site.take_over()
    saved = json.loads(site.saved_text)
    site.saved_text = json.dumps(
        {k: v for k, v in (saved | changes).items() if v or k not in changes}
    )
    site.plant = plant_from(tables) if tables else site.plant
    site.restart()
    await site.cycle(5)
    assert "journal" not in site.raised
    return site.agent.saved()


async def test_what_was_learnt_outlasts_a_restart_and_may_be_absent():
    tried = {"failed_tries": 2, "wait_s": 5000, "unanswered": 3, "why": "so", "fewest": 1}
    learnt = {"shifting": tried | {"by": "setpoints"}, "swings_k": {"Cooler 2": 1.5, "Gone": 2}}
    saved = await restarted_with(learnt)
    assert saved["shifting"] == learnt["shifting"] | {"wait_s": pytest.approx(5000, abs=200)}
    assert saved["swings_k"]["Cooler 2"] == pytest.approx(1.5, abs=0.01)
    assert saved["swings_k"]["Cooler 1"] < 1

    for changes, tables in (
        (dict.fromkeys(learnt), None),
        ({"shifting": tried | {"by": "precool"}}, None),
        (learnt, room_tables(control=SHIFT | {"policy": "fixed"})),
    ):
        assert (await restarted_with(changes, tables))["shifting"]["unanswered"] == 0


async def test_a_load_that_merely_matches_the_machines_is_no_answer():
    site = deaf_site(plant_tables(control=SHIFT))
    await site.take_over()
    await site.until(lambda: verdicts(site).unanswered == 1, "8 h")
    site.load_kw = site.plant.compressors[0].curve[-1][0]
    await site.until(lambda: site.agent.report.decision.precool, "2 h")
    await site.run("70 min")
    assert site.agent.report.decision.precool
    assert verdicts(site).unanswered == 1
