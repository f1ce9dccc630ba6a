import io
import zipfile
from datetime import timedelta

import pytest
from openpyxl import Workbook

from tests.readers.day import LOADS_KW, TIMES, assert_the_day, german, said

WALL = [time.replace(tzinfo=None) for time in TIMES]
TABLE = [["Time", "Load (kW)"], *zip(WALL, LOADS_KW, strict=True)]


def workbook(**sheets):
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def repacked(content, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            part = change(old.read(name)) if "sheet1" in name else old.read(name)
            new.writestr(name, part, zipfile.ZIP_DEFLATED)
    return file.getvalue()


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (["Time", "kW"], lambda t, kw: [t, kw]),
        (["Time", "kW"], lambda t, kw: [t - timedelta(milliseconds=3), kw]),
        (["Time", "kW"], lambda t, kw: [45090 + t.hour / 24, kw]),
        (["Time", "kW"], lambda t, kw: [f"{t:%d.%m.%Y %H:%M}", german(kw) if t.hour % 2 else kw]),
        (["Date", "Time", "kW"], lambda t, kw: [t.date(), t.time(), kw]),
        ([None, "Time", "MW"], lambda t, kw: [None, t, kw / 1000]),
    ],
)
def test_cells_of_every_type(read, header, row):
    rows = [["Engine room"], [], header, *map(row, WALL, LOADS_KW), [], ["Total", 87612]]
    assert_the_day(read(workbook(Data=rows)))


def test_a_number_is_never_taken_for_thousands(read):
    rows = [["Time", "MW"], *((f"13.06.2023 {hour}:00", 2.125) for hour in range(3))]
    assert read(workbook(Data=rows)).load_kw.tolist() == [2125] * 3


def test_the_sheet_of_data_is_found(read):
    cover = [["Made", WALL[0]], ["Rows", 24], ["Mean", 3650.5]]
    history = read(workbook(Cover=cover, Empty=[], Data=TABLE))
    assert_the_day(history)
    assert 'sheet "Data"' in said(history)


def test_several_sheets_of_data_need_the_flag_or_the_columns_name(read, refusal):
    content = workbook(Power=[["Time", "Power (kW)"], *((t, 1) for t in WALL)], Load=TABLE)
    assert '--sheet one of: "Power", "Load"' in refusal(content)
    assert 'no sheet "May"' in refusal(content, sheet="May")
    assert_the_day(read(content, sheet="load"))
    assert_the_day(read(content, "Load (kW)"))


def test_a_wrong_size_in_the_sheet_loses_no_row(read):
    assert_the_day(read(repacked(workbook(Data=TABLE), lambda x: x.replace(b"A1:B25", b"A1:A1"))))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda sheet: sheet + b" " * 20_000_000, "unpacks to 20 MB"),
        (lambda sheet: sheet[:1500], "damaged"),
        (lambda sheet: sheet.replace(b'<row r="25"', b'<row r="999999999"'), "4,096 rows"),
        (lambda sheet: sheet.replace(b'r="B2"', b'r="XFD2"'), "5,000 columns"),
    ],
)
def test_a_damaged_or_swollen_workbook_is_refused(refusal, monkeypatch, change, words):
    monkeypatch.setattr("coldshift.readers.files.workbook._SHEET_ROWS", 4096)
    assert words in refusal(repacked(workbook(Data=TABLE), change))
