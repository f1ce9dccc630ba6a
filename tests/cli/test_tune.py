import json
import re
from pathlib import Path

import numpy as np
import pytest

from coldshift.cli.main import main
from coldshift_config.loader import load_plant, parse_plant
from support.made_up.plants import TABLE_I, write_plant
from support.made_up.store_logs import room_log, swinging_load

MEASURE = "log.csv --temperature room_degF --cooling cooling_kw"
AWKWARD = ['say "hi" \\', "[store]", "Kälte 🧊 # 3", "[bold]C4"]


@pytest.fixture
def tune(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_plant(tmp_path)
    steps = swinging_load(days=1)
    write_csv("load.csv", steps.times_s, load_kw=steps.load_kw)

    def run(line, code=0):
        with pytest.raises(SystemExit) as ended:
            main(["tune", "plant.toml", "--step", "30min", *line.split()])
        output = capsys.readouterr()
        assert ended.value.code == code, output.err
        return output.err if code else output.out

    return run


def write_csv(name, times_s, **columns):
    stamps = np.datetime_as_string(times_s.astype("datetime64[s]"), timezone="UTC")
    rows = zip(stamps, *(np.round(each, 2) for each in columns.values()), strict=True)
    Path(name).write_text("\n".join(",".join(map(str, row)) for row in [("time", *columns), *rows]))


def write_log(log):
    room_f = 32 + 1.8 * log.temperature_c
    write_csv(
        "log.csv", log.times_s, room_degF=room_f, cooling_kw=log.cooling_kw, load_kw=log.load_kw
    )


def pasted(output):
    """The plant, once the printed tables have taken the place of the file's."""
    toml = output[output.index("[control]\n") :]
    text = Path("plant.toml").read_text(encoding="utf-8")
    for name in re.findall(r"^\[(\w+)\]$", toml, re.MULTILINE):
        text = re.sub(rf"(?ms)^\[{name}\]$.*?(?=^\[)", "", text)
    return parse_plant(f"{text}\n{toml}")


def test_the_toml_pastes_and_changes_only_the_policy_and_the_order(tune):
    control = {"policy": "fixed", "order": AWKWARD[::-1], "period": "5 s", "starts_per_day": 2.5}
    curves = dict(zip(AWKWARD, TABLE_I.values(), strict=True))
    before = load_plant(write_plant(Path(), curves, control=control))
    output = tune("load.csv")
    after = pasted(output)
    assert (after.policy, after.control.order[0]) == ("shift", AWKWARD[0])
    assert (after.control.period_s, after.control.starts_per_day) == (5, 2.5)
    assert after.model_copy(update={"control": before.control}) == before
    said = " ".join(output.split())
    assert "never recommended shorter" in said
    assert "evaporators that hold suction pressure" in said
    assert "shorter than a week" in said


def test_an_order_that_is_best_left_out_goes_with_the_old_table(tune):
    curves = {"A": TABLE_I["C4"], "B": TABLE_I["C1"], "C": TABLE_I["C1"]}
    write_plant(Path(), curves, control={"order": ["A", "B", "C"]})
    result = json.loads(tune("load.csv --json"))
    assert result["recommended"]["saving"] > 0.2
    assert pasted(result["toml"]).control.order is None


def test_a_measured_store_pastes_and_keeps_the_band_and_the_other_keys(tune):
    before = load_plant(write_plant(Path(), store={"warm": "35.6 degF", "cold_penalty": "3 %"}))
    write_log(room_log(days=6, kwh_per_k=800, loss_per_h=0.05, every_min=2))
    output = tune(f"{MEASURE} --column load_kw")
    store = pasted(output).store
    assert store.capacity_kwh == pytest.approx(3 * 800, rel=0.05)
    assert store.loss_per_h == pytest.approx(0.05, rel=0.1)
    assert (store.warm_c, store.cold_c) == (before.store.warm_c, before.store.cold_c)
    assert store.cold_penalty == 0.03
    assert 'warm = "35.6 degF"' in output


def test_a_plant_with_no_store_gets_one_once_the_band_is_given(tune):
    write_plant(Path(), store=None)
    write_log(room_log(days=1))
    result = json.loads(tune(f"{MEASURE} --json"))
    assert result["store"]["kwh_per_k"]["value"] == pytest.approx(800, rel=0.05)
    assert "[store]" not in result["toml"]
    assert any("--warm and --cold" in note for note in result["notes"])

    result = json.loads(tune(f"{MEASURE} --warm 2degC --cold 0degC --json"))
    assert pasted(result["toml"]).store.capacity_kwh == pytest.approx(2 * 800, rel=0.07)
    assert "a guess" in result["toml"]
    assert result["stated"]["policy"] == "fixed"


def test_a_log_that_cannot_tell_leaves_the_store_alone(tune):
    log = room_log(days=1)
    log.temperature_c[:] = 1.0
    write_log(log)
    output = tune(MEASURE)
    assert "cannot show the store" in output
    assert pasted(output).store == load_plant(Path("plant.toml")).store


def test_a_failed_sensor_does_not_pass_into_the_load(tune):
    log = room_log(days=1, meter=1.0)
    log.temperature_c[700] = 3276.7
    write_log(log)
    load = json.loads(tune(f"{MEASURE} --json"))["load"]
    assert load["mean_kw"] == pytest.approx(log.load_kw.mean(), rel=0.06)


def test_a_log_far_from_the_band_gives_no_capacity(tune):
    write_log(room_log(days=1))
    output = tune(f"{MEASURE} --warm=-18degC --cold=-22degC")
    assert "too far off" in " ".join(output.split())
    assert "[store]\n" not in output


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("log.csv --temperature room_degF", "both --temperature NAME and --cooling NAME"),
        (f"{MEASURE} --cold 5degC", "--cold the lower"),
        (f"{MEASURE} --warm 2", '--warm "2"'),
        ("log.csv --temperature attic --cooling cooling_kw", "room_degF"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(tune, line, remedy):
    write_log(room_log(days=1, every_min=60))
    assert remedy in tune(line, code=2)
