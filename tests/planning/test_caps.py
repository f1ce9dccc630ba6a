import pytest

from coldshift.control.model.plant import Model
from coldshift.control.policies.capped import carrying_kw, stages_within
from coldshift.control.policies.stages import stages_of
from coldshift.planning.ladder import ladder_of
from support.made_up.plants import make_plant


@pytest.mark.parametrize(
    ("cap_kw", "cooling_kw"),
    [
        (100, {}),
        (193, {"C1": 1610}),  # halfway along Table I's line
        (400, {"C1": 3000}),  # no second machine can even idle
        (618, {"C1": 3000, "C3": 1760}),  # C2 comes first, but would make only 1599
        (689, {"C1": 3000, "C2": 2126}),
    ],
)
def test_a_cap_is_filled_with_the_most_cooling(cap_kw, cooling_kw):
    model = Model(make_plant())
    stages = stages_within(stages_of(model, model.order), cap_kw)
    assert {s.machine.name: s.reach_kw for s in stages} == pytest.approx(cooling_kw, abs=0.1)


@pytest.mark.parametrize(
    ("load_kw", "cap_kw"), [(1610, 193), (3000, 262), (3100, 404), (4760, 618), (20000, 1539)]
)
def test_the_least_cap_that_carries_a_load(load_kw, cap_kw):
    model = Model(make_plant())
    assert carrying_kw(stages_of(model, model.order), load_kw) == pytest.approx(cap_kw, abs=0.01)
    assert ladder_of(model, model.order).carrying_kw(load_kw) == pytest.approx(cap_kw, abs=0.01)


def test_a_few_caps_to_choose_from_are_those_of_whole_machines():
    model = Model(make_plant())
    rungs_kw = ladder_of(model, model.order).rungs_kw(250, 7).round()
    assert len(rungs_kw) == 7
    assert {262, 689, 1045, 1539} <= set(rungs_kw)
