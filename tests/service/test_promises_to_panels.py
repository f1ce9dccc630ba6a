import json
import math

import pytest

from coldshift.cli.simulated import SimulatedClock
from coldshift.service.agent import Agent
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.plant import SimulatedPlant
from support.made_up.styles import BUTTONS, PULSES, REMOTE, at_c1, styled_plant


class Site:
    """The real agent, which is killed and begins again from what it had put on disk."""

    problem, text = "", "null"

    def __init__(self, points=None, **changes):
        self.plant = styled_plant(points, control={"policy": "fixed"}, **changes)
        self.load_kw = 1600.0
        self.sim = SimulatedPlant(self.plant, lambda _: self.load_kw)
        self.c1 = self.sim.panels["C1"]
        self.clock, self.log = SimulatedClock(self.sim, math.inf, 0.0), []
        self.restart()

    def save_state(self, saved):
        self.text = json.dumps(saved, allow_nan=False)

    def restart(self, saved=None):
        self.io = DirectIO(self.sim, self.plant)
        self.io.log = self.log
        saved = saved or json.loads(self.text)
        self.agent = Agent(self.plant, self.io, self.clock, journal=self, saved=saved)

    async def run(self, seconds, until=lambda: False):
        for _ in range(seconds // 10):
            await self.agent.cycle()
            if until():
                return
            await self.agent.idle_until(self.sim.time_s + 10)

    def written(self, role):
        return [(at_s, value) for at_s, point, value in self.log if point == at_c1(role)]

    def alarms(self, kind):
        return [str(alarm) for alarm in self.agent.report.alarms if alarm.kind == kind]


async def with_c1_wanted(points, slide_pct=None):
    """C1 has tripped and rested, and is about to be started again."""
    site = Site(points, c1={"min_off": "1 min"})
    await site.run(60)
    site.sim.trip("C1")
    await site.run(60)
    if slide_pct is not None:
        site.sim.override_sensor(at_c1("slide"), slide_pct)
    site.sim.reset("C1")
    site.load_kw = 6000.0
    return site


@pytest.mark.parametrize("how", ["reload", "restart"])
async def test_a_silence_outlasts_a_reload_and_a_restart(how, monkeypatch):
    site = Site(panel={"release_after": "4 min"})
    await site.run(60)
    assert site.c1.remote
    await site.agent.stop("asked to")
    began_s, polls = site.sim.time_s, []
    monkeypatch.setattr(site.sim, "polled", lambda name: polls.append((name, site.sim.time_s)))
    for _ in range(6):
        site.restart(site.agent.saved() if how == "reload" else None)
        await site.run(60)
    assert 240 <= min(at_s for name, at_s in polls if name == "panel") - began_s <= 260


async def test_a_hand_back_that_a_panel_missed_is_made_good_after_a_restart():
    site = Site(REMOTE, panel={})
    await site.run(60)
    site.io.cut_devices.add("panel")
    await site.agent.stop("asked to")
    assert site.sim.read(at_c1("remote"))
    site.restart()
    await site.run(10)
    assert not site.sim.read(at_c1("remote"))


async def test_pulses_end_between_cycles_and_a_killed_agents_once_the_panel_answers():
    site, pulse = Site(PULSES, panel={}), at_c1("load_pulse")
    await site.run(60)
    site.load_kw = 1800.0
    await site.run(600)
    (on_s, _), (off_s, _), *_ = site.written("load_pulse")
    assert 1 <= round(off_s - on_s, 3) < 10
    site.sim.write(pulse, True)
    site.restart()
    site.io.cut_devices.add("panel")
    await site.run(120)
    assert site.sim.read(pulse)
    site.io.cut_devices.clear()
    await site.run(10)
    assert not site.sim.read(pulse)


async def test_a_slide_that_stays_loaded_ends_in_an_alarm_that_says_so():
    site = await with_c1_wanted(PULSES | BUTTONS, slide_pct=90.0)
    await site.run(1800, until=lambda: site.alarms("no_start"))
    assert "no start was sent, because its slide stands at 90%" in site.alarms("no_start")[0]
    assert site.written("unload_pulse")
    assert not site.written("start")


async def test_a_restart_during_a_start_sends_no_second_pulse_and_no_stop():
    site = await with_c1_wanted(BUTTONS)
    await site.run(1800, until=lambda: site.written("start"))
    site.log.clear()
    site.sim.advance(1)
    site.restart()
    await site.run(120)
    assert site.c1.running
    assert not any(on for _, on in site.written("start") + site.written("stop"))


async def test_a_clamped_setpoint_raises_an_alarm_and_is_left_alone(monkeypatch):
    site, setpoint = Site(), at_c1("slide_setpoint")
    write = site.sim.write
    monkeypatch.setattr(
        site.sim, "write", lambda p, v: write(p, min(v, 80) if p == setpoint else v)
    )
    site.load_kw = 4000.0
    await site.run(
        1200, until=lambda: site.written("slide_setpoint")[-1:] == [(site.sim.time_s, 100)]
    )
    await site.run(60)
    assert site.alarms("not_kept") == [
        "C1.slide_setpoint was written as 100 %, and the device holds 80 %"
    ]
    assert [value for _, value in site.written("slide_setpoint")].count(100) == 2
