import csv

import pytest

from coldshift.cli.commands import points
from coldshift.cli.main import main
from coldshift_config.examples import EXAMPLES, example_text
from coldshift_config.loader import load_plant
from coldshift_config.wiring.points import MACHINE_ROLES, PLANT_ROLES, ROOM_ROLES
from support.made_up.plants import ROOMS, write_plant, write_room_plant


def printed(capsys, *arguments, code=0):
    with pytest.raises(SystemExit) as stopped:
        main(["points", *map(str, arguments)])
    assert stopped.value.code == code
    return "".join(capsys.readouterr())


def rows(capsys, path):
    found = csv.DictReader(printed(capsys, path, "--csv").splitlines())
    return {(row["owner"], row["point"]): row for row in found}


def test_every_role_has_a_meaning():
    assert points.PLANT_MEANINGS.keys() == PLANT_ROLES.keys()
    assert points.MACHINE_MEANINGS.keys() == MACHINE_ROLES.keys()
    assert points.ROOM_MEANINGS.keys() == ROOM_ROLES.keys()


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_point_of_an_example_is_listed(example, tmp_path, capsys):
    path = tmp_path / "plant.toml"
    path.write_text(example_text(example), encoding="utf-8")
    assert len(rows(capsys, path)) == len(load_plant(path).point_map())
    assert "agent writes" in printed(capsys, path)


@pytest.mark.parametrize(
    ("point", "shown"),
    [
        ({"coil": 500, "invert": True}, ["coil 500", "00501", "yes/no, inverted"]),
        ({"discrete": 9998}, ["discrete 9998", "19999", "yes/no"]),
        ({"discrete": 9999}, ["discrete 9999", "110000", "yes/no"]),
        ({"register": 400501, "bit": 3}, ["holding 500 bit 3", "400501 bit 3", "yes/no in uint16"]),
        (
            {"input": 500, "on": 2, "off": 0, "type": "int32", "word_order": "little"},
            ["input 500", "30501", "yes/no in int32, low word first, on = 2, off = 0"],
        ),
    ],
)
def test_an_address_on_the_wire_and_in_a_manual(point, shown, tmp_path, capsys):
    row = rows(capsys, write_plant(tmp_path, points={"hold": point}))["plant", "hold"]
    assert [row["address"], row["in a manual"], row["type"]] == shown


def test_humidity_is_in_percent(tmp_path, capsys):
    weather = {"humidity": {"input": 500}, "dry_bulb": {"input": 501, "unit": "degC"}}
    assert rows(capsys, write_plant(tmp_path, points=weather))["plant", "humidity"]["unit"] == "%"


def test_a_rooms_name_stays_text(tmp_path, capsys):
    path = write_room_plant(tmp_path, {"-20 room": ROOMS["Cooler 1"]})
    row = ",".join(rows(capsys, path)["'-20 room", "setpoint"].values())
    assert ",plc,holding 1000,41001,agent writes,int16,0.1,0,degC,A request." in row


def test_a_file_without_points_is_refused(tmp_path, capsys):
    path = write_plant(tmp_path, points=None, device=None, machine={"points": None})
    assert "nothing to list" in printed(capsys, path, code=2)
