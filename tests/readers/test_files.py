"""Encodings, separators and layouts."""

import pytest

from tests.readers.day import assert_the_day, day, said

PLAIN = day("time,load_kw", "{iso},{kw}")


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(read, encoding, newline):
    history = read(newline.join(day("Zeit\tKälte [kW]", "{iso}\t{kw}")).encode(encoding))
    assert_the_day(history)
    assert '"Kälte [kW]"' in said(history)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Нагрузка, кВт", "cp1251"), ("冷負荷 (kW)", "cp932"), ("Kälte (kW)", "cp850")],
)
def test_the_name_asked_for_shows_the_code_page(read, name, encoding):
    lines = day(f"Time;{name};x", "{iso};{kw};1")
    assert_the_day(read("\n".join(lines).encode(encoding), name))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time|load_kw", "{iso}|{kw}"),
        ("time, load_kw", '{iso}, "{kw}"'),
        ("time,load_kw,", "{iso},{kw},"),
        ("time,load_kw", "{iso},{kw},"),
        ("time,load_kw", "{t:%m/%d/%Y, %I:%M:%S %p},{kw}"),
        ("x,load_kw", "{excel},{kw}"),
        ("<b>time</b>,Quality Foods (kW)", "{iso},{kw}"),
        ("time,load", "{iso},{kw} kW {{ok}}"),
        (
            "time,kW,note",
            lambda t, kw: f"{t},{kw},{['bad day', '12'][t.hour] if t.hour < 2 else ''}",
        ),
        ("load_kw,time", "{kw},{iso}"),
        ("date time load_kw", "{iso}   {kw}"),
        ("time load_kw", "{iso} {kw}"),
        ("time              load_kw", "{iso}  {kw}"),
        (",time,load_kw", "{n},{iso},{kw}"),
        ("No.,Time,Load (kW),Note", "{n},{iso},{kw},a;b"),
        ("sep=;\ntime;load_kw", "{iso};{de}"),
        ("Zeit;Last, gesamt (kW)", "{iso};{de}"),
        ("time,load_kw", '"{iso},{kw}"'),
        ("Engine room\n\ntime,load_kw", "{iso},{kw}"),
        ("Engine room,\n,\ntime,load_kw\n,", "{iso},{kw}"),
        ("# made 2023-06-14 09:00\n# rows: 24\ntime,load_kw", "{iso},{kw}"),
        ("Site,North\nExported,2023-06-14 09:00\nInterval,60\ntime,load_kw", "{iso},{kw}"),
        ("From,2023-06-01\nTo,2023-06-14\nMade,2023-06-15\nload_kw,time", "{kw},{iso}"),
        ("2023-06-14 09:00,Report\ntime,load_kw", "{iso},{kw}"),
        ("Rated,5 MW\ntime,load_kw", "{iso},{kw}"),
        ("time,load\n,kW", "{iso},{kw}"),
        ("time,load\nyyyy-mm-dd hh:mm,[kW]", "{iso},{kw}"),
        (",Engine room\ntime,load_kw", "{iso},{kw}"),
        ('time,"Load\n(kW)"', "{iso},{kw}"),
        ("time,load_kw\n----,-------", "{iso},{kw}"),
        (
            '"TOA5","CR1000"\n"TIMESTAMP","RECORD","Load"\n"TS","RN","kW"\n"","","Avg"',
            "{iso},{n},{kw}",
        ),
        (None, "{iso},{kw} kW"),
        (None, "{unix},{kw}kW"),
        ("Engine room", "{iso};{de} kW"),
        (None, "{iso},{kw},kW"),
        (None, "{t:%m/%d/%y %H:%M},Load.Trend,Reliable,{kw} kW"),
        ("time,value,unit", "{iso},{kw},kW"),
        ("time,load_kw,mode", lambda t, kw: f"{t},{kw},{'day' if t.hour % 2 else 'night'}"),
        ("time,Value (kW),Source", lambda t, kw: f"{t},{kw},{'a' if t.hour % 2 else 'b'}"),
        ("Timestamp,Trend Flags,Status,Value (kW)", "{iso},{{ }},{{ok}},{kw}"),
        (";Date,Time,Millitm,Marker,Load_kW,Sts_00", "{t:%m/%d/%Y,%H:%M:%S},{n}, ,{kw},U"),
    ],
)
def test_layouts(read, header, row):
    assert_the_day(read(day(header, row)))


@pytest.mark.parametrize(
    "footer", ["Total,87612", ",87612", "End of report", ",\n,\n\x1a", "\0\0\0"]
)
def test_a_footer_is_no_sample(read, footer):
    assert_the_day(read([*PLAIN, footer]))


def test_a_stray_byte_does_not_change_the_encoding(read):
    content = "\n".join(day("time,tag,value", "{iso},Kälte_kW,{kw}")).encode() + b"\n\xff"
    assert_the_day(read(content, "Kälte_kW"))


def test_joined_files_are_one_history(read):
    history = read([*PLAIN[:15], "\ufeff" + PLAIN[0], *PLAIN[10:]])
    assert_the_day(history)
    assert "merged 5 rows" in said(history)


def test_a_broken_first_row_is_reported_and_is_no_header(read):
    history = read([PLAIN[0], "########,1", *PLAIN[1:]])
    assert_the_day(history)
    assert '"load_kw"' in said(history)
    assert "1 line" in said(history)


def test_lines_are_counted_as_an_editor_does(read):
    history = read(['time,"load\nkW"', "", *PLAIN[1:3], "soon,1", *PLAIN[3:]])
    assert '"soon" in line 6' in said(history)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (day("time,load_kw", "{iso},{de}"), "line 2 has 3 cells"),
        ([*PLAIN[:5], '2023-06-13 04:00,"1', *PLAIN[6:]], "line 6, a quote is never closed"),
        ([*PLAIN, "time,suction_kw", "2023-06-14 00:00,3"], "several columns"),
        (day("time,load_kw", "{iso},"), "no column of numbers"),
        (day("n,load_kw", "{n},{kw}"), "no column has dates"),
        (PLAIN[:2], "fewer than two"),
        (PLAIN[:1], "no table"),
    ],
)
def test_a_broken_table_is_refused(refusal, lines, words):
    assert words in refusal(lines)


def test_flags_settle_the_separator_and_the_encoding(read):
    content = "\n".join(day("time~Kälte_kW", "{iso}~{kw}")).encode("mac_roman")
    assert "Kälte" in said(read(content, separator="~", encoding="mac_roman"))


@pytest.mark.parametrize(
    "hint",
    [
        {"separator": ";;"},
        {"encoding": "hex"},
        {"encoding": "klingon"},
        {"timezone": "Mars/Base"},
        {"unit": "psig"},
        {"scale": 0},
        {"hold": "5"},
        {"time_column": "when"},
        {"tag_column": "which"},
    ],
)
def test_a_bad_flag_is_named(refusal, hint):
    assert f"--{next(iter(hint))}".replace("_", "-") in refusal(PLAIN, **hint)
