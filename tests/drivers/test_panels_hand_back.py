import json
from contextlib import suppress

import pytest

from coldshift_drivers.readings import RELEASED, WriteError
from coldshift_simulators.direct import DirectIO
from support.made_up.styles import PULSES, REMOTE, WORD, Rig, at_c1, styled_plant

SILENT = {"release_after": "4 min"}


def restart(rig, elapsed_s=0.0):
    saved = json.loads(json.dumps(rig.panels.saved()))
    rig.sim.advance(elapsed_s)
    rig.io = DirectIO(rig.sim, rig.plant)
    rig.restart()
    rig.panels.restore(saved, elapsed_s)


async def watch(rig):
    with suppress(WriteError):
        await rig.panels.tick(await rig.io.read())


async def test_a_silence_lasts_its_time_through_a_restart():
    rig = await Rig(styled_plant(panel=SILENT)).take_over()
    await rig.panels.release()
    await rig.wait(100)
    restart(rig, 100)
    await rig.wait(39)
    assert (await rig.io.read())[at_c1("running")] == RELEASED
    rig.panels.resume()
    assert rig.panels.silenced == {"panel"}
    await rig.wait(1)
    await watch(rig)
    assert (rig.panels.silenced, rig.io.fresh) == (set(), False)


def test_a_silence_that_the_plant_file_no_longer_asks_for_is_dropped():
    rig = Rig(styled_plant(panel={}))
    rig.panels.restore({"silent_s": {"panel": 100}, "owed": []}, 0)
    assert not rig.panels.silenced


async def test_a_remote_that_could_not_be_cleared_is_cleared_by_the_next_agent():
    rig = await Rig(styled_plant(REMOTE, panel={})).take_over()
    rig.io.cut_devices.add("panel")
    assert not await rig.panels.release()
    restart(rig)
    await watch(rig)
    assert (rig.sim.read(at_c1("remote")), rig.panels.owed) == (False, [])


@pytest.mark.parametrize(
    "style", [PULSES, WORD, PULSES | {"load_pulse": {"coil": 100, "read_back": False}}]
)
async def test_a_killed_agents_pulse_is_ended_however_late_and_before_any_silence(style):
    rig = await Rig(styled_plant(style, panel=SILENT)).take_over()
    await rig.cycle(True, 100)
    pulse = at_c1("capacity_word" if style is WORD else "load_pulse")
    restart(rig)
    rig.io.cut_devices.add("panel")
    await watch(rig)
    await rig.panels.release()
    await watch(rig)
    assert (bool(rig.sim.read(pulse)), rig.panels.silenced) == (True, set())
    rig.io.cut_devices.clear()
    await watch(rig)
    assert (bool(rig.sim.read(pulse)), rig.panels.silenced) == (False, {"panel"})


async def test_a_second_hand_back_neither_breaks_nor_lengthens_a_silence():
    rig = await Rig(styled_plant(REMOTE, panel=SILENT)).take_over()
    await rig.panels.release()
    restart(rig, 100)
    assert await rig.panels.release()
    assert (rig.io.writes, rig.panels.saved()["silent_s"]) == (0, {"panel": 140})
