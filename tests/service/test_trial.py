"""The real agent takes turns with the simulator's sequencer."""

from collections import Counter

import pytest

from coldshift.control.model.turns import schedule_of
from coldshift.service.report import Mode
from coldshift.service.status.fields import record, status_of
from coldshift_config.errors import InputError
from support.made_up.plants import make_plant, plant_tables, room_tables
from support.rigs.journal import open_journal
from support.rigs.site import PACES, Site
from support.rigs.surface import output
from tests.web.test_page import shown

DAY = 86400


@pytest.mark.parametrize("days", [1, 2, 7])
def test_turns_are_paired_by_lot_and_even_out_by_weekday(days):
    schedule = schedule_of(make_plant(trial={"block": f"{days} d"}))
    ours = [schedule.turn(schedule.origin_utc_s + DAY * day).agents for day in range(560)]
    assert Counter(day % 7 for day in range(56) if ours[day]) == dict.fromkeys(range(7), 4)
    firsts, seconds = ours[:: 2 * days], ours[days :: 2 * days]
    assert firsts == [not each for each in seconds]
    assert len(set(zip(firsts, firsts[1:], firsts[2:], strict=False))) >= 6


def test_a_block_needs_a_length():
    with pytest.raises(InputError, match=r"block.*from 1 s"):
        make_plant(trial={"block": "0 s"})


async def test_blocks_of_seconds_are_kept_across_a_restart_shown_and_measured(tmp_path):
    site = Site(3500, trial={"block": "20 s"}, **PACES["quick"])
    schedule = site.agent.model.schedule
    with open_journal(tmp_path) as journal:
        for count in range(1100):
            if count == 450:
                site.restart()
            await site.cycle()
            report = site.agent.report
            status = status_of(site.plant, site.agent.model, "live", report)
            record(journal, status, [])
            now_s = report.snapshot.utc_s
            if not schedule.turn(now_s).agents:
                assert (report.mode, site.held, site.alarms) == (Mode.STANDBY, False, set())
                theirs = status | {"saving": None, "tariff": None, "plan": None}
            elif 8 < now_s % 20 < 19.9 and not 450 <= count < 500:
                assert site.held, report.why
    assert not site.raised
    assert "A trial is on" in shown(theirs)["control"]
    assert "the sequencer's turn until" in shown(theirs)["control"]
    assert "A trial is on: it is" in output("status", tmp_path)
    text = output("savings", tmp_path)
    assert "at 90% confidence" in text
    assert "Blocks of 20 s" in text
    assert "Fans are not in the measured power" in text


@pytest.mark.parametrize("tables", [room_tables, plant_tables])
async def test_stored_cooling_runs_down_before_the_hand_over(tables):
    control = {"policy": "shift", "period": "30 s"}
    site = Site(3500, tables(control=control, trial={"block": "8 h"}))
    schedule = site.agent.model.schedule
    site.clock._start_utc_s = next(
        turn.until_utc_s - 4 * 3600
        for turn in map(schedule.turn, range(0, 3 * DAY, 3600))
        if turn.agents
    )

    def asks():
        return status_of(site.plant, site.agent.model, "live", site.agent.report)["precool"]

    await site.take_over()
    await site.until(asks, "2 h")
    await site.run(3.5 * 3600 - site.sim.time_s)
    while site.sim.time_s < 4 * 3600:
        assert site.held
        assert not asks()
        await site.cycle()
    await site.hand_back("1 min")
    assert not site.raised
    assert site.agent.report.state.memory.verdicts.until_s < DAY
