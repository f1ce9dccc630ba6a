"""Energy, totals, factors, signs and marks of quality."""

import re
import shlex
import tracemalloc
from datetime import UTC, datetime, timedelta

import pytest
from openpyxl import Workbook

from coldshift.readers.hints import Hints
from coldshift.readers.log import read_history, read_log
from coldshift.readers.request import Wanted
from coldshift_config.units import Kind
from tests.readers.day import said

TON_KW = 3.516853
START = datetime.fromisoformat("2023-06-13")


def quarters(header, *cells):
    """A cell of None leaves its row out."""
    rows = ((START + timedelta(minutes=15 * at), cell) for at, cell in enumerate(cells))
    return [f"time,{header}", *(f"{t},{cell}" for t, cell in rows if cell is not None)]


def advised(message):
    """The flags that a message spells out, as hints."""
    flags = re.findall(r'--([a-z-]+) ("[^"]*"|\S*[^\s.])', message)
    hints = {flag.replace("-", "_"): shlex.split(value)[0] for flag, value in flags}
    return hints | ({"scale": float(hints["scale"])} if "scale" in hints else {})


def fitted(path, cooling, power):
    wanted = {
        "cooling": Wanted(cooling, Kind.POWER, "--cooling"),
        "power": Wanted(power, Kind.POWER, "--power", usual_unit="kW", unit_flag=None),
    }
    return read_log(path, wanted, needs_time=False).values


@pytest.mark.parametrize(
    ("header", "kw"),
    [
        ("Cooling (kWh)", 4),
        ("load_mwh", 4000),
        ("Load (ton-hours)", 4 * TON_KW),
        ("Chiller 500 Ton-hours", 4 * TON_KW),
        ("Cooling Energy [J](TimeStep)", 1 / 900_000),
        ("CW_GJ", 1e6 / 900),
        ("Load (1000 Btu/h)", TON_KW / 12),
        ("Load (Btu/h x 1000)", TON_KW / 12),
        ("Load x1000 (Btu/hr)", TON_KW / 12),
        ("Load (thousand Btu/h)", TON_KW / 12),
        ("Load (10^6 Btu/h)", 1000 * TON_KW / 12),
        ("Load (10³ kcal/h)", 1.163),
        ("Load (000s Btu/h)", TON_KW / 12),
        ("Load (0.1 kW)", 0.1),
        ("Load (kW/10)", 0.1),
        ("Load (1000 kWh)", 4000),
        ("Chiller 2 kW", 1),
        ("RTU-100 kW", 1),
        ("Load kW (500 TR)", 1),
        ("Load kW (1000 TR)", 1),
        ("kW of the 500TR chiller", 1),
    ],
)
def test_what_a_header_says_of_the_unit(read, header, kw):
    assert read(quarters(header, 3, 5, 4)).load_kw == pytest.approx([3 * kw, 5 * kw, 4 * kw], 1e-5)


def test_a_factor_in_a_row_or_a_column_of_units(read):
    above = quarters("Q\n,1000 Btu/h", 12, 24)
    beside = quarters("Q,Unit", "12,1000 Btu/h", "24,1000 Btu/h")
    for lines in (above, beside):
        assert read(lines).load_kw == pytest.approx([TON_KW, 2 * TON_KW])


def test_energy_before_a_gap_is_that_of_one_interval(read):
    assert read(quarters("kWh", 3, 5, 4, None, None, 2, 6)).load_kw.tolist() == [12, 20, 16, 8, 24]
    assert read(quarters("value", 3, 5, 4), unit="kWh").load_kw.tolist() == [12, 20, 16]


def test_spans_give_each_rows_own_length(read):
    spans = [("00", "06", 60), ("06", "07", 20), ("07", "19", 120), ("20", "21", 5)]
    rows = [f"2023-06-13 {a}:00 to 2023-06-13 {b}:00,{kwh}" for a, b, kwh in spans]
    assert read(["span,kWh", *rows]).load_kw.tolist() == [10, 20, 10, 5]


def test_a_flag_that_calls_energy_a_power_holds_and_is_doubted_if_it_cannot_be_right(read):
    lines = quarters("kWh", 3, 5, 4)
    history = read(lines, unit="kW", scale=4)
    assert (history.load_kw.tolist(), "warning" in said(history)) == ([12, 20, 16], False)
    assert "energy of each 15 min, in kWh, but is read as kW" in said(read(lines, unit="kW"))


def test_a_total_is_differenced_across_gaps_silences_and_resets(read):
    lines = quarters("kWh", 900, 910, 920, None, 940, 0, 960, 970, 980, 5, 15, 25, 35)
    assert set(read(lines).load_kw) == {40}
    assert "only rises" in said(read(lines, unit="kW", scale=4))


def test_energy_that_happens_to_rise_is_read_by_following_the_warning(read):
    lines = quarters("kWh", 1, 2, 3, 4, 5, 6)
    assert read(lines, **advised(said(read(lines)))).load_kw.tolist() == [4, 8, 12, 16, 20, 24]


def test_a_fit_takes_power_from_energy_and_no_unit_from_a_size(saved):
    values = fitted(saved(quarters("Load (kW),Use (kWh)", "900,50", "800,45")), "2", "3")
    assert (values["cooling"].tolist(), values["power"].tolist()) == ([900, 800], [200, 180])
    sized = quarters("CH-2 350 Ton Load,CH-2 350 Ton Power", "100,150", "200,190")
    values = fitted(saved(sized), "2", "3")
    assert (values["cooling"][0], values["power"][0]) == pytest.approx((100 * TON_KW, 150))


def test_negative_cooling_is_read_by_following_the_refusal(read, refusal):
    lines = quarters("kW", -300, -9999, -500, 2, -400)
    assert read(lines, **advised(refusal(lines))).load_kw.tolist() == [300, 500, 0, 400]
    assert advised(refusal(quarters("kW", 3, 4), scale=-2)) == {"scale": 2}


@pytest.mark.parametrize("mark", [-9999, "-9999.0", -999, -99999, -32768])
def test_a_mark_for_no_value(read, mark):
    assert read(quarters("kW", 3, mark, 4)).load_kw.tolist() == [3, 4]


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Validity", 1, 0),
        ("IsValid", "True", "False"),
        ("Valid", "Y", "N"),
        ("IsBad", 0, 1),
        ("Quality", "No Fault", "No Value"),
        ("Quality", "Valid", "Not Valid"),
        ("dataintegrity", 192, 0),
        ("StatusCode", "0x00000000", "0x80050000"),
        ("StatusCode", 0, -2147155968),
        ("Status", 0, 0x40900000),
        ("Status", 192, 24),
    ],
)
def test_known_marks_of_quality(read, header, good, bad):
    history = read(quarters(f"kW,{header}", f"3,{good}", f"0,{bad}", f"4,{good}"))
    assert history.load_kw.tolist() == [3, 4]


@pytest.mark.parametrize(("good", "bad"), [("A", "E"), ("", "?"), (3, 7), ("in use", "held")])
def test_unknown_marks_get_a_question_whose_advice_works(read, refusal, good, bad):
    cells = f"3,{good}", f"0,{bad}", f"4,{good}"
    lines = quarters("kW,Quality", *cells)
    assert read(lines, **advised(refusal(lines))).load_kw.tolist() == [3, 4]
    lines = quarters("kW,Flag", *cells)
    assert read(lines, **advised(said(read(lines)))).load_kw.tolist() == [3, 4]


def test_blocks_with_headers_of_their_own(read, refusal):
    lines = []
    for date in range(13, 25):
        for way, kwh in (("Delivered", 1200), ("Received", 12)):
            lines += ["", f"Data for June {date}", f"{way} period,Usage {way} (kWh),Quality"]
            lines += [f"2023-06-{date} {hour}:00,{kwh}," for hour in ("00", "12")]
    assert '"Usage Delivered (kWh)", "Usage Received (kWh)"' in refusal(lines)
    assert read(lines, "Usage Delivered").load_kw.tolist() == [100] * 24
    assert read(lines, "Usage Received").load_kw.tolist() == [1] * 24


def workbook(tmp_path, rows, merged=()):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path := tmp_path / "book.xlsx")
    return path


def test_a_merged_cell_names_the_columns_below_it(tmp_path):
    header = [["Time", "C1", None, "C2"], [None, *["Load (kW)", "Power (kW)"] * 2]]
    rows = [[START + timedelta(hours=at), 1, 2, 3, 4] for at in range(3)]
    path = workbook(tmp_path, header + rows, ["A1:A2", "B1:C1", "D1:E1"])
    values = fitted(path, "C2 Load (kW)", "C2 Power (kW)")
    assert (values["cooling"][0], values["power"][0]) == (3, 4)


@pytest.mark.parametrize("days", [6, 3])
def test_days_and_months_that_a_spreadsheet_swapped(tmp_path, days):
    times = [START.replace(month=3, day=10) + timedelta(hours=12 * at) for at in range(2 * days)]
    cells = [t.replace(month=t.day, day=3) if t.day < 13 else f"{t:%d/%m/%Y %H:%M}" for t in times]
    path = workbook(tmp_path, [["time", "kW"], *([cell, 5] for cell in cells)])
    warning = next(note for note in read_history(path).notes if "swapped day and month" in note)
    history = read_history(path, None, Hints(**advised(warning)))
    assert history.times_s.tolist() == [t.replace(tzinfo=UTC).timestamp() for t in times]


def test_one_endless_line_is_refused_before_it_is_split(refusal):
    line = b"1,2," * 5_000_000
    tracemalloc.start()
    message = refusal(line)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert ("has a line of more than" in message, peak < 2 * len(line)) == (True, True)
