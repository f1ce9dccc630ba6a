import tomllib

import pytest

from coldshift_config.examples import example_text
from coldshift_config.wiring.points import PointId
from support.made_up.plants import plant_from
from tests.config.refusals import problems


def example(name="twelve"):
    return tomllib.loads(example_text(name))


def test_a_map_is_moved_and_a_machines_own_points_are_not():
    tables = example()
    tables["map"]["screw"]["slide"] = {"register": 30001}
    points = plant_from(tables).point_map()
    assert points[PointId("run", "C7")].spec.modbus_address == ("coil", 70)
    assert points[PointId("slide", "C7")].spec.modbus_address == ("input", 70)
    assert points[PointId("load_pulse", "C12")].spec.modbus_address == ("coil", 121)
    assert PointId("slide_setpoint", "C12") not in points


def test_a_node_takes_its_machines_name():
    points = plant_from(example("opcua")).point_map()
    assert points[PointId("run", "C3")].spec.node == "nsu=urn:plant;s=C3.Run"


def test_an_own_point_replaces_the_maps_whole_list():
    tables = example("mm")
    tables["compressor"][1]["points"] = {"remote": {"coil": 3}}
    remotes = {
        str(i): p.device for i, p in plant_from(tables).point_map().items() if i.role == "remote"
    }
    assert remotes == {"C1.remote": "panel1", "C1.remote[2]": "panel1", "C2.remote": "panel2"}


def test_like_copies_the_kind_of_machine_and_not_its_place():
    tables = example()
    tables["compressor"][0] |= {
        "min_off": "7 min",
        "out_of_service": True,
        "points": {"limited": {"discrete": 15}},
    }
    tenth = plant_from(tables).compressors[9]
    assert (tenth.curve[-1], tenth.min_off_s, tenth.address_offset) == ((1760, 356), 420, 100)
    assert not tenth.out_of_service
    assert "limited" not in tenth.points


@pytest.mark.parametrize(
    ("point", "start"),
    [
        ({"run": {"discrete": 5}}, "run.discrete = 5 is read-only"),
        ({"run": {"coil": -1}}, "run.coil = -1 is out of range"),
        ({"run": {"coyl": 1}}, 'run.coyl = 1 is not a known key. Did you mean "coil"?'),
        ({"triped": {"coil": 5}}, "triped is not a known point"),
        ({"remote": [{"coil": 5}, {"coil": 0}]}, "remote item 2 writes to coil 0, as does [map."),
        ({"run": {"coil": 0, "refresh": "1 s"}}, 'run.refresh = "1 s" is shorter'),
        ({"run": {"node": "nsu=urn:p;s={name}"}}, "run.node = "),
    ],
)
def test_a_mistake_in_a_map_is_told_once_and_there(point, start):
    tables = example()
    tables["map"]["screw"] |= point
    [line] = problems(tables)
    assert line.startswith(f"plant.toml: [map.screw]: {start}")


@pytest.mark.parametrize(
    ("index", "keys", "words"),
    [
        (0, {"min_off": "15"}, 'compressor "C1": min_off = "15" has no unit. Write "15 min".'),
        (0, {"map": "scew"}, 'compressor "C1": map = "scew" is not a known map'),
        (0, {"like": "C9"}, 'compressor "C9": like = "C1" leads in a circle'),
        (1, {"like": "K1"}, 'compressor "C2": like = "K1" is no compressor'),
        (1, {"curve": [[239, 173], [2000, 400]]}, 'This concerns compressor "C2".'),
        (1, {"address_offset": 65535}, "out of its table"),
        (1, {"address_offset": 10}, 'overlapping outputs to compressors "C1", "C2":'),
        (1, {"points": {"start": {"coil": 29}}}, "has both run and start"),
    ],
)
def test_a_mistake_in_a_machine_is_told_once(index, keys, words):
    tables = example()
    tables["compressor"][index] |= keys
    [line] = problems(tables)
    assert words in line


def test_twelve_machines_on_the_same_addresses_are_one_mistake():
    tables = example()
    for machine in tables["compressor"]:
        machine["address_offset"] = 10
    [line] = problems(tables)
    assert '"C4" and 8 more' in line


def test_an_offset_never_carries_a_register_into_another_table():
    tables = example("mm")
    tables["compressor"][1]["address_offset"] = -10000
    [line] = problems(tables)
    assert "address_offset = -10000 moves the map's register" in line


def test_a_machine_on_a_map_is_asked_once_for_its_device():
    tables = example("mm")
    del tables["compressor"][1]["device"]
    [line] = problems(tables)
    assert line.startswith('plant.toml: compressor "C2" names no device')
