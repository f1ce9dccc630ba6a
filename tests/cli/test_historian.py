"""A made-up plant whose slides are curved, and whose trim machine is worse than its data sheet."""

import csv
import json
import re
import tomllib
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import coldshift
from coldshift.cli.main import main
from coldshift_config.loader import parse_plant

BARE = """
[plant]
units = "US"
[[room]]
name = "Freezer 1"
warm = "-7 degF"
usual = "-10 degF"
cold = "-15 degF"
[[compressor]]
name = "C1"
curve = [[100, 100], [1000, 250]]
rated_at = ["0 psig", "150 psig"]
[[compressor]]
name = "C2"
like = "C1"
"""
COLUMNS = '[compressor.columns]\nslide = "{name} Slide %"\npower = "{name} kW"\n'
PRESSURES = '[columns]\nsuction_pressure = "Suction psig"\ndischarge_pressure = "Head psig"\n'
PLANT = BARE.replace('150 psig"]\n', f'150 psig"]\n{COLUMNS}') + PRESSURES
COMPARE = "compare plant.toml log.csv --step 30min"
ROWS = 600
SLIDE = np.clip(50 - 60 * np.cos(np.arange(ROWS) / ROWS * 2 * np.pi), 0, 100)
WAY = (SLIDE / 100) ** 2
LOAD_KW, POWER_KW = 1100 + 900 * WAY, 250 + 130 + 150 * WAY


def write_log(**changed):
    columns = {
        "Suction psig": 0,
        "Head psig": 150,
        "FRZ1 Temp F": -10,
        "C1 Slide %": 100,
        "C1 kW": 250,
        "C2 Slide %": SLIDE,
        "C2 kW": POWER_KW - 250,
    } | changed
    times = [datetime.fromisoformat("2025-03-20") + at * timedelta(minutes=2) for at in range(ROWS)]
    with Path("log.csv").open("w", newline="") as file:
        rows = zip(times, *(np.broadcast_to(each, ROWS) for each in columns.values()), strict=True)
        csv.writer(file).writerows([["time", *columns], *rows])


def read(text=PLANT, **keywords):
    return coldshift.read_history("log.csv", plant=parse_plant(text), **keywords)


@pytest.fixture(autouse=True)
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_log()

    def command(line, plant=PLANT, code=0):
        Path("plant.toml").write_text(plant)
        with pytest.raises(SystemExit, check=lambda ended: ended.code == code):
            main(line.split())
        return capsys.readouterr()

    return command


@pytest.fixture(autouse=True)
def short_closed_loop(monkeypatch):
    """Half an hour of one day: nothing here judges `expected`."""
    monkeypatch.setattr("coldshift.closed_loop.days.count_of", lambda *_: (1, 30))


def test_the_power_shows_how_a_curved_slide_loads_the_machine():
    assert read().load_kw.to_numpy() == pytest.approx(LOAD_KW, rel=0.015)


def test_a_stated_slide_table_is_believed():
    text = PLANT.replace("rated_at", "slide_table = [[0, 100], [100, 1000]]\nrated_at")
    assert read(text).load_kw.to_numpy() == pytest.approx(1100 + 9 * SLIDE)


def test_a_higher_suction_makes_more_cooling():
    write_log(**{"Suction psig": 2})  # 2.5 K warmer, at about 4.8 % for each
    assert read().load_kw.mean() / LOAD_KW.mean() == pytest.approx(1.13, abs=0.03)


def test_a_stopped_machine_with_a_parked_slide_makes_nothing():
    write_log(**{"C2 Slide %": 60, "C2 kW": 1.5})
    assert set(read().load_kw) == {1000}


def test_amps_stand_for_power_and_need_the_nameplate():
    write_log(**{"C1 Amps": 400, "C2 Amps": 2})
    text = PLANT.replace('power = "{name} kW"', 'amps = "{name} Amps"')
    with pytest.raises(coldshift.InputError, match='"C2": amps need motor'):
        read(text)
    text = text.replace("rated_at", "motor = { volts = 460, full_load_amps = 400 }\nrated_at")
    today = coldshift.compare(parse_plant(text), read(text), step="1h").summary["today"]
    assert today["mean_kw"] == pytest.approx(3**0.5 * 0.46 * 400 * 0.88, rel=0.01)


def test_a_drive_is_loaded_by_its_speed():
    write_log(**{"C2 Slide %": 100, "C2 Speed %": 70})
    text = PLANT.replace('like = "C1"', 'like = "C1"\ncolumns = { speed = "C2 Speed %" }')
    assert read(text).load_kw.to_numpy() == pytest.approx(1700)


def test_bad_values_lose_only_the_rows_that_nothing_else_can_fill():
    slide, power = SLIDE.astype(object), (POWER_KW - 250).astype(object)
    slide[100:110], power[200:205], power[205] = -9999, "Bad", 32767
    write_log(**{"C2 Slide %": slide, "C2 kW": power})
    kept_kw = np.delete(LOAD_KW, range(200, 206))
    assert read().load_kw.to_numpy() == pytest.approx(kept_kw, rel=0.015)


def test_a_load_column_goes_first_and_a_plain_load_file_is_still_read():
    write_log(**{"Load kW": 1234})
    assert set(read(PLANT + 'load = "Load kW"').load_kw) == {1234}
    Path("log.csv").write_text("time,load_kw\n2025-03-20 00:00,7\n2025-03-20 00:01,7\n")
    assert set(read().load_kw) == {7}


def test_the_suggested_keys_are_the_right_ones(run):
    said = run(COMPARE, BARE, code=2).err
    tables = [tomllib.loads(each) for each in said.split("paste it in:\n\n")[1].split("\n\n")]
    assert tables == [
        tomllib.loads(PRESSURES),
        {"room": {"columns": {"temperature": "FRZ1 Temp F"}}},
        *(tomllib.loads(COLUMNS.replace("{name}", name)) for name in ("C1", "C2")),
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Head psig", "Haed psig", 'Did you mean "Head psig"'),
        ("{name}", "C1", '"C2" has no slide, amps or power'),
        ("Head psig", "Suction psig", "named twice"),
        ('"Head psig"', '{ header = "Head psig", unit = "kW" }', "unit that does not fit"),
        ('"Head psig"', '{ heder = "Head psig" }', "header"),
        ('"Head psig"', "3", "is not a header"),
    ],
)
def test_a_wrong_column_is_refused(run, old, new, words):
    assert words in run(COMPARE, PLANT.replace(old, new), code=2).err


def test_today_is_the_measured_power_and_the_curves_are_checked(run):
    found = json.loads(run(f"{COMPARE} --json").out)
    assert found["today"]["mean_kw"] == pytest.approx(POWER_KW.mean())
    more = 30 / (100 + 150 * WAY.mean())
    assert any(re.search(f"disagree.*: C2 drew {more:.0%} more", line) for line in found["notes"])
    # It ran in the best order, so the replay agrees with it, whatever the data sheet says.
    assert found["methods"]["fixed"]["mean_kw"] == pytest.approx(POWER_KW.mean(), rel=0.01)
    assert found["split"]["by_order"] < 0.01
    assert re.search(r"mean of [\d.]+ TR", run(COMPARE).out)


def test_the_order_sets_the_baseline_and_not_the_policy(run):
    text = BARE.replace('like = "C1"', "curve = [[100, 60], [1000, 400]]")
    write_log(**{"Load kW": 1400})
    good, bad = (
        json.loads(run(f"{COMPARE} --json --column Load", f"{text}[control]\norder = {x}").out)
        for x in (["C1", "C2"], ["C2", "C1"])
    )
    assert bad["methods"]["shift"]["mean_kw"] == good["methods"]["shift"]["mean_kw"]
    assert (good["split"]["by_order"], bad["split"]["order"]) == (0, ["C1", "C2"])
    assert bad["split"]["by_order"] == pytest.approx(1 - (250 + 173.3) / (400 + 150), abs=0.01)


def test_fit_finds_the_true_machine_and_its_keys_can_be_pasted(run):
    _, first, second = run("fit plant.toml log.csv").out.split("\n\n")
    assert "Measured: the power at full load.\n" in first
    assert "Assumed: the cooling at both ends" in second
    fitted = parse_plant(PLANT.replace('like = "C1"\n', f'like = "C1"\n{second}')).compressors[1]
    assert np.array(fitted.curve) == pytest.approx(np.array([[100, 130], [1000, 280]]), rel=0.01)
    assert dict(fitted.slide_table)[60] == pytest.approx(100 + 900 * 0.6**2, rel=0.03)


def test_tune_gives_a_plant_with_rooms_only_keys_that_it_accepts(run):
    surplus_kw = np.where(np.arange(ROWS) // 40 % 2, -300, 300)
    room_c = -23.5 - np.append(0, surplus_kw[:-1]).cumsum() / 30 / 250
    write_log(**{"Room (degC)": room_c, "Made kW": 1400 + surplus_kw, "Load kW": 1400})
    flags = "--step 1h --json --temperature Room --cooling Made --column Load"
    toml = json.loads(run(f"tune plant.toml log.csv {flags}").out)["toml"]
    capacity = re.search('Freezer 1: (capacity = ".*")', toml)[1]
    tuned = parse_plant(PLANT.replace("usual", f"{capacity}\nusual") + toml)
    assert tuned.rooms[0].capacity_kwh == pytest.approx(250 * 8 / 1.8, rel=0.1)


def test_a_power_in_horsepower_is_at_the_shaft():
    write_log(**{"C1 BHP": 300, "C2 BHP": 0})
    text = PLANT.replace("{name} kW", "{name} BHP")
    plant = parse_plant(text.replace("rated_at", 'motor = { efficiency = "90 %" }\nrated_at'))
    history = coldshift.read_history("log.csv", plant=plant)
    assert history._ran.power_kw == pytest.approx(300 * 0.7457 / 0.9, rel=1e-3)
