import math
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from coldshift.service.journal import JournalReader, layout
from coldshift.service.journal.folder import default_folder
from coldshift_config.errors import InputError
from support.rigs.journal import MB, NOON, every, feed, open_journal, wait_until

DAY = 86_400
VERSION_1 = Path(__file__).with_name("journal_version_1.sql")


def test_saved_state_outlives_sigkill_which_frees_the_lock(tmp_path):
    script = (
        "import os, sys, pathlib; from coldshift.service.journal import Journal\n"
        "journal = Journal(pathlib.Path(sys.argv[1]), 'live', 10**6, patience_s=30)\n"
        "journal.save_state({'C1': 12.5, 'C2': float('-inf')}); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path], check=False).returncode == -9
    assert not JournalReader(tmp_path).running()
    with open_journal(tmp_path) as journal:
        assert journal.load_state() == {"C1": 12.5, "C2": -math.inf}
        assert journal.problem == ""


def test_a_second_agent_of_a_kind_is_refused_and_other_kinds_keep_apart(tmp_path):
    with open_journal(tmp_path) as live:
        live.save_state({"run": "live"})
        with pytest.raises(InputError, match=r"another live agent \(pid \d+\)"):
            open_journal(tmp_path)
        assert JournalReader(tmp_path).running()
        for kind in ("dry", "shadow"):
            with open_journal(tmp_path, kind) as other:
                assert other.load_state() is None
                other.save_state({"run": kind})
    with open_journal(tmp_path) as live:
        assert live.load_state() == {"run": "live"}


def test_a_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="--state-dir"):
        open_journal(tmp_path / "file" / "state")


def test_the_default_folder(monkeypatch):
    monkeypatch.setenv("HOME", "/home/op")
    monkeypatch.setenv("STATE_DIRECTORY", "/var/lib/a:/var/lib/b")
    monkeypatch.setenv("XDG_STATE_HOME", "/xdg")
    assert default_folder() == Path("/var/lib/a")
    monkeypatch.delenv("STATE_DIRECTORY")
    assert default_folder() == Path("/xdg/coldshift")
    monkeypatch.delenv("XDG_STATE_HOME")
    assert default_folder() == Path("/home/op/.local/state/coldshift")


@pytest.fixture
def version_1(tmp_path):
    with closing(sqlite3.connect(tmp_path / "live.sqlite")) as db:
        db.executescript(VERSION_1.read_text())
    return tmp_path


@pytest.mark.parametrize("later", [[], ["CREATE TABLE added (x)"]], ids=["as is", "migrated"])
def test_a_version_1_file_opens(version_1, monkeypatch, later):
    monkeypatch.setattr(layout, "MIGRATIONS", layout.MIGRATIONS + later)
    reader = JournalReader(version_1)
    assert reader.status() == {"utc_s": NOON + 1}
    with open_journal(version_1) as journal:
        assert journal.load_state() == {"C1": {"run_hours": 12.5}}
        feed(journal, [NOON + 2])
        assert journal.problem == ""
    assert list(reader.events()) == [(NOON, "start", "C1", "C1 starts")]
    assert [each.values for each in reader.samples()] == [
        {"load_kw": 1000, "C1.slide_pct": None},
        {"load_kw": 3000, "C1.slide_pct": 50},
        {"load_kw": 2},
    ]
    assert next(reader.samples(step_s=900)).values == {"load_kw": 2000, "C1.slide_pct": 50}
    with closing(sqlite3.connect(reader.path)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (len(layout.MIGRATIONS),)


def test_a_newer_format_is_refused_untouched(version_1):
    path = version_1 / "live.sqlite"
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    for attempt in (lambda: open_journal(version_1), JournalReader(version_1).status):
        with pytest.raises(InputError, match=r"format 99.*Upgrade"):
            attempt()
    assert path.read_bytes() == before
    assert not JournalReader(version_1).running()


def test_what_is_recorded_becomes_readable_by_itself(tmp_path):
    with open_journal(tmp_path) as journal:
        reader = JournalReader(tmp_path)
        journal.record(NOON, {}, [("alarm", "C1", "bad \ud800 text")], {"load_kw": math.nan})
        wait_until(lambda: list(reader.events()) == [(NOON, "alarm", "C1", "bad ? text")])
        assert reader.status() == {"load_kw": None}
        journal.record(NOON + 1, {"load_kw": 5}, [], {"load_kw": 5})
        wait_until(lambda: reader.status() == {"load_kw": 5})


def test_events_by_range_and_the_latest_few(tmp_path):
    with open_journal(tmp_path) as journal:
        journal.record(NOON, {}, [("note", "", str(n)) for n in range(2500)], {})
        journal.record(NOON + 1, {}, [("note", "", "last")], {})
    reader = JournalReader(tmp_path)
    assert [each.text for each in reader.events(NOON, NOON + 1)] == list(map(str, range(2500)))
    assert [each.text for each in reader.last_events(["note"], 2)] == ["2499", "last"]
    assert [each.text for each in reader.events(since=NOON + 1)] == ["last"]


def test_samples_thin_with_age_and_count_every_cycle_once(tmp_path):
    count = 33 * 24 * 12
    with open_journal(tmp_path) as journal:
        feed(journal, every(300, count))
        feed(journal, every(5, 600, start=NOON + 33 * DAY))
        feed(journal, every(300, 3 * 24 * 12, start=NOON + 33 * DAY + 3000))
    samples = list(JournalReader(tmp_path).samples())
    assert sum(each.cycles for each in samples) == count + 600 + 3 * 24 * 12
    by_time = {each.utc_s - NOON: (each.cycles, each.values["load_kw"]) for each in samples}
    assert by_time[0] == (3, 300)
    assert by_time[33 * DAY] == (12, 33 * DAY + 27.5)
    assert samples[-1].cycles == 1


def test_a_series_has_the_means_and_no_more_points_than_asked(tmp_path):
    with open_journal(tmp_path) as journal:
        feed(journal, every(1, 3600), lambda t: {"a": t - NOON, "b": None if t % 2 else 7.0})
    reader = JournalReader(tmp_path)
    series = reader.series(["a", "b", "c"], NOON, NOON + 3600, 2)
    assert series.utc_s == [NOON, NOON + 1800]
    assert series.values == {"a": [899.5, 2699.5], "b": [7, 7], "c": [None, None]}
    for points in (1, 7, 100, 500, 5000):
        found = len(reader.series(["a"], NOON - 3, NOON + 3600, points).utc_s)
        assert min(points, 3600) / 2 <= found <= points


def test_machines_may_be_renamed_between_runs(tmp_path):
    for n, name in enumerate(("C1", "North")):
        with open_journal(tmp_path) as journal:
            journal.record(NOON + n, {"load_kw": 10 * n, name: 5}, [], {})
    reader = JournalReader(tmp_path)
    assert reader.sample_keys() == ["load_kw", "North", "C1"]
    series = reader.series(reader.sample_keys(), NOON, NOON + DAY, 10)
    assert series.values == {"load_kw": [5], "North": [5], "C1": [5]}


@pytest.mark.parametrize("jump_s", [-50, -50 * 365 * DAY, 50 * 365 * DAY])
def test_a_step_of_the_clock_loses_nothing(tmp_path, jump_s):
    times = [*every(1, 100), *every(1, 100, NOON + jump_s), *every(1, 100, NOON + 200)]
    with open_journal(tmp_path) as journal:
        feed(journal, times)
        assert journal.problem == ""
    assert [each.utc_s for each in JournalReader(tmp_path).samples()] == sorted(times)


def test_32_machines_at_ten_cycles_a_second_stay_within_the_size(tmp_path):
    sample = {f"C{n}.{key}": 1.5 for n in range(32) for key in ("a", "b", "c", "d")}
    with open_journal(tmp_path, max_bytes=MB) as journal:
        journal.record(NOON, sample, [("start", "C1", "the first event")], {})
        for part in range(60):
            feed(journal, every(0.1, 100, NOON + 10 * part), lambda _: sample)
            assert sum(file.stat().st_size for file in tmp_path.iterdir()) <= MB
        assert journal.problem == ""
    reader = JournalReader(tmp_path)
    assert [each.text for each in reader.events()] == ["the first event"]
    assert sum(each.cycles for each in reader.samples()) == 6001


def test_a_flood_of_events_and_a_lowered_limit_keep_the_size(tmp_path):
    for max_bytes in (4 * MB, MB):
        with open_journal(tmp_path, max_bytes=max_bytes) as journal:
            journal.record(NOON, {"a": 1}, [("note", "", f"{n:>800}") for n in range(6000)], {})
        assert max_bytes / 3 < journal.path.stat().st_size < max_bytes
        assert JournalReader(tmp_path).last_events(["note"], 1)[0].text.strip() == "5999"


def test_a_paused_reader_holds_nothing_up_and_a_reader_leaves_no_file(tmp_path):
    with open_journal(tmp_path, max_bytes=MB) as journal:
        feed(journal, every(1, 1500))
        paused = JournalReader(tmp_path).samples()
        next(paused)
        feed(journal, every(1, 10_000, NOON + 1500))
        assert journal.problem == ""
    assert JournalReader(tmp_path).status() == {"utc_s": NOON + 11_499}
    assert sorted(file.name for file in tmp_path.iterdir()) == ["live.lock", "live.sqlite"]
