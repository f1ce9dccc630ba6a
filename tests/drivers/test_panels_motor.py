import pytest

from coldshift_drivers.panels.fleet import Panels
from coldshift_drivers.plant_io import PlantIO
from coldshift_drivers.readings import WriteError
from coldshift_simulators.servers.serving import serve
from support.made_up.styles import (
    BUTTONS,
    CODE,
    COMMAND_WORD,
    PULSES,
    REMOTE,
    SET_ONLY,
    WORD,
    Rig,
    at_c1,
    styled_plant,
)

EVERY_STYLE = {
    "level": {},
    "code": CODE,
    "buttons": BUTTONS,
    "command word": COMMAND_WORD,
    "set only": SET_ONLY,
}
every_style = pytest.mark.parametrize("style", EVERY_STYLE.values(), ids=EVERY_STYLE)


async def rig_with(style, *, running, **changes):
    return await Rig(styled_plant(style, **changes), running=running).take_over()


def refuse(rig, role, monkeypatch):
    write = rig.io.write

    async def refusing(point, value):
        if point.role == role:
            raise WriteError("refused")
        await write(point, value)

    monkeypatch.setattr(rig.io, "write", refusing)


@every_style
@pytest.mark.parametrize("capacity", [{}, WORD], ids=["percentage", "word"])
async def test_each_style_starts_loads_and_stops_a_machine_over_modbus(style, capacity):
    rig = Rig(styled_plant(style | capacity | REMOTE, c1={"min_off": "0 s"}), running=False)
    async with serve(rig.sim, rig.plant, free_ports=True) as served:
        rig.io = PlantIO(served.plant)
        rig.panels = Panels(served.plant, rig.io, lambda: rig.sim.time_s)
        try:
            await rig.take_over()
            for _ in range(2):
                await rig.keep(True, 30, 60)
                assert rig.c1.slide_pct == pytest.approx(30, abs=0.2)
                await rig.keep(False, 0, 20)
            assert await rig.panels.release()
        finally:
            await rig.io.close()
    assert (rig.c1.starts, rig.c1.running, rig.sim.read(at_c1("remote"))) == (2, False, False)


@pytest.mark.parametrize("running", [True, False])
async def test_a_take_over_sends_no_pulse(running):
    rig = await rig_with(BUTTONS | PULSES, running=running)
    await rig.keep(running, rig.c1.slide_pct, 60)
    assert rig.io.log == []
    assert rig.c1.running == running


async def test_a_start_is_sent_once_and_cancelled_with_a_stop_when_withdrawn():
    rig = await rig_with(BUTTONS, running=False)
    rig.sim.fail_to_start("C1", True)
    await rig.keep(True, 0, 120)
    await rig.keep(False, 0, 120)
    assert rig.written("start") == [(0, True), (1, False)]
    assert rig.written("stop") == [(120, True), (121, False)]
    rig.sim.fail_to_start("C1", False)
    await rig.keep(False, 0, 60)
    assert rig.c1.starts == 0
    await rig.keep(True, 0, 30)
    assert rig.c1.starts == 1


async def test_a_start_whose_write_failed_is_not_sent_again(monkeypatch):
    rig = await rig_with(BUTTONS, running=False)
    refuse(rig, "start", monkeypatch)
    with pytest.raises(WriteError):
        await rig.cycle(True, 0)
    monkeypatch.undo()
    await rig.keep(True, 0, 60)
    assert rig.written("start") == []


async def test_a_machine_that_trips_and_is_reset_gets_no_second_start():
    rig = await rig_with(BUTTONS, running=True, c1={"min_off": "0 s"})
    rig.sim.trip("C1")
    await rig.keep(True, 0, 20)
    rig.sim.reset("C1")
    await rig.keep(True, 0, 60)
    assert not rig.c1.running


async def test_a_stop_is_repeated_until_the_machine_stops():
    rig = await rig_with(BUTTONS, running=True)
    rig.sim.fail_to_stop("C1", True)
    await rig.keep(False, 0, 100)
    rig.sim.fail_to_stop("C1", False)
    await rig.keep(False, 0, 100)
    assert [time_s for time_s, on in rig.written("stop") if on] == [0, 40, 80]
    assert not rig.c1.running


@every_style
@pytest.mark.parametrize(
    ("role", "reading"), [("available", False), ("tripped", True), ("tripped", None)]
)
async def test_a_panel_that_is_not_known_to_be_ready_gets_no_start(style, role, reading):
    rig = await rig_with(style | {"tripped": {"discrete": 100}}, running=False)
    readings = dict(await rig.io.read())
    readings[at_c1(role)] = readings[at_c1(role)]._replace(value=reading)
    await rig.panels.command("C1", True, 0, readings)
    await rig.wait(40)
    assert rig.c1.starts == 0
    await rig.keep(True, 0, 30)
    assert rig.c1.starts == 1


@every_style
async def test_a_start_waits_for_its_setpoint_and_a_stop_does_not(style, monkeypatch):
    for running in (False, True):
        rig = await rig_with(style, running=running)
        refuse(rig, "slide_setpoint", monkeypatch)
        with pytest.raises(WriteError):
            await rig.cycle(not running, 0)
        await rig.wait(40)
        assert not rig.c1.running


async def test_remote_comes_after_the_commands_and_is_cleared_without_a_stop():
    rig = await rig_with(REMOTE, running=True)
    assert await rig.panels.release()
    assert rig.order()[1:] == [
        ("run", True),
        ("remote", True),
        ("remote[2]", True),
        ("remote[2]", False),
        ("remote", False),
    ]


async def test_remote_is_not_engaged_on_a_command_that_could_not_be_matched(monkeypatch):
    rig = Rig(styled_plant(REMOTE))
    refuse(rig, "run", monkeypatch)
    with pytest.raises(WriteError):
        await rig.take_over()
    assert rig.written("remote") == []


@every_style
async def test_a_panel_that_is_available_only_in_remote_can_be_started(style):
    settings = {"available_only_in_remote": True}
    rig = Rig(styled_plant(style | REMOTE, simulator=settings), running=False)
    assert not rig.sim.read(at_c1("available"))
    await rig.take_over()
    await rig.keep(True, 0, 40)
    assert rig.c1.running


async def test_a_forgotten_remote_mode_and_setpoint_are_written_again():
    rig = await rig_with(REMOTE, running=True)
    await rig.keep(True, 60, 20)
    rig.sim.write(at_c1("remote", 1), False)
    rig.sim.write(at_c1("slide_setpoint"), 0.0)
    await rig.keep(True, 60, 20)
    assert (rig.c1.remote, rig.c1.slide_pct) == (True, pytest.approx(60))


async def test_a_machine_out_of_service_is_never_written_to():
    rig = Rig(styled_plant(REMOTE | PULSES, c1={"out_of_service": True}))
    rig.sim.write(at_c1("load_pulse"), True)
    await rig.keep(True, 50, 30)
    assert await rig.panels.release()
    assert rig.io.log == []


async def test_a_silenced_panel_returns_to_local_before_it_is_polled_again():
    rig = await rig_with({}, running=True, panel={"release_after": "4 min"})
    await rig.keep(True, 50, 10)
    await rig.io.read()
    assert await rig.panels.release()
    for _ in range(24):
        assert await rig.panels.release()
        rig.panels.resume()
        assert rig.panels.silenced == {"panel"}
        assert (await rig.io.read())[at_c1("running")].problem == "released"
        assert rig.c1.remote
        await rig.wait(10)
    await rig.panels.tick()
    assert (await rig.io.read())[at_c1("running")].value is True
    assert not rig.c1.remote


async def test_a_panel_is_not_silenced_with_a_pulse_on_and_stays_silent_until_asked():
    rig = await rig_with(PULSES, running=True, panel={"release_after": "4 min"})
    await rig.cycle(True, 100)
    rig.io.cut_devices.add("panel")
    assert not await rig.panels.release()
    assert not rig.panels.silenced
    rig.io.cut_devices.clear()
    assert await rig.panels.release()
    await rig.wait(600)
    await rig.panels.tick()
    assert (rig.panels.silenced, rig.sim.read(at_c1("load_pulse"))) == ({"panel"}, False)
