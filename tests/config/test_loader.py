from functools import reduce
from operator import getitem

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coldshift_config.advice import lacks, warnings
from coldshift_config.errors import InputError
from support.made_up.plants import make_plant, plant_from, plant_tables
from tests.config.junk import JUNK, places
from tests.config.refusals import problems

ONE = {"C1": [[220, 124], [3000, 262]]}


def test_field_errors_and_cross_checks_come_together_in_the_files_order():
    tables = plant_tables(store={"capacity": "4000", "cold": "2 C"})
    tables["compressor"][1]["min_off"] = "15"
    tables["compressor"][2]["points"]["run"] = {"coil": 20}
    assert problems(tables) == [
        'plant.toml: [store]: capacity = "4000" has no unit. Write "4000 kWh" or "4000 MWh".',
        'plant.toml: [store]: cold = "2 C" is not below warm = "2 degC". Lower cold or raise warm.',
        'plant.toml: compressor "C2": min_off = "15" has no unit. Write "15 min".',
        (
            'plant.toml: compressor "C3": points.run writes to coil 20, as does compressor "C2": '
            "points.run. Give each output an address of its own."
        ),
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stor": {}}, 'stor is not a known key. Did you mean "store"?'),
        ({"store": {"warm": None, "wram": "2 C"}}, 'Did you mean "warm"?'),
        ({"machine": {"min_run_s": 5}}, 'Did you mean "min_run"?'),
        ({"store": {"warm": None}}, "[store]: warm is missing"),
        ({"store": {"warm": "0 C", "cold": "32 F"}}, "is not below warm"),
        ({"store": {"cold": "-500 F"}}, "more than -459.67 F"),
        ({"store": {"loss": "100 %/h"}}, "less than 100 %/h"),
        ({"store": {"capacity": "1e308 MWh"}}, "not a finite number"),
        ({"store": None, "control": {"policy": "shift"}}, "needs a [store]"),
        ({"suction": {"low": "40 psig", "target": "30 psig"}}, "is not below high"),
        ({"suction": {"target": "30 psia"}}, "not between low and high"),
        ({"suction": {"target": "41 psig"}}, "not between low and high"),
        ({"control": {"policy": "best"}}, '"fixed", "optimal", "shift" or "plan"'),
        ({"control": {"policy": "plan"}}, "needs a [tariff]"),
        ({"control": {"period": "50 ms"}}, "at least 100 ms"),
        ({"control": {"order": ["C1", "C1"]}}, "more than once"),
        ({"control": {"order": []}}, 'leaves out "C1"'),
        ({"control": {"order": ["C1", "C9"]}}, '"C9", which is no compressor'),
        ({"control": {"order": "C1"}}, "is not a list"),
        ({"control": {"starts_per_day": float("nan")}}, "starts_per_day = nan"),
        ({"plant": {"timezone": "America/Chicgo"}}, 'like "America/Chicago"'),
        ({"plant": {"timezone": "CST"}}, 'like "America/Chicago"'),
        ({"plant": {"timezone": "pdt"}}, 'like "America/Los_Angeles"'),
        ({"plant": {"timezone": "Europe"}}, "not a known time zone"),
        ({"machine": {"min_off": "-1 min"}}, "at least 0 min"),
        ({"machine": {"max_starts_per_hour": True}}, "= true is not a whole number"),
        ({"machine": {"max_starts_per_hour": 0}}, "at least 1"),
        ({"machine": {"name": " "}}, 'compressor 1: name = " " is empty'),
        ({"machine": {"name": "C\x1b1"}}, '"C\\u001b1" holds a control'),
        ({"machine": {"name": "load"}}, "column of the schedule"),
        ({"machine": {"curve": [[1, 2]]}}, "two or more points"),
        ({"machine": {"curve": [1, 2]}}, "two or more points"),
        ({"machine": {"curve": [[-1, 2], [9, 3]]}}, "point 1: the cooling is negative"),
        ({"machine": {"curve": [[1, True], [9, 3]]}}, "the power is not a number"),
        ({"machine": {"curve": [[1, 2], [float("inf"), 3]]}}, "the cooling is not a number"),
        ({"machine": {"curve": [[9, 2], [9, 3]]}}, "cooling goes from 9 to 9"),
        ({"machine": {"curve": [[5, 3], [9, 2]]}}, "power falls from 3 to 2"),
        ({"machine": {"curve": [[5, 0], [9, 2]]}}, "cools with no power"),
        ({"simulator": {"seed": True}}, "[simulator]: seed = true is not a whole number"),
        ({"simulator": {"sead": 1}}, 'Did you mean "seed"?'),
        ({"compressor": None}, "[[compressor]]"),
        ({"compressor": {"name": "C1"}}, "[[compressor]]"),
        ({"compressor": []}, "lists no machine"),
    ],
)
def test_one_mistake_gives_one_line(changes, words):
    [line] = problems(plant_tables(ONE, **changes))
    assert words in line


def test_names_must_differ_by_more_than_case_and_spaces():
    [line] = problems(plant_tables({"C1": ONE["C1"], "c1 ": ONE["C1"]}))
    assert "also the name of compressor 1" in line


def test_a_plant_has_up_to_64_machines():
    assert len(make_plant({f"M{n}": ONE["C1"] for n in range(64)}).compressors) == 64
    [line] = problems(plant_tables({f"M{n}": ONE["C1"] for n in range(65)}))
    assert "65 machines" in line


def test_a_curve_may_carry_units():
    [machine] = make_plant({"C1": [["100 TR", 124], ["3 MW", "262 kW"]]}).compressors
    assert machine.curve == ((pytest.approx(351.6853), 124), (3000, 262))


def test_names_and_curves_are_enough_offline():
    plant = plant_from({"compressor": [{"name": "C1", "curve": ONE["C1"]}]})
    assert (plant.policy, plant.point_map()) == ("fixed", {})


def _full_tables():
    return plant_tables(
        {"C1": [[220, 124], [3000, 262]]},
        control={"order": ["C1"], "policy": "shift"},
        device={"plc": {"unit_id": 1}},
        points={"precool": {"coil": None, "register": 40009, "bit": 1, "device": "plc"}},
    )


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(st.sampled_from(list(places(_full_tables()))), JUNK), max_size=3))
def test_junk_anywhere_is_reported_and_never_crashes(edits):
    tables = _full_tables()
    for keys, junk in sorted(edits, key=lambda edit: -len(edit[0])):
        reduce(getitem, keys[:-1], tables)[keys[-1]] = junk
    try:
        plant = plant_from(tables)
        lines = [f"plant.toml: {line}" for line in warnings(plant) + lacks(plant, writing=True)]
    except InputError as refusal:
        lines = str(refusal).splitlines()
    assert all(line.startswith("plant.toml: ") and line[-1] in ".?" for line in lines)
