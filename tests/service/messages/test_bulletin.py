from typing import get_args

from coldshift.control.model.reasons import Alarm, AlarmKind
from coldshift.service.messages.bulletin import Bulletin
from coldshift.service.messages.runbook import RUNBOOK

LINK, OUT = Alarm("link", "is lost", "plc"), Alarm("handed_back", "the agent is out")


def told(alarms_at, minutes, after_min=5):
    bulletin = Bulletin()
    news = {m: bulletin.news("Dock", alarms_at(m), m * 60, after_min * 60) for m in range(minutes)}
    return {minute: message for minute, message in news.items() if message}


def titles(*arguments, **options):
    return {minute: message.title for minute, message in told(*arguments, **options).items()}


def test_every_kind_of_alarm_has_an_entry_in_the_runbook():
    assert set(RUNBOOK) == set(get_args(AlarmKind))


def test_alarms_of_one_cause_share_a_message_and_an_all_clear():
    news = told(lambda m: [LINK] * (m < 30) + [OUT] * (1 <= m < 30), 120)
    assert {m: each.title for m, each in news.items()} == {
        5: "Dock: 2 alarms",
        34: "Dock: all clear",
    }
    assert "plc is lost" in news[5].body
    assert f"What to do: {RUNBOOK['link'].remedy}".replace("`", "") in news[5].body
    assert "Cleared: the agent is out" in news[34].body


def test_it_is_not_all_clear_while_one_stands():
    news = titles(lambda m: [LINK] + [OUT] * (m < 10), 60)
    assert news == {5: "Dock: 2 alarms", 14: "Dock: 1 alarm"}


def test_nobody_is_told_of_a_short_alarm_or_a_passing_note():
    assert told(lambda m: [LINK] * (m % 30 < 4) + [Alarm("unmet", "waits")], 120) == {}


def test_an_alarm_that_flaps_is_told_once():
    assert list(told(lambda m: [LINK] * (m % 4 < 3), 600)) == [9]


def test_slow_flapping_is_no_flood_even_with_no_delay():
    news = titles(lambda m: [LINK] * (m % 10 < 5 and m < 600), 700, after_min=0)
    assert news == {
        0: "Dock: 1 alarm",
        5: "Dock: all clear",
        10: "Dock: 1 alarm",
        654: "Dock: all clear",
    }
