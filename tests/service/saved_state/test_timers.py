"""What is saved is found again, whatever has happened to the clocks and the plant file."""

import json
import math
from types import SimpleNamespace

import pytest

from coldshift.control.authority.fitness import Cause, Trouble
from coldshift.control.authority.table import RESUMING, SHADOW, WATCHING, Authority
from coldshift.control.authority.tenure import COMMANDS, Tenure
from coldshift.control.model.plant import Model
from coldshift.control.model.signals import STOP
from coldshift.control.observe.load_correction import Estimate
from coldshift.control.observe.load_history import LoadHistory
from coldshift.control.observe.machines.calibration import Calibration, Ratio
from coldshift.control.observe.machines.states import OFF, RESTING, STARTING, STOPPING
from coldshift.control.observe.machines.supervision import MachineHealth, Trips
from coldshift.control.observe.outcomes import Outcomes, RoomSpells, Spell
from coldshift.control.observe.rooms import RoomHabit
from coldshift.control.observe.sensors.stuck import Still, Stillness
from coldshift.control.observe.store_filter import StoreFilter
from coldshift.control.policies.verdicts import Verdicts
from coldshift.control.step import fresh_state
from coldshift.service.saved_state.timers import from_saved, to_saved
from support.made_up.plants import make_room_plant
from support.rigs.direct import (
    DAY,
    HOUR,
    MIN_OFF,
    MIN_RUN,
    MODEL,
    NOW,
    at_slide,
    machine,
    model_with,
    record,
    running,
    state_of,
)

UTC = 1.7e9
BUSY = state_of(
    running(40, age=100, left=MIN_RUN - 100, starts=[9000, 100]),
    machine(RESTING, age=200, left=MIN_OFF - 200),
    machine(STOPPING, age=5, left=MIN_OFF - 5),
)


def clock(now_s=NOW, utc_s=UTC, boot_id="first"):
    return SimpleNamespace(now=lambda: now_s, utc=lambda: utc_s, boot_id=boot_id)


def saved(state=BUSY):
    return json.loads(json.dumps(to_saved(MODEL, state, clock()), allow_nan=False))


def again(state=BUSY, model=MODEL, **later):
    return from_saved(model, saved(state), clock(**{"now_s": NOW + 30} | later))


def changed(state=BUSY, *, fleet=None, findings=None, **more):
    picture = state.picture
    more["fleet"] = picture.fleet._replace(**fleet or {})
    more["findings"] = picture.findings._replace(**findings or {})
    return state._replace(picture=picture._replace(**more))


def test_timers_commands_and_run_hours_outlast_a_restart():
    found = again(changed(fleet={"run_s": (1, 2, 3)}))
    assert found.fleet.records == BUSY.fleet.records
    assert found.fleet.commands == (at_slide(40), STOP, STOP)
    assert (found.fleet.run_s, found.time_s) == ((1, 2, 3), NOW + 30)


def test_a_timer_that_was_lengthened_holds_at_its_new_length_and_none_is_shortened():
    longer = again(model=model_with(min_run="1600 s", min_off="1900 s")).fleet.records
    assert [each.free_s - 1000 for each in longer] == [each.free_s for each in BUSY.fleet.records]
    assert again(model=model_with(min_run="1 s", min_off="1 s")).fleet.records == BUSY.fleet.records


def test_a_minimum_run_counts_from_the_start_and_a_rest_from_the_starts_of_the_hour():
    state = state_of(
        running(0, age=10, left=-100, starts=[9000, 8000, 500]),
        running(0, age=10, left=-100),
        machine(OFF, starts=[200, 100]),
    )
    left_s = [each.free_s - NOW for each in again(state).fleet.records]
    assert left_s == pytest.approx([MIN_RUN - 500, MIN_RUN - 10, HOUR - 200], abs=0.1)


def test_a_minimum_run_that_began_after_an_unseen_start_outlasts_a_restart():
    state = state_of(running(0, age=10, left=MIN_RUN - 10, starts=[9000]))
    assert again(state).fleet.records[0].free_s == NOW + MIN_RUN - 10


def test_a_wild_timer_is_cut_short():
    wild = state_of(machine(RESTING, age=0, left=65534))
    assert again(wild).fleet.records[0].free_s == NOW + MIN_OFF + HOUR


def test_after_a_reboot_the_wall_clock_is_believed_no_further_than_the_uptime():
    for absent_s, passed_s, unheard_s in (
        (20, 20, 20),
        (0, 0, 0),
        (DAY, 50, DAY),
        (-9, 0, math.inf),
    ):
        state = BUSY._replace(tenure=Tenure(RESUMING, beat_s=NOW))
        found = again(state, now_s=50, utc_s=UTC + absent_s, boot_id="second")
        assert found.fleet.records[0].since_s == 50 - passed_s - 100
        assert found.fleet.health[0].unheard_since_s == 50 - unheard_s
        assert found.tenure.beat_s == -math.inf


def test_a_clock_that_ran_backwards_shortens_no_timer():
    assert again(now_s=NOW - 50).fleet.records[0].free_s == NOW - 50 + MIN_RUN - 100


def test_faults_trips_and_silences_are_not_forgiven():
    health = (
        MachineHealth("stuck", NOW - 70),
        MachineHealth(unheard_since_s=NOW - 40),
        MachineHealth(unheard_since_s=-math.inf),
    )
    trips = Trips((NOW - 9, 2), (0, 2))
    found = again(changed(fleet={"health": health}, findings={"trips": trips}))
    assert found.fleet.health == (
        health[0]._replace(unheard_since_s=NOW),
        health[1],
        MachineHealth(unheard_since_s=NOW - DAY),
    )
    assert found.picture.findings.trips == trips


def test_a_new_machine_begins_its_rest_and_one_that_is_gone_is_forgotten():
    written = saved(changed(findings={"trips": Trips((NOW, 1), (0, 1))}))
    written["machines"]["old"] = written["machines"].pop("C2")
    written |= {"latest_trip": {"age_s": 0, "machine": "old"}, "common_trips": ["C1", "old"]}
    found = from_saved(MODEL, written, clock())
    assert found.fleet.records[1] == record(RESTING, 0, MIN_OFF)
    assert (found.fleet.run_s[1], found.fleet.health[1].unheard_since_s) == (0, NOW)
    assert found.picture.findings.trips == Trips(None, (0,))


def test_the_store_and_the_history_are_kept_and_the_load_factor_only_for_its_source():
    store, history = StoreFilter(500, 1.2, 0.3), LoadHistory((7, 8, 9), 5, 1, 1)
    written = saved(changed(estimate=Estimate(store=store), history=history))
    found = from_saved(MODEL, written, clock())
    assert (found.estimate.store, found.picture.history) == (store, LoadHistory((7, 8, 9), 5, 9, 1))
    written["store"]["load_from"] = "power"
    assert from_saved(MODEL, written, clock()).estimate.store.factor == 1


def test_an_agent_that_may_have_had_the_plant_resumes():
    for authority in Authority:
        found = again(BUSY._replace(tenure=Tenure(authority, beat_s=NOW - 7))).tenure
        out = authority in (WATCHING, SHADOW)
        assert found == (Tenure() if out else Tenure(RESUMING, COMMANDS, beat_s=NOW - 7))
    assert again(BUSY._replace(tenure=Tenure(RESUMING))).tenure.beat_s == -math.inf


def test_a_hand_back_is_not_forgiven():
    out = Tenure(trouble=Trouble(Cause.RIVAL, "why"), strikes=(Cause.TRIPS, Cause.RIVAL))
    for until_s, found_s in ((NOW + 90, NOW + 90), (-math.inf, NOW)):
        found = again(BUSY._replace(tenure=out._replace(out_until_s=until_s))).tenure
        assert found == out._replace(out_until_s=found_s)


def test_spells_and_frozen_sensors_are_not_forgiven():
    rooms = (RoomSpells(Spell(1, True), Spell(2), Spell(3)),)
    outcomes = Outcomes(rooms, Spell(4), Spell(5, True), Spell(6))
    frozen = Still(1, 2, NOW + 30, 1, NOW + 30, 0, (), frozen=True)
    live = frozen._replace(frozen=False)
    for room, suction in ((frozen, live), (live, frozen)):
        state = changed(findings={"outcomes": outcomes, "stillness": Stillness((room,), suction)})
        found = again(state).picture.findings
        assert found.outcomes == outcomes
        kept = [each if each.frozen else None for each in (room, suction)]
        assert found.stillness == Stillness((kept[0],), kept[1])


def test_the_first_releases_keys_are_enough():
    written = saved(state_of(machine(STARTING, age=3, left=MIN_RUN - 3, starts=[3])))
    for key in ("beat_age_s", "hand_backs", "handed_back", "frozen", "room_spells"):
        del written[key]
    del written["suction_spells"], written["machines"]["C1"]["unheard_age_s"]
    found = from_saved(MODEL, written | {"in_control": True}, clock())
    assert found.tenure == Tenure(RESUMING, COMMANDS, beat_s=NOW)
    assert found.fleet.records[0] == record(STARTING, 3, MIN_RUN - 3, [3])
    assert found.fleet.health[0].unheard_since_s == NOW
    assert found.picture.findings.outcomes == Outcomes((RoomSpells(),))


def test_what_was_learnt_of_curves_rooms_and_shifting_is_found_again():
    model = Model(make_room_plant(control={"policy": "shift"}))
    count, verdicts = len(model.machines), Verdicts(2, NOW + 500, 1, "it did not pay")
    state = fresh_state(NOW, [record(OFF)] * count, [STOP] * count)
    learnt = (Calibration(Ratio(1.1, 9000.0), ranked=1.1),) * count
    habits = (RoomHabit(0.9),) * len(model.rooms)
    state = changed(state, fleet={"calibrations": learnt}, findings={"rooms": habits})
    state = state._replace(memory=state.memory._replace(verdicts=verdicts))
    kept = json.loads(json.dumps(to_saved(model, state, clock())))
    found = from_saved(model, kept, clock(NOW + 30))
    assert found.fleet.calibrations == learnt
    assert (found.picture.findings.rooms, found.memory.verdicts) == (habits, verdicts)
    del kept["calibrations"]  # as the first release saved it
    assert from_saved(model, kept, clock()).fleet.calibrations == (Calibration(),) * count
