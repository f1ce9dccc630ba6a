"""Noise starts nothing and swaps nothing. C1 makes 3,000 kW at most."""

import random

import pytest

from support.made_up.plants import make_plant
from support.rigs.site import Site
from support.rigs.timeline import Timeline

NO_SUCTION = {"suction": None, "points": {"suction_pressure": None}}


def noisy(mean_kw, share=0.03):
    dice = random.Random(1)
    return lambda _: mean_kw * dice.gauss(1, share)


def line_with(policy, suction_psig, running, **changes):
    plant = make_plant(**changes | (NO_SUCTION if suction_psig is None else {}))
    line = Timeline(plant, policy, running=running, rested=False)
    return line.set(suction_psig=suction_psig, temperature_c=lambda at: 1 + at.cycles % 3 / 5)


@pytest.mark.parametrize("suction_psig", [None, 30])
def test_a_noisy_load_at_one_machines_limit_starts_no_second(suction_psig):
    line = line_with("fixed", suction_psig, {"C1": 100})
    line.set(load_kw=noisy(3001)).keep(until="2 h", running={"C1"})


def test_without_a_suction_point_a_real_shortfall_still_starts_one():
    line = line_with("fixed", None, {"C1": 100}).set(load_kw=noisy(2900))
    line.at("30 min", load_kw=noisy(3300)).expect(within="15 min", running={"C1", "C2"})


def test_suction_decides_a_start_that_the_meter_does_not_ask_for():
    line = line_with("fixed", 30, {"C1": 100}).set(load_kw=noisy(2950))
    line.at("30 min", suction_psig=34.5).keep(until="31 min", running={"C1"})
    line.expect(within="10 min", running={"C1", "C2"})


def test_a_second_machine_is_not_kept_on_unloaded():
    line = line_with("fixed", 30, {"C1": 100, "C2": 0}).set(load_kw=noisy(2950))
    line.expect(within="30 min", running={"C1"}).keep(until="90 min", running={"C1"})


@pytest.mark.parametrize("suction_psig", [None, 30])
def test_optimal_does_not_swap_machines_on_noise(suction_psig):
    """C1 with C3 is cheapest up to their 4,760 kW, and C1 with C2 beyond."""
    line = line_with("optimal", suction_psig, {"C1": 100, "C2": 80})
    line.set(load_kw=noisy(4760)).at("3 h")
    assert len(line.times_s("start")) <= 1


def test_a_variable_speed_machine_trims_where_that_is_cheaper():
    """At 1,500 kW: 170 + 147 kW with the screw trimming, and 75 + 180 with the drive."""
    curves = {"VFD": [[200, 40], [500, 75], [1000, 170]], "Screw": [[100, 120], [1000, 180]]}
    line = line_with(
        "fixed", None, {"VFD": 100, "Screw": 50}, curves=curves, control={"order": ["VFD", "Screw"]}
    )
    line.set(load_kw=1500).expect(within="10 min", slides={"Screw": 100}, cooling_kw=1500)


@pytest.mark.parametrize("suction_psig", [None, 30])
def test_timers_of_seconds_settle_in_seconds(suction_psig):
    line = line_with(
        "fixed",
        suction_psig,
        {"C1": 50},
        control={"period": "0.2 s", "load_filter": "0 s", "start_spacing": "1 s"},
        machine={"min_run": "2 s", "min_off": "2 s", "slide_travel": "1 s", "ramp": "1 s"},
    )
    for panel in line.panels.values():
        panel.start_delay_s = 0.4
    line.set(lively=False, temperature_c=1.0, load_kw=2000)
    line.expect(within="5 s", running={"C1"}, cooling_kw=2000)
    line.set(load_kw=4000).expect(within="10 s", running={"C1", "C2"}, cooling_kw=4000)
    line.set(load_kw=2900).expect(within="15 s", running={"C1"}, cooling_kw=2900)


@pytest.mark.parametrize("load_kw", [2200, 3600])
async def test_hold_starts_no_stand_in(load_kw):
    site = Site(load_kw, control={"policy": "shift"}, points={"hold": {"discrete": 1}})
    await site.take_over()
    await site.until(lambda: site.running == {"C1", "C2"} or load_kw < 3000, "2 h")
    await site.run("40 min")
    site.sim.defrost(True)
    await site.run("20 min")
    site.sim.defrost(False)
    await site.run("20 min")
    assert site.held
    assert not {"C3 starts", "C4 starts"} & set(site.moves)
