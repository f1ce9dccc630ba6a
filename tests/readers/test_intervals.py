"""Stamps that stand for an interval, and times that are spread over several columns."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.readers.day import CHICAGO, LOADS_KW, TIMES, assert_the_day, day, said

HOUR = timedelta(hours=1)


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("Period", "{t:%Y-%m-%d %H:%M:%S} to {e:%Y-%m-%d %H:%M:%S}"),
        ("MTU", "{t:%d.%m.%Y %H:%M} - {e:%d.%m.%Y %H:%M}"),
        ("MTU", "{t:%d/%m/%Y %H:%M:%S} - {e:%d/%m/%Y %H:%M:%S}"),
        ("Interval", "{t:%Y-%m-%dT%H:%M%z}/{e:%Y-%m-%dT%H:%M%z}"),
        ("Interval", "{t:%m/%d/%Y %I:%M %p} - {e:%I:%M %p}"),
        ("Interval", "{t:%Y-%m-%d %H:%M} – {e:%H:%M}"),
        ("Date;Time", "{t:%Y-%m-%d};{t:%H:%M}-{e:%H:%M}"),
        ("Date;Hours", "{t:%Y-%m-%d};{t:%H} - {e:%H}"),
        ("Interval End", "{e:%Y-%m-%d %H:%M}"),
        ("End;Start", "{e:%Y-%m-%d %H:%M};{t:%Y-%m-%d %H:%M}"),
        ("Date;End Time;Start Time", "{t:%Y-%m-%d};{e:%H:%M};{t:%H:%M}"),
        ("Datum;von;bis", "{t:%d.%m.%Y};{t:%H:%M};{e:%H:%M}"),
        ("Time", "{t:%Y-%m-%d} {n:02}:00"),
        ("Date;Time", "{t:%Y-%m-%d};{e:%H:%M}"),
        ("Date;Hour Ending", "{t:%m/%d/%Y};{n}"),
        ("Date;HourEnding", "{t:%m/%d/%Y};{n:02}:00"),
        ("Date;Hour", "{t:%F};HE{n:02}"),
        ("YYYY;MM;DD;hh;mm", "{t:%Y;%m;%d;%H;%M}"),
        ("Date;HE", "{t:%m/%d/%Y};{n}"),
        ("Date;Hour", "{t:%m/%d/%Y};{n}"),
        ("OPR_HR;OPR_DT", "{n};{t:%Y-%m-%d}"),
        ("Date;Trading Period", "{t:%Y-%m-%d};{n}"),
        ("Year;Month;Day;Hour;Minute", "{t.year};{t.month};{t.day};{t.hour};0"),
        ("Year;Month;Day;Hour;Minute", "{t.year};{t.month};{t.day};{n};60"),
        ("Tag;Monat;Jahr;Stunde", "{t.day};{t.month};{t:%y};{t.hour}"),
        ("Year;Month;Day;Time", "{t.year};{t:%b};{t.day};{t:%H:%M}"),
        ("Date;Revision Date;Start;End", "{t:%F};2023-06-15 07:05:10;{t:%H:%M};{e:%H:%M}"),
        ("Checked;Date;Time", "2023-06-15 07:05:10;{t:%F};{t:%H:%M}"),
        ("Updated;Time", "{e:%F %H:07}Z;{t:%F %H:%M}"),
    ],
)
def test_each_value_holds_from_the_start_of_its_interval(read, header, stamp):
    def row(t, kw):
        return stamp.format(t=t, e=t + HOUR, n=t.hour + 1) + f";{kw}"

    assert_the_day(read(day(header + ";load_kw", row)))


def test_a_number_of_many_digits_is_no_date(read):
    assert_the_day(read(day("time,kW,share", "{iso},{kw},50.12345678901234"), "kW"))


@pytest.mark.parametrize("total", ["Total,300,87612", ",300,87612"])
def test_a_sum_of_the_hours_is_no_time_of_day(read, total):
    lines = day("Date,Hour Ending,kW", lambda t, kw: f"{t:%F},{t.hour + 1},{kw}")
    assert_the_day(read([*lines, total]))


def test_the_flag_says_which_end_a_stamp_marks(read):
    assert_the_day(read(day("t,kW", lambda t, kw: f"{t + HOUR:%F %H:%M},{kw}"), stamps="end"))
    assert_the_day(read(day("End,kW", "{iso},{kw}"), stamps="start"))


@pytest.mark.parametrize(
    ("date", "hours"),
    [
        ("2023-03-12", [1, 2, *range(4, 25)]),
        ("2023-03-12", range(1, 24)),
        ("2023-11-05", [1, 2, *range(2, 25)]),
        ("2023-11-05", range(1, 26)),
    ],
)
def test_numbered_hours_on_a_day_when_the_clocks_change(read, date, hours):
    history = read(
        ["Date,Hour Ending,kW", *(f"{date},{n},{100 + at}" for at, n in enumerate(hours))]
    )
    midnight_s = datetime.fromisoformat(date).replace(tzinfo=CHICAGO).timestamp()
    assert history.times_s.tolist() == [midnight_s + 3600 * at for at in range(len(hours))]
    assert history.load_kw.tolist() == [100 + at for at in range(len(hours))]


@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("start", ["2023-03-12 04:00", "2023-11-05 04:00"])
def test_ends_by_the_real_clock_when_it_changes(read, start, minutes):
    first = datetime.fromisoformat(start).replace(tzinfo=UTC)
    edges = [first + timedelta(minutes=at) for at in range(0, 480, minutes)]
    rows = [f"{end.astimezone(CHICAGO):%F %H:%M},{100 + at}" for at, end in enumerate(edges[1:])]
    assert read(["End time,kW", *rows]).times_s.tolist() == [x.timestamp() for x in edges[:-1]]


@pytest.mark.parametrize(
    ("header", "clock", "count"),
    [
        ("Settlement Period", lambda at: at + 1, 48),
        ("HH", lambda at: at + 1, 48),
        ("Interval", lambda at: at + 1, 96),
        ("Delivery Hour,Delivery Interval", lambda at: f"{at // 4 + 1},{at % 4 + 1}", 96),
        ("Hour,Minute", lambda at: f"{at // 4},{at % 4 * 15}", 96),
    ],
)
def test_numbered_periods(read, header, clock, count):
    history = read([f"Date,{header},kW", *(f"2023-06-13,{clock(at)},9" for at in range(count))])
    assert (history.times_s - TIMES[0].timestamp()).tolist() == list(
        range(0, 86400, 86400 // count)
    )


def test_a_few_periods_show_no_length_unless_they_are_for_settlement(read, refusal):
    rows = [f"2023-06-13,{n},9" for n in range(1, 7)]
    assert "one whole day" in refusal(["Date,Period,kW", *rows])
    history = read(["Date,Settlement Period,kW", *rows])
    assert (history.usual_interval_s, "warning: each period" in said(history)) == (1800, True)


@pytest.mark.parametrize(
    "slots",
    [
        [f"{n:02}:00" for n in range(24)],
        [f"{n:02}:00" for n in range(1, 25)],
        [f"{n % 24}:00" for n in range(1, 25)],
        [f"{n:02}:00-{n + 1:02}:00" for n in range(24)],
        [f"{n:02}:00 (kW)" for n in range(24)],
        [f"HE{n}" for n in range(1, 25)],
        [f"Hour {n}" for n in range(1, 26)],
        [str(n) for n in range(24)],
    ],
)
def test_a_row_for_each_day(read, slots):
    values = [*map(str, LOADS_KW), ""][: len(slots)]
    header, row = f"Meter,Date,{','.join(slots)},Total", f"M1,06/13/2023,{','.join(values)},87612"
    assert_the_day(read(["Cooling in kW", header, row]))


@pytest.mark.parametrize(
    ("header", "stamp", "lack"),
    [
        ("Date/Time", lambda t: f" {t:%m/%d}  {t.hour + 1:02}:00:00", "no year"),
        ("Time", lambda t: f"{t:%b %d %H:%M}", "no year"),
        ("Zeit", lambda t: f"{t:%d.%m. %H:%M}", "no year"),
        ("Month,Day,Hour", lambda t: f"{t.month},{t.day},{t.hour + 1}", "no year"),
        ("Time", lambda t: f"{t:%H:%M}", "no date"),
        ("Hour", lambda t: t.hour, "no date"),
    ],
)
def test_a_missing_year_or_date_comes_from_the_flag(read, refusal, header, stamp, lack):
    times = [datetime(2023, 12, 31, tzinfo=CHICAGO) + at * HOUR for at in range(48)]
    lines = [f"{header},kW", *(f"{stamp(t)},9" for t in times)]
    assert f"{lack}. Give the first row's date, as in --first-date" in refusal(lines)
    assert "is no date" in refusal(lines, first_date="soon")
    assert read(lines, first_date="2023-12-31").times_s.tolist() == [t.timestamp() for t in times]


def test_the_flag_goes_before_the_zone_in_a_header(read):
    clocks = ["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"]
    lines = ['"Time, GMT -0500",kW', *(f"2023-11-05 {x},{at + 1}" for at, x in enumerate(clocks))]
    assert np.diff(read(lines, timezone="America/Chicago").times_s).tolist() == [1800] * 5
    both = day("Local,UTC,kW", "{iso},{utc:%F %H:%M},{kw}")
    assert_the_day(read(both, timezone="America/Chicago"))
