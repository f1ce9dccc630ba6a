"""The real agent on the simulator. The floor is 110 psig, 130 in a defrost, and the ceiling 170."""

import math

import pytest

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Snapshot
from coldshift.control.observe.sensors.weather import Weather, watch_weather
from coldshift_config.wiring.points import PointId
from support.campaign.episode import Episode
from support.made_up.floating import POINTS, floating_plant
from support.rigs.timeline import kpa

HEAD, WET_BULB = PointId("discharge_setpoint"), PointId("wet_bulb")
AT_26_C, AT_30_C = 1034.5, 1167.2  # ammonia's saturation pressures in kPa, from the tables


class Run(Episode):
    def __init__(self, wet_bulb_c, **changes):
        plant = floating_plant(
            control={"policy": "fixed", "period": "20 s"},
            simulator={"defrosts_per_day": 0, "wet_bulb": "8 degC", "step": "10 s"},
            **changes,
        )
        super().__init__(0, plant=plant, load_kw=lambda _: 2500)
        self.sim.override_sensor(WET_BULB, wet_bulb_c)

    async def head_at(self, minutes):
        while self.sim.time_s < minutes * 60:
            await self.period()
        assert self.checker.breaches == []
        return self.sim.read(HEAD)


async def test_it_begins_at_the_head_that_stands_and_follows_the_wet_bulb_slowly():
    run = Run(22.0)
    assert await run.head_at(0.6) == pytest.approx(AT_26_C, abs=5)
    assert AT_26_C + 10 < await run.head_at(2) < AT_30_C - 30
    assert await run.head_at(25) == pytest.approx(AT_30_C, abs=10)
    assert run.sim.condenser.pressure_kpa == pytest.approx(AT_30_C, abs=12)


async def test_a_defrost_raises_the_floor_at_once_and_a_hand_back_drops_the_request():
    run = Run(8.0)
    assert await run.head_at(25) == pytest.approx(kpa(110))
    run.sim.defrost(True)
    assert await run.head_at(25.6) == pytest.approx(kpa(130))
    run.sim.defrost(False)
    assert kpa(122) < await run.head_at(26) < kpa(130)
    await run.head_at(45)
    run.sim.enable = False
    await run.head_at(48)
    assert run.sim.condenser.setpoint_c == 26


@pytest.mark.parametrize("reading", [math.nan, math.inf, 3000.0, -40.0, 40.0])
async def test_a_bad_sensor_gives_the_safe_setpoint_and_an_alarm_and_no_hand_back(reading):
    run = Run(8.0)
    await run.head_at(10)
    run.sim.override_sensor(WET_BULB, reading)
    assert await run.head_at(30) == pytest.approx(kpa(140))
    assert [(each.kind, each.subject) for each in run.report.alarms] == [("point", "wet_bulb")]
    assert (run.sim.agent_in_control, run.checker.counts["hand-backs"]) == (True, 0)


async def test_dry_bulb_and_humidity_stand_in_for_the_wet_bulb():
    air = {"wet_bulb": None, "dry_bulb": POINTS["wet_bulb"], "humidity": {"input": 8}}
    run = Run(None, points=air)
    await run.head_at(1)
    assert run.report.snapshot.wet_bulb_c == pytest.approx(run.sim.wet_bulb_c, abs=0.2)


@pytest.mark.parametrize(("asked", "held", "in_defrost"), [(60, 110, 130), (300, 170, 170)])
def test_the_simulated_plc_keeps_limits_of_its_own(asked, held, in_defrost):
    sim = Run(None).sim
    for beat, psig in enumerate((held, in_defrost)):
        sim.defrost(bool(beat))
        for point, value in (("heartbeat", beat + 1), ("in_control", True)):
            sim.write(PointId(point), value)
        sim.listeners.clear()
        sim.write(HEAD, kpa(asked))
        sim.advance(60)
        assert sim.sizes.fluid.kpa(sim.condenser.setpoint_c) == pytest.approx(kpa(psig))


def believed(*hourly_c):
    model, weather, found = Model(floating_plant()), Weather(), []
    for hour, wet_bulb_c in enumerate(hourly_c):
        raw = Snapshot(hour * 3601.0, 0.0, (), None, wet_bulb_c=wet_bulb_c)
        weather = watch_weather(model, weather, raw, condensing=False)
        found.append(weather.wet_bulb_c)
    return found


def test_a_reading_that_rests_where_it_jumped_is_never_believed():
    assert believed(20, *[0.0, 0.1] * 10, 21) == [20, *[None] * 20, 21]


def test_a_sound_reading_is_believed_soon_after_a_bad_first_one():
    assert believed(-50, 15, 15.3, 16) == [-50, None, None, 16]


def test_a_reading_that_is_still_for_half_a_day_or_no_number_is_not_believed():
    assert believed(*[10] * 14, 10.1)[-4:] == [10, None, None, 10.1]
    assert believed(math.nan, math.inf, 10) == [None, None, 10]
