import re

import pytest

from coldshift.service.journal import Journal
from coldshift.service.report import Event
from coldshift.service.status.fields import record
from coldshift.web import page
from coldshift.web.journal_charts import JournalView
from coldshift.web.news_board import Board
from coldshift.web.what_comes_next import coming
from coldshift.web.words import Words
from coldshift_config.schema.web import Web
from support.made_up.plants import make_plant
from support.rigs.estimated_loop import CountedRun
from tests.web.sites import START_UTC_S, page_alone

AMERICAN = {"power": "TR", "energy": "ton-hours", "temperature": "degF", "pressure": "psig"}


def shown(status, events=()):
    board = Board()
    board.post(status, events)
    sections = page.parts(board.look())["sections"].items()
    return {name: " ".join(re.sub("<[^>]*>", " ", html).split()) for name, html in sections}


def test_it_speaks_the_users_units_but_electricity_stays_in_kw(status):
    values = {"load_kw": 3516.85, "power_kw": 900, "temperature_c": -20, "suction_kpa": 308.17}
    start = Event("start", "C3", "C3 starts: the load is 2,000 TR")
    text = shown(status | values | {"units": AMERICAN}, [start])
    for expected in ("1,000 TR", "900 kW", "−4.0 °F", "30.0 psig", "Beyond its cold limit"):
        assert expected in text["figures"]
    assert "the load is 2,000 TR" in text["decisions"]


async def test_with_no_load_meter_the_cooling_is_in_the_curves_unit():
    plant = make_plant(
        {"C1": [["60 TR", 124], ["850 TR", 262]]},
        control={"policy": "fixed", "load_from": "slide"},
        store={"warm": "36 degF"},  # the point is in degC, and wins
        points={"load": None, "suction_pressure": None},
    )
    figures = shown(await CountedRun(plant, lambda _: 2000).run(0.01))["figures"]
    for expected in (" TR ", " ton-hours ", "warm 2.2 °C", "low 20.0 psig"):
        assert expected in figures


@pytest.mark.parametrize(
    ("key", "unit", "measure", "inside", "expected"),
    [
        ("power", "MW", "cooling", 3100, "3.100 MW"),
        ("pressure", "barg", "pressure", 301.325, "2.00 barg"),
        ("temperature", "K", "temperature", 0.05, "273.2 K"),
        ("temperature", "degC", "temperature", -0.01, "0.0 °C"),
    ],
)
def test_a_unit_gets_the_decimals_that_it_needs(status, key, unit, measure, inside, expected):
    words = Words(status | {"units": AMERICAN | {key: unit}})
    assert words.amount(inside, measure).split() == expected.split()


def test_a_zone_without_a_name_is_given_as_its_offset(status):
    text = shown(status | {"utc_s": START_UTC_S, "timezone": "Asia/Kathmandu"})
    assert "Fri 15 Jan 13:45:00 UTC+0545" in text["masthead"]


def test_what_comes_next_follows_from_the_order_the_timers_and_the_store(status):
    machines = [each | {"timer_s": 250 * (each["name"] == "C4")} for each in status["machines"]]
    store = {"precool": True, "stored_kwh": 500, "cooling_kw": 3000, "load_kw": 4000}
    assert coming(status | store | {"machines": machines}) == [
        "Stored cooling is drawn down. At this rate it would be used up in 30 min.",
        "If more cooling is needed, C4 starts, at the earliest in 4 min 10 s.",
        "If less is needed, C3 is the next to stop.",
    ]


@pytest.mark.parametrize("shadow", [False, True])
async def test_a_lost_link_shows_as_missing_and_never_as_zero(shadow):
    plant = make_plant(store=None, points={"temperature": None, "precool": None})
    counted = CountedRun(plant, shadow=shadow)
    assert "No alarms" in shown(await counted.run(0.01))["alarms"]
    counted.io.cut = True
    text = shown(await counted.run(0.02))
    assert "Waiting: no good reading" in text["control"]
    assert "Load — kW" in text["figures"]
    assert "Power — kW" in text["figures"]
    assert text["machines"].count("No reading") == 4
    assert "Lost" in text["links"]


async def test_a_trip_is_an_alarm_in_shadow_too():
    counted = CountedRun(make_plant(), shadow=True)
    await counted.run(0.01)
    counted.sim.trip("C1")
    assert "C1 has tripped" in shown(await counted.run(0.01))["alarms"]


def write_history(folder, status, kind, loads_kw):
    with Journal(folder, kind, 10**7, patience_s=30) as journal:
        for after_s, load_kw in loads_kw.items():
            events = [] if after_s else [Event("start", "C1", "C1 starts: long ago")]
            record(journal, status | {"utc_s": START_UTC_S + after_s, "load_kw": load_kw}, events)


def loads_of(charts):
    return charts["charts"][0]["lines"][1]["values"]


def test_charts_show_a_gap_as_a_gap_in_the_users_units_and_zone(tmp_path, status):
    times_s = [*range(0, 1200, 10), *range(2400, 3600, 10)]
    write_history(tmp_path, status, "live", dict.fromkeys(times_s, 3516.85))
    now = status | {"utc_s": START_UTC_S + 3590, "units": AMERICAN, "timezone": "Asia/Kathmandu"}
    history = JournalView(tmp_path, "live")
    hour, day, week = (history.charts(span, now) for span in ("hour", "day", "week"))
    assert loads_of(hour) == [1000] * 60 + [None] * 60 + [1000] * 60
    assert loads_of(day)[-13:] == [None] + [1000] * 4 + [None] * 4 + [1000] * 4
    assert hour["times"][0] == "Fri 13:45"
    assert hour["ticks"][0] == {"at": pytest.approx(5 / 60, abs=1e-3), "label": "13:50"}
    assert [tick["label"] for tick in week["ticks"]][-2:] == ["Thu 14", "Fri 15"]
    assert hour["lanes"][0]["shares"][59:61] == [100, None]


@pytest.mark.parametrize("period_s", [0.1, 7, 45, 100, 400])
def test_no_period_makes_a_gap_where_there_is_none(tmp_path, status, period_s):
    times_s = [n * max(period_s, 5) for n in range(int(7200 / max(period_s, 5)))]
    write_history(tmp_path, status, "live", dict.fromkeys(times_s, 100))
    now = status | {"utc_s": START_UTC_S + times_s[-1], "period_s": period_s}
    assert set(loads_of(JournalView(tmp_path, "live").charts("hour", now))) == {100}


@pytest.mark.parametrize(("kind", "remembers"), [("live", True), ("dry", False)])
def test_a_restart_keeps_the_past_except_in_a_dry_run(tmp_path, status, kind, remembers):
    write_history(tmp_path, status, kind, {0: 111})
    write_history(tmp_path, status, kind, {600: 222})
    with page_alone(tmp_path, Web(), kind) as (client, post):
        post(status | {"utc_s": START_UTC_S + 600}, [])
        loads_kw = loads_of(client.json("/page/history?span=hour"))
        assert 222 in loads_kw
        assert (111 in loads_kw) == ("long ago" in client.ask("/").text) == remembers
