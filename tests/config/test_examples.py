import re
import tomllib
from functools import reduce
from importlib.resources import files
from operator import getitem

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coldshift_config.advice import lacks, require_points, warnings
from coldshift_config.errors import InputError
from coldshift_config.examples import EXAMPLES, example_text
from coldshift_config.loader import parse_plant
from support.made_up.plants import plant_from
from tests.config.junk import JUNK, places

PUBLISHED = {
    "mm": {40001, 40002, 40009, 40010, 40016, 40018, 40101, 40102, 40103, 40104, 40202},
    "vilter": {40508, 40509},
    "bitzer": set(),
}


def first_machine(name):
    return parse_plant(example_text(name)).compressors[0].points


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_ready_to_run(name):
    plant = parse_plant(example_text(name))
    assert warnings(plant) == require_points(plant, name, writing=True) == []


def test_every_example_is_listed():
    shipped = {path.name for path in files("coldshift_config.examples").iterdir()}
    assert {f"{name}.toml" for name in EXAMPLES} == {n for n in shipped if n.endswith(".toml")}
    with pytest.raises(InputError, match='Did you mean "vilter"'):
        example_text("viltr")


@pytest.mark.parametrize("name", PUBLISHED)
def test_an_address_is_published_or_marked_as_made_up(name):
    for line in example_text(name).splitlines():
        address = re.search(r"(?:register|coil|discrete|holding|input) = (\d+)", line)
        if address and int(address[1]) not in PUBLISHED[name]:
            assert line.endswith(("# made up", "the address is made up"))


def test_mm_starts_and_stops_through_one_word():
    points = first_machine("mm")
    assert points["start"].modbus_address == points["stop"].modbus_address == ("holding", 101)
    assert (points["start"].on, points["stop"].on) == (2, 1)


def test_bitzers_capacity_runs_from_ten_to_a_hundred():
    point = first_machine("bitzer")["slide_setpoint"]
    assert [round((slide - point.offset) / point.scale) for slide in (0, 100)] == [10, 100]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(["mm", "vilter", "bitzer", "opcua", "logix", "twelve"]), st.data())
def test_junk_in_an_example_is_reported_and_never_crashes(name, data):
    tables = tomllib.loads(example_text(name))
    edits = data.draw(st.lists(st.tuples(st.sampled_from(list(places(tables))), JUNK), max_size=3))
    for keys, junk in sorted(edits, key=lambda edit: -len(edit[0])):
        reduce(getitem, keys[:-1], tables)[keys[-1]] = junk
    try:
        plant = plant_from(tables)
        lines = [f"plant.toml: {line}" for line in warnings(plant) + lacks(plant, writing=True)]
    except InputError as refusal:
        lines = str(refusal).split("\n")
    assert all(line.startswith("plant.toml: ") and line[-1] in ".?" for line in lines)
