"""A fault that nothing could ever clear is dropped, once the plant file leaves its part out."""

import pytest

from coldshift_config.wiring.points import PointId
from support.made_up.plants import make_plant, plant_from, plant_tables
from support.rigs.site import Site

FIXED = {"policy": "fixed"}
SUCTION = PointId("suction_pressure")


async def test_tripped_machines_that_are_taken_out_of_service_bar_nothing():
    tables = plant_tables(control=FIXED)
    site = Site(4000, tables)
    await site.take_over()
    site.sim.trip("C1")
    site.sim.trip("C2")
    await site.hand_back("2 min")
    for machine in tables["compressor"][:2]:
        machine["out_of_service"] = True
    site.plant = plant_from(tables)
    site.reload()
    await site.take_over("10 min")
    assert not site.alarms & {"tripped", "common_cause"}


@pytest.mark.parametrize(("kind", "suction_kpa"), [("frozen", 280.0), ("high_suction", 420.0)])
async def test_a_suction_point_that_is_removed_takes_its_faults_along(kind, suction_kpa):
    site = Site(4000, control=FIXED)
    await site.take_over()
    site.sim.override_sensor(SUCTION, suction_kpa)
    await site.until(lambda: kind in site.alarms, "1 h")
    await site.run("11 min")
    site.plant = make_plant(control=FIXED, suction=None, points={"suction_pressure": None})
    site.reload()
    await site.take_over("1 h")
    assert kind not in site.alarms
