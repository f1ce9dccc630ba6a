"""R has steps of 250, 500, 750 and 1000 kW. S has a slide, from 100 to 1100 kW."""

import pytest

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Command
from coldshift.control.observe.machines.states import OFF, STARTING, UNLOADING
from support.made_up.plants import plant_from, plant_tables
from support.rigs.direct import NOW, Guarded, machine, running


def model_with(ramp="100 s"):
    curves = {"S": [[100, 50], [1100, 250]], "R": [[250, 70], [1000, 250]], "X": [[1, 1], [2, 2]]}
    timers = {"slide_travel": "50 s", "ramp": ramp}
    tables = plant_tables(curves, control={"order": list(curves)}, machine=timers)
    tables["compressor"][1]["steps"] = ["25 %", "50 %", "75 %", "100 %"]
    return Model(plant_from(tables))


MODEL, AT_ONCE = model_with(), model_with("0 s")


def at_step(pct, wish=None, **more):
    """`wish` is whether a higher step has been wished for, and for how long."""
    record, _, seen = machine(more.pop("phase"), pct, **more) if more else running(pct)
    wish = wish and (wish[0], NOW - wish[1])
    return record._replace(step_wish=wish), Command(True, pct, 10.0 * pct), seen


def test_the_slide_trims_round_the_nearer_step():
    done = Guarded([600, 560], running(50), at_step(50), model=AT_ONCE)
    assert done.kw[:2] == [660, 500]
    assert "trims round" in done.reasons[0]
    assert Guarded([1100, 560], running(100), at_step(50), model=AT_ONCE).kw[:2] == [910, 750]


@pytest.mark.parametrize(
    ("wanted_kw", "wish", "pct"),
    [
        (1000, None, 50),
        (1000, (True, 24), 50),
        (1000, (True, 25), 75),
        (1000, (False, 99), 50),
        (250, (False, 25), 25),
        (500, (True, 99), 50),
    ],
)
def test_a_needed_step_comes_at_the_ramp(wanted_kw, wish, pct):
    done = Guarded([0, wanted_kw], machine(), at_step(50, wish), model=MODEL)
    assert done.commands[1].slide_pct == pct


@pytest.mark.parametrize(
    ("wanted_kw", "waited_s", "pct"), [(680, 999, 50), (750, 99, 50), (750, 100, 75)]
)
def test_a_step_that_the_slide_can_spare_must_be_worth_it(wanted_kw, waited_s, pct):
    done = Guarded([600, wanted_kw], running(50), at_step(50, (True, waited_s)), model=MODEL)
    assert done.commands[1].slide_pct == pct


def test_a_wish_that_is_broken_begins_again():
    assert (
        Guarded([0, 500], machine(), at_step(50, (True, 20)), model=MODEL).records[1].step_wish
        is None
    )


@pytest.mark.parametrize(
    ("wanted_kw", "view", "kw"),
    [
        (550, {}, 750),
        (550, {"suction": 0.5}, 500),
        (650, {"suction": 0.5}, 750),
        (550, {"suction": 0.95}, 750),
        (550, {"suction": 0.5, "at_warm": True, "load_kw": 550}, 750),
        (700, {"at_cold": True, "load_kw": 700}, 500),
    ],
)
def test_alone_it_misses_the_load_away_from_the_limit_that_is_near(wanted_kw, view, kw):
    assert Guarded([0, wanted_kw], machine(), at_step(50), model=AT_ONCE, **view).kw[1] == kw


def test_low_suction_takes_a_step_off_at_once_and_loads_nothing():
    done = Guarded([600, 750], running(50), at_step(75), model=MODEL, suction=0.09)
    assert done.kw[:2] == [600, 500]


def test_it_starts_and_stops_from_its_lowest_step():
    started = Guarded([0, 1000], machine(), machine(OFF), model=MODEL)
    assert (started.phases[1], started.commands[1].slide_pct) == (STARTING, 25)
    assert Guarded([], machine(), at_step(100), model=MODEL).commands[1][:2] == (True, 25)
    unloaded = at_step(25, phase=UNLOADING, age=10)
    assert not Guarded([], machine(), unloaded, model=MODEL).commands[1].run
