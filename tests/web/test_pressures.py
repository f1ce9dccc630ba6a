import pytest

from coldshift.control.model.plant import Model
from coldshift.control.policies.floating.suction import IS_BEHIND, Lift
from coldshift.service.report import events_between
from coldshift.service.status.fields import record, status_of
from coldshift.web.metrics import exposition
from coldshift.web.news_board import Board
from support.made_up.plants import floating_plant
from support.rigs.journal import open_journal
from support.rigs.room_reports import room_report
from support.rigs.surface import output
from tests.web.test_page import AMERICAN, shown

PLANT = floating_plant()
ROOM = PLANT.rooms[1].name
PSIG_33, PSIG_120 = 328.85, 928.7  # ammonia condenses at 22.5 degC at the second


def report_of(why=IS_BEHIND, wet_bulb_c=14.5):
    report = room_report(PLANT, wet_bulb_c=wet_bulb_c, discharge_kpa=PSIG_120)
    floated = PLANT.suction.model_copy(update={"stated_target_kpa": PSIG_33})
    return report._replace(
        state=report.state._replace(floated=floated, lift=Lift(why=why, neediest=1)),
        decision=report.decision._replace(head_kpa=PSIG_120),
    )


def status(report):
    return status_of(PLANT, Model(PLANT), "live", report) | {"saving": None, "units": AMERICAN}


def test_both_pressures_and_their_reasons_are_shown_everywhere(tmp_path):
    now, board = status(report_of()), Board()
    board.post(now, [])
    with open_journal(tmp_path) as journal:
        record(journal, now, [])
    for text in (shown(now)["figures"], output("status", tmp_path)):
        for part in ("33.0 psig", f"{ROOM} does not keep up", "120.0 psig: it follows the wet"):
            assert part in text
    assert f'coldshift_neediest_room{{room="{ROOM}"}} 1.0' in exposition(board.look()).decode()
    assert "head_setpoint" in output("export", tmp_path)


@pytest.mark.parametrize(("wet_bulb_c", "word"), [(None, "safe"), (5, "falls"), (20, "rises")])
def test_the_heads_reason_follows_the_weather(wet_bulb_c, word):
    assert word in status(report_of(wet_bulb_c=wet_bulb_c))["floating_head"]["reason"]


def test_a_quick_fall_is_one_event_that_names_the_room():
    rising, falling = report_of(Lift().why), report_of()
    (event,) = events_between(Model(PLANT), rising, falling)
    assert event.text == f"suction target falls: {ROOM} does not keep up"
    assert not list(events_between(Model(PLANT), falling, falling))
