import numpy as np
import pytest

from coldshift.planning.programme import PlanProgramme, SlotTerms
from coldshift.planning.worth import Worth


@pytest.mark.parametrize("seed", range(12))
def test_the_level_is_that_of_the_linear_programme(seed):
    random, slots = np.random.default_rng(seed), 20
    per_kwh = random.uniform(-0.03 if seed % 3 == 0 else 0.05, 0.3, slots)
    terms = SlotTerms(
        room_kwh=random.uniform(2000, 30000),
        loss_per_h=random.uniform(0, 0.05),
        air_lead_h=0.0,
        hours=random.choice([0.25, 1.0, 4.0], slots),
        per_kwh=per_kwh,
        per_short_kwh=random.uniform(0.5, 3, slots),
        per_held_kwh=per_kwh * 0.002 * (seed % 2),
    )
    loads_kw, weights = random.uniform(0, 5000, (4, slots)), random.dirichlet(np.ones(4))
    bands = random.choice([0.0, 1000.0, 2500.0], (slots, 3)), random.uniform(0.08, 0.25, (slots, 3))
    worth, programme = Worth(terms, loads_kw, weights), PlanProgramme(terms, loads_kw, weights, 3)
    worth.offer(*bands)
    programme.offer(*bands)

    for price in (-0.02, 0.001, 0.01, 0.02, 0.04, 0.3, 5.0):
        assert worth.level_worth(price) == pytest.approx(programme.level_worth(price), abs=0.01)
