import numpy as np
import pytest

from coldshift.readers.series import Steps
from coldshift.study import replay as replaying
from coldshift.study import stretches
from support.made_up.planning import DEMAND, at, planning_plant


@pytest.mark.parametrize("policy", ["fixed", "optimal", "shift", "plan"])
def test_passing_over_steps_changes_nothing(policy, monkeypatch):
    plant = planning_plant(
        DEMAND,
        store={"capacity": "4000 kWh", "cold_penalty": "3 %" if policy == "shift" else "0 %"},
    )
    load_kw = np.repeat(np.random.default_rng(1).uniform(500, 7000, 32), 45)
    steps = Steps(at("2023-06-05") + 60.0 * np.arange(len(load_kw)), load_kw, 60.0)
    calls, step = [], stretches.step_ideal
    monkeypatch.setattr(stretches, "step_ideal", lambda *each: calls.append(1) or step(*each))
    quick = replaying.replay(plant, steps, policy)
    assert len(calls) < len(load_kw) / 2

    monkeypatch.setattr(replaying, "stretch_edges", lambda *_: range(len(load_kw) + 1))
    every = replaying.replay(plant, steps, policy)
    assert quick.cooling_kw == pytest.approx(every.cooling_kw, abs=1e-3)
    assert quick.power_kw == pytest.approx(every.power_kw, abs=1e-3)
    assert quick.stored_kwh == pytest.approx(every.stored_kwh, abs=1e-3)
