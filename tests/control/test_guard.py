"""Each rule of the guard, and which one wins. Suction limits are 20 and 40 psig."""

import pytest

from coldshift.control import step
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import Proposal
from support.made_up.plants import make_plant
from support.rigs.timeline import Timeline

WARM_C, COLD_C = 2.5, -1.5


@pytest.fixture
def wish(monkeypatch):
    """Puts in the policy's place one that asks for the cooling in this dict."""
    wanted = {}

    def propose(model, view, history, memory):
        cooling_kw = [wanted.get(machine.name, 0) for machine in model.machines]
        reasons = [Reason("as wished")] * len(cooling_kw)
        return Proposal(cooling_kw, reasons, wanted.get("precool", True)), memory

    monkeypatch.setattr(step, "propose", propose)
    return wanted


def timeline(machine=None, policy="shift", **options):
    """A long `alarm_after` keeps hand-backs out of these tests."""
    tables = {"control": {"load_filter": "0 s"}, "store": {"alarm_after": "1 h"}}
    return Timeline(make_plant(machine=machine, **tables), policy, **options)


def test_the_share_of_an_unavailable_machine_goes_to_the_next(wish):
    wish.update(C1=2000)
    line = timeline().at(0, unavailable={"C1"})
    line.expect(running={"C2"}, cooling_kw=2000, reasons={"C1": "not available", "C2": "stands in"})


def test_a_reset_cannot_start_a_tripped_machine(wish):
    wish.update(C1=2000)
    line = timeline().at("20 min", unavailable={"C1"}).at("20 min 20 s", unavailable=())
    assert not line.commands["C1"].run
    line.at("40 min")
    assert 35 * 60 <= line.times_s("start", "C1")[1] <= 36 * 60


def test_run_follows_a_machine_in_local_and_its_cooling_counts():
    line = timeline(policy="fixed", running={"C2": 100}).at(0, load_kw=4000, local={"C2"})
    line.expect(running={"C1", "C2"}, cooling_kw=4000)
    assert line.commands["C2"].run


def test_starts_are_counted_over_a_rolling_hour(wish):
    line = timeline({"min_run": "1 min", "min_off": "1 min"}).at(0, unavailable={"C2", "C3", "C4"})
    for minute in range(50, 130, 5):
        line.at(60 * minute)
        wish.update(C1=0 if minute % 10 else 500)
    assert [round(time_s / 60) for time_s in line.times_s("start")] == [50, 60, 111, 121]


def test_starts_are_spaced_from_the_motor_and_not_the_command(wish):
    wish.update(C1=3000, C2=2126, C3=1760)
    line = timeline(start_delay="50 s").expect("10 min", running={"C1", "C2", "C3"})
    first_s, second_s, third_s = line.times_s("start")
    assert min(second_s - first_s, third_s - second_s) >= 60 + 40


def test_with_no_saved_state_both_timers_have_just_begun(wish):
    wish.update(C1=1000)
    line = timeline(rested=False, running={"C2": 50})
    line.keep("15 min", running={"C2"}).expect(running={"C1"})


def test_a_machine_starts_unloaded_loads_at_the_ramp_and_unloads_before_it_stops(wish):
    wish.update(C1=3000)
    line = timeline().expect(running={"C1"}, slides={"C1": 0})
    assert line.at("120 s").slides["C1"] == pytest.approx(50)
    assert line.at("210 s").slides["C1"] == pytest.approx(100)
    wish.clear()
    line.keep("15 min", running={"C1"}, reasons={"C1": "minimum run"}).expect(running=set())
    assert line.log[-1].slide_pct == 0


def test_the_ramp_can_be_set(wish):
    wish.update(C1=3000)
    assert timeline({"ramp": "10 min"}).at("330 s").slides["C1"] == pytest.approx(50)


def test_a_slide_that_never_quite_unloads_does_not_keep_the_motor_running(wish):
    line = timeline(running={"C1": 12}, rested=False).at(0, stuck={"C1"})
    line.keep("19 min", running={"C1"}).expect(running=set())


def test_near_low_suction_it_unloads_and_neither_starts_nor_stops(wish):
    wish.update(C1=3000)
    line = timeline().at("20 min", suction_psig=21)
    wish.update(C2=2000)
    line.expect(slides={"C1": 0}).keep("40 min", running={"C1"}, alarms=set())


def test_low_suction_stops_a_machine_only_after_unloading_and_wins_over_min_run(wish):
    wish.update(C1=3000, C2=2126)
    line = timeline().at("6 min", suction_psig=19)
    line.keep("8 min", running={"C1", "C2"}, alarms={"low_suction"})
    line.expect(running={"C1"}, alarms={"low_suction", "min_run"})
    assert line.log[-1].slide_pct == 0
    line.set(suction_psig=30).keep("20 min", reasons={"C2": "rests"})


def test_low_suction_first_stops_a_machine_that_has_had_its_minimum_run(wish):
    wish.update(C1=3000)
    line = timeline().at("20 min")
    wish.update(C2=2126)
    line.at("22 min", suction_psig=19).expect(running={"C2"}, alarms={"low_suction"})


def test_low_suction_wins_over_warm(wish):
    line = timeline().at(0, load_kw=2000, temperature_c=WARM_C).at("5 min", suction_psig=21)
    line.expect(slides={"C1": 0}, alarms={"warm"})


def test_high_suction_loads_and_then_starts_a_machine_while_stored_cooling_is_used(wish):
    wish.update(C1=1000)
    line = timeline().at("5 min", suction_psig=41, load_kw=4000, temperature_c=0)
    line.expect(slides={"C1": 100}, running={"C1"}).expect(running={"C1", "C2"}, alarms=set())


def test_high_suction_wins_over_cold(wish):
    wish.update(C1=1000)
    line = timeline().at(0, load_kw=1000, temperature_c=COLD_C).at("5 min", suction_psig=41)
    line.expect(slides={"C1": 100}, alarms={"cold"})


def test_a_rest_wins_over_high_suction(wish):
    wish.update(precool=False)
    line = timeline(rested=False).at(0, suction_psig=41).at("4 min")
    line.keep("15 min", running=set(), alarms={"high_suction"})
    line.expect("30 s", running={"C1"}, alarms=set())


def test_at_warm_cooling_covers_the_load_whatever_the_policy_wants(wish):
    line = timeline().at(0, load_kw=4000, temperature_c=WARM_C).at("6 min")
    assert line.running == {"C1", "C2"}
    assert line.cooling_kw >= line.state.estimate.load_kw - 2


def test_at_warm_the_slides_dead_band_leaves_nothing_unmet(wish):
    line = timeline(policy="fixed").at(0, load_kw=2000, temperature_c=WARM_C)
    line.at("5 min", load_kw=2020).expect(cooling_kw=2020)


def test_a_rest_wins_over_warm(wish):
    line = timeline(rested=False).at(0, load_kw=2000, temperature_c=WARM_C)
    line.keep("15 min", running=set(), alarms={"warm"}).expect(running={"C1"}, alarms=set())


def test_at_cold_no_surplus_is_made(wish):
    wish.update(C1=3000)
    line = timeline(policy="fixed").at("5 min", load_kw=1000, temperature_c=COLD_C)
    line.expect(cooling_kw=1000, alarms=set(), reasons={"C1": "cold limit"})


def test_min_run_wins_over_cold(wish):
    wish.update(C1=3000)
    line = timeline().at("2 min", load_kw=100, temperature_c=COLD_C)
    line.keep("15 min", running={"C1"}, alarms={"cold"}).expect(running=set(), alarms=set())


def test_load_left_unmet_by_a_start_timer_raises_an_alarm():
    line = timeline(policy="fixed", rested=False, running={"C1": 100}).at(0, load_kw=4000)
    line.keep("15 min", alarms={"unmet"})
    assert "start timer" in str(line.decision.alarms[-1])
    line.keep("20 min", alarms=set())


def test_an_unavailable_machine_raises_an_alarm_once_load_is_unmet():
    line = timeline(policy="fixed").at(0, load_kw=2000, unavailable={"C2", "C3", "C4"})
    line.keep("5 min", alarms={"local"})
    line.set(load_kw=4000).at("5 min 10 s").keep("10 min", alarms={"local", "unmet"})
    assert "not available" in str(line.decision.alarms[-1])


def test_a_machine_that_never_starts_does_not_block_the_others():
    line = timeline(policy="fixed").at(0, load_kw=2000)
    line.panels["C1"].start_delay_s = float("inf")
    line.expect("7 min", running={"C2"}, alarms={"no_start"})
    assert not line.commands["C1"].run


def test_a_machine_that_never_stops_raises_an_alarm(wish):
    line = timeline(running={"C1": 0})
    line.panels["C1"].halt = lambda: None
    line.keep("18 min", alarms=set()).expect(alarms={"no_stop"})


def test_taking_over_moves_nothing():
    line = timeline(policy="fixed", rested=False, running={"C1": 50})
    line.at(0, load_kw=1610, commanding=False).at("20 min", commanding=True)
    line.keep("30 min", running={"C1"}, slides={"C1": 50})
    assert line.writes == 0
