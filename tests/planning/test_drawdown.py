"""The grids against the linear programme, which is solved for one choice of caps at a time."""

from itertools import product

import numpy as np
import pytest

from coldshift.control.model.plant import Model
from coldshift.planning.costing import Costing
from coldshift.planning.drawdown import USABLE, energy_per_h, needed_kwh, supplies_kw
from coldshift.planning.pilot import Pilot, Seen
from coldshift.planning.programme import PlanProgramme
from coldshift.tariff.loading import load_rate
from support.made_up.planning import DEMAND, at, load_kw, planning_plant

CHOICES_KW = [np.array([262.0, 560, 689, 1045]), np.array([0.0, 200, 262, 618])]


def solved(air_lead_h, hours=72):
    """The planner's view, and each cell's programme."""
    plant = planning_plant(DEMAND)
    model, now_s = Model(plant), at("2023-06-05 08:00")
    pilot = Pilot(model, load_rate(plant))
    pilot.observe(Seen(now_s, 3000, 0, model.order, 262, air_lead_h=air_lead_h))
    costing = Costing(model, plant.store, pilot.due())
    costing.last_kwh = 0.0
    ahead = costing.horizon(now_s, now_s + hours * 3600)
    loads_kw = np.array([[load_kw(time_s) for time_s in ahead.edges_s[:-1]]])
    terms = costing.terms(ahead)._replace(room_kwh=USABLE * costing.room_kwh)
    programmes = {}
    for cell in product(range(4), repeat=2):
        caps_kw = {c: kws[i] for c, kws, i in zip(ahead.windows, CHOICES_KW, cell, strict=True)}
        programmes[cell] = PlanProgramme(terms, loads_kw, np.ones(1), len(costing.size_kw))
        programmes[cell].offer(*costing.bands(costing.slot_caps_kw(ahead, caps_kw), 0.0))
    return costing, ahead, loads_kw, programmes


@pytest.mark.parametrize("air_lead_h", [0.0, 0.5])
def test_the_needed_level_is_the_least_that_leaves_no_shortfall(air_lead_h):
    costing, ahead, loads_kw, programmes = solved(air_lead_h)
    supply_kw = supplies_kw(costing, ahead, CHOICES_KW, np.zeros(len(ahead.hours)))
    (needs_kwh,) = needed_kwh(costing, ahead.hours, loads_kw, supply_kw)
    assert np.isinf(needs_kwh).any()
    assert ((needs_kwh > 500) & np.isfinite(needs_kwh)).any()
    for cell, programme in programmes.items():
        kwh = needs_kwh[cell]
        assert (programme.course_from(kwh + 200).short_kw.max() > 1) == np.isinf(kwh)
        assert kwh < 200 or programme.course_from(kwh - 200).short_kw.max() > 1


def test_the_energy_costs_what_the_linear_programme_finds():
    costing, ahead, loads_kw, programmes = solved(0.0)
    per_h = energy_per_h(costing, ahead, CHOICES_KW, loads_kw[0], np.zeros(len(ahead.hours)))
    longer = solved(0.0, 96)[-1]
    met = [cell for cell, each in programmes.items() if each.course_from(9e9).short_kw.max() < 1]
    assert len(met) >= 4
    for cell in met:
        day = longer[cell].cost_from(9e9) - programmes[cell].cost_from(9e9)
        assert per_h[cell] * 24 == pytest.approx(day, rel=0.03)
