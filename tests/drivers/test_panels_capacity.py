import asyncio
import random
from dataclasses import replace
from itertools import pairwise

import pytest

from coldshift_drivers.panels.capacity import TimedCapacity
from coldshift_drivers.readings import WriteError
from support.made_up.styles import PULSES, WORD, Rig, at_c1, styled_plant

ONE_SECOND_PCT = 100 / 60
timed = pytest.mark.parametrize("style", [PULSES, WORD], ids=["pulses", "word"])


async def rig_with(style, **changes):
    rig = await Rig(styled_plant(style, **changes)).take_over()
    rig.io.log.clear()
    return rig


def is_at_rest(rig):
    roles = {"load_pulse", "unload_pulse", "capacity_word"} & rig.c1.machine.points.keys()
    return not any(rig.sim.read(at_c1(role)) for role in roles)


@timed
async def test_the_slide_reaches_any_target_in_pulses_of_1_to_15_s_and_then_rests(style):
    rig, targets = await rig_with(style), random.Random(1)
    for _ in range(25):
        target_pct = targets.uniform(0, 100)
        await rig.keep(True, target_pct, 100)
        assert rig.c1.slide_pct == pytest.approx(target_pct, abs=ONE_SECOND_PCT + 0.05)
        writes = rig.io.writes
        await rig.keep(True, target_pct, 60)
        assert rig.io.writes == writes
    lengths_s = [end[0] - begin[0] for begin, end in pairwise(rig.io.log) if begin[2]]
    assert min(lengths_s) >= 1 - 1e-6
    assert max(lengths_s) == pytest.approx(15)


@pytest.mark.parametrize("true_travel_s", [20, 30, 180])
async def test_a_slide_of_another_speed_than_stated_does_not_hunt(true_travel_s):
    rig = await rig_with(PULSES)
    rig.c1.machine = rig.c1.machine.model_copy(update={"slide_travel_s": true_travel_s})
    for target_pct in (60, 57, 20, 81):
        await rig.keep(True, target_pct, 400)
        writes = rig.io.writes
        await rig.keep(True, target_pct, 100)
        assert rig.io.writes == writes
        assert rig.c1.slide_pct == pytest.approx(target_pct, abs=5.1)


async def test_a_slowly_polled_slide_is_not_pushed_on_an_old_reading():
    rig = await rig_with(PULSES, panel={"poll_interval": "30 s"})
    await rig.keep(True, 60, 300)
    assert rig.c1.slide_pct == pytest.approx(60, abs=0.2)
    assert len(rig.io.log) == 2


@timed
@pytest.mark.parametrize("end_pct", [0, 100])
async def test_the_slide_is_driven_fully_home_and_left_there(style, end_pct):
    rig = await rig_with(style)
    await rig.keep(True, abs(end_pct - 1), 100)
    await rig.keep(True, end_pct, 20)
    writes = rig.io.writes
    await rig.keep(True, end_pct, 300)
    assert (rig.c1.slide_pct, rig.io.writes) == (end_pct, writes)


async def test_a_slide_that_reads_97_at_its_end_stop_is_home_until_it_drifts():
    rig = await rig_with(PULSES)
    rig.sim.override_sensor(at_c1("slide"), 97.0)
    await rig.keep(True, 100, 300)
    assert len(rig.io.log) == 2
    rig.sim.override_sensor(at_c1("slide"), 94.0)
    await rig.cycle(True, 100)
    assert rig.sim.read(at_c1("load_pulse"))


async def test_a_change_of_mind_ends_loading_before_unloading_begins():
    rig = await rig_with(PULSES)
    await rig.keep(True, 100, 10)
    await rig.cycle(True, 0)
    assert rig.order() == [("load_pulse", True), ("load_pulse", False), ("unload_pulse", True)]
    assert rig.c1.clashes == 0


async def test_unloading_waits_while_loading_cannot_be_ended(monkeypatch):
    rig = await rig_with(PULSES)
    await rig.keep(True, 100, 10)
    write = rig.io.write

    async def refuse_load(point, value):
        if point.role == "load_pulse":
            raise WriteError("refused")
        await write(point, value)

    monkeypatch.setattr(rig.io, "write", refuse_load)
    with pytest.raises(WriteError):
        await rig.cycle(True, 0)
    assert rig.written("unload_pulse") == []


@timed
async def test_a_bad_slide_reading_means_hold(style):
    rig = await rig_with(style)
    await rig.keep(True, 100, 10)
    held_pct = rig.c1.slide_pct
    rig.sim.override_sensor(at_c1("slide"), float("nan"))
    await rig.keep(True, 100, 60)
    assert rig.c1.slide_pct == held_pct


async def test_a_limited_panel_is_not_pushed_but_may_be_unloaded():
    rig = await rig_with(PULSES | {"limited": {"discrete": 100}})
    rig.sim.limit("C1", 40)
    await rig.keep(True, 100, 60)
    assert rig.io.log == []
    await rig.keep(True, 20, 30)
    assert rig.c1.slide_pct == pytest.approx(20, abs=0.2)


@timed
async def test_a_pulse_ends_on_hand_back(style):
    rig = await rig_with(style)
    await rig.cycle(True, 100)
    assert not is_at_rest(rig)
    assert await rig.panels.release()
    assert is_at_rest(rig)
    assert rig.panels.next_due_s is None


@timed
async def test_a_pulse_ends_as_soon_as_a_cut_link_is_back(style):
    rig = await rig_with(style)
    await rig.cycle(True, 60)
    rig.io.cut = True
    with pytest.raises(WriteError):
        await rig.wait(10)
    assert rig.panels.next_due_s > rig.sim.time_s
    assert not await rig.panels.release()
    rig.io.cut = False
    await rig.panels.tick()
    assert is_at_rest(rig)


@timed
@pytest.mark.parametrize("mishap", [WriteError, asyncio.CancelledError])
async def test_a_pulse_that_landed_unconfirmed_is_ended_at_once(style, mishap, monkeypatch):
    rig = await rig_with(style)
    write = rig.io.write

    async def lose_the_reply(point, value):
        await write(point, value)
        if value and point.role != "run":
            raise mishap

    monkeypatch.setattr(rig.io, "write", lose_the_reply)
    with pytest.raises(mishap):
        await rig.cycle(True, 100)
    assert not is_at_rest(rig)
    await rig.wait(0)
    assert is_at_rest(rig)


async def test_a_tick_during_a_slow_write_does_not_lose_the_pulse(monkeypatch):
    rig = await rig_with(PULSES)
    write = rig.io.write

    async def slow_to_begin(point, value):
        for _ in range(5 * value):
            await asyncio.sleep(0)
        await write(point, value)

    monkeypatch.setattr(rig.io, "write", slow_to_begin)
    await asyncio.gather(rig.cycle(True, 100), rig.panels.tick())
    await rig.wait(20)
    assert rig.written("load_pulse") == [(0, True), (15, False)]


@pytest.mark.parametrize(
    "style", [PULSES, WORD, PULSES | {"load_pulse": {"coil": 100, "read_back": False}}]
)
async def test_a_pulse_left_on_by_a_killed_agent_is_ended_without_taking_over(style):
    rig = await rig_with(style)
    await rig.cycle(True, 100)
    rig.restart()
    await rig.panels.tick(await rig.io.read())
    assert is_at_rest(rig)


async def test_out_of_control_the_plcs_own_use_of_a_point_is_left_alone():
    rig = await rig_with(PULSES)
    await rig.panels.release()
    rig.sim.write(at_c1("load_pulse"), True)
    await rig.panels.tick(await rig.io.read())
    assert rig.io.log == []


async def test_a_pulse_first_puts_its_unread_opposite_to_rest():
    rig = Rig(styled_plant(PULSES))
    rig.sim.write(at_c1("unload_pulse"), True)
    readings = dict(await rig.io.read())
    del readings[at_c1("unload_pulse")]
    for _ in range(2):
        await rig.panels.command("C1", True, 100, readings)
    assert rig.order()[-2:] == [("unload_pulse", False), ("load_pulse", True)]


def test_a_word_without_its_codes_is_refused():
    rig = Rig(styled_plant(WORD))
    word = rig.plant.point_map()[at_c1("capacity_word")]
    word = replace(word, spec=word.spec.model_copy(update={"hold_code": None}))
    with pytest.raises(ValueError, match="lacks a code"):
        TimedCapacity(rig.c1.machine, {"capacity_word": word}, rig.io, float, 0.0)
