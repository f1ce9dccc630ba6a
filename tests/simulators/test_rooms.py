"""Named rooms, their thermostats, the condenser, and machines that are off their curves."""

from itertools import pairwise

import pytest
from CoolProp.CoolProp import PropsSI

from coldshift_config.wiring.points import PointId
from coldshift_simulators.family import drawn
from coldshift_simulators.loads import Conditions
from coldshift_simulators.physics.saturation import AMMONIA, fluid_of
from coldshift_simulators.plant import SimulatedPlant
from support.made_up.plants import make_room_plant
from support.made_up.random_rooms import random_room_plant
from tests.simulators.test_plant import IN_CONTROL, beat, take_over

HOUR, NAME = 3600, "Cooler 1"  # its usual is 2 degC, and its cold -1
REQUEST = PointId("setpoint", room=NAME)


def steady(load_kw=4000, history=None, **changes):
    return SimulatedPlant(make_room_plant(**changes), lambda _: load_kw, history or Conditions())


def sampled(sim, hours, what):
    seen = []
    for _ in range(hours * 360):
        sim.advance(10)
        seen.append(what())
    return seen


@pytest.mark.parametrize(
    ("setting_c", "asked_c", "expected_c"),
    [(2, 0.5, 0.5), (2, 3, 2), (2, -9, -1), (0, 1, 0), (0, -0.5, -0.5), (5, 2, 5), (5, 0, 5)],
)
def test_a_request_only_lowers_a_setting_and_never_a_raised_one(setting_c, asked_c, expected_c):
    sim = take_over(steady())
    sim.rooms[NAME].setting_c = setting_c
    sim.write(REQUEST, asked_c)
    beat(sim, 10)
    assert sim.rooms[NAME].setpoint_c == expected_c


@pytest.mark.parametrize("end", ["hand-back", "silence", "room off", "ignored"])
def test_a_request_is_followed_until(end):
    sim = take_over(steady())
    room = sim.rooms[NAME]
    sim.write(REQUEST, 1.0)
    beat(sim, 10)
    assert room.setpoint_c == 1
    sim.write(IN_CONTROL, end != "hand-back")
    sim.ignore_setpoints(end == "ignored")
    room.on = end != "room off"
    sim.advance(60 if end == "silence" else 10)
    assert room.setpoint_c == 2


def test_a_room_that_is_switched_off_warms_and_its_fans_stop():
    sim = steady(room={"fans_cycle": False})
    room = sim.rooms[NAME]
    room.on = False
    sim.advance(HOUR)
    assert (room.fan_kw, sim.rooms["Cooler 2"].fan_kw) == (0, 20)
    assert room.air_c > room.product_c > 2.5
    assert room.out_of_band_s > HOUR / 2


@pytest.mark.parametrize(("kind", "levels"), [("plain", False), ("staged", True)])
def test_plain_zones_switch_together_and_keep_their_timer(kind, levels):
    settings = {"thermostats": kind, "defrosts_per_day": 0, "zone_timer": "10 min"}
    sim = steady(simulator=settings)
    seen = sampled(sim, 2, lambda: sim.read(PointId("coils", room=NAME)))
    assert any(0 < pct < 100 for pct in seen) == levels
    switches = [n for n, (a, b) in enumerate(pairwise(seen)) if a != b]
    assert switches
    assert levels or min(b - a for a, b in pairwise(switches)) >= 60


def test_each_zone_takes_its_turn_to_defrost():
    sim = steady(rooms=1, simulator={"zones": 3, "defrosts_per_day": 4})
    seen = sampled(sim, 6, lambda: sim.read(PointId("defrost", room=NAME)))
    assert sum(after > before for before, after in pairwise(seen)) == 3
    assert sum(seen) * 10 == pytest.approx(3 * 1800, abs=30)


def test_energy_is_conserved_and_a_load_is_what_the_machines_carry():
    sim = steady()
    stored_kwh, boiling_c = sim.stored_kwh, sim.vessel.temperature_c
    sim.advance(6 * HOUR)
    totals = sim.totals
    in_vessel_kwh = sim.sizes.vessel_kj_per_k * (boiling_c - sim.vessel.temperature_c) / HOUR
    net_kwh = totals.cooling_kwh - totals.load_kwh - totals.extra_heat_kwh
    assert net_kwh == pytest.approx(sim.stored_kwh - stored_kwh + in_vessel_kwh, abs=1e-3)
    assert totals.cooling_kwh == pytest.approx(6 * 4000, rel=0.02)


def test_the_condenser_holds_its_setpoint_until_its_fans_are_flat_out():
    cool, hot = (
        steady(
            history=Conditions(wet_bulb_c=lambda _, c=c: c),
            condenser={"fans": "100 kW"},
            simulator={"head_approach_k": 0},
        )
        for c in (10, 28)
    )
    assert (cool.condenser.temperature_c, hot.condenser.fan_kw) == (26, pytest.approx(100))
    assert cool.condenser.fan_kw < 10
    kelvin = hot.condenser.temperature_c - 26
    dearer = (hot.power_kw / hot.cooling_kw) / (cool.power_kw / cool.cooling_kw)
    assert 1.025 < dearer ** (1 / kelvin) < 1.04  # an ideal cycle costs 3 to 3.7% more a kelvin


def test_a_history_sets_both_pressures():
    sim = steady(history=Conditions(suction_kpa=lambda _: 290.0, discharge_kpa=lambda _: 1200.0))
    seen = sampled(sim, 2, lambda: sim.suction_kpa)
    assert sum(seen) / len(seen) == pytest.approx(290, abs=3)
    assert sim.read(PointId("discharge_pressure")) == pytest.approx(1200, abs=2)


def test_a_curve_holds_at_its_rated_pressures_but_for_its_error():
    at = Conditions(suction_kpa=lambda _: 280.0, discharge_kpa=lambda _: 1300.0)
    rated = {"machine": {"rated_at": ["280 kPa", "1300 kPa"]}}
    true, off = (steady(5000, at, simulator={"curve_error": e}, **rated) for e in ("0 %", "10 %"))
    for sim in (true, off):
        sim.advance(HOUR)
        sim.vessel.add_heat((AMMONIA.celsius(280) - sim.vessel.temperature_c) * 80_000)
    assert true.power_kw_of(true.panels["C1"]) == pytest.approx(262)
    assert 0.1 < abs(off.power_kw_of(off.panels["C1"]) - 262) < 26.2


@pytest.mark.parametrize("name", ["R22", "R744", "R134a"])
@pytest.mark.parametrize("celsius", [-40, -10, 25])
def test_other_refrigerants_agree_with_coolprop(name, celsius):
    kpa = PropsSI("P", "T", celsius + 273.15, "Q", 1, name) / 1000
    assert fluid_of(name).celsius(kpa) == pytest.approx(celsius, abs=0.3)


def test_a_draw_is_repeatable_and_keeps_what_is_stated():
    plant = make_room_plant(simulator={"vessel_mj_per_k": 50})
    first, again, other = (drawn(plant, seed).simulator for seed in (1, 1, 2))
    assert first == again
    assert first.mass_kwh_per_k != other.mass_kwh_per_k
    assert first.vessel_mj_per_k == other.vessel_mj_per_k == 50


@pytest.mark.parametrize("seed", range(5))
def test_the_sequencer_holds_a_random_plant_in_its_bands(seed):
    sim = SimulatedPlant(random_room_plant(seed))
    sim.advance(12 * HOUR)
    assert sim.totals.trips == 0
    assert max(room.out_of_band_s for room in sim.rooms.values()) == 0
    assert max(panel.starts for panel in sim.panels.values()) <= 12
