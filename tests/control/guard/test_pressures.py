import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coldshift.control.guard.pressures import safe_head_kpa, safe_suction_kpa
from coldshift.control.guard.rules import guard
from coldshift.control.guard.suction import CALM
from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Proposal, Snapshot
from coldshift.control.observe.situation import situation
from support.made_up.floating import floating_plant
from support.made_up.plants import make_plant
from support.rigs.direct import MODEL, WISHED
from support.rigs.timeline import Timeline, kpa

PLANT = floating_plant()
FLOATS, QUIET = Model(PLANT), Snapshot(0.0, 0.0, (), None)
ANY = st.none() | st.floats() | st.floats(0, 2000)


def near(psig):
    return pytest.approx(kpa(psig))


@pytest.mark.parametrize(
    ("wanted", "held"),
    [(33, 33), (30.1, 30.1), (36, 35), (29, 30), (math.inf, 35), (-math.inf, 30), (math.nan, 30)],
)
def test_the_target_stays_from_the_stated_one_to_float_to(wanted, held):
    assert safe_suction_kpa(FLOATS, kpa(wanted), at_warm=False) == near(held)


def test_the_target_is_the_stated_one_at_warm_or_with_no_wish():
    assert safe_suction_kpa(FLOATS, kpa(33), at_warm=True) == near(30)
    assert safe_suction_kpa(FLOATS, None, at_warm=False) == near(30)


def test_nothing_floats_unless_the_plant_file_says_so():
    for model in (MODEL, Model(make_plant(suction=None))):
        assert safe_suction_kpa(model, kpa(33), at_warm=False) is None
        assert safe_head_kpa(model, QUIET, kpa(120)) is None


@pytest.mark.parametrize(
    ("wanted", "held", "in_defrost"),
    [(120, 120, 130), (90, 110, 130), (150, 150, 150), (math.inf, 170, 170), (math.nan, 140, 140)],
)
def test_the_head_stays_from_its_floor_to_its_ceiling(wanted, held, in_defrost):
    assert safe_head_kpa(FLOATS, QUIET._replace(defrosting=(False,)), kpa(wanted)) == near(held)
    for told in ({"hold": True}, {"defrosting": (False, True)}, {"defrosting": (None, False)}):
        assert safe_head_kpa(FLOATS, QUIET._replace(**told), kpa(wanted)) == near(in_defrost)


def test_with_no_wish_the_head_is_midway_or_at_a_higher_defrost_floor():
    assert safe_head_kpa(FLOATS, QUIET, None) == near(140)
    high = Model(floating_plant(condenser={"defrost_floor": "160 psig"}))
    assert safe_head_kpa(high, QUIET, None) == near(160)


def running_line(**readings):
    line = Timeline(PLANT, "fixed", rested=False, running={"C1": 50})
    line.set(load_kw=1600, temperature_c=(2, 3, 7), suction_psig=30, **readings).cycle()
    return line


def test_a_proposal_within_the_limits_passes():
    state = running_line().state
    view = situation(FLOATS, state.picture, state.aims_kw)
    proposal = Proposal([1600, 0, 0, 0], [WISHED] * 4, suction_kpa=kpa(33), head_kpa=kpa(120))
    decision, *_ = guard(FLOATS, view, proposal, CALM, ())
    assert (decision.suction_kpa, decision.head_kpa) == (near(33), near(120))


def assert_within_limits(decision, defrosts):
    assert kpa(130 if defrosts else 110) - 1e-6 <= decision.head_kpa <= kpa(170) + 1e-6
    if decision.suction_kpa is not None:
        assert kpa(30) - 1e-6 <= decision.suction_kpa <= kpa(35) + 1e-6


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(ANY, ANY, st.booleans(), st.booleans())
def test_whatever_a_policy_proposes_no_pressure_leaves_its_limits(suction, head, defrosts, warm):
    state = running_line(defrosting=(False, defrosts, False)).state
    view = situation(FLOATS, state.picture, state.aims_kw)._replace(at_warm=warm)
    proposal = Proposal([1600, 0, 0, 0], [WISHED] * 4, suction_kpa=suction, head_kpa=head)
    decision, *_ = guard(FLOATS, view, proposal, CALM, ())
    assert_within_limits(decision, defrosts)
    assert decision.suction_kpa == near(30) if warm else decision.suction_kpa


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(ANY, ANY, ANY, ANY, st.booleans(), st.booleans()), max_size=8))
def test_whatever_a_sensor_reads_no_pressure_leaves_its_limits(cycles):
    line = running_line()
    for wet_bulb_c, discharge_psig, coils_pct, room_c, defrosts, commanding in cycles:
        line.set(wet_bulb_c=wet_bulb_c, discharge_psig=discharge_psig, commanding=commanding)
        line.set(coils_pct=(coils_pct, 40, None), defrosting=(defrosts, False, False))
        line.set(temperature_c=(room_c, 3, 7)).cycle()
        assert_within_limits(line.decision, defrosts)
