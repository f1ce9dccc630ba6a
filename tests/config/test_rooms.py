import pytest

from coldshift_config import advice
from coldshift_config.errors import InputError
from coldshift_config.schema.rooms import RoomTable
from coldshift_config.wiring.points import PointId
from support.made_up.plants import (
    ROOMS,
    make_room_plant,
    plant_from,
    plant_tables,
    room_points,
    room_tables,
)
from tests.config.refusals import problems


@pytest.mark.parametrize("policy", ["fixed", "optimal", "shift"])
def test_rooms_need_neither_a_load_meter_nor_precool(policy):
    plant = make_room_plant(control={"policy": policy})
    assert advice.require_points(plant, "plant.toml", writing=True) == []
    assert plant.control.load_from == "slide"


def test_a_load_meter_is_used_where_there_is_one():
    plant = make_room_plant(points={"load": {"input": 0, "unit": "kW"}})
    assert plant.control.load_from == "meter"


def test_every_room_needs_a_temperature_and_a_storing_one_a_setpoint():
    plant = make_room_plant(room={"points": None})
    live, shadow = (" ".join(advice.lacks(plant, writing=writing)) for writing in (True, False))
    assert (live.count("needs temperature"), live.count("needs setpoint")) == (3, 2)
    assert (shadow.count("needs temperature"), shadow.count("needs setpoint")) == (3, 0)


def one_room(**keys):
    return room_tables({"Cooler": ROOMS["Cooler 1"]}, room=keys)


def setpoint(**keys):
    return one_room(points={"setpoint": keys})


def mapped(*rooms, points=None, **tables):
    listed = [{"name": "A", "map": "zone", **ROOMS["Cooler 1"]}, *rooms]
    return room_tables(map={"zone": points or room_points(500)}, **tables) | {"room": listed}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (one_room(usual="5 degC"), 'room "Cooler": usual = "5 degC" is above warm'),
        (one_room(usual="-2 degC"), "is below cold"),
        (one_room(cold="3 degC"), "is not below warm"),
        (one_room(cold=None), "cold is missing"),
        (one_room(usual=None, usaul="2 degC"), 'Did you mean "usual"'),
        (one_room(product="200 tons"), "short or metric"),
        (one_room(product="2 t", capacity="9 kWh"), "Keep one"),
        (one_room(fans="5 TR"), "kW, hp"),
        (one_room(device="other"), "not a known device"),
        (one_room(like="Nowhere", cold=None, warm=None), "is no room"),
        (one_room(name="c1"), "name of a compressor"),
        (one_room(points={"slide": {"input": 9}}), "not a known point"),
        (one_room(points={"temperature": [{"input": 9, "unit": "K"}] * 2}), "second sensor"),
        (one_room(points={"temperature": {"input": None, "holding": 1000}}), "own temperature"),
        (setpoint(type="uint16"), 'Write type = "int16"'),
        (setpoint(scale=5), "too coarse"),
        (setpoint(scale=1e-5), "Change its type or scale"),
        (setpoint(range=[0, 9]), "-1 to 2 degC"),
        (setpoint(unit=None), "has no unit"),
        (setpoint(holding=None, input=7), "read-only"),
        (setpoint(holding=10), "as does compressor"),
        (setpoint(refresh="1 s"), "shorter than the period"),
        (mapped({"name": "B", "like": "A"}), "Give each room a device or an address_offset"),
        (mapped({"name": "a", "like": "A", "address_offset": 1}), "name of room 1"),
        (room_tables(65), "64 is the most"),
        (room_tables() | {"room": {"name": "A"}}, "double brackets"),
        (room_tables(store=plant_tables()["store"]), "the rooms are the store"),
        (room_tables(points={"precool": {"coil": 1}}), "setpoint takes its place"),
        (room_tables(room={"store": False}, control={"policy": "shift"}), "a room that stores"),
        (room_tables(control={"always_run": 5}), "at most 4"),
        (room_tables(plant={"refrigerant": "amonia"}), 'Did you mean "ammonia"'),
        (room_tables(points={"load": {"input": 0, "unit": "hp"}}), "does not fit"),
        (plant_tables({"C1": [[1, 1], [9, 2]]}, machine={"rated_at": ["9 bar"]}), "[suction, d"),
        (plant_tables({"C1": [[1, 1], [9, 2]]}, machine={"rated_at": ["9 bar", "2 bar"]}), "rise"),
    ],
)
def test_one_mistake_gets_one_line(tables, words):
    (line,) = problems(tables)
    assert words in line


@pytest.mark.parametrize("junk", [True, -1, "", "1e308 K", "1e308 t", [], [[]], {}, {"a": 1}])
def test_junk_in_a_room_is_refused_or_understood(junk):
    keys = [field.alias or name for name, field in RoomTable.model_fields.items()]
    cases = [one_room(**{key: junk}) for key in keys] + [room_tables() | {"room": junk}]
    cases += [setpoint(**{key: junk}) for key in ("holding", "scale", "unit", "type", "device")]
    refused = 0
    for tables in cases:
        try:
            advice.warnings(plant_from(tables))
        except InputError:
            refused += 1
    assert refused > len(cases) / 2


def test_like_rooms_share_limits_and_a_map():
    like = {"name": "B", "like": "A", "address_offset": 5, "cold": "0 degC"}
    plant = plant_from(mapped(like))
    assert (plant.rooms[1].usual_c, plant.rooms[1].cold_c, plant.rooms[1].fans_kw) == (2, 0, 20)
    assert plant.point_map()[PointId("setpoint", room="B")].spec.holding == 505
    assert advice.warnings(plant) == []


def test_a_node_takes_its_rooms_name():
    point = {"node": "nsu=urn:p;s={name}.Ask", "unit": "degF", "device": "ua"}
    tables = mapped({"name": "B", "like": "A"}, points={"setpoint": point})
    tables = {key: tables[key] for key in ("map", "room")} | {
        "device": {"ua": {"url": "opc.tcp://127.0.0.1", "security": "none"}},
        "compressor": [{"name": "C1", "curve": [[1, 1], [9, 2]]}],
    }
    assert plant_from(tables).rooms[1].points["setpoint"].node == "nsu=urn:p;s=B.Ask"


def test_a_watched_room_needs_only_warm():
    plant = plant_from(one_room(store=False, usual=None, cold=None))
    assert (plant.store, plant.policy, advice.warnings(plant)) == (None, "fixed", [])
    assert plant.rooms[0].cold_c < plant.rooms[0].usual_c < 3


FREEZER = {"warm": "-7 degF", "usual": "-10 degF", "cold": "-16 degF"}


def test_mass_and_horsepower_are_converted():
    rooms = {"Frozen": FREEZER, "Fresh": ROOMS["Cooler 1"]}
    plant = make_room_plant(rooms, room={"product": "2204623 lb", "fans": "45 HP"})
    capacities_kwh = [plant.room_capacity_kwh(room) for room in plant.rooms]
    assert capacities_kwh == pytest.approx([5 * 555.6, 4 * 944.4], rel=1e-3)
    assert plant.rooms[0].fans_kw == pytest.approx(33.56, abs=0.01)


def test_only_fans_that_cycle_make_cold_rooms_costly():
    small, large, steady = (
        plant_from(one_room(capacity="4000 kWh", **keys)).store
        for keys in ({"fans": "20 kW"}, {"fans": "40 kW"}, {"fans_cycle": False})
    )
    assert large.cold_penalty == pytest.approx(2 * small.cold_penalty)
    assert steady.cold_penalty == 0 < small.cold_penalty < 0.02
    # 3 K colder draws in 3 % of half the machines' 9237 kW.
    assert steady.capacity_kwh * steady.loss_per_h == pytest.approx(138.6, abs=0.1)


@pytest.mark.parametrize(
    ("site", "shown"),
    [
        ({}, ["kW", "kWh", "degF", "psig"]),
        ({"units": "us"}, ["TR", "ton-hours", "degF", "psig"]),
        ({"units": "SI"}, ["kW", "kWh", "degC", "barg"]),
    ],
)
def test_display_units(site, shown):
    plant = make_room_plant({"F": FREEZER}, room={"points": None}, plant=site)
    assert list(plant.display_units.values()) == shown


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, None),
        ({"machine": {"rated_at": None}}, None),
        ({"suction": {"low": "20 psig", "high": "40 psig"}}, "cannot hold the room at -23.3"),
        ({"room": {"cold": "-27 degF"}}, "cannot reach cold"),
        ({"machine": {"curve": [[70, 50], [740, 105]]}}, "COP of 7.0 is impossible"),
        ({"machine": {"curve": [[21, 160], [210, 358]]}}, "best COP is only 0.59"),
        ({"machine": {"rated_at": ["0 psig", "150 barg"]}}, "beyond what is modelled"),
        ({"control": {"always_run": 2}}, "lets no machine stop"),
        ({"room": {"points": {"setpoint": {"scale": 1}}}}, "steps of 1 K"),
        ({"room": {"points": {"temperature": {"type": "uint16"}}}}, "cannot read beyond cold"),
    ],
)
def test_a_freezer_is_doubted_only_where_it_is_wrong(changes, words):
    curve = [["21 TR", 160], ["210 TR", 358]]
    machine = {"rated_at": ["0 psig", "150 psig"]} | changes.get("machine", {})
    stated = {"suction": {"low": "-3 psig", "high": "3 psig"}} | changes | {"machine": machine}
    found = advice.warnings(
        make_room_plant({"F": FREEZER}, curves={"C1": curve, "C2": curve}, **stated)
    )
    assert bool(found) == bool(words)
    assert all(words in line for line in found)
