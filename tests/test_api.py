"""The public API. What these tests use is released, and must keep working."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import coldshift
from coldshift.cli.main import main
from support.made_up.planning import TIME_OF_USE
from support.made_up.plants import write_plant

HOURS = pd.date_range("2023-06-13", periods=24, freq="h")
LOAD_KW = pd.Series([2500.0] * 12 + [4200.0] * 12, HOURS)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    write_plant(tmp_path, tariff=TIME_OF_USE)
    LOAD_KW.rename("load_kw").to_csv(tmp_path / "load.csv", index_label="time")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_manuals_example_runs_and_agrees_with_the_command_line(folder, capsys):
    manual = (Path(__file__).parents[1] / "docs/reference/python.md").read_text()
    names = {}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], names)
    assert names["split"].power_kw == pytest.approx(428.1, abs=0.05)  # the paper's Example 1
    assert names["history"].load_kw.index[0].isoformat() == "2023-06-13T00:00:00-05:00"
    assert list(names["result"].schedule)[:4] == ["load_kw", "stored_kwh", "power_kw", "C1_kw"]
    assert names["comparison"].table.loc["shift", "mean_kw"] == names["result"].mean_kw
    assert "<html" in (folder / "report.html").read_text(encoding="utf-8")
    capsys.readouterr()
    with pytest.raises(SystemExit):
        main(["replay", "plant.toml", "load.csv", "--policy", "shift", "--json"])
    assert json.loads(capsys.readouterr().out) == names["result"].summary


def test_a_series_of_ones_own_is_a_history(folder):
    history = coldshift.History(LOAD_KW.tz_localize("UTC")[::-1])
    result = coldshift.replay(coldshift.load_plant("plant.toml"), history, "fixed", step="1 h")
    assert result.schedule["load_kw"].tolist() == LOAD_KW.tolist()


@pytest.mark.parametrize(
    ("load_kw", "keywords", "remedy"),
    [
        (LOAD_KW, {}, "tz_localize"),
        (-LOAD_KW.tz_localize("UTC"), {}, "negative"),
        (LOAD_KW.tz_localize("UTC")[:1], {}, "two values"),
        (LOAD_KW.tz_localize("UTC"), {"policy": "best"}, "fixed, optimal"),
        (LOAD_KW.tz_localize("UTC"), {"step": "soon"}, "step"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(folder, load_kw, keywords, remedy):
    with pytest.raises(coldshift.InputError, match=remedy):
        coldshift.replay(coldshift.load_plant("plant.toml"), coldshift.History(load_kw), **keywords)


def test_the_live_service_loads_no_pandas_and_no_solver():
    code = "import sys, coldshift.cli.commands.run; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"pandas", "highspy", "plotly"} & set(loaded.stdout.split())
