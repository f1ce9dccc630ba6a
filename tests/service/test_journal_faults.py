"""Real failures of the disk and the file. None may raise, and each must be told."""

import json
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import pytest

from coldshift.service.journal import Journal, JournalReader, database
from coldshift_config.errors import InputError
from support.rigs.journal import MB, NOON, every, feed, open_journal, wait_until

FULL_DISK = """
import json, pathlib, resource, sys
from coldshift.service.journal import Journal

def room(size):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

def cycles(first):
    for n in range(first, first + 100):
        journal.record(n, {"load_kw": n}, [("note", "", str(n))], {"utc_s": n})
    journal.save_state({"at": first})
    journal.flush()
    return journal.problem

if sys.argv[2] == "at start":
    room(0)
with Journal(pathlib.Path(sys.argv[1]), "live", 10**7, patience_s=30) as journal:
    loaded = journal.load_state()
    cycles(0)
    room(0)
    full = cycles(100)
    room(resource.RLIM_INFINITY)
    print(json.dumps([loaded, full, cycles(200)]))
"""


@pytest.mark.parametrize("when", ["at start", "later"])
@pytest.mark.parametrize("earlier", [None, {"at": "an earlier run"}])
def test_a_full_disk_is_told_and_nothing_is_lost_once_there_is_room(tmp_path, when, earlier):
    if earlier:
        with open_journal(tmp_path) as journal:
            journal.save_state(earlier)
    done = subprocess.run(
        [sys.executable, "-c", FULL_DISK, tmp_path, when], capture_output=True, check=True
    )
    loaded, full, mended = json.loads(done.stdout)
    assert (loaded, mended, done.stderr) == (earlier, "", b"")
    assert "cannot be written" in full
    reader = JournalReader(tmp_path)
    assert [each.utc_s for each in reader.samples()] == list(range(300))
    assert [each.utc_s for each in reader.events()] == list(range(300))
    assert not list(tmp_path.glob("*damaged*"))
    with open_journal(tmp_path) as journal:
        assert journal.load_state() == {"at": 200}


CRASH = """
import os, pathlib, sys
from coldshift.service.journal import Journal

Journal(pathlib.Path(sys.argv[1]), "live", 10**7, patience_s=30).save_state({"at": "the crash"})
os._exit(0)
"""


def test_the_state_outlives_a_crash_on_a_full_disk(tmp_path):
    subprocess.run([sys.executable, "-c", CRASH, tmp_path], check=True)
    assert (tmp_path / "live.sqlite-wal").stat().st_size
    done = subprocess.run(
        [sys.executable, "-c", FULL_DISK, tmp_path, "at start"], capture_output=True, check=True
    )
    loaded, _, mended = json.loads(done.stdout)
    assert (loaded, mended) == ({"at": "the crash"}, "")
    assert not list(tmp_path.glob("*damaged*"))


DAMAGE = {
    "garbage": lambda data: b"no database " * 500,
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2 + 100],
    "garbled inside": lambda data: data[:-20_000] + b"\xa5" * 20_000,
}


@pytest.fixture
def used(tmp_path):
    with open_journal(tmp_path) as journal:
        feed(journal, every(1, 2000))
        journal.save_state({"at": 1})
    return journal.path


@pytest.mark.parametrize("how", DAMAGE)
def test_a_file_found_damaged_is_kept_each_time(used, how):
    damaged = DAMAGE[how](used.read_bytes())
    for times in (1, 2):
        used.write_bytes(damaged)
        with open_journal(used.parent) as journal:
            assert journal.load_state() is None
            feed(journal, [NOON])
            assert "was damaged" in journal.problem
        kept = list(used.parent.glob("live.damaged-*.sqlite"))
        assert [path.read_bytes() for path in kept] == [damaged] * times
        assert len(list(JournalReader(used.parent).samples())) == 1


@pytest.mark.parametrize("how", DAMAGE)
def test_a_file_damaged_while_in_use_is_kept_with_its_log(used, how):
    damaged = DAMAGE[how](used.read_bytes())
    with open_journal(used.parent) as journal:
        journal.save_state({"at": 2})
        used.write_bytes(damaged)
        feed(journal, [NOON])
        assert "was damaged" in journal.problem
    (kept,) = used.parent.glob("live.damaged-*.sqlite")
    assert kept.read_bytes() == damaged
    assert kept.with_name(f"{kept.name}-wal").stat().st_size > 0
    with open_journal(used.parent) as journal:
        assert (journal.load_state(), journal.problem) == ({"at": 2}, "")


@pytest.mark.parametrize(
    "change", ["DROP TABLE minutes", "UPDATE latest SET json = '{'", "PRAGMA application_id = 7"]
)
def test_a_file_that_is_no_journal_counts_as_damaged(used, change):
    with closing(sqlite3.connect(used, isolation_level=None)) as db:
        db.execute(change)
    with open_journal(used.parent) as journal:
        feed(journal, [NOON])
        assert "was damaged" in journal.problem
    assert len(list(JournalReader(used.parent).samples())) == 1


def test_a_deleted_file_is_begun_again_with_the_state(used):
    with open_journal(used.parent) as journal:
        used.unlink()
        journal.flush()
        assert "gone" in journal.problem
    with open_journal(used.parent) as journal:
        assert journal.load_state() == {"at": 1}


def test_a_reader_refuses_a_damaged_file_and_leaves_it(used):
    used.write_bytes(b"no database " * 500)
    with pytest.raises(InputError, match="is damaged"):
        JournalReader(used.parent).status()
    assert used.read_bytes() == b"no database " * 500


def test_a_locked_file_is_told_and_tried_again(used):
    with open_journal(used.parent) as journal:
        with closing(sqlite3.connect(used, isolation_level=None, timeout=20)) as other:
            other.execute("BEGIN EXCLUSIVE")
            journal.save_state({"at": 2})
            assert "locked" in journal.problem
        wait_until(lambda: journal.problem == "")
    with open_journal(used.parent) as journal:
        assert journal.load_state() == {"at": 2}


def test_a_program_that_never_ends_its_read_cannot_swell_the_log(used):
    with open_journal(used.parent, max_bytes=MB) as journal:
        with closing(sqlite3.connect(used, isolation_level=None)) as other:
            other.execute("BEGIN")
            other.execute("SELECT * FROM latest").fetchall()
            for n in range(15):
                feed(journal, every(1, 100, NOON + 2000 + 100 * n))
            assert "keeps it open" in journal.problem
            assert sum(file.stat().st_size for file in used.parent.iterdir()) <= MB
        journal.flush()
        assert journal.problem == ""
    assert len(list(JournalReader(used.parent).samples())) == 3500


def test_a_hung_disk_does_not_hold_the_caller(tmp_path, monkeypatch):
    answers, put = threading.Event(), database.Database.put

    def hanging_put(*arguments, **keywords):
        answers.wait()
        put(*arguments, **keywords)

    monkeypatch.setattr(database.Database, "put", hanging_put)
    with Journal(tmp_path, "live", MB, patience_s=0.2) as journal:
        journal.save_state({"at": 1})
        journal.record(NOON, {"load_kw": 1}, [], {})
        assert "does not answer" in journal.problem
        answers.set()
        wait_until(lambda: journal.problem == "" and list(JournalReader(tmp_path).samples()))
