import math

import pytest

from coldshift.control.observe.machines.states import RESTING
from support.rigs.sockets import simulated_rig

FIXED = {"policy": "fixed"}


async def test_the_next_machine_stands_in_for_a_trip_and_gives_way_again():
    async with simulated_rig(4000, control=FIXED) as rig:
        await rig.run("16 min")
        assert rig.running == {"C1", "C2"}
        rig.sim.trip("C2")
        await rig.run("8 min")
        assert rig.running == {"C1", "C3"}
        assert rig.sim.cooling_kw == pytest.approx(4000, rel=0.15)
        rig.sim.reset("C2")
        await rig.run("6 min")
        assert not rig.sim.panels["C2"].run  # the guard holds it, not the panel's own timer
        await rig.run("15 min")
        assert rig.running == {"C1", "C2"}
        assert rig.sim.totals.trips == 1
        assert {report.mode.value for report in rig.reports[1:]} == {"control"}


async def test_a_take_over_moves_nothing():
    async with simulated_rig(4000, control=FIXED) as rig:
        await rig.cycle()
        assert rig.served.writes == 0
        before = [panel.slide_pct for panel in rig.sim.panels.values()]
        await rig.cycle()
        assert rig.sim.agent_in_control
        assert rig.running == {"C1", "C2"}
        after = [panel.slide_pct for panel in rig.sim.panels.values()]
        assert after == pytest.approx(before, abs=0.1)


async def test_a_cut_link_gives_the_plant_back_and_a_mended_one_takes_it_again():
    async with simulated_rig(2500) as rig:
        await rig.run("2 min")
        assert rig.sim.precooling
        await rig.served.cut()
        await rig.run("10 min")
        assert (rig.mode, rig.alarms) == ("waiting", {("link", "plc"), ("handed_back", "")})
        assert not rig.sim.agent_in_control
        assert not rig.sim.precooling
        assert rig.sim.cooling_kw > 1500
        await rig.served.mend()
        await rig.run("2 min")
        assert (rig.mode, rig.alarms) == ("control", set())
        assert rig.sim.agent_in_control
        assert rig.sim.totals.trips == 0


async def test_a_machine_found_stopped_after_a_lost_link_is_resting():
    async with simulated_rig(4000, control=FIXED) as rig:
        await rig.run("1 min")
        await rig.served.cut()
        await rig.run("2 min")
        rig.sim.trip("C2")
        rig.sim.reset("C2")
        await rig.served.mend()
        await rig.run("2 min")
        record = rig.report.state.fleet.records[1]
        assert (record.phase, record.usable) == (RESTING, True)
        assert "rests" in str(rig.report.decision.reasons[1])


async def test_enable_off_and_on():
    async with simulated_rig(2500) as rig:
        await rig.run("1 min")
        rig.sim.enable = False
        await rig.cycle()
        assert (rig.mode, rig.sim.agent_in_control) == ("standby", False)
        writes = rig.served.writes
        await rig.run("2 min")
        assert (rig.served.writes, rig.running) == (writes, {"C1"})
        rig.sim.enable = True
        await rig.cycle(2)
        assert (rig.mode, rig.sim.agent_in_control) == ("control", True)


async def test_a_device_that_is_absent_at_start_is_waited_for():
    async with simulated_rig(2500) as rig:
        await rig.served.cut()
        await rig.run("2 min")
        assert rig.mode == "waiting"
        await rig.served.mend()
        await rig.run("1 min")
        assert (rig.mode, rig.running) == ("control", {"C1"})


async def test_shadow_decides_and_writes_nothing():
    async with simulated_rig(lambda time_s: 2500 + 500 * math.sin(time_s), shadow=True) as rig:
        await rig.run("5 min")
        assert rig.mode == "shadow"
        assert rig.report.decision.commands[0].run
        await rig.agent.stop("the test is over")
        assert rig.served.writes == 0
