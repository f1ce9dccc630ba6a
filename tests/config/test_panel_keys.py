import pytest

from coldshift_config.advice import warnings
from coldshift_config.wiring.points import PointId
from support.made_up.plants import make_plant, plant_from, plant_tables
from tests.config.refusals import problems

ONE = {"C1": [[220, 124], [3000, 262]]}
WORD = {"holding": 5, "hold": 0, "load": 1, "unload": 2}
PULSES = {"load_pulse": {"coil": 5}, "unload_pulse": {"coil": 6}}
STOP = {"stop": {"holding": 7, "on": 1}}


def panel(points, **keys):
    tables = plant_tables(ONE, machine=keys, device={"plc": {"pause": "50 ms"}})
    tables["compressor"][0]["points"] = points
    return tables


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ({"run": {"coil": 5}, "start": {"coil": 6}}, "has both run and start"),
        ({"capacity_word": WORD, **PULSES}, "has both capacity_word and load_pulse"),
        ({"start": {"coil": 6}}, "comes without stop"),
        ({"unload_pulse": {"coil": 6}}, "comes without load_pulse"),
        ({"start": {"holding": 7, "on": 1}, **STOP}, "an on code of its own"),
        ({"start": {"holding": 7, "on": 2, "off": 1}, **STOP}, "an on code of its own"),
        ({"start": {"holding": 7, "bit": 3}, **STOP}, "an on code of its own"),
        ({"start": {"holding": 6, "on": 2, "type": "int32"}, **STOP}, "one type"),
        ({"start": {"holding": 7, "on": 2, "pulse": "2 s"}, **STOP}, "only ever set"),
        ({"start": {"coil": 7, "refresh": "1 min"}, **STOP}, "no steady value"),
        ({"start": {"coil": 7, "pulse": "10 ms"}, **STOP}, "pause of 0.05 s"),
        ({"run": {"holding": 7, "on": 2}}, "both on = N and off = N"),
        ({"run": {"coil": 7, "pulse": "1 s"}}, "except on start and stop"),
        ({"run": {"coil": 7, "refresh": "5 s"}}, "shorter than the period of 10 s"),
        ({"run": [{"coil": 7}]}, "only temperature and remote"),
        ({"remote": []}, "lists no point"),
        ({"remote[2]": {"coil": 7}}, "not a known point"),
        ({"remote": [{"coil": 7}, {"discrete": 7}]}, "points.remote item 2.discrete = 7 is read-"),
        ({"capacity_word": WORD | {"unload": 1}}, "is the same as load"),
        ({"capacity_word": WORD | {"load": -1}}, "does not fit uint16"),
        ({"capacity_word": WORD | {"scale": 2}}, "a word of codes"),
        ({"capacity_word": {"holding": 5, "load": 1}}, "no code for unload, hold"),
        ({"running": {"discrete": 5, "read_back": False}}, "only read"),
        ({"running": {"discrete": 5, "range": [0, 1]}}, "on a yes/no point"),
        ({"slide": {"input": 5, "invert": True}}, "on a number"),
        ({"slide": {"input": 5, "range": [9, 1]}}, "does not rise"),
        ({"slide": {"input": 5, "range": ["0", 1]}}, "not two numbers"),
        ({"slide": {"input": 5, "dead_band": 1}}, "except on slide_setpoint"),
        ({"slide_setpoint": {"holding": 5, "range": [10, 100]}}, "scale and offset"),
        ({"anti_recycle": {"input": 5}}, "s, min, h"),
    ],
)
def test_a_bad_panel_point_gives_one_line(points, words):
    [line] = problems(panel(points))
    assert words in line


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"slide_table": [[10, 220], [100, 3000]]}, "Begin at slide 0"),
        ({"slide_table": [[0, 220], [50, 220], [100, 3000]]}, "does not rise at point 2"),
        ({"slide_table": [[0, 220], [100, 2900]]}, "the curve's most cooling is 3000 kW"),
        ({"shortest_pulse": "5 s", "longest_pulse": "4 s"}, "longer than longest_pulse"),
        ({"longest_pulse": "2 min"}, "longer than slide_travel"),
        ({"slide_travel": "0 s"}, "no length"),
        ({"start_timeout": "5 s"}, "before the next poll"),
        ({"device": "pcl"}, 'Did you mean "plc"?'),
    ],
)
def test_a_bad_machine_key_gives_one_line(keys, words):
    [line] = problems(panel(PULSES | {"running": {"discrete": 5}}, **keys))
    assert words in line


def test_refresh_cannot_outrun_the_polling():
    tables = panel({"run": {"coil": 7, "refresh": "20 s"}})
    tables["device"]["plc"]["poll_interval"] = "30 s"
    [line] = problems(tables)
    assert "poll_interval of 30 s" in line


def test_rare_pulses_give_a_warning():
    [warning] = warnings(plant_from(panel(PULSES) | {"control": {"period": "1 min"}}))
    assert "cannot keep up with ramp" in warning


@pytest.mark.parametrize(
    ("keys", "bounds_s"),
    [
        ({"slide_travel": "2 min"}, (1, 15)),
        ({"slide_travel": "6 s"}, (0.1, 1.5)),
        ({"longest_pulse": "0.5 s"}, (0.5, 0.5)),
        ({"shortest_pulse": "20 s"}, (20, 20)),
    ],
)
def test_pulse_bounds_follow_the_slide_and_each_other(keys, bounds_s):
    [machine] = plant_from(panel(PULSES, **keys)).compressors
    assert (machine.shortest_pulse_s, machine.longest_pulse_s) == pytest.approx(bounds_s)


@pytest.mark.parametrize(
    ("point", "toggles"),
    [({"holding": 9}, False), ({"register": 9}, True), ({"holding": 9, "bit": 0}, True)],
)
def test_a_heartbeat_of_one_bit_toggles(point, toggles):
    plant = plant_from(plant_tables(ONE) | {"points": {"heartbeat": point}})
    assert plant.point_map()[PointId("heartbeat")].role.flag is toggles


def test_listed_points_are_numbered():
    rooms = [{"input": address, "unit": "degC"} for address in (5, 6)]
    points = make_plant(ONE, points={"temperature": rooms}).point_map()
    assert points[PointId("temperature", None, 1)].spec.input == 6
    assert [str(p) for p in points if p.role == "temperature"] == ["temperature", "temperature[2]"]
