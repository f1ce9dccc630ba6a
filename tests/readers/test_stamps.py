import random
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.readers.day import CHICAGO, assert_the_day, day, said


@pytest.mark.parametrize(
    "stamp",
    [
        "{t}",
        "{t:%Y-%m-%dT%H:%M:%S.0000000%z}",
        "{t:%Y-%m-%d %H:%M:%S} -05",
        "{t:%Y-%m-%d %H:%M} UTC-5",
        "{t:%Y-%m-%dT%H:%M}-05:00[America/Chicago]",
        "{t:%Y-%m-%d %H:%M} America/Chicago",
        "{utc:%Y-%m-%dT%H:%M:%SZ}",
        "{utc:%Y%m%dT%H%M%SZ}",
        "{utc:%a, %d %b %Y %H:%M:%S} GMT",
        "{t:%a %b %d %Y %H:%M:%S} GMT-0500 (Central Daylight Time)",
        "{t:%a %b %d %H:%M:%S %Z %Y}",
        "{t:%d-%b-%y %I:%M:%S %p %Z}",
        "{t:%A, %B %d, %Y %I:%M %p}",
        "{t:%d%b%Y:%H:%M:%S}",
        "{t:%m/%d/%Y %I:%M:%S.000 %p}",
        "{t.month}/{t.day}/{t:%y} {t.hour}:00",
        "{t:%m/%d/%Y %I %p}",
        "{t:%m-%d-%Y %I:%M%p}",
        "{t:%d/%m/%Y %Hh%M}",
        "{t:%d.%m.%y %H:%M:%S,000}",
        "{t:%d.%m.%Y %H.%M.%S}",
        "{t:%H:%M %d/%m/%Y}",
        "Di, 13. Juni 2023 {t:%H:%M} Uhr",
        "mardi 13 juin 2023 {t:%H:%M}",
        "2023年6月13日 {t:%H:%M}",
        "{t:%Y/%m/%d %H:%M}",
        "{t:%Y-%m-%d_%H-%M-%S}",
        "{t:%Y-%m-%d %H}",
        "{t:%Y%m%d %H:%M}",
        "{t:%Y%m%d%H%M}",
        "{t:%Y%m%d%H%M%S}",
        "{iso}-{t:%H}:59",
        "{iso} - {t:%H}:15",
        "{unix}",
        "{unix}.0",
        "{unix}000",
        "{unix}000000000",
        "{excel}",
        "{excel:.6f}",
    ],
)
def test_stamps(read, stamp):
    assert_the_day(read(day("time;load_kw", stamp + ";{kw}")))


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("Datum;Uhrzeit", "{t:%d.%m.%Y;%H:%M}"),
        ("Datum;Uhrzeit", "{t:%d.%m.%Y;%H.%M}"),
        ("Time;Date", "{t:%I:%M:%S %p;%m/%d/%Y}"),
        ("Date;Time", "{t:%Y-%m-%d 00:00:00;1899-12-30 %H:%M:%S}"),
        ("Date;Time;AM/PM", "{t:%m/%d/%Y;%I:%M;%p}"),
        ("Date;Time;Zone", "{utc:%Y-%m-%d;%H:%M};UTC"),
        ("Date;Interval;Time", "{t:%Y-%m-%d};01:00;{t:%H:%M}"),
        ("Date;Hour", "{t:%Y-%m-%d};{n}"),
        ("Date;Time", "{t:%Y%m%d;%H%M}"),
        ("Date;Time", "{t:%Y%m%d;%H%M%S}"),
        ("Date;Time", "45090;{t:%H:%M}"),
        ("Datum;von;bis", "{t:%d.%m.%Y;%H:%M;%H:59}"),
        ("Date;Timestamp", "{t:%Y-%m-%d};{iso}"),
        ("Date;Epoch", "{t:%Y-%m-%d};{unix}"),
        ("Start;End", "{iso};{t:%Y-%m-%d %H:59}"),
        ("Time (UTC)", "{utc:%Y-%m-%d %H:%M}"),
        ("Date Time, GMT-05:00", "{iso}"),
        ("Elsewhere;time_utc", "{t:%Y-%m-%d %H:07};{utc:%Y-%m-%d %H:%M}"),
    ],
)
def test_columns_of_time(read, header, stamp):
    assert_the_day(read(day(header + ";load_kw", stamp + ";{kw}")))


def test_a_date_given_once_holds_for_the_rows_below(read):
    lines = day("Date,Time,kW", lambda t, kw: f"{'' if t.hour else '6/13/2023'},{t:%H:%M},{kw}")
    assert_the_day(read(lines))


def test_excels_day_and_its_share_in_two_columns(read):
    assert_the_day(read(day("Date,Time,kW", lambda t, kw: f"45090,{t.hour / 24},{kw}")))


def test_midnight_may_be_24_or_a_bare_date(read):
    lines = ["t,kW", "6/13/2023,1", "6/13/2023 12:00,1", "6/13/2023 24:00,1"]
    assert np.diff(read(lines).times_s).tolist() == [43200, 43200]


def test_trends_side_by_side_keep_their_own_times(read):
    lines = day("A Time;A (kW);B Time;B (kW)", "{t:%Y-%m-%d %H:30};1;{iso};{kw}")
    assert_the_day(read(lines, "B"))
    assert_the_day(read(lines, "B", time_column="B Time"))


def dated(*dates):
    return ["time,kW", *(f"{date} {hour}:00,1" for date in dates for hour in (0, 12))]


def first_day(history):
    return f"{datetime.fromtimestamp(history.times_s[0], CHICAGO):%Y-%m-%d}"


@pytest.mark.parametrize(
    ("dates", "first"),
    [
        (["12/06/2023", "13/06/2023"], "2023-06-12"),
        (["06/12/2023", "06/13/2023"], "2023-06-12"),
        (["06.07.2023"], "2023-07-06"),
        (["07/07/2023"], "2023-07-07"),
    ],
)
def test_the_file_settles_the_order_of_a_date(read, dates, first):
    history = read(dated(*dates))
    assert (first_day(history), "warning" in said(history)) == (first, False)


@pytest.mark.parametrize(
    "dates", [("06/07/23", "06/08/23"), ("07/06/23", "08/06/23"), ("23/06/07", "23/06/08")]
)
def test_days_that_follow_each_other_settle_it_with_a_warning(read, dates):
    history = read(dated(*dates))
    assert first_day(history) == "2023-06-07"
    assert "--date-order" in said(history)


def test_an_open_order_needs_the_flag(read, refusal):
    lines = dated("06/07/2023")
    assert '"06/07/2023 0:00" in line 2 could have' in refusal(lines)
    assert "--date-order dmy or --date-order mdy" in refusal(lines)
    assert first_day(read(lines, date_order="dmy")) == "2023-07-06"
    assert first_day(read(lines, date_order="mdy")) == "2023-06-07"


def test_orders_that_contradict_are_refused(refusal):
    assert "one order" in refusal(dated("13/06/2023", "06/14/2023"))
    assert "--date-order mdy" in refusal(dated("06/12/2023", "06/13/2023"), date_order="dmy")


def night(date, minutes, form="%Y-%m-%d %H:%M"):
    """Six true hours around a change of the clocks, with a load that counts the rows."""
    start = datetime.fromisoformat(date).replace(hour=4, tzinfo=UTC)
    times = [start + timedelta(minutes=at) for at in range(0, 360, minutes)]
    return [f"{time.astimezone(CHICAGO):{form}},{100 + at}" for at, time in enumerate(times)]


@pytest.mark.parametrize("arrange", [list, reversed, sorted, lambda rows: rows * 2])
@pytest.mark.parametrize("minutes", [1, 15, 60])
@pytest.mark.parametrize("date", ["2023-03-12", "2023-11-05"])
def test_summer_time_loses_and_doubles_nothing(read, date, minutes, arrange):
    history = read(["time,kW", *arrange(night(date, minutes))])
    assert set(np.diff(history.times_s)) == {60 * minutes}
    assert history.load_kw.tolist() == list(range(100, 100 + 360 // minutes))


def test_stamps_off_the_beat_in_the_repeated_hour(read):
    clocks = ["00:50", "01:10", "01:47", "01:05", "01:55", "02:10"]
    history = read(["time,kW", *(f"2023-11-05 {clock},1" for clock in clocks)])
    assert (np.diff(history.times_s) / 60).tolist() == [20, 37, 18, 50, 15]


def test_abbreviations_tell_shuffled_rows_of_the_repeated_hour_apart(read):
    rows = night("2023-11-05", 15, "%Y-%m-%d %H:%M %Z")
    random.Random(1).shuffle(rows)
    assert read(["time,kW", *rows]).load_kw.tolist() == list(range(100, 124))


def test_a_logger_that_ignores_summer_time_is_read_and_reported(read):
    lines = ["time,kW", *(f"2023-03-12 {hour:02}:00,{100 + hour}" for hour in range(5))]
    history = read(lines)
    assert history.load_kw.tolist() == [100, 101, 103, 104]
    assert '"2023-03-12 02:00" in line 4' in said(history)
    assert len(read(lines, timezone="Etc/GMT+6").load_kw) == 5


@pytest.mark.parametrize(
    ("name", "zone", "hours", "warned"),
    [
        ("CST", "America/Chicago", -6, True),
        ("CST", "Asia/Shanghai", 8, True),
        ("IST", "Asia/Kolkata", 5.5, True),
        ("IST", "Europe/Berlin", 1, True),
        ("CET", "America/Chicago", 1, False),
        ("MDT", "UTC", -6, False),
    ],
)
def test_zone_abbreviations(read, name, zone, hours, warned):
    history = read(["t,kW", *(f"2023-01-01 {h}:00 {name},1" for h in (0, 1))], timezone=zone)
    assert history.times_s[0] == datetime(2023, 1, 1, tzinfo=UTC).timestamp() - 3600 * hours
    assert ("warning" in said(history)) == warned


@pytest.mark.parametrize("header", ["Time zone: Eastern\ntime,kW", "Time (EDT),kW"])
def test_a_zone_that_the_file_only_mentions_gives_a_warning(read, header):
    assert "is not America/Chicago, give --timezone" in said(read(day(header, "{iso},{kw}")))


def test_values_that_differ_at_one_time_give_their_mean_with_a_warning(read):
    history = read([*day("time,kW", "{iso},{kw}"), "2023-06-13 00:00,2600.5"])
    assert history.load_kw[0] == 2550.5
    assert "warning: took the mean" in said(history)


def test_seconds_that_excel_dropped_give_means_of_a_minute(read):
    rows = (f"6/13/2023 0:{at // 2:02},{at}" for at in range(12))
    assert read(["time,kW", *rows]).load_kw.tolist() == [0.5, 2.5, 4.5, 6.5, 8.5, 10.5]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("{t:%Y-%m-%d},{kw}", "no time of day"),
        ("{t:%Y-%m-%d %I:%M},{kw}", "AM and PM"),
        ("{t:%H:%M},{kw}", "no date"),
        ("2023-02-30 {t:%H:%M},{kw}", "no time in"),
    ],
)
def test_times_that_say_too_little_are_refused(refusal, row, words):
    assert words in refusal(day("time,kW", row))
