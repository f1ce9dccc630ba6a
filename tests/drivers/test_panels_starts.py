import pytest

from support.made_up.styles import BUTTONS, PULSES, REMOTE, WORD, Rig, at_c1, styled_plant

BLIND_RUN = {"run": {"coil": 104, "read_back": False}}
motors = pytest.mark.parametrize("motor", [{}, BLIND_RUN, BUTTONS], ids=["level", "blind", "pulse"])


def starts(rig):
    return [at_s for role in ("run", "start") for at_s, on in rig.written(role) if on]


def unloading_s(rig):
    return sum(-at_s if on else at_s for at_s, on in rig.written("unload_pulse"))


async def stopped_with_slide(style, slide_pct):
    rig = Rig(styled_plant(style), running=False)
    rig.sim.override_sensor(at_c1("slide"), slide_pct)
    return await rig.take_over()


async def odd_cycle(rig, run, **values):
    readings = dict(await rig.io.read())
    for role, value in values.items():
        readings[at_c1(role)] = readings[at_c1(role)]._replace(value=value)
    await rig.panels.command("C1", run, 50, readings)


@motors
@pytest.mark.parametrize("capacity", [PULSES, WORD], ids=["pulses", "word"])
async def test_a_loaded_machine_is_unloaded_and_starts_once_its_slide_is_down(motor, capacity):
    rig = await stopped_with_slide(motor | capacity, 90.0)
    await rig.keep(True, 90, 30)
    assert rig.sim.read(at_c1("capacity_word" if capacity is WORD else "unload_pulse"))
    assert not starts(rig)
    assert "90%" in rig.panels.held_starts["C1"]
    rig.sim.override_sensor(at_c1("slide"), 4.0)
    await rig.keep(True, 4, 40)
    assert (starts(rig), rig.c1.running, rig.panels.held_starts) == ([30], True, {})


async def test_a_slide_that_will_not_move_is_pushed_for_two_travels_and_again_for_a_new_start():
    rig = await stopped_with_slide(PULSES, 90.0)
    await rig.keep(True, 0, 400)
    await rig.keep(False, 0, 400)
    assert unloading_s(rig) == pytest.approx(120)
    await rig.keep(True, 0, 400)
    assert (unloading_s(rig), starts(rig)) == (pytest.approx(240), [])


@pytest.mark.parametrize("slide_pct", [20.0, float("nan")], ids=["minimum stop", "unreadable"])
async def test_a_slide_that_cannot_be_seen_down_gets_a_full_travel_first(slide_pct):
    rig = await stopped_with_slide(PULSES, slide_pct)
    await rig.keep(True, 20, 90)
    assert unloading_s(rig) == pytest.approx(60)
    assert starts(rig)[0] > rig.written("unload_pulse")[-1][0]


async def test_a_restart_sends_no_second_start_and_can_still_cancel_the_first():
    rig = await Rig(styled_plant(BUTTONS), running=False).take_over()
    rig.sim.fail_to_start("C1", True)
    await rig.keep(True, 0, 10)
    rig.restart()
    await rig.keep(True, 0, 30)
    await rig.keep(False, 0, 10)
    assert (starts(rig), rig.written("stop")[0]) == ([0], (40, True))


async def test_the_first_command_sends_no_stop_and_the_next_one_does():
    rig = Rig(styled_plant(BUTTONS))
    await rig.keep(False, 0, 20)
    assert rig.written("stop") == [(10, True), (11, False)]


@motors
@pytest.mark.parametrize("running", [False, None])
@pytest.mark.parametrize("available", [True, False, None])
async def test_one_odd_reading_does_nothing_to_a_running_machine(motor, running, available):
    rig = await Rig(styled_plant(motor | PULSES)).take_over()
    rig.io.log.clear()
    await odd_cycle(rig, True, running=running, available=available)
    assert rig.io.log == []


async def test_one_odd_reading_does_not_let_a_held_start_out():
    rig = await stopped_with_slide(PULSES, 90.0)
    await rig.cycle(True, 0)
    await odd_cycle(rig, True, running=True)
    assert not starts(rig)


async def test_remote_waits_while_run_cannot_be_matched():
    rig = Rig(styled_plant(REMOTE))
    await odd_cycle(rig, True, running=None, available=None)
    assert rig.written("remote") == []


async def test_a_panel_with_no_capacity_output_is_still_started():
    rig = await stopped_with_slide({"slide_setpoint": None}, 0.0)
    await rig.cycle(True, 0)
    assert starts(rig) == [0]
