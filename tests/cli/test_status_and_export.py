import csv
import json
import os
import time

import pytest
import typer
from typer.testing import CliRunner

from coldshift.cli.commands.status_and_export import export, status
from coldshift.readers.log import read_history
from coldshift.service.journal import Journal
from coldshift_config.errors import InputError

app = typer.Typer()
app.command()(status)
app.command()(export)

EIGHT_UTC = 1_800_000_000.0  # 2027-01-15 08:00 UTC, 02:00 in Chicago
STATUS = {
    "plant": "[red]North\x1b[2J",
    "timezone": "America/Chicago",
    "policy": "shift",
    "mode": "in control",
    "period_s": 1,
    "load_kw": 3516.85,
    "power_kw": 900,
    "temperature_c": -20,
    "suction_kpa": None,
    "machines": [{"name": "C1", "state": "resting", "timer_s": 250, "reason": "C1 waits"}],
    "alarms": [{"kind": "tripped", "subject": "C2", "text": "C2 has tripped"}],
    "links": {"plc": "", "panel": "no answer"},
    "units": {"power": "TR", "temperature": "degF"},
}


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


def table(*arguments):
    return list(csv.reader(run("export", *arguments).splitlines()))


def recorded(folder, kind="live", start=EIGHT_UTC):
    """Ten minutes, a cycle every 30 s."""
    journal = Journal(folder, kind, 10**7, patience_s=30)
    for n in range(20):
        utc_s = start + 30 * n
        events = [("start", "=C1", "@starts")] if n == 1 else []
        sample = {"=C1.slide_pct": None, "temperature_c": -20.5, "load_kw": 100.0 * n}
        journal.record(utc_s, sample, events, STATUS | {"utc_s": utc_s, "run": kind})
    journal.flush()
    return journal


def test_status_shows_the_plant_in_its_own_units(tmp_path):
    recorded(tmp_path).close()
    text = run("status", tmp_path)
    for part in ("1,000 TR", "900 kW", "-4.00 degF", "02:09:30 CST", "C1 waits", "[red]North?[2J"):
        assert part in text
    assert text.endswith("ALARM: C2 has tripped\nLINK panel: no answer\n")


def test_status_tells_running_from_stale_from_stopped(tmp_path):
    with recorded(tmp_path, start=time.time() - 570 - 3 * 3600) as journal:
        assert "running, but has recorded nothing for 3 h" in run("status", tmp_path)
        assert json.loads(run("status", "--state-dir", tmp_path, "--json"))["running"] is True
        journal.record(0, {}, [], STATUS | {"utc_s": time.time(), "period_s": 60})
        journal.flush()
        assert "is running.\n" in run("status", tmp_path)
    assert "NOT running. This is its last state, from " in run("status", tmp_path)
    result = json.loads(run("status", tmp_path, "--json"))
    assert (result["running"], result["load_kw"]) == (False, 3516.85)


def test_a_journal_with_no_cycle(tmp_path, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    Journal(tmp_path, "dry", 10**6).close()
    assert "has recorded no cycle" in run("status")
    assert table() == [["time", "load_kw"]]
    assert json.loads(run("export", "--json")) == {"samples": []}


def test_live_is_chosen_first_and_else_the_newest(tmp_path):
    def chosen(*flags):
        return json.loads(run("status", tmp_path, "--json", *flags))["run"]

    for kind in ("shadow", "dry"):
        recorded(tmp_path, kind).close()
    os.utime(tmp_path / "shadow.sqlite", (0, 0))
    assert (chosen(), chosen("--shadow")) == ("dry", "shadow")
    recorded(tmp_path).close()
    os.utime(tmp_path / "live.sqlite", (0, 0))
    assert (chosen(), chosen("--dry-run")) == ("live", "dry")


def test_replay_reads_an_export_made_while_the_agent_runs(tmp_path):
    with recorded(tmp_path):
        run("export", tmp_path, "--output", tmp_path / "out.csv")
    history = read_history(tmp_path / "out.csv", column="load_kw")
    assert list(history.load_kw) == [100 * n for n in range(20)]


def test_names_stay_text_and_numbers_stay_numbers(tmp_path):
    recorded(tmp_path).close()
    assert table(tmp_path, "--step", "1min")[:2] == [
        ["time", "load_kw", "'=C1.slide_pct", "temperature_c"],
        ["2027-01-15T08:00:00.000+00:00", "50.0", "", "-20.5"],
    ]
    assert table(tmp_path, "--events")[1][1:] == ["start", "'=C1", "'@starts"]
    (event,) = json.loads(run("export", tmp_path, "--events", "--json"))["events"]
    assert event["subject"] == "=C1"


@pytest.mark.parametrize(
    ("flags", "loads"),
    [
        (["--since", "2027-01-15T02:01", "--until", "2027-01-15T08:02Z"], [200, 300]),
        (["--since", "1min"], [1700, 1800, 1900]),
    ],
)
def test_a_range_is_in_the_plant_s_time_or_back_from_now(tmp_path, flags, loads):
    recorded(tmp_path, "dry").close()
    samples = json.loads(run("export", tmp_path, "--json", *flags))["samples"]
    assert [each["load_kw"] for each in samples] == loads


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["status", "nowhere"], "holds no journal"),
        (["status", ".", "--shadow"], "no journal of a shadow run"),
        (["status", ".", "--shadow", "--live"], "only one"),
        (["status", ".", "--state-dir", "other"], "only one"),
        (["export", ".", "--since", "15"], "neither a duration nor a time"),
        (["export", ".", "--since", "1h", "--until", "2h"], "Swap"),
        (["export", ".", "--step", "5min"], "10s, 1min or 15min"),
        (["export", ".", "--output", "live.sqlite"], "would be lost"),
    ],
)
def test_bad_input_is_refused(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    recorded(tmp_path).close()
    with pytest.raises(InputError, match=message):
        run(*arguments)


@pytest.mark.parametrize(("kind", "header"), [("live", "Why"), ("shadow", "Would")])
def test_a_shadows_reasons_are_headed_as_what_it_would_do(tmp_path, kind, header):
    recorded(tmp_path, kind).close()
    assert {"Why", "Would"} & set(run("status", tmp_path).split()) == {header}
