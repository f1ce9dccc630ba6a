"""A take-over moves nothing."""

import pytest

from coldshift_config.wiring.points import PointId
from support.made_up.plants import plant_tables
from support.rigs.site import LAGGING, PACES, Site

paces = pytest.mark.parametrize("pace", PACES)
plcs = pytest.mark.parametrize("clears", [True, False], ids=["clears", "keeps in_control"])


@paces
async def test_the_old_run_of_a_machine_out_of_service_bars_it(pace):
    tables = plant_tables(**PACES[pace])
    tables["compressor"][3]["out_of_service"] = True
    site = Site(2500, tables)
    site.sim.write(PointId("run", "C4"), True)
    await site.cycle(30)
    assert (site.log, site.alarms) == ([], {"take_over"})
    site.sim.write(PointId("run", "C4"), False)
    await site.take_over()
    await site.cycle(10)
    assert (site.moves, site.alarms) == ([], set())
    assert all(point.machine != "C4" for _, point, _ in site.log)


@pytest.mark.parametrize("cycles", range(1, 7))
async def test_it_matches_no_old_poll(cycles):
    tables = plant_tables(**PACES["usual"], simulator=LAGGING)
    tables["device"]["panels"] = {"url": "modbus-tcp://127.0.0.1:5021", "poll_interval": "45 s"}
    for point in tables["points"].values():
        point["device"] = "plc"
    for machine in tables["compressor"]:
        for point in machine["points"].values():
            point["device"] = "panels"
    site = Site(4000, tables)
    site.sim.enable = False
    await site.cycle(cycles)
    site.sim.panels["C2"].run = False  # as the sequencer would
    site.sim.advance(4)
    site.sim.enable = True
    await site.take_over("5 min")
    await site.cycle(10)
    assert "C2" not in site.running
    assert site.written("run", "C2") == []


@paces
async def test_it_waits_until_the_plcs_heartbeat_has_moved(pace):
    site = Site(2500, **PACES[pace], points={"plc_heartbeat": {"input": 9}})
    site.sim.freeze_plc_heartbeat(True)
    await site.cycle(40)
    assert site.log == []
    site.sim.freeze_plc_heartbeat(False)
    await site.take_over()


@paces
@pytest.mark.parametrize("in_control", [True, False])
async def test_another_masters_heartbeat_bars_it(pace, in_control):
    site = Site(2500, **PACES[pace])
    site.sim.write(PointId("in_control"), in_control)
    for beat in range(1, 31):
        site.sim.write(PointId("heartbeat"), float(beat))
        await site.cycle()
    assert (site.log, site.alarms) == ([], {"take_over"})
    await site.cycle(20)
    assert (site.agent.report.mode.value, "take_over" in site.alarms) == ("control", False)


@paces
async def test_it_gives_way_to_a_master_that_comes_later(pace):
    site = Site(2500, **PACES[pace])
    await site.take_over()
    for beat in range(200, 230):
        site.sim.write(PointId("heartbeat"), float(beat))
        await site.cycle()
    assert len(site.written("heartbeat")) <= 3
    assert site.alarms == {"take_over", "handed_back"}


@paces
@plcs
@pytest.mark.parametrize("away_cycles", [11, 25, 70])
async def test_what_the_sequencer_stopped_while_the_agent_was_dead_stays_off(
    pace, clears, away_cycles
):
    simulator = LAGGING | {"watchdog": {"quick": "2 s", "usual": "60 s"}[pace]}
    site = Site(4000, **PACES[pace], simulator=simulator, clears_in_control=clears)
    await site.take_over()
    await site.cycle(3)
    site.sim.advance(away_cycles * site.plant.control.period_s)
    assert not site.held
    site.sim.panels["C2"].run = False  # as the sequencer would
    site.restart(after="4 s")
    await site.take_over()
    await site.cycle(20)
    assert (site.moves[0], site.sim.panels["C2"].held_s) == ("C2 stops", 0)
    assert site.written("run", "C2") == [True, False]
