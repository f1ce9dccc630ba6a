import numpy as np
import pytest

from coldshift.readers.series import Steps
from coldshift.study.replay import replay
from coldshift.study.tune import trials
from coldshift.study.tune.typical_weeks import representative
from coldshift.study.tune.variants import order_of
from coldshift.study.tune.worth import tune
from coldshift_config.errors import InputError
from support.made_up.plants import TABLE_I, make_plant
from support.made_up.store_logs import START_S, swinging_load

BACKWARDS = ["C4", "C3", "C2", "C1"]


def tuned(plant, steps=None):
    return tune(plant, representative(steps or swinging_load()))


@pytest.fixture(scope="module")
def backwards():
    return tuned(make_plant(control={"policy": "fixed", "order": BACKWARDS}))


def test_a_bad_order_is_put_right_and_the_store_put_to_use(backwards):
    assert backwards.settings.policy == "shift"
    assert order_of(backwards.settings)[0] == "C1"
    assert backwards.recommended.outcome.saving_on(backwards.stated.outcome) > 0.35


def test_the_recommended_figure_is_what_a_replay_of_those_settings_gives(backwards):
    assert replay(backwards.settings, swinging_load()).mean_kw == (
        backwards.recommended.outcome.mean_kw
    )


def test_a_steady_load_is_priced_as_in_the_papers_example():
    steady = Steps(START_S + 600.0 * np.arange(288), np.full(288, 3100.0), 600.0)
    orders = tuned(make_plant(store=None, control={"start_spacing": "0 s"}), steady).of("order")
    by_label = {trial.label: trial.outcome.mean_kw for trial in orders}
    assert by_label["by efficiency"] == pytest.approx(428.1, abs=0.1)
    assert by_label["chosen at each load"] == pytest.approx(400.77, abs=0.1)


def test_a_larger_store_is_worth_more_but_is_never_recommended(backwards):
    stores = backwards.of("store")
    assert stores[-1].outcome.fair_kw < 0.97 * stores[0].outcome.fair_kw
    assert backwards.settings.store == backwards.stated.plant.store


def test_timers_that_cost_much_are_priced_and_left_as_they_are():
    plant = make_plant(store=None, machine={"min_run": "20 h", "min_off": "1 h"})
    tuning = tuned(plant)
    timers = {trial.label: trial.outcome for trial in tuning.of("timers")}
    assert timers["none at all"].saving_on(timers["as stated"]) > 0.03
    assert tuning.settings.compressors == plant.compressors
    assert tuning.settings.control.start_spacing_s == plant.control.start_spacing_s


def test_more_starts_are_never_recommended_though_they_would_save():
    tuning = tuned(make_plant(control={"starts_per_day": 3}, store={"loss": "10 %/h"}))
    _, stated, faster = (trial.outcome for trial in tuning.of("pace"))
    assert faster.saving_on(stated) > 0.002
    assert tuning.settings.control.starts_per_day <= 3


def test_plan_stays_the_policy():
    tariff = {"energy": [{"price": "0.1 $/kWh"}]}
    plant = make_plant(control={"policy": "plan", "order": BACKWARDS}, tariff=tariff)
    settings = tuned(plant, swinging_load(days=1)).settings
    assert (settings.policy, order_of(settings)[0]) == ("plan", "C1")


def test_like_machines_go_on_taking_turns():
    plant = make_plant(dict.fromkeys("ABC", TABLE_I["C2"]), store=None)
    assert tuned(plant, swinging_load(days=1)).settings.control.order is None


def test_no_load_is_refused():
    with pytest.raises(InputError, match="zero throughout"):
        tuned(make_plant(), Steps(np.arange(3.0), np.zeros(3), 1.0))


def test_a_few_weeks_stand_for_a_year():
    weeks = np.arange(52 * 168) / 168
    load_kw = 3000 + 2000 * np.cos(2 * np.pi * weeks / 52) ** 3 + 500 * np.sin(44 * weeks)
    sample = representative(Steps(START_S + 3600 * 168 * weeks, load_kw, 3600.0))
    assert sample.steps.hours == 5 * 168
    shares = (0.1, 0.5, 0.9)
    assert np.quantile(sample.steps.load_kw, shares) == pytest.approx(
        np.quantile(load_kw, shares), rel=0.08
    )
    assert "5 of the history's 52 weeks" in sample.describe()
    assert representative(sample.whole, weeks=0).steps is sample.whole


def test_other_processes_give_the_same_outcomes_in_order(monkeypatch):
    monkeypatch.setattr(trials, "POOL_PAYS_STEPS", 0)
    plants = [make_plant(control={"policy": name}) for name in ("shift", "fixed", "shift")]
    told, steps = [], swinging_load(days=1)
    outcomes = trials.try_all(plants, steps, workers=2, progress=told.append)
    assert [each.mean_kw for each in outcomes] == [replay(x, steps).mean_kw for x in plants]
    assert sum(told) == 3
