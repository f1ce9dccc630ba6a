import csv
import json
import socket
from pathlib import Path

import pytest

from coldshift.cli.commands import simulate_and_demo as simulator_commands
from coldshift.cli.main import main
from support.made_up.plants import TABLE_I, write_plant


@pytest.fixture
def coldshift(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder with plant.toml and load.csv, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    write_plant(tmp_path)
    rows = [f"2024-01-01T{hour:02}:00,3100" for hour in (0, 1, 2, 3, 20, 21)]
    Path("load.csv").write_text("\n".join(["time,load_kw", *rows]))

    def run(line, code=0):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        output = capsys.readouterr()
        assert ended.value.code == code, output.err
        return output

    return run


def test_dispatch_gives_example_1(coldshift):
    result = json.loads(coldshift("dispatch plant.toml 3100 --policy fixed --json").out)
    assert result["cooling_kw"] == pytest.approx({"C1": 2861, "C2": 239, "C3": 0, "C4": 0})
    assert result["power_kw"] == pytest.approx(428.1, abs=0.05)


@pytest.mark.parametrize("load", ["230TR", "808.876", "0.808876MW"])
def test_dispatch_takes_any_unit_and_answers_in_the_plants(coldshift, tmp_path, load):
    write_plant(tmp_path, plant={"units": "US"})
    text = coldshift(f"dispatch plant.toml {load}").out
    assert "cooling TR" in text
    assert "kW of power for a load of 230.0 TR" in text
    result = json.loads(coldshift(f"dispatch plant.toml {load} --json").out)
    assert result["cooling_kw"]["C1"] == pytest.approx(808.876, abs=0.001)


def test_replay_reports_the_load_and_its_gap_and_writes_a_schedule(coldshift):
    output = coldshift("replay plant.toml load.csv --policy fixed --step 5min --schedule o --json")
    result = json.loads(output.out)
    assert result["load"] == {"mean_kw": 3100, "peak_kw": 3100, "hours": 6}
    assert result["starts"] == {"C1": 1, "C2": 1, "C3": 0, "C4": 0}
    assert "16 h" in output.err
    header, *rows = csv.reader(Path("o").read_text().splitlines())
    assert ",".join(header) == "time,load_kw,stored_kwh,power_kw,C1_kw,C2_kw,C3_kw,C4_kw"
    assert (len(rows), rows[48][0]) == (72, "2024-01-01T20:00:00-06:00")
    assert result["mean_kw"] == pytest.approx(sum(float(row[3]) for row in rows) / 72)


def test_names_stay_text_and_an_overload_is_reported(coldshift):
    write_plant(Path(), {"=1+1": TABLE_I["C1"], "[red]C2": TABLE_I["C2"]})
    assert "[red]C2" in coldshift("dispatch plant.toml 3100").out
    out = coldshift("replay plant.toml load.csv --scale 3 --schedule o").out
    assert "[red]C2" in out
    assert "Unmet cooling" in out
    assert ",'=1+1_kw," in Path("o").read_text()


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("dispatch none.toml 1", "none.toml"),
        ("dispatch plant.toml 230psig", "TR"),
        ("dispatch plant.toml nan", "0 kW or more"),
        ("dispatch plant.toml 1 --policy shift", "fixed"),
        ("replay plant.toml none.csv", "none.csv"),
        ("replay plant.toml load.csv --step 5", "--step"),
        ("replay plant.toml load.csv --step 0s", "--step"),
        ("replay plant.toml load.csv --step 100h", "--step"),
        ("replay plant.toml load.csv --schedule load.csv", "also an input"),
        ("replay plant.toml load.csv --schedule none/o.csv", "folder"),
        ("run plant.toml --dry-run --shadow", "exclude"),
        ("run plant.toml --for soon", "--for"),
        ("run plant.toml --speed 0", "--speed"),
        ("demo --speed nan", "--speed"),
    ],
)
def test_bad_input_exits_2(coldshift, line, named):
    output = coldshift(line, code=2)
    assert named in output.err
    assert not output.out


def test_simulate_names_a_port_that_is_taken(coldshift):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        write_plant(Path(), port=(port := taken.getsockname()[1]))
        assert str(port) in coldshift("simulate plant.toml --for 1s", code=2).err


def test_a_dry_run_on_a_load_file_ends_when_told(coldshift):
    log = coldshift("run plant.toml --load load.csv --speed 1000 --for 0.5s").err
    assert "the time is up" in log


def test_the_demo_beats_the_local_sequencer(coldshift, monkeypatch):
    monkeypatch.setattr(simulator_commands, "DEMO_PLANT_S", 6 * 3600)  # the day's first quarter
    result = json.loads(coldshift("demo --speed 1e6 --json").out)
    assert result["mean_kw"] < result["local_kw"]
    assert result["with_fans_kw"] < result["local_with_fans_kw"]
    assert result["trips"] == 0
