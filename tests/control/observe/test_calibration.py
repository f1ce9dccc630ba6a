import json
import random

import pytest

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Feedback, Snapshot
from coldshift.control.observe.machines.calibration import Calibration, calibrate
from coldshift.control.observe.machines.fleet import cooling_of
from coldshift.control.observe.machines.rotation import running_order
from coldshift.control.step import first_state
from coldshift.service.saved_state.timers import from_saved, to_saved
from support.made_up.plants import plant_from, plant_tables
from support.rigs.sockets import HandClock

CURVES = {"C1": [[100, 80], [1000, 200]], "C2": [[100, 80], [1000, 205]]}
RATED = ["300 kPa", "1200 kPa"]
NOMINAL = Snapshot(0, 0, (Feedback(False, True, 0),) * 2, None)


def model_of(curves=CURVES, rated=(RATED, RATED), discharge=True, **control):
    tables = plant_tables(
        curves,
        control=control,
        suction={"low": "200 kPa", "target": "300 kPa", "high": "400 kPa"},
        points={"discharge_pressure": {"input": 90, "unit": "kPa"}} if discharge else {},
    )
    for table, pressures in zip(tables["compressor"], rated, strict=True):
        table.update({"rated_at": pressures} if pressures else {})
    return Model(plant_from(tables))


def learnt(power_kw, hours, *, slide=100, noise=0.01, past=None, at=NOMINAL, index=0):
    machine, dice, past = model_of().machines[index], random.Random(1), past or Calibration()
    for _ in range(round(60 * hours)):
        seen = Feedback(True, True, slide, power_kw * dice.gauss(1, noise))
        past = calibrate(machine, past, seen, at, 1000, 60)
    return past


def state_with(model, *calibrations):
    state = first_state(model, NOMINAL)
    fleet = state.fleet._replace(calibrations=calibrations)
    return state._replace(picture=state.picture._replace(fleet=fleet))


def test_a_machine_rated_at_a_harder_duty_is_ranked_fairly():
    assert model_of(rated=(None, None)).order == (0, 1)
    model = model_of(rated=(RATED, ["200 kPa", "1200 kPa"]))
    assert model.order == (1, 0)
    assert model.machines[0].curve.most_kw == 1000
    # Half as much pressure again is nearly half as much vapour again.
    assert model.machines[1].cooling_at(100) == pytest.approx(1500, rel=0.05)


def test_a_higher_head_is_neither_more_cooling_nor_a_worse_machine():
    model, hot = model_of(load_from="power"), NOMINAL._replace(discharge_kpa=1500)
    machine = model.machines[0]
    factor = machine.factors(hot).power
    assert factor > 1.1
    seen = Feedback(True, True, None, 140 * factor)
    assert cooling_of(model, machine, seen, 0, hot) == pytest.approx(550)
    assert learnt(200 * factor, 3, at=hot).full.value == pytest.approx(1, abs=0.01)


def test_each_end_is_corrected_slowly_and_within_bounds():
    assert 1 < learnt(240, 0.1).full.value < 1.04
    assert learnt(320, 12).full.value == 1.3
    both = learnt(60, 1, slide=0, past=learnt(240, 12))
    curve = both.corrected(model_of().machines[0].curve)
    assert curve.powers_kw == pytest.approx((60, 240), rel=0.02)


def test_a_failed_meter_and_a_slide_in_mid_travel_teach_nothing():
    frozen = learnt(150, 3, noise=0, past=learnt(150, 1, slide=50, noise=0))
    for each in (frozen, learnt(0, 3), learnt(2000, 3), learnt(110, 3, slide=50)):
        assert (each.full.seen_s, each.unloaded.seen_s) == (0, 0)


@pytest.mark.parametrize(
    ("power_kw", "hours", "plant", "order"),
    [
        (240, 6, {}, (1, 0)),
        (215, 6, {}, (0, 1)),
        (240, 1, {}, (0, 1)),
        (240, 6, {"order": ["C1", "C2"]}, (0, 1)),
        (240, 6, {"discharge": False}, (0, 1)),
    ],
)
def test_only_a_clear_and_lasting_difference_reorders(power_kw, hours, plant, order):
    model = model_of(**plant)
    state = state_with(model, learnt(power_kw, hours), learnt(205, 6, index=1))
    assert running_order(model, state.fleet) == order


def test_it_is_saved_until_the_curve_changes():
    model, clock, each = model_of(), HandClock(), learnt(240, 3)
    saved = json.loads(json.dumps(to_saved(model, state_with(model, each, each), clock)))
    changed = model_of(CURVES | {"C2": [[100, 80], [1000, 240]]})
    found = from_saved(changed, saved, clock).fleet.calibrations
    assert found == (each._replace(last=None), Calibration())
