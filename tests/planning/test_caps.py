from itertools import product

import numpy as np
import pytest

from coldshift.control.model.plant import Model
from coldshift.control.policies.capped import stages_within
from coldshift.control.policies.stages import stages_of
from coldshift.planning.caps import cheapest_caps_kw
from support.made_up.plants import make_plant


@pytest.mark.parametrize("seed", range(10))
def test_branch_and_bound_finds_what_trying_every_pair_finds(seed):
    dice = np.random.default_rng(seed)
    choices_kw, per_kw = [np.sort(dice.uniform(100, 1000, 9)) for _ in range(2)], [10.0, 25.0]
    gains = dice.uniform(0, 9000, 8), dice.uniform(0, 1000, (8, 2))

    def energy(caps_kw):
        return sum(gain for gain, needs in zip(*gains, strict=True) if (needs > caps_kw).any())

    def total(caps_kw):
        return energy(caps_kw) + np.dot(caps_kw, per_kw)

    least = min(map(total, product(*choices_kw)))
    assert total(cheapest_caps_kw(choices_kw, per_kw, energy)) == pytest.approx(least, rel=0.002)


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
