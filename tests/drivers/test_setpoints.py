import pytest

from support.made_up.styles import Rig, at_c1, styled_plant

SETPOINT = at_c1("slide_setpoint")


async def rig_that_keeps(kept, monkeypatch, **changes):
    rig = await Rig(styled_plant(**changes)).take_over()
    write = rig.sim.write
    monkeypatch.setattr(rig.sim, "write", lambda at, v: write(at, kept(v) if at == SETPOINT else v))
    rig.io.log.clear()
    return rig


@pytest.mark.parametrize("panel", [None, {"poll_interval": "30 s"}])
async def test_a_clamped_setpoint_is_written_twice_and_reported(panel, monkeypatch):
    rig = await rig_that_keeps(lambda pct: min(pct, 80), monkeypatch, panel=panel)
    await rig.keep(True, 100, 300)
    assert len(rig.written("slide_setpoint")) == 2
    assert rig.io.not_kept() == {SETPOINT: "was written as 100 %, and the device holds 80 %"}
    for wanted_pct in (95, 96, 97):
        await rig.keep(True, wanted_pct, 10)
        assert SETPOINT in rig.io.not_kept()
    await rig.keep(True, 70, 60)
    assert (rig.sim.read(SETPOINT), rig.io.not_kept()) == (pytest.approx(70), {})


async def test_a_rounded_setpoint_is_left_without_an_alarm_until_it_is_forgotten(monkeypatch):
    rig = await rig_that_keeps(round, monkeypatch)
    await rig.keep(True, 60.4, 100)
    assert (len(rig.written("slide_setpoint")), rig.io.not_kept()) == (2, {})
    rig.sim.write(SETPOINT, 0)
    await rig.keep(True, 60.4, 10)
    assert rig.sim.read(SETPOINT) == 60


async def test_a_refresh_still_goes_out(monkeypatch):
    point = {"slide_setpoint": {"holding": 900, "refresh": "30 s"}}
    rig = await rig_that_keeps(lambda pct: min(pct, 80), monkeypatch, c1_points=point)
    await rig.keep(True, 100, 130)
    assert [at_s for at_s, _ in rig.written("slide_setpoint")] == [0, 10, 30, 60, 90, 120]
