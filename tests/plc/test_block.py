"""Timelines of the shipped function block, with a watchdog of 60 s and an absence of 5 min."""

from math import inf, nan

import pytest

from support.peers.structured_text import Block

LONGEST_MS = 2**31 - 1


def of(owner, **fields):
    return {f"{owner}.{name}": value for name, value in fields.items()}


def beat(plc, ms=100):
    return plc.scan({"Link.Heartbeat": (plc["Link.Heartbeat"] + 1) % 65536}, ms)


def take_over(plc):
    assert beat(plc).scan({"Link.InControl": True})["Agent"]
    return plc


@pytest.fixture
def plc():
    block = Block().set({"Link.Enable": True})
    for n in (0, 31):
        block.set(of(f"Machine[{n}]", Mapped=True, Available=True))
    for n in (0, 63):
        block.set(of(f"Room[{n}]", Mapped=True, SwitchedOn=True, Own=-10, Usual=-10, Lowest=-16))
    head = {"HeadOwn": 150, "HeadFloor": 115, "DefrostFloor": 130, "HeadCeiling": 175}
    return block.scan(head | {"HeadOn": True}, first=True)


def test_the_watchdog_drops_everything_and_a_late_beat_revives_nothing(plc):
    plc.scan({"Link.Precool": True, "Link.Room[63]": -12, "Link.Head": 120})
    shown = ("Link.InControl", "Agent", "HoldSuction", "Room[63].Setpoint", "HeadSetpoint")
    beat(take_over(plc)).scan(ms=59_999)
    assert [plc[tag] for tag in shown] == [True, True, True, -12, 120]
    plc.scan(ms=1)
    assert [plc[tag] for tag in shown] == [False, False, False, -10, 150]
    beat(plc)
    assert [plc[tag] for tag in shown] == [False, False, False, -10, 150]
    take_over(plc)


def test_in_control_without_a_beat_is_cleared(plc):
    assert not plc.scan({"Link.InControl": True})["Agent"]
    assert not beat(plc)["Agent"]


def test_a_take_over_may_arrive_in_one_scan(plc):
    assert plc.scan({"Link.Heartbeat": 7, "Link.InControl": True})["Agent"]


def test_switching_off_and_on_needs_a_new_take_over(plc):
    assert not take_over(plc).scan({"Link.Enable": False})["Agent"]
    assert not beat(plc.set({"Link.Enable": True}))["Agent"]


@pytest.mark.parametrize("block_is_retentive", [True, False])
def test_what_outlasts_a_power_cut_starts_nothing(plc, block_is_retentive):
    plc = take_over(plc) if block_is_retentive else Block()
    kept = of("Link", Enable=True, Heartbeat=812, InControl=True, Precool=True, Alarm=True)
    kept |= of("Machine[0]", Mapped=True, Available=True, Run=True) | {"Link.Run[0]": True}
    beat(plc.scan(kept, first=block_is_retentive))
    shown = ("Agent", "HoldSuction", "Machine[0].Run", "AgentAlarm", "AbsentAlarm")
    assert not any(plc[tag] for tag in shown)


def test_commands_wait_untouched_for_in_control(plc):
    plc.set(of("Machine[31]", Run=True, Running=True, Slide=40))
    beat(plc.scan({"Link.Run[0]": True, "Link.Run[31]": True, "Link.Slide[31]": 41}))
    assert (plc["Machine[0].Run"], plc["Machine[31].Slide"]) == (False, 40)
    plc.scan({"Link.InControl": True})
    assert (plc["Machine[0].Run"], plc["Machine[31].Slide"]) == (True, 41)


def test_a_hand_back_keeps_a_start_and_a_stop_that_do_not_show_yet(plc):
    plc.set(of("Machine[31]", Run=True, Running=True) | {"Link.Run[31]": True})
    take_over(plc).scan({"Link.Run[0]": True, "Link.Slide[0]": 25, "Link.Run[31]": False})
    plc.scan({"Link.InControl": False}).scan()
    assert (plc["Machine[0].Run"], plc["Machine[0].Slide"]) == (True, 25)
    assert not plc["Machine[31].Run"]


def test_a_tripped_machine_keeps_no_command(plc):
    take_over(plc.set({"Link.Run[0]": True})).scan({"Machine[0].Available": False})
    assert not plc["Machine[0].Run"]
    assert not plc.scan({"Link.InControl": False})["Link.Run[0]"]


def test_a_machine_that_is_not_mapped_stays_with_the_sequencer(plc):
    take_over(plc.set(of("Machine[1]", Available=True, Running=True, Run=True, Slide=70)))
    assert (plc["Machine[1].Run"], plc["Machine[1].Slide"]) == (True, 70)


@pytest.mark.parametrize("junk", [nan, inf, -1, 101])
def test_an_impossible_slide_moves_nothing(plc, junk):
    take_over(plc.set({"Link.Slide[0]": 60})).scan({"Link.Slide[0]": junk})
    assert plc["Machine[0].Slide"] == 60


@pytest.mark.parametrize(
    ("asked", "room", "setpoint"),
    [
        *[(-13, {}, -13), (-40, {}, -16), (-inf, {}, -16), (-5, {}, -10), (nan, {}, -10)],
        (-13, {"SwitchedOn": False}, -10),
        (-13, {"Mapped": False}, -10),
        (-13, {"Own": -14}, -14),
        (-13, {"Own": -11}, -13),
        (-13, {"Own": -5}, -5),
        (-10, {"Own": 35}, 35),
        (-30, {"Own": -20}, -20),
        (-13, {"Lowest": nan}, -10),
        (-13, {"Usual": nan}, -10),
    ],
)
def test_a_rooms_request(plc, asked, room, setpoint):
    take_over(plc.set({"Link.Room[0]": asked} | of("Room[0]", **room)))
    assert plc["Room[0].Setpoint"] == setpoint


@pytest.mark.parametrize(
    ("asked", "head", "setpoint"),
    [
        *[(120, {}, 120), (90, {}, 115), (inf, {}, 175), (nan, {}, 150), (0, {}, 150)],
        (120, {"Defrosting": True}, 130),
        (140, {"Defrosting": True}, 140),
        (90, {"Defrosting": True, "DefrostFloor": 0}, 115),
        (120, {"HeadOn": False}, 150),
        *[(120, {limit: nan}, 150) for limit in ("HeadFloor", "DefrostFloor", "HeadCeiling")],
        *[(120, {limit: 0}, 150) for limit in ("HeadFloor", "HeadCeiling")],
    ],
)
def test_the_head_request(plc, asked, head, setpoint):
    take_over(plc.set({"Link.Head": asked} | head))
    assert plc["HeadSetpoint"] == setpoint


def test_an_agent_that_is_enabled_but_absent_is_an_alarm(plc):
    assert not take_over(plc).scan({"Link.InControl": False}, ms=299_999)["AbsentAlarm"]
    assert plc.scan(ms=1)["AbsentAlarm"]
    assert not take_over(plc)["AbsentAlarm"]
    assert not plc.scan({"Link.Enable": False}, ms=LONGEST_MS)["AbsentAlarm"]
    assert not plc.scan({"Link.Enable": True})["AbsentAlarm"]


def test_the_agents_alarm_shows_without_control(plc):
    assert plc.scan({"Link.Alarm": True, "Link.Enable": False})["AgentAlarm"]
    assert not plc.scan({"Link.Alarm": False})["AgentAlarm"]


def test_months_of_silence_overflow_nothing(plc):
    take_over(plc)
    for ms in [LONGEST_MS, 86_400_000, -LONGEST_MS, 1] * 10:
        plc.scan({"Link.InControl": True}, ms)
        assert (plc["Agent"], plc["AbsentAlarm"]) == (False, True)
    take_over(plc)


def test_a_clock_that_wraps_is_ridden_out_but_not_one_that_stands(plc):
    assert take_over(plc).scan(ms=-LONGEST_MS)["Agent"]
    for _ in range(1000):
        beat(plc, ms=0)
    assert not plc["Agent"]
