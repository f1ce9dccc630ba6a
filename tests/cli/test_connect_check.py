import asyncio
import json

import pytest
import typer
from typer.testing import CliRunner

from coldshift.cli.commands.init_and_check import check, init
from coldshift_config.errors import InputError
from coldshift_config.examples import EXAMPLES
from support.made_up.plants import write_plant
from support.peers.modbus import ModbusPeer

app = typer.Typer()
app.command()(init)
app.command()(check)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
async def plc():
    async with ModbusPeer() as peer:
        peer.set_float("input", 0, 3100.0)
        peer.input[2], peer.input[3] = 15, 300
        yield peer


@pytest.fixture
def connect(plc, tmp_path):
    async def connected(*options, **points):
        path = write_plant(tmp_path, port=plc.port, points=points)
        return await asyncio.to_thread(run, "check", path, "--connect", *options)

    return connected


def row(result, point):
    rows = json.loads(result.stdout)["connect"]["points"]
    return next(each for each in rows if each["point"] == point)


async def test_it_shows_raw_words_and_the_users_unit_and_writes_nothing(plc, connect):
    result = await connect(suction_pressure={"input": None, "register": 30004})
    assert result.exit_code == 0
    assert "suction_pressure plc 30004 (input 3) 0x012C 30 psig good" in " ".join(
        result.stdout.split()
    )
    assert "hint" not in result.stdout
    assert not plc.writes


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ((0xC000, 0x4541), None),  # -2 kW, which a meter may well show
        ((0x0000, 0x457A), 'word_order = "little" it reads 4000 kW'),
        ((0x7A45, 0x0000), 'byte_order = "little" it reads 4000 kW'),
        ((0x0000, 0x7A45), 'word_order = "little" and byte_order = "little" it reads 4000 kW'),
    ],
)
async def test_it_hints_at_another_order_when_the_value_is_odd(plc, connect, words, keys):
    plc.input.update(enumerate(words))
    hints = row(await connect("--json"), "load")["hints"]
    assert f"with {keys}." in hints if keys else not hints


async def test_it_hints_at_an_address_off_by_one_and_reads_only_what_is_mapped(plc, connect):
    plc.unreadable = {("input", 5)}
    result = await connect("--json", suction_pressure={"input": 5})
    found = row(result, "suction_pressure")
    assert (result.exit_code, found["quality"], found["raw"]) == (1, "bad", None)
    assert "off by one" in found["hints"][0]
    read = {address for r in plc.requests if r.table == "input" for address in r.addresses}
    assert not read & {3, 4, 6}


async def test_a_value_out_of_range_fails_and_its_neighbour_is_suggested(plc, connect):
    plc.input[2], plc.input[3] = 9000, 20
    result = await connect()
    assert result.exit_code == 1
    assert "temperature: 900 degC is outside" in result.stdout
    assert "from input 3 it reads 2 degC" in result.stdout


async def test_an_unreachable_device_fails_and_is_told_once(plc, connect):
    await plc.stop()
    result = await connect()
    assert (result.exit_code, result.stdout.count("Connection refused")) == (1, 1)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_can_be_written_and_checked(tmp_path, name):
    assert run("init", tmp_path / "plant.toml", "--example", name).exit_code == 0
    result = run("check", tmp_path / "plant.toml")
    assert result.exit_code == 0
    assert ("certificate" in result.stderr) == (name == "opcua")


def test_an_unknown_example_writes_no_file(tmp_path):
    with pytest.raises(InputError, match="no example"):
        run("init", tmp_path / "plant.toml", "--example", "../loader")
    assert not list(tmp_path.iterdir())
