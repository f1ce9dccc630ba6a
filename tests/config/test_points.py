import pytest

from coldshift_config.advice import warnings
from coldshift_config.wiring.endpoint import parse_endpoint
from support.made_up.plants import plant_from, plant_tables
from tests.config.refusals import problems

PLC = {"url": "modbus-tcp://127.0.0.1"}


def with_points(devices=None, **points):
    tables = plant_tables(
        {"C1": [[220, 124], [3000, 262]]}, machine={"points": None}, device=None, points=None
    )
    own = {role: points.pop(role) for role in ("run", "slide_setpoint") if role in points}
    tables["compressor"][0]["points"] = own
    return tables | {"device": devices or {"plc": PLC}, "points": points}


@pytest.mark.parametrize(
    ("register", "address"),
    [
        (1, ("coil", 0)),
        (9999, ("coil", 9998)),
        (10001, ("discrete", 0)),
        (30011, ("input", 10)),
        (40102, ("holding", 101)),
        (100001, ("discrete", 0)),
        (300001, ("input", 0)),
        (465536, ("holding", 65535)),
    ],
)
def test_a_manuals_number_gives_the_wire_address(register, address):
    coding = {"bit": 0} if address[0] in ("input", "holding") else {}
    plant = plant_from(with_points(enable={"register": register, **coding}))
    assert plant.points["enable"].modbus_address == address


@pytest.mark.parametrize("register", [-1, 0, 10000, 20001, 40000, 50001, 400000, 465537, 4000001])
def test_a_number_in_no_table_is_refused(register):
    [line] = problems(with_points(enable={"register": register}))
    assert "not a number that a manual prints" in line


@pytest.mark.parametrize(
    ("role", "point", "words"),
    [
        ("temprature", {"input": 0}, 'Did you mean "temperature"?'),
        ("enable", 5, "is not a table"),
        ("enable", {}, "has no address"),
        ("enable", {"coils": 1}, 'Did you mean "coil"?'),
        ("enable", {"coil": 1, "register": 2}, "Keep one address"),
        ("enable", {"coil": 65536}, "at most 65535"),
        ("enable", {"coil": True}, "not a whole number"),
        ("enable", {"coil": 1, "on": 0}, "no meaning on a single bit"),
        ("enable", {"input": 1, "bit": 0, "scale": 2}, "no meaning on a yes/no point"),
        ("enable", {"holding": 1}, "either bit = N, or both"),
        ("enable", {"holding": 1, "on": 1}, "either bit = N, or both"),
        ("enable", {"holding": 1, "bit": 1, "on": 1, "off": 0}, "either bit = N, or both"),
        ("enable", {"holding": 1, "on": 1, "off": 1}, "same as on"),
        ("enable", {"holding": 1, "on": -1, "off": 1}, "does not fit uint16"),
        ("enable", {"holding": 1, "bit": 16}, "0 to 15"),
        ("enable", {"holding": 1, "bit": 1, "type": "float32"}, "from a float32"),
        ("enable", {"coil": 1, "device": "pcl"}, 'Did you mean "plc"?'),
        ("run", {"discrete": 1}, "read-only"),
        ("heartbeat", {"register": 30001}, "read-only"),
        ("slide_setpoint", {"coil": 1}, "the point is a number"),
        ("heartbeat", {"holding": 1, "scale": 10}, "no meaning on a counter"),
        ("heartbeat", {"holding": 65535, "type": "int32"}, "the type takes two"),
        ("load", {"input": 0}, "has no unit"),
        ("load", {"input": 0, "unit": "kWh"}, "Use one of: kW"),
        ("load", {"input": 0, "unit": "kW", "scale": 0}, "every value the same"),
        ("load", {"input": 0, "unit": "kW", "exponent_at": 0}, "part of the value itself"),
        ("load", {"register": 30001, "unit": "kW", "exponent_at": 4}, "not in the point's table"),
        ("load", {"input": 0, "unit": "kW", "element": 0}, "except on an OPC UA node"),
        ("load", {"input": 65533, "unit": "kW", "type": "int64"}, "takes four"),
        ("slide_setpoint", {"holding": 0, "exponent_at": 1}, "except on a measurement"),
        ("load", {"input": 0, "unit": "kW", "bit": 0}, "no meaning on a number"),
        ("load", {"input": 0, "unit": "kW", "word_order": "litle"}, '"big" or "little"'),
        ("suction_pressure", {"input": 0, "unit": "psi"}, "gauge or absolute"),
        ("slide_setpoint", {"holding": 0, "scale": 0.001}, "0 to 100000"),
        ("slide_setpoint", {"holding": 0, "offset": 10}, "-10 to 90"),
        ("slide_setpoint", {"holding": 0, "unit": "kW"}, "Use one of: %"),
    ],
)
def test_a_bad_point_gives_one_line(role, point, words):
    [line] = problems(with_points(**{role: point}))
    assert role in line
    assert words in line


def test_a_refused_key_hides_no_other_fault_of_its_point():
    assert len(problems(with_points(slide_setpoint={"input": 0, "type": "real"}))) == 2


def test_a_slide_may_use_the_whole_range_of_its_type():
    point = {"holding": 0, "type": "int16", "scale": 100 / 32767, "unit": "%"}
    assert plant_from(with_points(slide_setpoint=point)).point_map()


@pytest.mark.parametrize(
    ("first", "second", "clash"),
    [
        ({"coil": 4}, {"register": 5}, True),
        ({"coil": 4}, {"holding": 4, "bit": 0}, False),
        ({"holding": 4, "bit": 0}, {"holding": 4, "bit": 0}, True),
        ({"holding": 4, "bit": 0}, {"holding": 4, "bit": 1}, False),
        ({"holding": 4, "bit": 9}, {"holding": 4, "on": 2, "off": 1}, True),
        ({"holding": 5, "bit": 0}, {"holding": 4, "type": "int32", "on": 2, "off": 1}, True),
        ({"holding": 6, "bit": 0}, {"holding": 4, "type": "int32", "on": 2, "off": 1}, False),
        ({"holding": 5, "bit": 0}, {"holding": 4, "type": "uint32", "bit": 0}, True),
        ({"holding": 4, "bit": 0}, {"holding": 4, "type": "uint32", "bit": 0}, False),
    ],
)
def test_outputs_clash_when_they_share_a_bit(first, second, clash):
    tables = with_points(precool=first, run=second)
    if clash:
        assert "an address of its own" in problems(tables)[0]
    else:
        assert len(plant_from(tables).point_map()) == 2


def test_a_device_is_its_endpoint_and_unit_whatever_its_name():
    points = {"precool": {"coil": 1, "device": "a"}, "run": {"coil": 1, "device": "b"}}
    twin = {"url": "modbus-tcp://127.0.0.1:502/", "unit_id": 1}
    assert "an address of its own" in problems(with_points({"a": PLC, "b": twin}, **points))[0]
    plant = plant_from(with_points({"a": PLC, "b": twin | {"unit_id": 2}}, **points))
    assert [point.device for point in plant.point_map().values()] == ["a", "b"]


def test_a_point_names_one_of_several_devices():
    [line] = problems(with_points({"a": PLC, "b": PLC}, enable={"coil": 1}))
    assert 'Add device = "a" or "b"' in line


@pytest.mark.parametrize(
    ("url", "host", "port"),
    [("modbus-tcp://LocalHost", "localhost", 502), ("modbus-tcp://[0::1]:5020", "::1", 5020)],
)
def test_an_endpoint_has_one_spelling(url, host, port):
    assert parse_endpoint(url) == ("modbus-tcp", host, port, "")


@pytest.mark.parametrize(
    "rest", ["", "a:0", "a:65536", "a:b", "a/1", "a..b", "127.1", "127.0.0.010", "[x]"]
)
def test_a_bad_url_is_refused(rest):
    [line] = problems(with_points({"plc": {"url": f"modbus-tcp://{rest}"}}))
    assert line.startswith(f'plant.toml: [device.plc]: url = "modbus-tcp://{rest}" ')


def test_a_wide_value_must_fit_one_read_and_stay_clear_of_other_outputs():
    wide = {"holding": 0, "type": "float64"}
    [line] = problems(with_points({"plc": PLC | {"max_read": 2}}, slide_setpoint=wide))
    assert "Raise max_read" in line
    [line] = problems(with_points(slide_setpoint=wide, heartbeat={"holding": 3}))
    assert "writes to holding 3" in line


def test_an_exponent_moves_with_its_map():
    tables = with_points() | {"map": {"m": {"slide": {"input": 1, "exponent_at": 2}}}}
    tables["compressor"][0] |= {"map": "m", "address_offset": 10}
    assert plant_from(tables).compressors[0].points["slide"].exponent_address == 12


@pytest.mark.parametrize("stated", [{}, {"parity": "none"}])
def test_an_unstated_parity_is_warned_of(stated):
    plant = plant_from(with_points({"plc": {"url": "modbus-rtu:///no/such/port"} | stated}))
    assert any("parity" in line for line in warnings(plant)) == (not stated)
