"""`fixed` and `optimal` over time, on the paper's plant."""

import math

import pytest

from support.made_up.plants import make_plant
from support.rigs.timeline import Timeline

both = pytest.mark.parametrize("policy", ["fixed", "optimal"])


def timeline(policy, machine=None, control=None, **options):
    control = {"load_filter": "0 s", **(control or {})}
    return Timeline(make_plant(store=None, control=control, machine=machine), policy, **options)


def test_the_papers_example_1():
    line = timeline("fixed").at(0, load_kw=3100).at("10 min")
    assert line.slides == pytest.approx({"C1": 95, "C2": 0}, abs=0.05)


def test_optimal_trims_the_machine_that_is_cheapest_at_its_least():
    # 3100 kW costs 257.8 + 142 kW with C3, and 255.1 + 173 kW with C2.
    line = timeline("optimal").at(0, load_kw=3100)
    line.expect(running={"C1", "C3"}, slides={"C3": 0}, cooling_kw=3100)


def test_a_stated_order_is_followed():
    line = timeline("fixed", control={"order": ["C4", "C3", "C2", "C1"]})
    line.at(0, load_kw=3100).expect(running={"C4", "C3"}, cooling_kw=3100)


@both
def test_a_load_that_hovers_at_an_edge_cycles_nothing_and_is_always_met(policy):
    line = timeline(policy, ideal=True)
    line.at(0, load_kw=lambda line: 3000 + 60 * math.cos(line.now_s / 300)).at("2 min")
    while line.now_s < 6 * 3600:
        line.cycle()
        assert line.cooling_kw == pytest.approx(line.snapshot.load_kw)
    assert len(line.log) == 2


@both
def test_the_dead_band_delays_a_stop_and_never_a_start(policy):
    line = timeline(policy, ideal=True).at(0, load_kw=2999).at("5 min", load_kw=3001)
    line.expect(within=0, cooling_kw=3001).at("30 min", load_kw=2990).at("60 min")
    assert len(line.running) == 2
    line.expect("40 min", running={"C1"})


def test_a_stand_in_gives_way_once_timers_allow_and_stops_after_the_other_has_started():
    no_suction = {"suction": None, "points": {"suction_pressure": None}}  # so nothing is delayed
    line = Timeline(make_plant(store=None, control={"load_filter": "0 s"}, **no_suction), "fixed")
    line.at("0 min", load_kw=4000).expect(running={"C1", "C2"})
    line.at("20 min", load_kw=2000).expect(running={"C1"})
    line.at("25 min", load_kw=4000).expect(running={"C1", "C3"})
    line.keep("40 min", running={"C1", "C3"}).expect(running={"C1", "C2"}, cooling_kw=4000)
    assert [event[1:3] for event in line.log[-2:]] == [("C2", "start"), ("C3", "stop")]


@both
def test_the_next_machine_takes_the_share_of_one_that_trips(policy):
    line = timeline(policy).at(0, load_kw=2000).at("20 min", unavailable={"C1"})
    line.expect(running={"C2"}, cooling_kw=2000)
    line.at("25 min", unavailable=()).expect("20 min", running={"C1"}, cooling_kw=2000)


def test_swaps_for_economy_do_not_lock_out_the_machines_that_a_rising_load_needs():
    # Cheapest in turn: C1 with C3, with C2, with C4, and then three machines.
    line = timeline("optimal", {"min_run": "5 min"}, ideal=True).at(0, load_kw=4000)
    for time, load_kw in (("30 min", 4900), ("36 min", 5200), ("42 min", 5600)):
        line.at(time, load_kw=load_kw).expect(within=0, cooling_kw=load_kw)
    line.at("50 min", load_kw=5200).expect("1 h", running={"C1", "C4"})


def test_two_machines_give_way_to_one_that_barely_covers_only_at_a_steady_load():
    line = timeline("optimal", ideal=True).at(0, load_kw=5600).at("1 h", load_kw=5150)
    line.at("70 min", load_kw=5600).expect(within=0, cooling_kw=5600)
    line.at("2 h", load_kw=5150).expect("65 min", running={"C1", "C4"})


@both
def test_timers_of_seconds_settle_within_seconds(policy):
    machine = {"min_run": "1 s", "min_off": "1 s", "slide_travel": "1 s"}
    control = {"period": "0.1 s", "start_spacing": "0.5 s"}
    line = timeline(policy, machine, control, rested=False, start_delay="0.2 s")
    line.at(0, load_kw=4000).expect("8 s", cooling_kw=4000)
    line.at("10 s", load_kw=2990).expect("8 s", running={"C1"}, cooling_kw=2990)


@both
def test_nothing_is_written_at_a_steady_load(policy):
    line = timeline(policy).at(0, load_kw=4000, suction_psig=30.5).at("10 min")
    writes = line.writes
    line.keep("2 h", cooling_kw=4000, alarms=set())
    assert line.writes == writes


@both
@pytest.mark.parametrize("bias", [0.8, 1.2])
def test_suction_corrects_a_biased_load(policy, bias):
    line, psig = timeline(policy, running={"C1": 64}), 30.0
    line.set(load_kw=2000 * bias, commanding=False).at("20 s", commanding=True)
    while line.now_s < 2 * 3600:
        line.set(suction_psig=psig).cycle()
        psig += (2000 - line.cooling_kw) * 10 / 27_000  # a vessel of 27 MJ/K, at 1 psi per K
        assert 22 < psig < 38
    assert line.cooling_kw == pytest.approx(2000, rel=0.03)
