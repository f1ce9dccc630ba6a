"""Numbers, units, tags and quality."""

import numpy as np
import pytest

from coldshift.readers.log import read_log
from coldshift.readers.request import Wanted
from coldshift_config.errors import InputError
from coldshift_config.units import Kind
from tests.readers.day import LOADS_KW, assert_the_day, day, said

TON_KW = 3.5168528


def minutes(*cells, header="kW", separator=";"):
    rows = (f"2023-06-13 {at // 60:02}:{at % 60:02}{separator}{x}" for at, x in enumerate(cells))
    return [f"time{separator}{header}", *rows]


@pytest.mark.parametrize(
    "cell",
    [
        "2500.5", "2500,5", "2,500.5", "2.500,5", "2 500,5", "2\u202f500,50", "2'500.5", "+2500.5",
        "2.5005E+03", "2,5005e3", "２５００.５", "'2500.5", "2500.5 kW", "2.5005 MW", "2500500W",
    ],
)  # fmt: skip
def test_numbers(read, cell):
    assert read(minutes(cell, cell)).load_kw == pytest.approx([2500.5, 2500.5])


@pytest.mark.parametrize(
    ("cells", "separator", "first_kw"),
    [
        (["2.500", "2.600,5"], ";", 2500),
        (["2.500", "2.6"], ";", 2.5),
        (["2.500", "950"], ";", 2500),
        (["2,500", "2,600"], ";", 2.5),
        (["2.500", "0.600"], ";", 2.5),
        (["2.500", "2.600"], ",", 2.5),
        (["2,500", "1,002,600"], "\t", 2500),
    ],
)
def test_the_column_settles_its_decimal_mark(read, cells, separator, first_kw):
    assert read(minutes(*cells, separator=separator)).load_kw[0] == first_kw


def test_another_column_settles_it(read):
    assert read(minutes("2.500;1,5", "2.600;1,5", header="kW;x"), "kW").load_kw[0] == 2500


def test_thousands_in_quotes_are_read_with_a_warning(read):
    history = read(minutes('"2,500"', "950", separator=","))
    assert history.load_kw.tolist() == [2500, 950]
    assert "--decimal comma" in said(history)


@pytest.mark.parametrize(("cell", "separator"), [("2.500", ";"), ("2,500", "\t")])
def test_an_open_mark_needs_the_flag(read, refusal, cell, separator):
    lines = minutes(cell, cell, separator=separator)
    assert f'"{cell}" in line 2 could be' in refusal(lines)
    assert {read(lines, decimal=mark).load_kw[0] for mark in ("point", "comma")} == {2.5, 2500}


def test_both_marks_in_one_column_are_refused(refusal):
    assert "--decimal" in refusal(minutes("2.5", "2,5"))


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("Load [MW]", 1000),
        ("load_mw", 1000),
        ("LoadKW", 1),
        ("kWh meter, cooling (kWth)", 1),
        ("Cooling kW avg", 1),
        ("Chiller 500 ton load kW", 1),
        ("Tons", TON_KW),
        ("Load (tons of refrigeration)", TON_KW),
        ("CHW_Tons", TON_KW),
        ("load_gj_per_h", 1000 / 3.6),
        ("Load, GJ/h", 1000 / 3.6),
        ("Load (kBtu/hr)", TON_KW / 12),
        ("Load MMBtu/h", TON_KW / 0.012),
    ],
)
def test_the_header_gives_the_unit(read, header, factor):
    assert read(minutes(2, 2, header=header), scale=3).load_kw[0] == pytest.approx(6 * factor)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("load", "names no unit"),
        ("kW per ton", "does not fit"),
    ],
)
def test_any_other_header_needs_the_flag(read, refusal, header, words):
    lines = minutes(2, 2, header=header)
    assert words in refusal(lines)
    assert "--unit" in refusal(lines)
    assert read(lines, unit="MW").load_kw[0] == 2000


def test_the_flag_must_not_contradict_the_file(read, refusal):
    assert "is in kW, but --unit says TR" in refusal(minutes(2, 2), unit="TR")
    assert read(minutes(2, 2, header="Chiller_W"), unit="kW").load_kw[0] == 2
    assert "warning: the W in" in said(read(minutes(2, 2, header="Chiller_W")))


def test_words_and_blanks_are_missing_and_negatives_zero(read):
    cells = [5, "", "Bad", "NaN", "inf", "#N/A", "I/O Timeout", "1e999", "3.4E+38", -4, "(2)", 6]
    history = read(minutes(*cells))
    assert history.load_kw.tolist() == [5, 0, 0, 6]
    assert '8 values with no number (blank, "Bad", "NaN"' in said(history)
    assert "2 negative values" in said(history)


def test_a_long_bad_beginning_hides_no_column(read):
    assert read(minutes(*["Bad"] * 1200, 5, 5)).load_kw.tolist() == [5, 5]


def test_only_what_is_over_ten_times_the_99th_percentile_is_a_spike(read):
    history = read(minutes(*[0] * 900, *[100] * 400, 1000, 1001, 100))
    assert history.load_kw.tolist() == [0] * 900 + [100] * 400 + [1000, 100]
    assert "line 1303" in said(history)


def test_a_file_too_short_to_show_a_spike_keeps_it_with_a_warning(read):
    history = read(minutes(100, 100, 99999))
    assert (history.load_kw[2], "warning" in said(history)) == (99999, True)


def test_several_columns_need_a_name(read, refusal):
    lines = day("time,Load (kW),power_kw", "{iso},{kw},1")
    assert '--column one of: "Load (kW)", "power_kw"' in refusal(lines)
    assert 'no column "powr_kw". Give --column one of: "power_kw"' in refusal(lines, "powr_kw")
    for name in ("Load (kW)", "load_kw", "load", "2"):
        assert_the_day(read(lines, name))


def test_columns_of_one_name_go_by_the_row_above(read, refusal):
    lines = day(",North,South\ntime,kW,kW", "{iso},1,{kw}")
    assert '"North", "South"' in refusal(lines, "kW")
    assert_the_day(read(lines, "South"))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("DateTime,TagName,Value,Quality", "{iso},Load_kW,{kw},192\n{iso},Suction,31.5,0"),
        (
            "tagpath,value,t_stamp",
            "[default]Room/Load_kW,{kw},{unix}000\n[default]Room/P,1,{unix}000",
        ),
        ("Tag,Time,Value,Units", "Load_kW,{iso},{kw},kW\nPump,{iso},On,\nP,{iso},3,psig"),
        ("Zeit;Kanal;Messung", "{iso};Load_kW;{de}\n{iso};Druck;2,1"),
        ("Zeit;Tag;Wert", "{t:%Y-%m-%d %H:30};P;2,1\n{iso};Load_kW;{de}"),
        (
            "VarName;TimeString;VarValue;Validity;Time_ms",
            "Load_kW;{iso};{de};1;45090000000\nP;{iso};2;1;45090000000",
        ),
        (
            "DateTime,TagName,Value,vValue,Quality,OPCQuality",
            "{iso},Load_kW,{kw},{kw},0,192\n{iso},P,1,1,0,192",
        ),
        (None, "{iso},Load_kW,{kw},Good\n{iso},P,1,Bad"),
    ],
)
def test_a_row_per_tag(read, refusal, header, row):
    assert_the_day(read(day(header, row), "Load_kW"))
    assert "several tags. Give --column" in refusal(day(header, row))


def test_a_tag_with_several_columns(read, refusal):
    lines = day("time,unit,cooling_kw,power_kw", "{iso},C1,{kw},1\n{iso},C2,5,1")
    assert '"C1/cooling_kw", "C2/cooling_kw"' in refusal(lines, "cooling_kw")
    assert_the_day(read(lines, "C1/cooling_kw"))


def test_tags_that_are_numbers_need_their_column_named(read, refusal):
    lines = day("time,chiller,load_kw", "{iso},1,{kw}\n{iso},2,5")
    assert "--tag-column" in refusal(lines, "load_kw")
    assert_the_day(read(lines, "1", tag_column="chiller"))
    assert_the_day(read(day("time,TagIndex,Val", "{iso},2,{kw}\n{iso},3,5"), "2", unit="kW"))


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Quality", "192", "0"),
        ("Quality", "216", "64"),
        ("OPC Quality", "0xC0", "0x18"),
        ("Qualität", "192.0", "24.0"),
        ("Quality", "0", "2147483648"),
        ("Quality", "100", "0"),
        ("Quality", "Good", "Bad_NotConnected"),
        ("Load Quality", "Good", "Uncertain"),
        ("Status", "{ok}", "{down,stale}"),
        ("Status", "No Fault", "Comm Fail"),
        ("Status", "Pull down", "Down"),
        ("Quality", "192", "500"),
        ("Reliability", "Reliable", "Unreliable"),
        ("Questionable", "False", "True"),
        ("", "Good", "Bad"),
    ],
)
def test_bad_quality_counts_as_missing(read, header, good, bad):
    history = read(minutes(f"1;{good}", f"2;{bad}", f"3;{good}", header=f"Load kW;{header}"))
    assert history.load_kw.tolist() == [1, 3]
    assert f'"{bad}"' in said(history)


@pytest.mark.parametrize("header", ["C2 Status", "Code", "Air Quality"])
def test_a_code_is_quality_only_in_a_column_of_that_name(read, header):
    lines = minutes("1;192", "2;0", header=f"kW;{header}")
    assert read(lines, "kW").load_kw.tolist() == [1, 2]


@pytest.mark.parametrize(
    "header", ["a_kw;Quality;b_kw;Quality", "a_kw;a_kw.Quality;b_kw;b_kw.Quality"]
)
def test_each_column_has_its_own_quality(read, header):
    lines = minutes("1;0;1;192", "2;192;2;0", "3;192;3;192", header=header)
    assert [read(lines, name).load_kw.tolist() for name in ("a_kw", "b_kw")] == [[2, 3], [1, 3]]


def test_codes_of_no_known_system_need_the_flag(read, refusal):
    lines = minutes("1;0", "2;1", "3;0", header="kW;Quality")
    assert "--good-quality 0" in refusal(lines)
    assert read(lines, good_quality="0").load_kw.tolist() == [1, 3]


def test_a_plain_number_keeps_negatives_spikes_and_blanks(saved):
    path = saved(minutes(*["$0.03"] * 300, -0.01, "", 9, header="price"))
    prices = read_log(path, {"price": Wanted(None, None, "--prices")}).values["price"]
    np.testing.assert_equal(prices[-4:], [0.03, -0.01, np.nan, 9])


def test_tags_with_times_of_their_own_hold_side_by_side(saved):
    rows = ["00:00,Room_degF,32", "00:01,kW,5", "00:02,Room_degF,-4", "00:03,kW,Bad"]
    path = saved(["time,tag,value", *(f"2023-06-13 {row}" for row in rows)])
    wanted = {"c": Wanted("Room_degF", Kind.TEMPERATURE, "-c"), "q": Wanted("kW", Kind.POWER, "-q")}
    values = read_log(path, wanted).values
    assert values["c"] == pytest.approx([0, 0, -20, -20], abs=1e-9)
    np.testing.assert_equal(values["q"], [np.nan, 5, 5, np.nan])


MACHINE = {
    "cooling": Wanted("cooling_kw", Kind.POWER, "--cooling"),
    "power": Wanted("power", Kind.POWER, "--power", usual_unit="kW", unit_flag=None),
}


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("cooling_kw,power", "{kw},{n}"),
        ("Made by hand\ncooling_kw;power", "{de};{n}"),
        ("time,cooling_kw,power", "06/07/2023 {t:%H:%M},{kw},{n}"),
        ("date,cooling_kw,power", "2023-06-13,{kw},{n}"),
    ],
)
def test_a_log_that_needs_no_time_is_read_in_the_files_order(saved, header, row):
    log = read_log(saved(day(header, row)), MACHINE, needs_time=False)
    assert (log.times_s, log.values["cooling"].tolist()) == (None, LOADS_KW)
    assert log.values["power"].tolist() == list(range(24))


@pytest.mark.parametrize("header", ["Load (%)", "C1 Slide %", "C1 Motor Amps"])
def test_a_slide_or_a_current_is_no_load(read, refusal, header):
    lines = minutes(2, 2, header=header)
    assert "[compressor.columns]" in refusal(lines)
    assert "--unit" not in refusal(lines)
    history = read(lines, unit="kW")
    assert history.load_kw.tolist() == [2, 2]
    assert any(x.startswith("warning") and "[compressor.columns]" in x for x in history.notes)


def test_amperes_are_not_taken_for_the_usual_unit(saved):
    with pytest.raises(InputError, match="is not a power"):
        read_log(saved(day("cooling_kw,power (A)", "{kw},1")), MACHINE, needs_time=False)
