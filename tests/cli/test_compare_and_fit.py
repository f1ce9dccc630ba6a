import csv
import json
import re
import tomllib
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from coldshift.cli.main import main
from support.made_up.comparisons import AT_ONCE, FLAT_TARIFF
from support.made_up.machine_logs import SHAPES, made_log, worst_miss
from support.made_up.plants import TABLE_I, write_plant

COMPARE = "compare plant.toml load.csv --step 15min"
KW_PER_TON = 3.516853


def write_rows(name, header, *columns, every=timedelta(hours=1)):
    first = datetime.fromisoformat("2024-05-31T12:00")
    rows = ([first + at * every, *row] for at, row in enumerate(zip(*columns, strict=True)))
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows([["time", *header], *rows])


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder with plant.toml, and a day at 3100 kW in load.csv."""
    monkeypatch.chdir(tmp_path)
    write_plant(tmp_path, control=AT_ONCE)
    write_rows("load.csv", ["load_kw"], [3100] * 24)

    def command(line, code=0):
        with pytest.raises(SystemExit, check=lambda ended: ended.code == code):
            main(line.split())
        return capsys.readouterr()

    return command


def rows_of(text, *first_cells):
    rows = [re.split(r"\s{2,}", line.strip()) for line in text.splitlines()]
    return [row[len(first_cells) :] for row in rows if row[: len(first_cells)] == [*first_cells]]


def test_compare_prints_a_table_that_fits_a_terminal(run):
    output = run(COMPARE)
    assert rows_of(output.out, "best_order") == [["400.8", "9.62", "6.4%", "2.0", "100%", "-"]]
    assert "shift saves" in output.out
    assert "8.854" in output.out
    assert "shorter than a week" in output.err
    assert max(map(len, output.out.splitlines())) < 80


def test_compare_prints_json(run):
    result = json.loads(run(f"{COMPARE} --json").out)
    assert result["methods"]["fixed"]["mean_kw"] == pytest.approx(428.1, abs=0.05)
    assert result["proposition_3_bound"] == pytest.approx(8.854, abs=5e-4)
    assert (len(result["methods"]), result["bills"]) == (10, None)


def test_compare_prints_bills_by_month_and_in_all(run, tmp_path):
    write_plant(tmp_path, control=AT_ONCE, tariff=FLAT_TARIFF)
    output = run(COMPARE)
    # 400.77 kW for 12 h of each month, at 0.10 a kWh and 12 a kW
    assert rows_of(output.out, "2024-06", "optimal") == [["481", "4,809", "5,290", "401"]]
    energy, _, total, saving, _ = rows_of(output.out, "optimal")[-1]
    assert (energy, total, saving) == ("962", "10,580", "6.4%")
    assert len(rows_of(output.out, "2024-05", "least possible")) == 1
    assert "only part of 2024-05, 2024-06" in output.err
    bills = json.loads(run(f"{COMPARE} --json").out)["bills"]
    assert bills["methods"]["optimal"]["months"][1]["demand"] == pytest.approx(4809.2, abs=0.1)
    assert bills["least"]["total"] <= bills["methods"]["plan"]["total"]


def test_compare_shows_no_saving_against_no_power(run):
    write_rows("load.csv", ["load_kw"], [0] * 4)
    assert rows_of(run(COMPARE).out, "shift")[0][2] == "-"


def test_names_stay_text_in_the_table_the_report_and_a_schedule(run, tmp_path):
    names = ["=1+1", "[red]<b>x</b>", "@A", "-B"]
    write_plant(tmp_path, dict(zip(names, TABLE_I.values(), strict=True)))
    assert f"fixed: {', '.join(names)}." in run(f"{COMPARE} --report out.html").out
    page = Path("out.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    assert "<b>x</b>" not in page
    run("replay plant.toml load.csv --step 1h --schedule out.csv")
    header = next(csv.reader(Path("out.csv").read_text(encoding="utf-8").splitlines()))
    assert header[4:] == ["'=1+1_kw", "[red]<b>x</b>_kw", "'@A_kw", "'-B_kw"]


def test_a_report_never_replaces_an_input(run):
    assert "is also an input" in run(f"{COMPARE} --report load.csv", code=2).err


@pytest.mark.parametrize("line", [f"{COMPARE} --report", "replay plant.toml load.csv --schedule"])
def test_a_result_never_replaces_the_tariffs_own_history(run, tmp_path, line):
    Path("past.csv").write_bytes(Path("load.csv").read_bytes())
    with (tmp_path / "plant.toml").open("a") as file:
        file.write('[tariff]\nhistory = "past.csv"\nenergy = [{ price = "0.1 $/kWh" }]\n')
    assert "is also an input" in run(f"{line} past.csv", code=2).err
    assert Path("load.csv").read_text().startswith("time,load_kw")


@pytest.mark.parametrize(
    ("header", "flags", "kw_per_unit"),
    [("cooling_kw", "", 1), ("Q", "--unit TR", KW_PER_TON), ("Q", "--unit kW --scale 10", 10)],
)
def test_fit_prints_toml_in_kw(run, header, flags, kw_per_unit):
    cooling, power, _ = made_log(0, SHAPES["concave"])
    columns = np.round([cooling / kw_per_unit, power], 2)
    write_rows("log.csv", [header, "P"], *columns, every=timedelta(minutes=1))
    text = run(f"fit log.csv --cooling {header} --power P {flags}").out
    assert worst_miss(tomllib.loads(text)["curve"], SHAPES["concave"]) < 0.02
    assert "Mean absolute error" in text


def test_fit_needs_no_times_and_takes_the_data_sheets_ends(run):
    rows = "".join(f"{kw},{100 + kw / 10}\n" for kw in range(1000, 2000, 20))
    Path("log.csv").write_text(f"cooling_kw,power_kw\n{rows}")
    output = run("fit log.csv --cooling cooling_kw --power power_kw --least 200 --most 2MW --json")
    assert json.loads(output.out)["curve"] == [[200, 120], [2000, 300]]
    assert "too little of the range" in output.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--power load_kw", "both name"),
        ("--power P --most 3psi", '--most "3psi"'),
        ("--power P --scale 0", "--scale 0"),
        ("--power nothing", "--power"),
    ],
)
def test_fit_refuses_bad_flags(run, flags, words):
    assert words in run(f"fit load.csv --cooling load_kw {flags}", code=2).err
