import json

import pytest

from coldshift.control.model.plant import Model
from coldshift.service.saved_state.saver import Saver
from coldshift.service.saved_state.timers import from_saved, to_saved
from support.made_up.plants import TABLE_I, make_plant
from support.rigs.timeline import Timeline

# As format 1 saves it. This must open in every later release.
FORMAT_1 = {
    "boot": "first",
    "monotonic_s": 5000.0,
    "utc_s": 1e9,
    "in_control": True,
    "machines": {
        "C2": {
            "phase": "off",
            "phase_age_s": 300.0,
            "timer_left_s": 600.0,
            "start_ages_s": [1500.0],
            "slide_pct": 0.0,
            "run_s": 7200.0,
            "fault": "tripped",
            "fault_age_s": 300.0,
        }
    },
    "latest_trip": {"age_s": 300.0, "machine": "C2"},
    "common_trips": [],
    "store": {"stored_kwh": 900.0, "load_from": "meter", "load_factor": 0.85, "air_lead_h": 0.5},
    "history": {"hour": 277777, "hourly_kw": [3000.0, 3100.0]},
}


class StillClock:
    def __init__(self, boot_id, now_s, utc_s):
        self.boot_id, self.now, self.utc = boot_id, lambda: now_s, lambda: utc_s


def rest_left_s(clock, plant=None):
    state = from_saved(Model(plant or make_plant()), FORMAT_1, clock)
    return state.fleet.records[1].free_s - clock.now()


def test_format_1_opens_whole():
    state = from_saved(Model(make_plant()), FORMAT_1, StillClock("first", 5000, 1e9))
    assert state.fleet.records[1].starts_s == (3500,)
    assert (state.fleet.run_s[1], state.fleet.health[1].fault) == (7200, "tripped")
    assert state.picture.findings.trips.latest == (4700, 1)
    assert state.estimate.store[:3] == (900, 0.85, 0.5)
    assert state.picture.history.hourly_kw == (3000, 3100)


@pytest.mark.parametrize("step_s", [-86400, 0, 3600, 86400])
def test_a_stepped_wall_clock_changes_no_timer(step_s):
    assert rest_left_s(StillClock("first", 5100, 1e9 + 100 + step_s)) == 500


@pytest.mark.parametrize(("absent_s", "left_s"), [(-86400, 600), (20, 580), (86400, 560)])
def test_after_a_reboot_timers_get_credit_for_the_uptime_at_most(absent_s, left_s):
    assert rest_left_s(StillClock("second", 40, 1e9 + absent_s)) == left_s


def test_a_timer_that_was_lengthened_meanwhile_holds_at_its_new_length():
    plant = make_plant(machine={"min_off": "30 min"})
    assert rest_left_s(StillClock("first", 5000, 1e9), plant) == 1500


def test_timers_follow_their_machine_when_the_file_lists_them_in_another_order():
    line = Timeline(make_plant(), "fixed", rested=False).at(0, load_kw=2000).at("20 min")
    clock = StillClock("first", line.now_s, 1e9)
    saved = json.loads(json.dumps(to_saved(line.model, line.state, clock)))
    backwards = Model(make_plant(dict(reversed(TABLE_I.items()))))
    records = from_saved(backwards, saved, clock).fleet.records
    for found, kept in zip(records[::-1], line.state.fleet.records, strict=True):
        assert (found.phase.shown, *found[1:]) == (kept.phase.shown, *kept[1:])


def test_a_state_that_makes_no_sense_raises_an_alarm_and_timers_begin_anew():
    saver = Saver(Model(make_plant()), StillClock("first", 0, 0), None)
    assert saver.restored({"machines": 3}) is None
    assert [alarm.kind for alarm in saver.alarms] == ["journal"]
