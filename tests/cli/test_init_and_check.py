import json

import pytest
import typer
from typer.testing import CliRunner

from coldshift.cli.commands.init_and_check import check, init
from coldshift.cli.main import main
from coldshift_config.errors import InputError
from coldshift_config.examples import example_text
from support.made_up.plants import TABLE_I, write_plant, write_room_plant

app = typer.Typer()
app.command()(init)
app.command()(check)


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0
    return result


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_init_writes_a_file_that_is_ready_to_run():
    run("init")
    result = run("check", "plant.toml")
    assert "Cooler 2" in result.stdout
    assert "Live run: ready." in result.stdout
    assert result.stderr == ""


def test_check_tells_how_long_a_store_lasts():
    run("init", "--example", "precool")
    assert "1.3 h of the largest machine" in run("check", "plant.toml").stdout


def test_init_replaces_a_file_only_by_force(tmp_path):
    path = tmp_path / "plant.toml"
    path.write_text("mine")
    with pytest.raises(InputError, match="--force"):
        run("init")
    assert path.read_text() == "mine"
    run("init", "--force")
    assert path.read_text(encoding="utf-8") == example_text("starter")


def test_init_prints_for_a_dash(tmp_path):
    assert run("init", "-").stdout == example_text("starter")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("path", "words"), [(".", "is a folder"), ("a/b", "cannot be written")])
def test_init_explains_a_bad_path(path, words):
    with pytest.raises(InputError, match=words):
        run("init", path)


def test_check_lists_machines_in_running_order(tmp_path):
    path = write_plant(tmp_path, dict(reversed(TABLE_I.items())), points={"heartbeat": None})
    summary = json.loads(run("check", path, "--json").stdout)
    assert [machine["name"] for machine in summary["machines"]] == ["C1", "C2", "C3", "C4"]
    assert summary["machines"][0]["best_kw_per_kw"] == pytest.approx(262 / 3000)
    assert summary["store"]["hours"] == pytest.approx(4000 / 3000)
    assert summary["ready"] == {"shadow": True, "live": False}


def test_check_passes_with_warnings_and_keeps_names_as_text(tmp_path):
    path = write_plant(tmp_path, {"[/b]": [[124, 220], [262, 3000]]}, store=None, points=None)
    result = run("check", path)
    assert "[/b]" in result.stdout
    assert "Shadow run: not ready." in result.stdout
    assert '"[/b]"' in result.stderr


def test_check_shows_the_rooms_in_the_plants_units(tmp_path):
    path = write_room_plant(tmp_path, plant={"units": "US"})
    result = run("check", path)
    rows = [line.split() for line in result.stdout.splitlines()]
    assert ["Dock", "35.6", "44.6", "50.0", "-", "-", "only", "watched"] in rows
    assert ("Live run: ready." in result.stdout, result.stderr) == (True, "")
    rooms = json.loads(run("check", path, "--json").stdout)["rooms"]
    assert [(room["usual_c"], room["store"]) for room in rooms] == [
        (2, True),
        (3, True),
        (7, False),
    ]


def test_a_data_sheet_comes_out_in_its_own_units_and_marked_as_assumed():
    run("init", "--example", "freezer")
    result = run("check", "plant.toml")
    assert "Cooling: 375 TR in all." in result.stdout
    assert "assumed for C1, C2, R3" in result.stdout
    machines = json.loads(run("check", "plant.toml", "--json").stdout)["machines"]
    assert all(machine["curve_assumed"] for machine in machines)


@pytest.mark.parametrize("command", [["check"], ["run", "--for", "0.1s"]])
def test_a_watched_room_is_shown_with_no_cold_limit_unless_it_states_one(command, tmp_path, capsys):
    path = tmp_path / "plant.toml"
    path.write_text(example_text("freezer").replace('cold = "-25 degF"\n', ""))
    with pytest.raises(SystemExit, check=lambda ended: ended.code == 0):
        main([*command, str(path)])
    row = next(line for line in capsys.readouterr().out.splitlines() if "Ice cream" in line)
    assert "-54" not in row
    assert "-15.0" in row


def test_check_tells_of_a_missing_history_of_the_tariff(tmp_path):
    tariff = {"energy": [{"price": "0.1 $/kWh"}], "history": "gone.csv"}
    result = run("check", write_plant(tmp_path, tariff=tariff))
    assert "[tariff] history" in result.stderr
    assert "gone.csv" in result.stderr
    assert "$0.10 per kWh" in result.stdout
