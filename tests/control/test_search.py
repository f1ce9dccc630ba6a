"""A shallow run of the exhaustive search. benchmarks/search.py goes deeper."""

import pytest

from coldshift.control.authority import events, table
from coldshift.control.authority.table import Authority, Write
from coldshift.control.observe.machines import fleet, timers
from coldshift.control.observe.machines.feedback import Heard
from coldshift.control.observe.machines.states import Phase
from coldshift.control.observe.rooms import RoomHabit
from coldshift.service.outputs import Outputs
from support.search.explore import OPENINGS, explore


def test_no_two_upsets_in_one_cycle_break_a_rule():
    result = explore(depth=2, within=0)
    assert result.breaches == []
    lasting = set(Authority) - {Authority.MATCHING, Authority.SHADOW}
    assert set(result.reached) >= {each.value for each in (*lasting, *Phase)}


def believe_every_poll(patch):
    patch.setattr(fleet, "confirm", lambda machine, past, record, told, seen, now_s: Heard(seen))


def let_every_command_lapse(patch):
    patch.setattr(timers, "_lapses", lambda *_: True)


def take_over_without_a_second_look(patch):
    patch.setattr(events, "needs_another_look", lambda *_, resuming: "")


def raise_in_control_whatever_is_refused(patch):
    chains = (
        (Write.SAVE_TIMERS, Write.MACHINES),
        (Write.REQUESTS, Write.HEARTBEAT, Write.RAISE_IN_CONTROL),
    )
    patch.setitem(table.WRITES, Authority.MATCHING, chains)


def take_over_with_the_setpoints_as_found(patch):
    chain = tuple(each for each in table.WRITES[Authority.MATCHING][0] if each != Write.REQUESTS)
    patch.setitem(table.WRITES, Authority.MATCHING, (chain,))


def hand_back_with_the_setpoints_as_they_are(patch):
    send = Outputs.send

    async def forgetful(self, write, orders):
        return write is Write.CLEAR_REQUESTS or await send(self, write, orders)

    patch.setattr(Outputs, "send", forgetful)


def keep_a_room_with_a_failed_sensor(patch):
    patch.setattr(RoomHabit, "floor_c", lambda habit, room: room.cold_c)


@pytest.mark.parametrize(
    ("spoil", "rule"),
    [
        (believe_every_poll, ""),
        (let_every_command_lapse, "reversed"),
        (take_over_without_a_second_look, "unmatched"),
        (raise_in_control_whatever_is_refused, "unmatched"),
        (take_over_with_the_setpoints_as_found, "rose over a lowered setpoint"),
        (hand_back_with_the_setpoints_as_they_are, "hand-back left a setpoint"),
        (keep_a_room_with_a_failed_sensor, "room with a failed sensor"),
    ],
)
def test_it_finds_a_fault_that_is_put_in(monkeypatch, spoil, rule):
    spoil(monkeypatch)
    openings = [each for each in OPENINGS if each[2] == ("setpoint" in rule or "room" in rule)]
    breaches = explore(depth=1, within=0, first_breach=True, openings=openings).breaches
    assert breaches
    assert rule in breaches[0][0]
