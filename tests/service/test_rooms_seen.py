"""Rooms in the status, the events and the journal."""

import itertools

import pytest

from coldshift.control.model.plant import Model
from coldshift.service.journal import JournalReader
from coldshift.service.report import events_between
from coldshift.service.status.fields import record
from support.made_up.plants import make_plant, make_room_plant
from support.rigs.estimated_loop import CountedRun
from support.rigs.journal import MB, NOON, every, open_journal
from support.rigs.room_reports import room_report, room_status

COOLER = {"warm": "4 degC", "usual": "3 degC", "cold": "0 degC", "capacity": "400 kWh"}
FREEZER = {"warm": "-18 degC", "usual": "-19 degC", "cold": "-22 degC", "capacity": "1200 kWh"}
PLANT = make_room_plant({"Cooler": COOLER, "Freezer": FREEZER, "Dock": COOLER | {"store": False}})


@pytest.mark.parametrize(
    ("case", "state", "words", "setpoint_c"),
    [
        ({}, "usual", "usual setpoint", 3),
        ({"stint": "charge", "lowered_k": 1}, "cooling", "so that C2 can stop", 2),
        ({"stint": "coast", "lowered_k": 1}, "giving_back", "cooling back", 2),
        ({"temperatures_c": [None, -19, 3]}, "left_out", "sensor has failed", 3),
        ({"temperatures_c": [-0.5, -19, 3]}, "left_alone", "colder than asked", 3),
        ({"defrosting": (True, False, False)}, "usual", "usual setpoint", 3),
        ({"mode": "shadow"}, "watched", "in shadow", None),
        ({"mode": "standby"}, "watched", "its own thermostat", None),
    ],
)
def test_a_room_says_what_is_done_with_it(case, state, words, setpoint_c):
    cooler, _, dock = room_status(PLANT, **case)["rooms"]
    assert (cooler["state"], cooler["setpoint_c"]) == (state, setpoint_c)
    assert words in cooler["reason"]
    assert (dock["state"], dock["setpoint_c"]) == ("watched", None)


def test_the_released_temperature_stays_between_the_released_limits():
    for defrosting in ((False, False, False), (False, True, False)):
        status = room_status(PLANT, [3, 5 if defrosting[1] else -19, 30], defrosting=defrosting)
        assert status["temperature_c"] == pytest.approx(-13.5)  # a quarter cooler, and no dock
        assert (status["limits"]["warm_c"], status["limits"]["cold_c"]) == (-12.5, -16.5)
    assert [room_status(PLANT, lowered_k=k)["precool"] for k in (0, 1)] == [False, True]


def test_a_change_of_shifting_is_an_event_and_a_setpoint_is_none():
    steps = [{}, *({"stint": "charge", "lowered_k": k} for k in (0.5, 1, 1.5)), {"wait_s": 3600}]
    reports = [room_report(PLANT, **each) for each in steps]
    pairs = itertools.pairwise(reports)
    assert [event.text for pair in pairs for event in events_between(Model(PLANT), *pair)] == [
        "shifting cools the rooms, so that C2 can stop",
        (
            "shifting waits, because at the last try the rooms did not follow their setpoints. "
            "It may try again in 1 h"
        ),
    ]
    assert room_status(PLANT, wait_s=3600)["shifting"]["until_utc_s"] == NOON + 3600


async def test_on_the_simulator_a_room_is_cooled_and_then_gives_it_back():
    run = CountedRun(make_room_plant(2, control={"period": "10 s"}), lambda _: 3700)
    seen = []
    while ("coast", "giving_back") not in seen:
        assert run.sim.time_s < 6 * 3600
        status = await run.run(0.05)
        seen.append((status["shifting"]["state"], status["rooms"][0]["state"]))
    assert ("charge", "cooling") in seen


async def test_a_precool_plant_says_what_shifting_does_too():
    assert (await CountedRun(make_plant(), lambda _: 4000).run(0.02))["shifting"][
        "state"
    ] == "precool"
    assert room_status(make_plant(), wait_s=60)["shifting"]["state"] == "waiting"
    assert room_status(make_plant(control={"policy": "fixed"}))["shifting"] is None


def test_a_quarter_hour_keeps_who_had_the_plant_and_the_weather(tmp_path):
    ours = room_status(PLANT, lowered_k=1, wet_bulb_c=10)
    theirs = room_status(PLANT, mode="standby", wet_bulb_c=14)
    with open_journal(tmp_path) as journal:
        for utc_s, status in zip(every(60, 4), [ours, theirs, theirs, theirs], strict=True):
            record(journal, status | {"utc_s": utc_s}, [])
    (row,) = JournalReader(tmp_path).samples(step_s=900)
    expected = {"in_control": 0.25, "power_kw": 600, "power_measured": 1, "wet_bulb_c": 13}
    expected |= {"Cooler.setpoint_c": 2, "Freezer.temperature_c": -19, "Dock.defrosting": 0}
    assert {key: row.values[key] for key in expected} == expected
    assert not {"Dock.setpoint_c", "Cooler.coils_pct"} & set(row.values)


def test_64_rooms_leave_the_oldest_history_its_room(tmp_path):
    """A year in the default 200 MB is 350 quarter hours in 2 MB."""
    status = room_status(make_room_plant(64), wet_bulb_c=10)
    with open_journal(tmp_path, max_bytes=2 * MB) as journal:
        for utc_s in every(450, 1000):
            record(journal, status | {"utc_s": utc_s}, [])
    assert (tmp_path / "live.sqlite").stat().st_size < 2 * MB
    reader = JournalReader(tmp_path)
    rows = list(reader.samples(step_s=900))
    assert len(rows) >= 350
    assert {"in_control", "wet_bulb_c", "Cooler 64.setpoint_c"} <= set(rows[0].values)
    assert "Cooler 64.defrosting" in list(reader.samples())[-1].values
