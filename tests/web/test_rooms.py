import json
import re

from coldshift.control.model.reasons import Alarm
from coldshift.service.status.fields import record
from coldshift.web import page
from coldshift.web.journal_charts import JournalView
from coldshift.web.news_board import Board
from support.made_up.plants import make_room_plant
from support.rigs.journal import open_journal
from support.rigs.room_reports import room_status
from support.rigs.surface import output
from tests.web.sites import HOSTILE
from tests.web.test_page import AMERICAN, shown

COOLER = {"warm": "5 degC", "usual": "3 degC", "cold": "0 degC"}
NAMES = ["Well", "=Defrosts", "Lost", HOSTILE]
STATUS = room_status(
    make_room_plant(dict.fromkeys(NAMES, COOLER)),
    [2.5, 9, None, 10],
    stint="charge",
    lowered_k=1,
    defrosting=(False, True, False, False),
    alarms=(Alarm("too_warm", "stays above its warm limit", HOSTILE),),
) | {"units": AMERICAN}


def test_rooms_in_trouble_come_first_and_a_defrost_is_no_trouble():
    text = shown(STATUS)
    assert re.search("Too warm.*Lost.*Sensor failed.*Well.*=Defrosts", text["rooms"])
    assert "Well 36.5 °F 32.0 41.0 37.4 °F 35.6 °F Being cooled, so that C2" in text["rooms"]
    assert "2 need a look" in text["figures"]
    assert "Shifting cools the rooms, so that C2 can stop." in text["control"]


def test_a_rooms_name_stays_text():
    board = Board()
    board.post(STATUS, [])
    assert "<img" not in page.whole(board.look())
    assert "&lt;img" in page.parts(board.look())["sections"]["rooms"]


def test_each_room_is_in_the_charts_the_status_and_the_export(tmp_path):
    with open_journal(tmp_path) as journal:
        first = STATUS["machines"][0] | {"reason": "starts: the load is 2,000 TR"}
        record(journal, STATUS | {"machines": [first]}, [])
    charts = JournalView(tmp_path, "live").charts("hour", STATUS)["rooms"]
    assert [chart["title"] for chart in charts] == [HOSTILE, "Lost", "Well", "=Defrosts"]
    assert [line["values"][-1] for line in charts[2]["lines"]] == [35.6, 36.5]
    text = output("status", tmp_path)
    assert re.search(r"Well +36.50 degF +32.00 degF +41.00 degF .* is being cooled", text)
    assert "the load is 2,000 TR" in text
    assert "Shifting     cools the rooms" in text
    rooms = json.loads(output("status", tmp_path, "--json"))["rooms"]
    assert [room["name"] for room in rooms] == NAMES
    assert ",'=Defrosts.temperature_c," in output("export", tmp_path)
