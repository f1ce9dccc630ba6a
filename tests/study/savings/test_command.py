import json
from datetime import UTC, datetime

import numpy as np
import pytest

from coldshift.cli.main import main
from support.made_up.plants import write_plant
from support.made_up.trials import made_up_trial
from support.rigs.journal import NOON, open_journal
from support.rigs.surface import output

COLUMNS = ("--power", "use", "--control", "agent", "--weather", "wet")


def written(folder, trial, words=("0", "1"), unit="kW"):
    lines = [f"time,use ({unit}),agent,wet"] + [
        f"{datetime.fromtimestamp(at, UTC):%Y-%m-%d %H:%M},{kw:.1f},{words[int(on)]},{wet:.1f}"
        for at, kw, on, wet in zip(*trial, strict=True)
    ]
    (folder / "meter.csv").write_text("\n".join(lines))
    return folder / "meter.csv"


def found(*arguments):
    return json.loads(output("savings", *arguments, "--json"))


@pytest.mark.parametrize("words", [("0", "1"), ("Off", "ON"), ("false", "True")])
def test_a_file_by_the_hour(tmp_path, words):
    result = found(written(tmp_path, made_up_trial(3, noise=0.005), words), *COLUMNS)
    assert result["low_pct"] < result["saving_pct"] < result["high_pct"]
    assert result["saving_pct"] == pytest.approx(6, abs=1)


def test_a_file_of_each_days_energy(tmp_path):
    times_s, power_kw, *rest = made_up_trial(3, noise=0.005, daily=True)
    result = found(written(tmp_path, (times_s, 24 * power_kw, *rest), unit="kWh"), *COLUMNS)
    assert result["saving_pct"] == pytest.approx(6, abs=1.5)
    assert result["baseline_kw"] == pytest.approx(power_kw.mean() / 0.97, rel=0.01)


def test_a_short_trial_says_how_much_longer(tmp_path):
    text = output("savings", written(tmp_path, made_up_trial(1, days=12)), *COLUMNS)
    assert "not yet known" in text
    assert "4 more days" in text


def test_a_months_statement(tmp_path):
    times_s, _, on, wet_c = made_up_trial(4)
    path = written(tmp_path, (times_s, 500 - 50 * on, on, wet_c))
    plant = write_plant(tmp_path, tariff={"energy": [{"price": "0.10 /kWh"}]})
    asked = (path, *COLUMNS, "--month", "2026-04", "--plant", plant, "--timezone", "UTC")
    month, hours = found(*asked)["statement"], on[30 * 24 : 60 * 24].sum()
    assert month["used_kwh"] == pytest.approx(720 * 500 - 50 * hours)
    assert month["saved_kwh"]["best"] == pytest.approx(50 * hours, rel=1e-3)
    assert month["saved_money"]["best"] == pytest.approx(5 * hours, rel=1e-3)
    assert (month["agent_peak_kw"], month["sequencer_peak_kw"]) == (450, 500)
    assert f"Saved   {50 * hours:,.0f} kWh" in output("savings", *asked)


def test_under_tiers_a_saved_kwh_is_worth_the_last_tier_reached(tmp_path):
    times_s, _, on, wet_c = made_up_trial(4)
    path = written(tmp_path, (times_s, 500 - 50 * on, on, wet_c))
    energy = [{"price": "0.10 €/kWh", "tiers": [{"above": "100 MWh", "price": "0.04 €/kWh"}]}]
    plant = write_plant(tmp_path, plant={"timezone": "UTC"}, tariff={"energy": energy})
    asked = (path, *COLUMNS, "--month", "2026-04", "--plant", plant, "--timezone", "UTC")
    month = found(*asked)["statement"]
    cost = 6000 + 0.04 * month["used_kwh"]
    assert month["saved_money"]["best"] == pytest.approx(0.04 * month["saved_kwh"]["best"])
    assert f"energy cost €{cost:,.0f}; saved €" in output("savings", *asked)


def test_a_journal_counts_fans_and_goes_by_the_turn(tmp_path):
    times_s, _, on, _ = made_up_trial(5, days=16, block_days=1)
    with open_journal(tmp_path) as journal:
        for hour, (utc_s, turn) in enumerate(zip(times_s, on, strict=True)):
            held = turn * (hour % 2)
            sample = {"power_kw": 400 - 120 * held, "fans_kw": 100 + 20 * held, "in_control": held}
            sample |= {"trial_turn": turn, "trial_block_s": 86400, "power_measured": 1}
            journal.record(utc_s, sample, [], {"utc_s": utc_s})
    result = found(tmp_path)
    assert result["saving_pct"] == pytest.approx(10, abs=0.05)
    assert (result["fans"], result["dropped_out_hours"]) == ("worked out", 96)


def test_without_a_trial_the_estimate_is_called_that(tmp_path):
    saving = {"hours": 5, "against": {"fixed": {"share": 0.071, "saved_kwh": 180}}}
    with open_journal(tmp_path) as journal:
        for utc_s in NOON + np.arange(3):
            journal.record(utc_s, {"power_kw": 400}, [], {"utc_s": utc_s, "saving": saving})
    assert "running estimate is 7.1%" in output("savings", tmp_path)
    assert found(tmp_path)["saving_pct"] is None


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (COLUMNS[:2], "--power and --control"),
        (("--power", "use", "--control", "wet"), "on and off"),
        ((*COLUMNS, "--month", "July"), "like 2026-07"),
        ((*COLUMNS, "--month", "2025-01"), "2026-03 to 2026-03"),
    ],
)
def test_refusals(tmp_path, capsys, flags, said):
    with pytest.raises(SystemExit, match="2"):
        main(["savings", str(written(tmp_path, made_up_trial(1, days=12))), *flags])
    assert said in capsys.readouterr().err
