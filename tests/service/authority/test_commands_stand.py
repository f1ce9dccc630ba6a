"""A command under way stands, and one odd reading does nothing that cannot be undone."""

import math

import pytest

from coldshift_config.wiring.points import PointId
from support.made_up.plants import plant_tables
from support.rigs.site import LAGGING, PACES, Site

LOAD = PointId("load")
UPSETS = ["reload", "restart", "late restart", "bad load", "lost link", "enable", "stop and start"]
paces = pytest.mark.parametrize("pace", PACES)
plcs = pytest.mark.parametrize("clears", [True, False], ids=["clears", "keeps in_control"])


def tables_for(pace, **c2):
    tables = plant_tables(**PACES[pace], simulator=LAGGING)
    tables["compressor"][1] |= c2
    return tables


async def upset(site, how):
    match how:
        case "reload":
            site.reload()
        case "restart":
            site.restart()
        case "late restart":
            site.restart(after=7 * site.plant.control.period_s)
        case "bad load":
            await site.misread(2, {LOAD: math.nan})
        case "lost link":
            site.io.cut = True
            await site.cycle(4)
            site.io.cut = False
        case "enable":
            await site.misread(1, {PointId("enable"): False})
        case "stop and start":
            await site.agent.stop("asked to")
            site.restart()


@paces
@plcs
@pytest.mark.parametrize("how", UPSETS)
async def test_a_stop_is_not_reversed(pace, clears, how):
    site = Site(4000, tables_for(pace, min_run="1 s"), clears_in_control=clears)
    await site.take_over()
    site.load_kw = 1500
    await site.until(lambda: site.written("run", "C2") == [True, False], "10 min")
    await upset(site, how)
    await site.cycle(40)
    assert site.written("run", "C2") == [True, False]
    assert (site.moves, site.held) == (["C2 stops"], True)
    assert "no_stop" not in site.raised


@pytest.mark.parametrize("how", ["enable", "stop and start"])
async def test_a_take_over_waits_for_a_stop_that_is_slow_to_show(how):
    tables = tables_for("usual", min_run="1 s")
    tables["simulator"] = {"stop_delay": "40 s"}
    site = Site(4000, tables)
    await site.take_over()
    site.load_kw = 1500
    await site.until(lambda: site.written("run", "C2") == [True, False], "10 min")
    await upset(site, how)
    await site.cycle(12)
    assert (site.written("run", "C2"), site.held) == ([True, False], True)


@paces
@plcs
@pytest.mark.parametrize("how", ["reload", "restart", "bad load"])
async def test_a_start_is_not_reversed(pace, clears, how):
    site = Site(2500, tables_for(pace, min_off="1 s"), clears_in_control=clears)
    await site.take_over()
    site.load_kw = 4000
    await site.until(lambda: site.written("run", "C2"), "10 min")
    await upset(site, how)
    await site.cycle(40)
    assert site.written("run", "C2") == [True]
    assert (site.moves, site.held) == (["C2 starts"], True)
    assert "no_start" not in site.raised
    assert len(site.agent.report.state.fleet.records[1].starts_s) == 1


@paces
@pytest.mark.parametrize("bit", [False, True], ids=["zeros", "ones"])
@pytest.mark.parametrize("when", ["in control", "before a take-over", "after a restart"])
async def test_status_words_that_are_wrong_for_one_poll_move_nothing(pace, bit, when):
    tables = tables_for(pace)
    for number, machine in enumerate(tables["compressor"], start=1):
        machine["points"]["tripped"] = {"discrete": 10 * number + 2}
    site = Site(4000, tables)
    if when != "before a take-over":
        await site.take_over()
        await site.cycle(3)
    if when == "after a restart":
        site.restart()
    words = {PointId("slide", name): 100.0 * bit for name in site.sim.panels}
    for role in ("running", "available", "tripped"):
        words |= {PointId(role, name): bit for name in site.sim.panels}
    await site.misread(1, words)
    await site.cycle(20)
    assert (site.moves, site.held) == ([], True)
    assert site.written("in_control") == [True]
    assert min(site.written("slide_setpoint", "C1")) > 80
    assert not (site.raised if when == "in control" else site.alarms)


@paces
@pytest.mark.parametrize(
    ("role", "value"),
    [
        ("load", 0),
        ("load", 9000),
        ("suction_pressure", 225),
        ("temperature", -5),
        ("temperature", 9),
    ],
)
async def test_one_odd_reading_starts_and_stops_nothing(pace, role, value):
    tables = tables_for(pace, min_run="1 s")
    tables["compressor"][2]["min_off"] = "1 s"
    site = Site(4000, tables)
    await site.take_over()
    await site.cycle(10)
    await site.misread(1, {PointId(role): value})
    await site.cycle(20)
    assert (site.moves, site.raised, site.held) == ([], set(), True)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("cycles", [1, 3])
async def test_a_wild_anti_recycle_reading_leaves_no_trace(cycles, restart):
    tables = tables_for("usual", min_off="1 min")
    tables["compressor"][1]["points"]["anti_recycle"] = {"input": 25, "unit": "s"}
    site = Site(2500, tables)
    await site.run("2 min")
    await site.misread(cycles, {PointId("anti_recycle", "C2"): 65534})
    if restart:
        site.save_state(site.agent.saved())
        site.restart()
    site.load_kw = 4000
    await site.until(lambda: site.moves == ["C2 starts"], "2 min")


@paces
@pytest.mark.parametrize("polls", [2, 4])
async def test_a_false_running_starts_no_machine(pace, polls):
    site = Site(2000, tables_for(pace))
    await site.take_over()
    await site.cycle(3)
    await site.misread(polls, {PointId("running", "C2"): True})
    await site.cycle(30)
    assert True not in site.written("run", "C2")
    assert (site.moves, site.held, site.raised) == ([], True, set())


async def test_a_running_that_stays_on_against_its_command_is_an_alarm():
    site = Site(2000, tables_for("usual"))
    await site.take_over()
    site.sim.override_sensor(PointId("running", "C2"), True)
    await site.until(lambda: "no_stop" in site.alarms, "5 min")
    assert (site.moves, site.held) == ([], True)
