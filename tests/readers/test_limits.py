import gzip
import io
import os
import random
import zipfile

import pytest

from coldshift.readers.files.limits import MOST_BYTES, MOST_ROWS
from coldshift.readers.log import read_history
from coldshift_config.errors import InputError
from coldshift_config.examples import example_text
from tests.readers.day import day

PLAIN = day("time,load_kw", "{iso},{kw}")


def zipped():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("load.csv", "\n".join(PLAIN))
    return file.getvalue()


NO_TABLES = {
    "is empty": b"\r\n",
    "nor text at all": random.Random(1).randbytes(100_000),
    "not a table": b"\0" * 100_000,
    "has no table": b"Dear all,\nthe plant is fine.\n" * 10_000,
    "no table of times": example_text("starter").encode(),
    "JSON": b'[{"time": "2023-06-13 00:00", "kw": 1}]',
    "HTML": b"<html><table><tr><td>2023-06-13 00:00,1",
    "no end": b"x" * 1_000_000,
    "5,000 columns": b"1," * 100_000,
    "PDF": b"%PDF-1.7",
    "Save it as xlsx": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "gzip": gzip.compress(b"time,kw"),
    "no xlsx workbook": zipped(),
    "damaged": zipped()[:50],
}


@pytest.mark.parametrize("words", NO_TABLES)
def test_what_is_no_table_is_named(refusal, words):
    assert words in refusal(NO_TABLES[words])


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        read_history(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_history(tmp_path)


def test_a_file_that_is_too_large_is_refused(saved):
    os.truncate(path := saved(PLAIN), MOST_BYTES + 1)
    with pytest.raises(InputError, match="larger than 1,000 MB"):
        read_history(path)


def test_too_many_rows_are_refused(refusal):
    assert "30,000,000 rows" in refusal(b"1\n" * (MOST_ROWS + 1))


@pytest.mark.parametrize("year", ["9999", "1900", "0001"])
def test_a_stray_year_is_named(refusal, year):
    assert f'"{year}-12-31 00:00" in line 26' in refusal([*PLAIN, f"{year}-12-31 00:00,1"])


def test_twenty_years_are_within_the_limit(read):
    history = read([*PLAIN, "2043-06-13 00:00,1"])
    assert (len(history.gaps()), history.steps(60).hours) == (1, 25)


def test_two_rows_years_apart_are_no_history(refusal):
    assert "limit is a week" in refusal([*PLAIN[:2], "2033-06-13 00:00,1"])
