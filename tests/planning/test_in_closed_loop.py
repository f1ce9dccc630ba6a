import json

import pytest

from coldshift_config.wiring.points import PointId
from support.made_up.planning import DEMAND, at, load_kw, planning_plant
from support.rigs.planned_loop import Site

METER = {"site_power": {"input": 6, "type": "float32", "unit": "kW"}}
NOVEMBER = 2023 * 12 + 10


def site(policy, first, bias="0 %", points=METER, air=False):
    control = {"policy": policy, "period": "30 s"}
    simulator = {"load_bias": bias, "other_power": "500 kW", "step": "10 s", "air": air}
    plant = planning_plant(DEMAND, control=control, simulator=simulator, points=points)
    return Site(plant, at(first), load_kw)


@pytest.mark.parametrize(("bias", "points"), [("20 %", {}), ("-20 %", METER)], ids=["high", "low"])
async def test_it_holds_with_a_biased_load_across_summer_time_and_a_restart(bias, points):
    plan, shift = (site(policy, "2023-11-03 20:00", bias, points) for policy in ("plan", "shift"))
    await plan.run_until(44)  # clocks went back 14 hours ago, and the dear hours have begun
    before = plan.planning.pilot.memory
    await plan.restart(through=lambda saved: json.loads(json.dumps(saved)))
    assert plan.planning.pilot.memory.peaks_kw == before.peaks_kw
    assert len(plan.planning.pilot.memory.load.hourly_kw) == 43
    await plan.run_until(52)
    await shift.run_until(52)

    totals = plan.sim.totals
    assert -1.1 < totals.coldest_c < totals.warmest_c < 2.1
    assert (totals.trips, plan.alarms) == (0, set())
    assert plan.bill().energy < 0.95 * shift.bill().energy
    assert plan.bill().demand < shift.bill().demand
    for peak in plan.bill().months[0].peaks:
        known_kw = plan.planning.pilot.memory.peaks_kw[NOVEMBER, peak.name]
        assert known_kw == pytest.approx(peak.kw, rel=0.03)


async def test_with_an_air_sensor_it_counts_on_less_of_the_store_and_keeps_its_cap():
    plan = site("plan", "2023-05-30", "20 %", points={}, air=True)
    await plan.run_until(70)
    assert plan.bill().months[1].peaks[1].kw < 270  # the cheapest machine alone
    assert -1.3 < plan.sim.totals.coldest_c < plan.sim.totals.warmest_c < 2.3
    assert not plan.alarms


async def test_a_lost_site_meter_raises_an_alarm_and_the_agent_keeps_the_plant():
    plan = site("plan", "2023-11-03")
    await plan.run_until(0.5)
    plan.sim.override_sensor(PointId("site_power"), 1e9)
    await plan.run_until(1)
    assert plan.alarms == {"point"}
    assert plan.sim.agent_in_control
    assert max(plan.planning.pilot.memory.peaks_kw.values()) < 1500


async def test_a_saved_memory_that_makes_no_sense_raises_an_alarm():
    plan = site("plan", "2023-11-03")
    plan.start(planned={"peaks": "many"})
    await plan.run_until(0.1)
    assert plan.alarms == {"journal"}
    assert plan.planning.pilot.plan


@pytest.mark.parametrize("policy", ["shift", "plan"])
async def test_a_plant_whose_machines_all_go_to_local_is_handed_back(policy):
    site = Site(planning_plant(DEMAND, control={"policy": policy}), at("2023-06-06"), load_kw)
    await site.run_until(0.1)
    for name in site.sim.panels:
        site.sim.set_local(name, True)
    await site.run_until(0.2)
    assert "handed_back" in site.alarms
