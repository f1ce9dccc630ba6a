import csv
import io
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from coldshift_config.errors import InputError
from tests.readers.day import day, german

quick = settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])

STAMPS = [
    ("%Y-%m-%dT%H:%M:%S%z", None),
    ("%Y-%m-%d %H:%M", None),
    ("%d-%b-%y %I:%M:%S %p", None),
    ("%d.%m.%Y|%H:%M", None),
    ("%d/%m/%Y %H:%M", "dmy"),
    ("%m/%d/%y|%I:%M %p", "mdy"),
]
ZONES = ["America/Chicago", "Europe/Berlin", "Australia/Lord_Howe", "America/Santiago"]
CHANGES = [(3, 12), (3, 26), (4, 2), (9, 3), (10, 1), (10, 29), (11, 5), (12, 31)]


@quick
@given(
    zone=st.sampled_from(ZONES),
    date=st.sampled_from(CHANGES),
    minutes=st.sampled_from([15, 30]),
    stamp=st.sampled_from(STAMPS),
    number=st.sampled_from([str, german, "{:,}".format, "{:e}".format, "{} kW".format]),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    title=st.sampled_from([[], [["Kühlhaus 2"]], [["Exported", "2024-01-05"], []]]),
    newest_first=st.booleans(),
    seed=st.integers(0, 99),
)
def test_a_history_comes_back_as_it_was_written(
    read, zone, date, minutes, stamp, number, separator, encoding, title, newest_first, seed
):
    start = datetime(2023, *date, tzinfo=UTC) - timedelta(hours=12)
    times = [start + timedelta(minutes=at) for at in range(0, 24 * 60, minutes)]
    loads_kw = (np.random.default_rng(seed).integers(500, 9000, len(times)) + 0.25).tolist()
    rows = [
        [*time.astimezone(ZoneInfo(zone)).strftime(stamp[0]).split("|"), number(load_kw)]
        for time, load_kw in zip(times, loads_kw, strict=True)
    ]
    header = ["Date", "Time", "Kälte (kW)"][-len(rows[0]) :]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [*title, header, *rows[:: 1 - 2 * newest_first]]
    )
    history = read(text.getvalue().encode(encoding), timezone=zone, date_order=stamp[1])
    assert history.times_s.tolist() == [time.timestamp() for time in times]
    assert history.load_kw.tolist() == loads_kw


SOUND = [
    "\n".join(day(*form)[:7]).encode()
    for form in [
        ("time,load_kw", "{t},{kw}"),
        ("Datum;Zeit;Last [kW]", "{t:%d.%m.%Y;%H:%M};{de}"),
        ("time,tag,value,quality", "{unix},load_kw,{kw},192"),
        ("Date,Hour,load,unit", "45090,{n},{kw},kW"),
        (None, "{t:%d-%b-%y %I:%M %p %Z}\tReliable\t{kw} TR"),
    ]
]
SCRAPS = st.sampled_from([*(bytes([x]) for x in b',;\t"\n\r\0 :-./+09e'), b"9999", b"Bad"])
EDITS = st.tuples(st.integers(0, 300), st.integers(0, 30), SCRAPS | st.binary(max_size=4))


@settings(quick, max_examples=300)
@given(content=st.sampled_from(SOUND), edits=st.lists(EDITS, max_size=6))
def test_a_damaged_file_gives_a_sound_history_or_a_refusal(read, content, edits):
    for at, length, scrap in edits:
        content = content[:at] + scrap + content[at + length :]
    with suppress(InputError):
        history = read(content)
        assert (np.diff(history.times_s) > 0).all()
        assert np.isfinite(history.load_kw).all()
        assert history.load_kw.min() >= 0
