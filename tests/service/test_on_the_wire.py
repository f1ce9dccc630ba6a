import asyncio
import math

import pytest

from coldshift.service import agent
from coldshift.service.loop import run_agent
from support.rigs.sockets import QUICK_TIMERS, peer_rig

SHIFT = QUICK_TIMERS["control"] | {"policy": "shift"}
HEARTBEAT = ("holding", 0)


def refuses_to_start_c2(request):
    return (request.function, request.address) == (5, 20)


async def test_example_1_and_then_only_the_heartbeat():
    async with peer_rig(3100) as rig:
        await rig.run("30 s")
        assert [rig.plc.coil[base] for base in (10, 20, 30, 40)] == [1, 1, 0, 0]
        assert rig.plc.holding[10] == round(1000 * (2861 - 220) / (3000 - 220))
        assert rig.plc.holding[20] == 0
        rig.plc.requests.clear()
        await rig.cycle(120)
        assert [write[:2] for write in rig.plc.written] == [HEARTBEAT] * 120


async def test_commands_are_matched_before_in_control_is_raised():
    async with peer_rig(3100, {"C3": 40}) as rig:
        rig.plc.coil[10] = 1  # left by an earlier run
        await rig.cycle(2)
        *commands, heartbeat, in_control = rig.plc.written
        assert commands == [("coil", 10, 0), ("holding", 30, 400), ("coil", 30, 1)]
        assert (heartbeat[:2], in_control) == (HEARTBEAT, ("coil", 0, 1))


async def test_no_take_over_while_an_old_run_command_cannot_be_matched():
    async with peer_rig(2000, {"C1": 60}) as rig:
        rig.plc.coil[20] = 1
        rig.plc.unreadable.add(("discrete", 20))
        await rig.cycle(5)
        assert (rig.mode, rig.plc.written) == ("waiting", [])


async def test_loading_goes_out_before_unloading():
    async with peer_rig(3100, {"C1": 10, "C2": 90}, control=SHIFT | {"policy": "fixed"}) as rig:
        await rig.cycle(3)
        assert [write[1] for write in rig.plc.written[-3:]] == [10, 20, 0]
    order = QUICK_TIMERS["control"] | {"order": ["C2", "C1", "C3", "C4"]}
    async with peer_rig(2400, {"C1": 90, "C2": 10}, control=order) as rig:
        await rig.cycle(3)
        assert [write[1] for write in rig.plc.written[-3:]] == [20, 10, 0]


async def test_a_tripped_machine_loses_its_run_command_at_the_second_look():
    async with peer_rig(2000, {"C1": 60}) as rig:
        await rig.cycle(3)
        rig.plc.discrete[11] = 0
        await rig.cycle(2)
        assert rig.plc.coil[10] == 0


@pytest.mark.parametrize("point", ["load", "temperature", "suction_pressure", "enable", "nan"])
async def test_a_lost_plant_wide_point_hands_back_and_leaves_the_machines(point):
    cells = {"load": 0, "temperature": 2, "suction_pressure": 3}
    async with peer_rig(2000, {"C1": 100}, control=SHIFT) as rig:
        await rig.cycle(5)
        rig.plc.requests.clear()
        if point == "nan":
            rig.plc.set_float("input", 0, math.nan)
        else:
            rig.plc.unreadable.add(("input", cells[point]) if point in cells else ("discrete", 0))
        await rig.cycle(10)
        assert rig.plc.written == [("coil", 0, 0), ("coil", 1, 0)]
        assert rig.mode == "waiting"
        assert rig.alarms == {("point", point.replace("nan", "load")), ("handed_back", "")}
        rig.plc.unreadable.clear()
        rig.plc.set_float("input", 0, 2000)
        await rig.cycle(5)
        assert rig.mode == "control"


async def test_one_bad_reading_is_ridden_out():
    async with peer_rig(2000, {"C1": 60}) as rig:
        await rig.cycle(3)
        rig.plc.set_float("input", 0, math.nan)
        await rig.cycle()
        rig.plc.set_float("input", 0, 2000)
        await rig.cycle(3)
        assert ("coil", 0, 0) not in rig.plc.written


async def test_a_plc_that_forgets_in_control_is_taken_over_afresh():
    async with peer_rig(2000, {"C1": 60}) as rig:
        await rig.cycle(5)
        rig.plc.coil.clear()
        rig.plc.holding.clear()
        rig.plc.input[10] = 300
        await rig.cycle()
        assert rig.alarms == {("handshake", "in_control"), ("handed_back", "")}
        await rig.cycle(6)  # the heartbeat has changed, so it listens for another master
        assert (rig.plc.holding[10], rig.plc.coil[10]) == (300, 1)
        assert rig.plc.written[-1] == ("coil", 0, 1)
        assert rig.alarms == set()


async def test_a_pause_between_writes_sends_no_stale_command():
    async with peer_rig(3100, {"C1": 10, "C2": 90}) as rig:
        await rig.cycle(2)
        rig.plc.requests.clear()

        def pause_at_the_first_write(request):
            rig.clock.time_s += 600 * (request.function > 4)

        rig.plc.on_request = pause_at_the_first_write
        await rig.cycle()
        assert [write[:2] for write in rig.plc.written] == [("holding", 10)]


async def test_after_a_pause_the_commands_match_what_the_sequencer_did():
    async with peer_rig(2000, {"C1": 60}) as rig:
        await rig.cycle(5)
        rig.clock.time_s += 8
        rig.plc.on_request = lambda request: None
        rig.plc.input[10] = 100
        rig.plc.requests.clear()
        await rig.cycle()
        assert rig.plc.written == []
        await rig.cycle()
        assert rig.plc.holding[10] == 100


async def test_a_refused_start_hands_back_ever_longer_with_its_alarm_up(monkeypatch):
    stepped_s, step = [], agent.step

    def counting(model, state, snapshot):
        stepped_s.append(snapshot.time_s)
        return step(model, state, snapshot)

    monkeypatch.setattr(agent, "step", counting)
    async with peer_rig(4000, {"C1": 100}) as rig:
        rig.plc.refuses = refuses_to_start_c2
        await rig.cycle(250)
        assert rig.plc.written.count(("coil", 0, 1)) == 4
        assert (rig.mode, rig.plc.coil[0]) == ("waiting", 0)
        waiting = [report for report in rig.reports[1:] if report.mode.value == "waiting"]
        kinds = {tuple(alarm.kind for alarm in report.alarms) for report in waiting}
        assert kinds == {("handed_back", "write")}
        assert len(stepped_s) == len(set(stepped_s))

        rig.plc.refuses, rig.plc.discrete[0] = lambda request: False, 0
        await rig.cycle()
        rig.plc.discrete[0] = 1
        await rig.cycle(10)
        assert (rig.mode, rig.alarms, rig.plc.coil[20]) == ("control", set(), 1)


async def test_a_plc_that_refuses_every_write_raises_alarms_that_stay():
    async with peer_rig(2000) as rig:
        rig.plc.refuses = lambda request: request.function > 4
        await rig.cycle(30)
        assert [event.alarm for event in rig.events if event.alarm] == ["handed_back", "write"]
        rig.plc.refuses = lambda request: False
        await rig.cycle(45)
        assert (rig.mode, rig.alarms) == ("control", set())


async def test_a_failure_in_the_loop_hands_back_and_is_not_hidden():
    def listener(report, events):
        if report.mode.value == "control":
            raise OSError("the disk is full")

    async with peer_rig(2000, {"C1": 60}) as rig:
        with pytest.raises(OSError, match="disk"):
            await run_agent(rig.agent, rig.clock, asyncio.Future(), [listener])
        assert rig.plc.written[-2:] == [("coil", 0, 1), ("coil", 0, 0)]
