import pytest
from CoolProp.CoolProp import PropsSI

from coldshift_config.errors import InputError
from coldshift_simulators.loads import weekly_rhythm
from coldshift_simulators.physics.room_sizing import STORE, size_rooms
from coldshift_simulators.physics.saturation import AMMONIA
from coldshift_simulators.physics.sizing import KPA_PER_PSI, size
from coldshift_simulators.plant import SimulatedPlant
from support.made_up.plants import TABLE_I, make_plant

HOUR, DAY = 3600, 86400


def psig(value):
    return 101.325 + value * KPA_PER_PSI


def scaled(factor):
    return {name: [[q * factor, p * factor] for q, p in curve] for name, curve in TABLE_I.items()}


@pytest.mark.parametrize("celsius", range(-60, 41, 10))
def test_saturation_agrees_with_coolprop(celsius):
    kpa = PropsSI("P", "T", celsius + 273.15, "Q", 0, "Ammonia") / 1000
    assert AMMONIA.kpa(celsius) == pytest.approx(kpa, rel=0.001)
    assert AMMONIA.celsius(kpa) == pytest.approx(celsius, abs=0.04)


def test_the_papers_plant_gets_the_documented_constants():
    sizes = size(make_plant())
    pressures = (sizes.setpoint_kpa, sizes.stop_below_kpa, sizes.cut_out_kpa)
    assert pressures == pytest.approx((psig(30), psig(20), psig(15)))
    (room,) = size_rooms(make_plant(), sizes)
    assert room.coil_kw_per_k == pytest.approx(800)
    assert room.fans_kw / room.coil_kw_per_k == pytest.approx(0.38)
    assert sizes.evaporator_gain_per_kpa * KPA_PER_PSI == pytest.approx(0.04)
    assert sizes.sequencer_gain_kw_per_kpa * KPA_PER_PSI == pytest.approx(300)
    assert sizes.dead_band_kpa == pytest.approx(2 * KPA_PER_PSI)
    assert (sizes.vessel_kj_per_k, sizes.staging_delay_s) == (27_000, 180)
    assert room.air_kj_per_k * 3 / 3600 == pytest.approx(4000)


@pytest.mark.parametrize("key", ["cut_out", "stop_below"])
def test_a_low_limit_above_the_setpoint_is_refused(key):
    with pytest.raises(InputError, match=key):
        SimulatedPlant(make_plant(simulator={key: "35 psig"}))


def test_a_kelvin_of_lower_suction_costs_capacity_and_efficiency():
    sim = SimulatedPlant(make_plant())
    cooling_kw, power_kw = sim.cooling_kw, sim.power_kw
    sim.vessel.add_heat(-27_000)
    assert sim.cooling_kw == pytest.approx(cooling_kw * 0.961)
    assert sim.power_kw / sim.cooling_kw == pytest.approx(power_kw / cooling_kw * 1.045)


@pytest.mark.parametrize("air", [False, True])
def test_it_starts_settled(air):
    sim = SimulatedPlant(make_plant(simulator={"air": air}), lambda _: 4000.0)
    sim.advance(2 * HOUR)
    assert sim.totals.warmest_c - sim.totals.coldest_c < 1e-6
    assert sim.totals.lowest_suction_kpa == pytest.approx(psig(30))
    # Table I: C1 at full load, and C2 at 1000 kW. The store's leak adds 3 kW.
    assert sim.power_kw == pytest.approx(262 + 173 + 761 * 254 / 1887, abs=1)
    assert sim.fan_kw / sim.cooling_kw == pytest.approx(0.036, abs=0.003)


@pytest.mark.parametrize("air", [False, True])
def test_energy_is_conserved(air):
    sim = SimulatedPlant(make_plant(simulator={"air": air, "start_temperature": "-1 degC"}))
    assert sim.stored_kwh == pytest.approx(4000)
    boiling_c = AMMONIA.celsius(sim.suction_kpa)
    sim.advance(7 * HOUR)
    sim.trip("C1")
    sim.advance(600)
    in_vessel_kwh = 27_000 * (boiling_c - AMMONIA.celsius(sim.suction_kpa)) / 3600
    totals = sim.totals
    net_kwh = totals.cooling_kwh - totals.load_kwh - totals.extra_heat_kwh
    assert net_kwh == pytest.approx(sim.stored_kwh - 4000 + in_vessel_kwh, abs=1e-3)


def test_an_idle_store_leaks_at_its_stated_rate():
    sim = SimulatedPlant(make_plant(simulator={"start_temperature": "-1 degC"}), lambda _: 0.0)
    sim.advance(10 * HOUR)
    assert sim.stored_kwh == pytest.approx(4000 * 0.995**10, rel=1e-3)


def test_air_runs_ahead_of_the_product_by_load_over_coupling():
    settings = {"air": True, "start_temperature": "-1 degC"}
    sim = SimulatedPlant(make_plant(simulator=settings), lambda _: 1000.0)
    sim.advance(HOUR)
    assert sim.temperature_c - sim.rooms[STORE].product_c == pytest.approx(
        0.9 * 1000 / 2000, abs=0.03
    )


def test_a_finer_step_gives_the_same_morning():
    usual, fine = (SimulatedPlant(make_plant(simulator={"step": s})) for s in ("5 s", "0.5 s"))
    for sim in (usual, fine):
        sim.advance(9 * HOUR)
    assert usual.panels["C3"].starts == fine.panels["C3"].starts == 1
    assert usual.totals.compressor_kwh == pytest.approx(fine.totals.compressor_kwh, rel=1e-3)
    assert usual.totals.lowest_suction_kpa == pytest.approx(fine.totals.lowest_suction_kpa, abs=1)
    assert usual.temperature_c == pytest.approx(fine.temperature_c, abs=0.01)


FREEZER = {"warm": "-20 degC", "cold": "-23 degC"}
QUICK = {"min_run": "2 s", "min_off": "2 s", "slide_travel": "0.1 s", "max_starts_per_hour": 60}
PLANTS = {
    "no store": ({"store": None}, 2),
    "no suction": ({"suction": None}, 2),
    "neither": ({"store": None, "suction": None}, 2),
    "freezer": ({"store": FREEZER, "suction": {"low": "-4 psig", "high": "6 psig"}}, -20),
    "freezer without suction": ({"store": FREEZER, "suction": None}, -20),
    "another refrigerant": ({"store": FREEZER}, -20),
    "small": ({"curves": scaled(0.01), "store": {"capacity": "40 kWh"}}, 2),
    "large": ({"curves": scaled(10), "store": {"capacity": "40 MWh"}}, 2),
    "32 machines": ({"curves": {f"M{n}": [[30, 20], [300, 40 + n]] for n in range(32)}}, 2),
    "bent": ({"curves": {n: [[200, 120], [1500, 170], [3000, 400]] for n in "ABC"}}, 2),
    "air": ({"simulator": {"air": True}}, 2),
    "quick timers": ({"machine": QUICK, "control": {"period": "0.1 s"}}, 2),
}


@pytest.mark.parametrize(("changes", "warm_c"), PLANTS.values(), ids=PLANTS)
def test_the_sequencer_holds_any_plant_in_the_thermostats_band(changes, warm_c):
    plant = make_plant(**changes)
    rhythm = weekly_rhythm(size(plant).mean_load_kw)
    sim = SimulatedPlant(plant, lambda time_s: rhythm(time_s + 4 * DAY))
    sim.advance(1.25 * DAY)  # Friday, and down into the weekend
    assert sim.totals.trips == 0
    assert warm_c - 1 < sim.totals.coldest_c < sim.totals.warmest_c < warm_c
    assert 0 < max(len(panel.stop_times_s) for panel in sim.panels.values()) <= 6


def test_a_bent_curve_is_followed_between_its_points():
    plant = make_plant({"A": [[200, 120], [1500, 170], [3000, 400]]}, store=None)
    sim = SimulatedPlant(plant, lambda _: 2250.0)
    assert sim.power_kw == pytest.approx(170 + (sim.cooling_kw - 1500) * 230 / 1500)


def test_a_tiny_store_does_not_upset_the_steps():
    sim = SimulatedPlant(make_plant(store={"capacity": "1 kWh"}), lambda _: 4000.0)
    sim.advance(600)
    assert sim.totals.coldest_c > -9


def test_the_made_up_load_has_its_mean_and_crosses_stage_edges():
    load = weekly_rhythm(3900)
    week = [load(time_s) for time_s in range(0, 7 * DAY, 60)]
    assert sum(week) / len(week) == pytest.approx(3900, rel=0.005)
    assert min(week) < 3000 < week[0] < 5126 < max(week) < 6886
