import re
from pathlib import Path

import pytest

from coldshift_config.advice import lacks, require_points, warnings
from coldshift_config.errors import InputError
from coldshift_config.examples import example_text
from coldshift_config.loader import parse_plant
from coldshift_config.schema import plant as schema
from coldshift_config.wiring.devices import Device
from coldshift_config.wiring.points import MACHINE_ROLES, PLANT_ROLES, ROOM_ROLES, Point
from support.made_up.plants import TABLE_I, make_plant, plant_from, plant_tables

ONE = {"C1": TABLE_I["C1"]}
MANUAL = Path(__file__).parents[2] / "docs/reference/plant-file.md"


def test_the_starter_is_the_papers_plant_and_ready_to_run():
    plant = parse_plant(example_text("starter"))
    assert {m.name: [list(pair) for pair in m.curve] for m in plant.compressors} == TABLE_I
    assert warnings(plant) == require_points(plant, "plant.toml", writing=True) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"machine": {"curve": [[124, 220], [262, 3000]]}}, "best COP is only 0.56"),
        ({"machine": {"min_off": None}}, "defaults stand in for min_off."),
        ({"machine": {"ramp": "10 s"}}, "shorter than slide_travel"),
        ({"machine": {"points": {"slide_setpoint": {"scale": 10}}}}, "steps of 10 %"),
        ({"machine": {"points": {"running": {"discrete": None, "coil": 10}}}}, "C1.run and C1.r"),
        ({"map": {"spare": {"run": {"coil": 1}}}}, "no machine or room uses it"),
        ({"device": {"plc": {"release_after": "4 min"}}}, "plant-wide points go unread"),
        ({"store": {"capacity": "1500 kWh"}}, "fills it in 30 min"),
        ({"store": {"cold": "1.8 degC"}}, "0.2 K apart"),
        ({"machine": {"min_off": "0 s"}}, "min_off of 0 s"),
        ({"machine": {"min_run": "15 s"}}, "min_run of 15 s"),
        ({"machine": {"min_run": "15 h"}}, "min_run of 15 h"),
        ({"machine": {"slide_travel": "0 s"}}, "slide_travel is 0 s"),
        ({"machine": {"max_starts_per_hour": 1000}}, "max_starts_per_hour = 1000"),
        ({"control": {"period": "10 min"}}, "period of 600 s"),
        ({"suction": {"low": "0.1 kPaa", "high": "90 bara"}}, "beyond any usual suction"),
        ({"suction": {"high": "40 bara"}}, "too wide"),
        ({"suction": {"high": "20.1 psig"}}, "so narrow"),
        ({"store": {"warm": "35 degC"}}, "beyond any usual cold room"),
        ({"store": {"cold": "-18 degC"}}, "wider band"),
        ({"points": {"temperature": {"type": "uint16"}}}, "cannot read beyond cold"),
        ({"points": {"temperature": {"range": [-10, 1]}}}, "every reading beyond warm"),
        ({"points": {"suction_pressure": {"scale": 0.001}}}, "cannot read beyond high"),
        (
            {
                "suction": {"low": "-3 psig", "high": "8 psig"},
                "points": {"suction_pressure": {"type": "uint16"}},
            },
            'beyond low. Check its scale, and write type = "int16"',
        ),
    ],
)
def test_a_doubt_gives_one_warning(changes, words):
    [warning] = warnings(make_plant(ONE, **changes))
    assert words in warning


def test_only_several_machines_need_their_starts_spaced():
    assert warnings(make_plant(ONE, control={"start_spacing": "0 s"})) == []
    [warning] = warnings(make_plant(control={"start_spacing": "0 s"}))
    assert "start together" in warning


@pytest.mark.parametrize("point", [{"unit": "degF"}, {"offset": -50}])
def test_an_unsigned_point_that_reaches_a_negative_limit_is_no_doubt(point):
    assert warnings(make_plant(points={"temperature": {"type": "uint16"} | point})) == []


def test_a_live_run_lists_all_that_it_lacks():
    plant = make_plant(
        ONE,
        suction=None,
        device=None,
        points={"precool": None, "heartbeat": None},
        machine={"min_run": None, "points": {"run": None, "power": None}},
    )
    with pytest.raises(InputError) as refusal:
        require_points(plant, "site.toml", writing=True)
    lines = str(refusal.value).splitlines()
    needs = ["device", "[suction]", "heartbeat", "precool", "needs run (or", "needs min_run stated"]
    for line, words in zip(lines, needs, strict=True):
        assert line.startswith("site.toml: ")
        assert words in line


def test_a_shadow_run_needs_only_what_it_reads():
    outputs = {"run": None, "slide_setpoint": None}
    plant = make_plant(
        points={"heartbeat": None, "precool": None}, machine={"min_run": None, "points": outputs}
    )
    assert require_points(plant, "plant.toml", writing=False) == []
    with pytest.raises(InputError, match="temperature is missing"):
        require_points(make_plant(points={"temperature": None}), "plant.toml", writing=False)


def test_a_live_fixed_order_only_warns_about_the_rest():
    rest = ["enable", "in_control", "suction_pressure", "temperature", "precool"]
    plant = make_plant(store=None, suction=None, points=dict.fromkeys(rest))
    found = require_points(plant, "plant.toml", writing=True)
    for line, words in zip(found, [*rest[:3], "[suction]"], strict=True):
        assert words in line


@pytest.mark.parametrize(
    ("source", "changes", "words"),
    [
        ("meter", {"points": {"load": None}}, 'write load_from = "power" or "slide"'),
        ("power", {"points": {}}, "load would be ignored"),
        ("power", {"machine": {"points": {"power": None}}}, "needs power."),
        ("slide", {"store": None, "suction": None}, "must correct it"),
        ("slide", {"store": None, "points": {"load": None, "suction_pressure": None}}, "correct"),
        ("slide", {"machine": {"out_of_service": True}}, "needs a machine in service"),
    ],
)
def test_a_load_needs_a_source_and_a_correction(source, changes, words):
    plant = make_plant(ONE, control={"load_from": source}, **{"points": {"load": None}} | changes)
    [line] = lacks(plant, writing=True)
    assert words in line


def test_a_load_from_the_slides_needs_no_meter_of_any_kind():
    plant = make_plant(
        control={"load_from": "slide"}, points={"load": None}, machine={"points": {"power": None}}
    )
    assert lacks(plant, writing=True) == []


def test_a_machine_out_of_service_needs_no_points_or_timers():
    tables = plant_tables()
    tables["compressor"][1] = {"name": "C2", "curve": TABLE_I["C2"], "out_of_service": True}
    plant = plant_from(tables)
    assert lacks(plant, writing=True) == warnings(plant) == []


def test_the_manual_has_every_key_and_a_valid_example():
    text = MANUAL.read_text(encoding="utf-8")
    tables = [
        schema.Site,
        schema.Control,
        schema.Store,
        schema.Suction,
        schema.Compressor,
        schema.JournalLimits,
        schema.RoomTable,
        schema.Condenser,
    ]
    keys = {f.alias or n for t in (*tables, Device, Point) for n, f in t.model_fields.items()}
    assert {
        key for key in (*keys, *PLANT_ROLES, *MACHINE_ROLES, *ROOM_ROLES) if f"`{key}`" not in text
    } == set()
    assert parse_plant(re.search(r"```toml\n(.*?)```", text, re.DOTALL)[1]).compressors
