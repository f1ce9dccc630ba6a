import random
import tomllib
from itertools import pairwise

import numpy as np
import pytest

from coldshift.control import step
from coldshift.control.model.curve import Curve
from coldshift.control.model.optimum import Optimum
from coldshift.study.dispatch import dispatch
from coldshift_config.examples import example_text
from coldshift_config.wiring.points import PointId
from support.made_up.plants import plant_from, plant_tables
from support.oracles.highs import least_power_kw, random_curves
from support.rigs.closed_loop import run_closed_loop
from support.rigs.timeline import Timeline
from tests.control.test_guard_property import disturb, random_policy

STEPS = ((100,), (50, 100), (33, 66, 100), (25, 50, 75, 100))


def freezer(**control):
    tables = tomllib.loads(example_text("freezer"))
    tables["control"] |= control
    return tables


@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_is_exact(seed):
    rng = np.random.default_rng(seed)
    curves = [
        Curve(zip(c.coolings_kw, c.powers_kw, strict=True), stepped=rng.random() < 0.6)
        for c in random_curves(rng, seed + 1, "bent")
    ]
    optimum = Optimum(curves)
    for load_kw in rng.uniform(0, sum(curve.most_kw for curve in curves), 4):
        must, may = (
            (int(rng.integers(256)) & 5, int(rng.integers(256)) | 1) if seed % 2 else (0, -1)
        )
        split = optimum.split(load_kw, must, may)
        pairs = [(curve, kw) for curve, kw in zip(curves, split, strict=True) if kw]
        assert all(kw in curve.coolings_kw for curve, kw in pairs if curve.stepped)
        idle_kw = sum(
            curve.powers_kw[0]
            for i, curve in enumerate(curves)
            if (must & may) >> i & 1 and not split[i]
        )
        power_kw = idle_kw + sum(curve.power_kw(kw) for curve, kw in pairs)
        assert power_kw == pytest.approx(least_power_kw(curves, load_kw, must, may), rel=1e-6)


@pytest.mark.parametrize("policy", ["fixed", "optimal"])
def test_dispatch_covers_the_load_from_steps(policy):
    plant = plant_from(freezer())
    steps_kw = [0, *(kw for kw, _ in plant.compressors[2].curve)]
    for load_kw in range(200, 1300, 23):
        split = dispatch(plant, load_kw, policy).cooling_kw
        assert min(abs(split["R3"] - kw) for kw in steps_kw) < 1e-6
        assert sum(split.values()) >= load_kw - 1e-6


@pytest.mark.parametrize("ideal", [False, True], ids=["live", "ideal"])
@pytest.mark.parametrize("seed", range(6))
def test_no_proposal_takes_a_machine_off_its_steps(seed, ideal, monkeypatch):
    dice = random.Random(seed)
    tables = plant_tables(machine={"min_run": "60 s", "min_off": "60 s", "max_starts_per_hour": 20})
    steps = {index: dice.choice(STEPS) for index in range(dice.randint(2, 4))}
    for index, pcts in steps.items():
        tables["compressor"][index]["steps"] = [f"{pct} %" for pct in pcts]
    monkeypatch.setattr(step, "propose", random_policy(dice))
    line, seen = Timeline(plant_from(tables), "fixed", ideal=ideal), set()
    for _ in range(600):
        disturb(dice, line)
        line.cycle()
        seen |= {
            (i, c.slide_pct) for i, c in enumerate(line.decision.commands) if c.run and i in steps
        }
    assert len(seen) >= 2
    assert all(pct in steps[index] for index, pct in seen)


@pytest.mark.parametrize(("load_from", "load_kw"), [("slide", 820), ("power", 850)])
async def test_on_the_simulator_a_recip_neither_hunts_nor_is_doubted(load_from, load_kw):
    plant = plant_from(freezer(policy="fixed", load_from=load_from))
    written, kinds, errors = [], set(), []

    def watch(report, sim, _):
        kinds.update(alarm.kind for alarm in report.alarms)
        if sim.read(PointId("run", "R3")) and report.state.tenure.has_plant:
            written.append(round(sim.read(PointId("slide_setpoint", "R3")), 1))
        if true_kw := sim.power_kw_of(sim.panels["C1"]):
            errors.append(report.snapshot.machines[0].power_kw / true_kw - 1)

    await run_closed_loop(plant, 4, lambda _: load_kw, watch)
    assert written
    assert set(written) <= {33, 66, 100}
    assert sum(a != b for a, b in pairwise(written)) <= 4 * 6
    assert not kinds
    assert abs(np.mean(errors)) < 0.03
