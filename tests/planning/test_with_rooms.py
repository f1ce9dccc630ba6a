import pytest

from support.made_up.planning import FLAT, TIME_OF_USE
from support.rigs.planned_loop import room_site

DEMAND = TIME_OF_USE | {"demand": [{"price": "10 $/kW"}]}


async def test_rooms_are_cooled_before_the_costly_hours_and_plan_pays_less_than_shift():
    plan, shift = (room_site(policy, TIME_OF_USE, 3300) for policy in ("plan", "shift"))
    await plan.run_until(21)
    await shift.run_until(21)

    assert plan.bill().energy < 0.97 * shift.bill().energy
    assert not any(room.out_of_band_s for room in plan.sim.rooms.values())
    assert (plan.sim.totals.trips, plan.alarms) == (0, set())
    assert max(panel.starts for panel in plan.sim.panels.values()) <= 12


async def test_without_a_site_meter_the_peak_counts_the_rooms_fans():
    plan = room_site("plan", DEMAND, 1500)
    await plan.run_until(0.55)
    compressors_kw = plan.sim.totals.compressor_kwh / 0.55
    (peak_kw,) = plan.planning.pilot.memory.peaks_kw.values()
    assert peak_kw - compressors_kw == pytest.approx(22, abs=10)  # about half of 40 kW of fans


async def test_at_a_flat_price_the_plan_leaves_the_rooms_to_shift():
    plan = room_site("plan", FLAT, 5000)
    await plan.run_until(0.1)
    assert not any(plan.planning.pilot.plan.fill_kwh)
