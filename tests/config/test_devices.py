from pathlib import Path

import pytest

from coldshift_config.advice import warnings
from coldshift_config.errors import InputError
from coldshift_config.examples import example_text
from coldshift_config.loader import load_plant, parse_plant
from coldshift_config.wiring.endpoint import parse_endpoint
from support.made_up.plants import plant_from
from tests.config.refusals import problems

C1 = {"name": "C1", "curve": [[220, 124], [3000, 262]]}
TCP = {"url": "modbus-tcp://127.0.0.1"}
RTU = {"url": "modbus-rtu:///dev/ttyUSB0"}
OPEN = {"url": "opc.tcp://127.0.0.1", "security": "none"}
FILES = {"server_certificate": "s.der", "certificate": "c.der", "private_key": "c.pem"}
SEALED = OPEN | {"security": "sign-and-encrypt"} | FILES


def with_devices(**devices):
    return {"device": devices, "compressor": [C1]}


def with_nodes(**points):
    return with_devices(plc=OPEN) | {"points": points}


@pytest.mark.parametrize(
    ("url", "spelling"),
    [
        (
            "MODBUS-RTU:///dev//serial/by-path/pci-0:1.0",
            "modbus-rtu:///dev/serial/by-path/pci-0:1.0",
        ),
        ("modbus-rtu-tcp://LocalHost:4001/", "modbus-rtu-tcp://localhost:4001"),
        ("opc.tcp://[0::1]/UA/Plant", "opc.tcp://[::1]:4840/UA/Plant"),
    ],
)
def test_each_protocol_has_its_url(url, spelling):
    assert str(parse_endpoint(url)) == spelling


@pytest.mark.parametrize(
    ("device", "words"),
    [
        ({"url": "modbus-rtu://dev/ttyUSB0"}, "three slashes"),
        ({"url": "http://127.0.0.1"}, "opc.tcp:// or enip://"),
        (TCP | {"baud": 9600}, "baud = 9600 has no meaning on Modbus TCP"),
        (TCP | {"security": "none"}, "no meaning on Modbus TCP"),
        (RTU | {"unit_id": 0}, "broadcast"),
        ({"url": "modbus-rtu-tcp://127.0.0.1", "unit_id": 0}, "broadcast"),
        ({"url": "modbus-rtu-tcp://127.0.0.1", "parity": "even"}, "the gateway sets up the line"),
        (OPEN | {"unit_id": 1}, "no meaning on OPC UA"),
        ({"url": OPEN["url"]}, "security is missing"),
        (OPEN | {"certificate": "c.der"}, 'no meaning with security = "none"'),
        (OPEN | {"user": "a", "password_env": "P"}, "clear text"),
        (SEALED | {"user": "a"}, "has no password"),
        (SEALED | {"password_env": "P"}, "user is missing"),
        (SEALED | {"user": "a", "password_env": "P", "password_file": "p"}, "Keep one"),
        (SEALED | {"certificate": "~/c.der"}, "whole path"),
        (TCP | {"release_after": "10 s"}, "between two polls, 10 s apart"),
        (TCP | {"release_after": "18 s", "poll_interval": "12 s"}, "20 s apart"),
        (TCP | {"release_after": "0 s"}, "more than 0 s"),
    ],
)
def test_a_bad_device_gives_one_line(device, words):
    [line] = problems(with_devices(plc=device))
    assert line.startswith("plant.toml: [device.plc]: ")
    assert words in line


def test_encryption_lists_every_file_that_it_lacks():
    lines = problems(with_devices(plc=OPEN | {"security": "sign-and-encrypt"}))
    assert [line.split()[2] for line in lines] == list(FILES)


def test_devices_on_one_line_agree():
    fast, other_line = RTU | {"baud": 38400}, {"url": "modbus-rtu:///dev/ttyUSB1"}
    [line] = problems(with_devices(a=fast, b=RTU | {"unit_id": 2}, c=other_line))
    assert "[device.b]: baud defaults to 19200, and so differs from 38400 of [device.a]" in line
    assert plant_from(with_devices(a=RTU | {"baud": 19200}, b=RTU | {"unit_id": 2})).devices


def test_one_port_speaks_one_protocol():
    [line] = problems(with_devices(a=TCP, b={"url": "modbus-rtu-tcp://127.0.0.1:502"}))
    assert "[device.a] speaks modbus-tcp" in line


@pytest.mark.parametrize(
    "line",
    [
        'password = "hunter2"',
        'pasword = "hunter2"',
        "password = hunter2",
        'password = "hunter2',
        'password_env = "hunter2!"',
        'private_key = "-----BEGIN hunter2"',
        'url = "opc.tcp://me:hunter2@127.0.0.1"',
        'url = "opc.tcp://me:hunter2/x@127.0.0.1"',
        'url = "hunter2@127.0.0.1"',
        'url = "opc.tcp://127.0.0.1/?password=hunter2"',
        "url = opc.tcp://me:hunter2@127.0.0.1",
        'uri = "opc.tcp://me:hunter2@127.0.0.1"',
    ],
)
def test_a_secret_is_refused_and_not_repeated(line):
    with pytest.raises(InputError) as refusal:
        parse_plant(f"[device.plc]\n{line}\n")
    assert "hunter2" not in str(refusal.value)
    assert "[device.plc]" in str(refusal.value) or "line 2" in str(refusal.value)
    assert refusal.value.__context__ is None or refusal.value.__suppress_context__


def test_a_password_key_names_the_right_place():
    [line] = problems(with_devices(plc=SEALED | {"user": "a", "password": "x"}))
    assert "password_file or password_env" in line


def test_files_are_found_from_the_plant_files_folder(tmp_path, monkeypatch):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/plant.toml").write_text(example_text("opcua"), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    device = load_plant(Path("site/plant.toml")).devices["plc"]
    assert device.private_key == Path.cwd() / "site/pki/coldshift.key.pem"


@pytest.mark.parametrize(
    ("point", "words"),
    [
        ({"node": "Enable"}, "is not a node id"),
        ({"node": "s=Enable"}, "names no namespace"),
        ({"node": "nsu=urn:p;i=x"}, "no number"),
        ({"node": "nsu=urn:p;i=4294967296"}, "no number"),
        ({"node": "nsu=urn:p;g=12"}, "no GUID"),
        ({"node": "nsu=urn:p;b=é"}, "no base64"),
        ({"node": "ns=70000;i=1"}, "above 65535"),
        ({"node": "nsu=urn:p;s={name}"}, "belongs to no machine"),
        ({"node": "nsu=urn:p;s=A", "type": "int16"}, "server knows its type"),
        ({"node": "nsu=urn:p;s=A", "on": 1}, "both on = N and off = N"),
        ({"coil": 1}, "its device speaks OPC UA"),
    ],
)
def test_a_bad_node_gives_one_line(point, words):
    [line] = problems(with_nodes(enable=point))
    assert words in line


def test_a_node_needs_an_opc_ua_device():
    [line] = problems(with_devices(plc=TCP) | {"points": {"enable": {"node": "nsu=urn:p;i=1"}}})
    assert "its device speaks Modbus" in line


def test_outputs_share_a_node_only_bit_by_bit():
    first, second = {"node": "nsu=urn:p;i=7"}, {"node": "nsu=urn:p;i=007"}
    [line] = problems(with_nodes(precool=first, in_control=second))
    assert "writes to node" in line
    assert plant_from(with_nodes(precool=first | {"bit": 0}, in_control=second | {"bit": 1})).points


def test_namespace_indices_give_one_warning():
    plant = plant_from(with_nodes(enable={"node": "ns=2;s=A"}, hold={"node": "ns=2;b=AAE="}))
    [warning] = [line for line in warnings(plant) if "ns=" in line]
    assert warning.startswith("enable and 1 more: ns= is an index that can change")
