from dataclasses import replace

import numpy as np
import pytest

from coldshift.cli.text.comparison import print_comparison
from coldshift.closed_loop import Observed, expected, simulated_s, with_expected
from coldshift.closed_loop.days import sample
from coldshift.closed_loop.likeness import plants_like
from coldshift.closed_loop.loop import run
from coldshift.closed_loop.wiring import wired
from coldshift.study.compare import compare
from coldshift.tariff.loading import load_rate
from coldshift_config.display import Display
from coldshift_config.refrigerants import saturation_kpa
from coldshift_simulators.saving import saving_against
from support.made_up.comparisons import steps_of
from support.made_up.plants import floating_plant, make_plant, make_room_plant
from support.rigs.closed_loop import run_closed_loop


def steady(load_kw, hours):
    return steps_of([load_kw] * 60 * hours, 60.0)


async def test_the_least_service_saves_what_the_real_agent_saves():
    """On the same points: a register that rounds the setpoints would move a stop by minutes."""
    plant = wired(make_room_plant(simulator={"noise": False}))
    (day,) = sample(steady(3600, 3), Observed())
    real, _ = await run_closed_loop(plant, 3, day.load_kw)
    local, ours = (run(plant, day, commanded=each).sim for each in (False, True))
    assert real.saving > 0.03
    assert saving_against(local, ours).saving == pytest.approx(real.saving, abs=1e-4)


def test_a_year_costs_no_more_than_a_week_and_its_days_span_the_loads():
    daily_kw = np.random.default_rng(1).permutation(np.linspace(1000, 7000, 365))
    year = steps_of(np.repeat(daily_kw, 24), 3600.0)
    assert simulated_s(year) == simulated_s(steady(3000, 168))
    loads_kw = [day.load_kw(40_000) for day in sample(year, Observed())]
    assert loads_kw == pytest.approx([1600, 2800, 4000, 5200, 6400], abs=20)


def test_with_one_machine_enough_there_is_nothing_to_gain():
    plant, told = make_room_plant(tariff={"energy": [{"price": "0.2 $/kWh"}]}), []
    found = expected(plant, steady(1800, 2), progress=told.append, rate=load_rate(plant))
    assert found.low_pct < 0 < found.high_pct <= found.low_pct + 6
    assert not found.worthwhile
    assert sum(told) == 7200
    assert found.before.yearly_bill == pytest.approx(0.2 * 8760 * found.before.mean_kw, rel=0.002)


def test_trimming_on_the_wrong_machine_is_told_apart_from_what_coldshift_adds():
    def ran(*shares):
        loadings = np.tile(shares, (120, 1))
        return Observed(loadings=np.stack([loadings > 0, loadings]))

    plant, steps = make_plant(store=None), steady(4000, 2)
    well = expected(plant, steps, ran(1, 1000 / 2126, 0, 0))
    badly = expected(plant, steps, ran(1874 / 3000, 1, 0, 0))
    assert well.order_pct < 1
    # By Table I: 206 + 427 kW, against 262 + 275. The simulator's fans dilute that.
    assert 10 < badly.order_pct < 100 * (1 - 537 / 633)
    assert badly.saving_pct == pytest.approx(badly.order_pct, abs=2)


def test_the_plant_that_is_kept_swings_as_the_history_did():
    plant, steps = wired(make_room_plant()), steady(3900, 3)
    (day,) = sample(steps, Observed())
    kept_kpa = []
    for swing_kpa in (0.3, 30):
        suction_kpa = 308 + swing_kpa * np.sin(np.arange(180) / 5)
        (kept,) = plants_like(plant, steps, Observed(suction_kpa=suction_kpa), [day])
        kept_kpa.append(run(kept, day, commanded=False).suction_kpa.std())
    assert kept_kpa[1] > 1.5 * kept_kpa[0]


def test_a_trial_in_the_file_takes_no_turns_in_the_estimate():
    assert wired(make_room_plant(trial={"block": "1 d"})).trial is None


def test_a_measure_that_is_off_has_no_figure_and_names_its_key():
    found = expected(make_room_plant(), steady(3600, 1)).summary()["measures"]
    assert found["suction_pct"] is found["head_pct"] is None
    assert "float_to" in found["lacking"]["suction"]
    assert "floor" in found["lacking"]["head"]


def test_the_head_gains_in_cool_weather_only_and_mostly_without_coldshift():
    def head(wet_bulb_c, discharge_kpa):
        seen = Observed(np.full(60, wet_bulb_c), None, np.full(60, discharge_kpa))
        return expected(floating_plant(), steady(3600, 1), seen)

    cool, hot = head(5.0, 1060.0), head(27.0, 1350.0)  # ammonia at 26.8 and at 35 degC
    # The trade's rule is about 2% of the compressors' power for each kelvin, and here are 9.
    assert 9 < cool.measures.alone_pct["head"] < 20
    assert cool.fixed_head_pct == pytest.approx(cool.measures.alone_pct["head"], abs=0.2)
    assert cool.saving_pct > hot.saving_pct + 7
    assert hot.measures.alone_pct["head"] == pytest.approx(0, abs=0.2)
    assert set(cool.measures.alone_pct) == {"shifting", "suction", "head"}


def test_a_head_that_already_floats_is_named_with_its_approach():
    wet_bulb_c = np.linspace(10, 24, 60)
    discharge_kpa = np.array([saturation_kpa("R717", max(c + 7, 21)) for c in wet_bulb_c])
    found = expected(floating_plant(), steady(3600, 1), Observed(wet_bulb_c, None, discharge_kpa))
    assert "already floats, 7.0 K over the wet bulb" in found.notes[0]


def test_only_rooms_or_columns_get_an_expected_saving():
    released, rooms, steps = make_plant(), make_room_plant(), steady(3600, 1)
    assert with_expected(released, compare(released, steps)).summary()["expected"] is None
    comparison = with_expected(rooms, compare(rooms, steps))
    assert comparison.summary()["expected"]["policy"] == "shift"


@pytest.mark.parametrize("policy", ["fixed", "optimal"])
def test_the_files_own_policy_is_simulated(policy):
    found = expected(make_room_plant(control={"policy": policy}), steady(3600, 1))
    assert found.policy == policy
    assert "shifting" not in found.measures.alone_pct
    assert 'policy = "shift"' in found.measures.lacking["shifting"]


def test_a_policy_that_gains_in_replay_is_named_first_of_all(capsys):
    plant = make_room_plant(control={"policy": "fixed"})
    comparison = with_expected(plant, compare(plant, steady(3600, 6)))
    idle = replace(comparison.expected, saving_pct=0.0, order_pct=0.0)
    print_comparison(replace(comparison, expected=idle), Display.of(plant.display_units))
    said = " ".join(capsys.readouterr().out.split())
    assert "Nothing to gain" not in said
    assert said.index('write policy = "shift"') < said.index("worst_order")
