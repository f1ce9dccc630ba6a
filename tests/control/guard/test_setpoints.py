import math

from hypothesis import given, settings
from hypothesis import strategies as st

from coldshift.control.guard.rules import guard
from coldshift.control.guard.setpoints import DEAD_BAND_K, usual_setpoints
from coldshift.control.guard.suction import CALM
from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Proposal
from coldshift.control.observe.rooms import CLEARANCE_K, RoomHabit
from coldshift.control.observe.situation import situation
from support.made_up.plants import TABLE_I, make_room_plant
from support.rigs.direct import MODEL, WISHED, running, state_of

# Two coolers, from -1 to 2 and from 0 to 3 degC, and a dock that is only watched.
ROOMS = Model(make_room_plant(curves=dict(list(TABLE_I.items())[:3])))
USUAL = (2.0, 3.0, 7.0)
HABIT = RoomHabit(swing_k=0.5 - CLEARANCE_K)  # no setpoint within 0.5 K of `cold`


def guarded(wanted, *, last=(), now=(1.0, 1.0, 7.0), habits=(HABIT,) * 3, **view):
    state = state_of(running(50), temperatures_c=now)
    found = situation(ROOMS, state.picture, state.aims_kw)._replace(habits=habits, **view)
    proposal = Proposal([state.aims_kw[0], 0, 0], [WISHED] * 3, setpoints_c=wanted)
    return guard(ROOMS, found, proposal, CALM, last)[0]


def first(wanted_c, last_c=2.0, **more):
    return round(guarded((wanted_c, 3, 7), last=(last_c, 3, 7), **more).setpoints_c[0], 6)


def test_usual_asks_for_nothing_and_a_plant_without_rooms_has_no_setpoints():
    assert usual_setpoints(ROOMS) == USUAL
    assert usual_setpoints(MODEL) == ()


def test_each_room_gets_its_own_setpoint_and_a_watched_room_none():
    assert guarded((1.0, 1.5, 4.0)).setpoints_c == (1.0, 1.5, 7.0)


def test_a_proposal_that_is_not_one_for_each_room_asks_for_nothing():
    for wanted in ((), (1.0,), (1.0,) * 4):
        assert guarded(wanted, last=(1.0, 1.0, 7.0)).setpoints_c == USUAL


def test_a_setpoint_stays_a_swing_above_cold_and_never_above_usual():
    assert [first(c) for c in (-math.inf, -1, -0.4, 2.5, math.nan)] == [-0.5, -0.5, -0.4, 2, 2]


def test_a_room_at_cold_or_with_a_failed_sensor_goes_back_to_usual():
    assert first(0, 0, now=(-1.0, 1, 7)) == 2
    assert first(0, 0, now=(-0.99, 1, 7)) == 0
    assert first(0, 0, now=(None, 1, 7)) == 0  # as in a defrost
    assert first(0, 0, now=(None, 1, 7), habits=(HABIT._replace(failed=True), HABIT, HABIT)) == 2


def test_a_small_move_is_not_written_unless_it_ends_the_request_or_keeps_the_margin():
    for way in (-1, 1):
        assert first(1 + way * 0.9 * DEAD_BAND_K, 1) == 1
        assert first(1 + way * 1.1 * DEAD_BAND_K, 1) != 1
    assert first(2, 2 - DEAD_BAND_K / 2) == 2
    assert first(-1, -0.5 - DEAD_BAND_K / 2) == -0.5
    assert first(-1, -0.5 + DEAD_BAND_K / 2) > -0.5


def test_one_room_at_cold_does_not_starve_the_others():
    decision = guarded(USUAL, at_cold=True, load_kw=0.0)
    assert decision.commands[0].run
    assert decision.commands[0].slide_pct == 50


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(*[st.floats() | st.floats(-2, 8)] * 3), min_size=1, max_size=4),
    st.tuples(*[st.none() | st.floats(-3, 9)] * 3),
    st.tuples(*[st.builds(RoomHabit, st.floats(0, 9), failed=st.booleans())] * 3),
)
def test_no_proposal_takes_a_setpoint_out_of_cold_to_usual(proposals, now, habits):
    last = ()
    for wanted in proposals:
        last = guarded(wanted, last=last, now=now, habits=habits).setpoints_c
        assert -1 <= last[0] <= 2
        assert 0 <= last[1] <= 3
        assert last[2] == 7
