import asyncio
import json

import pytest

from coldshift.service.journal import Journal
from coldshift.service.runner import Service
from coldshift.service.status.saving_estimate import SavingEstimate, Side, saved_kwh
from coldshift_config.wiring.points import PointId
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.saving import saving_against
from support.made_up.plants import TABLE_I, floating_plant, make_plant, make_room_plant
from support.made_up.random_rooms import random_room_plant
from support.rigs.estimated_loop import CountedRun
from support.rigs.sockets import QUICK_TIMERS, HandClock, PanelPeer

SLOW = {"period": "30 s"}  # fewer cycles


def steady(_):
    return 3600


def share(status, against="fixed"):
    return status["saving"]["against"][against]["share"]


def test_cooling_put_into_the_store_or_drawn_from_it_is_no_saving():
    fixed = Side(energy_kwh=100, cooling_kwh=1000)
    assert saved_kwh(Side(150, 1500), fixed) == pytest.approx(0)
    assert saved_kwh(Side(50, 500), fixed) == pytest.approx(0)
    assert saved_kwh(Side(0, 0), fixed) == pytest.approx(0)
    assert saved_kwh(Side(80, 1000), fixed) == 20
    assert saved_kwh(Side(120, 1000), fixed) == -20


async def test_it_agrees_with_the_simulators_own_meters_though_the_load_meter_is_biased():
    fixed = CountedRun(make_plant(control=SLOW | {"policy": "fixed"}), steady)
    shift = CountedRun(make_plant(control=SLOW, simulator={"load_bias": "20 %"}), steady)
    await fixed.run(10)
    estimate = share(await shift.run(10))
    assert estimate > 0.1
    assert estimate == pytest.approx(saving_against(fixed.sim, shift.sim).saving, abs=0.015)


@pytest.mark.parametrize("shadow", [False, True])
async def test_a_wrong_curve_and_a_biased_meter_are_no_saving(shadow):
    tables = {"control": SLOW, "store": None, "points": {"temperature": None, "precool": None}}
    thrifty = {name: [[kw, 0.8 * power] for kw, power in curve] for name, curve in TABLE_I.items()}
    truth = make_plant(thrifty, simulator={"load_bias": "-20 %"}, **tables)
    status = await CountedRun(make_plant(**tables), steady, shadow=shadow, truth=truth).run(2)
    assert share(status, "plant" if shadow else "fixed") == pytest.approx(0, abs=0.005)


async def test_with_rooms_it_is_near_the_truth_with_fans():
    plant = random_room_plant(2)
    plant = plant.model_copy(update={"control": plant.control.model_copy(update={"period_s": 30})})
    counted, local = CountedRun(plant), SimulatedPlant(plant)
    against = (await counted.run(16))["saving"]["against"]["fixed"]
    local.advance(counted.sim.time_s)
    truth = saving_against(local, counted.sim).saving_with_fans
    assert truth - 0.03 < against["share"] < truth + 0.02
    assert against["fans_saved_kwh"] < 0 < against["saved_kwh"]


async def test_the_head_counts_only_once_the_plcs_own_is_known_and_a_restart_keeps_that():
    plant = floating_plant(control=SLOW, simulator={"wet_bulb": "6 degC"})
    unseen = await CountedRun(plant, steady).run(1)
    assert unseen["floating_head"]["reason"] == "it is at the plant's floor"
    assert unseen["saving"]["parts"]["head"]["share"] is None

    counted, local = CountedRun(plant, steady), SimulatedPlant(plant, steady)
    counted.sim.enable = False
    await counted.run(0.5)
    counted.estimate = SavingEstimate(
        plant, json.loads(json.dumps(counted.estimate.saved())), shadow=False
    )
    counted.sim.enable = True
    status = await counted.run(8)
    local.advance(counted.sim.time_s)
    truth = saving_against(local, counted.sim).saving_with_fans * 8.5 / 8
    parts = {name: part["share"] for name, part in status["saving"]["parts"].items()}
    assert parts["head"] > 0.05
    assert truth / 2 < share(status) < truth + 0.02
    assert sum(parts.values()) == pytest.approx(share(status))


async def test_setpoints_that_the_plc_ignores_are_no_saving():
    plant = make_room_plant(control=SLOW)
    counted, local = CountedRun(plant, steady), SimulatedPlant(plant, steady)
    counted.sim.ignore_setpoints(True)
    against = (await counted.run(4))["saving"]["against"]["fixed"]
    assert against["saved_kwh"] != 0  # it did try
    local.advance(counted.sim.time_s)
    assert against["share"] < saving_against(local, counted.sim).saving + 0.02


async def test_part_load_that_is_cheaper_than_the_file_says_is_no_saving():
    thrifty = {name: [[c[0][0], 0.5 * c[0][1]], *c[1:]] for name, c in TABLE_I.items()}
    truth = make_plant(thrifty, control=SLOW)
    counted = CountedRun(make_plant(control=SLOW), steady, truth=truth)
    local, claimed = SimulatedPlant(truth, steady), share(await counted.run(12))
    local.advance(counted.sim.time_s)
    assert claimed < saving_against(local, counted.sim).saving + 0.02


async def test_shadow_gives_no_figure_for_rooms():
    status = await CountedRun(random_room_plant(0), shadow=True).run(0.1)
    assert (status["mode"], status["saving"]) == ("shadow", None)


def test_totals_that_were_saved_without_fans_still_open():
    sides = {"agent": [90, 1000], "fixed": [100, 1000], "plant": [90, 1000]}
    estimate = SavingEstimate(make_plant(), {"since_utc_s": 5, "hours": 2} | sides, shadow=False)
    assert share({"saving": estimate.summary()}) == pytest.approx(0.1)


async def test_a_machine_in_local_is_the_same_on_both_sides():
    counted = CountedRun(make_plant(control=SLOW | {"policy": "fixed"}), steady)
    counted.sim.set_local("C1", True)
    status = await counted.run(1)
    assert status["machines"][0]["running"]
    assert share(status) == pytest.approx(0, abs=0.005)


async def test_time_out_of_control_is_not_counted():
    counted = CountedRun(make_plant(control=SLOW), steady)
    before = (await counted.run(0.5))["saving"]
    counted.sim.enable = False
    assert (await counted.run(0.05))["saving"] == before
    counted.sim.enable = True
    assert (await counted.run(0.5))["saving"]["hours"] == pytest.approx(1 - 4 / 120)


async def test_shadow_compares_also_where_panels_show_as_local_without_the_agent():
    counted = CountedRun(make_plant(control=SLOW), steady, shadow=True)
    for name in TABLE_I:
        counted.sim.override_sensor(PointId("available", name), False)
    status = await counted.run(4)
    assert not any(machine["available"] for machine in status["machines"])
    assert share(status, "plant") > 0.1


async def test_the_totals_survive_a_reload_and_a_restart_and_may_be_absent(tmp_path):
    clock = HandClock()

    async def counted_s(plant, reload_at=None):
        stop, seen = asyncio.get_running_loop().create_future(), []

        def watch(status, _):
            seen.append(status)
            if len(seen) == reload_at:
                service.ask_reload()
            if len(seen) == 11:
                stop.set_result("done")

        with Journal(tmp_path, "live", 10**7, patience_s=30) as journal:
            service = Service(plant, "live", clock, journal, lambda: plant, [watch])
            await service.run(stop)
        assert not seen[-1]["alarms"]
        return round(3600 * seen[-1]["saving"]["hours"])

    async with PanelPeer(2000, now=clock.now) as plc:
        plant = make_plant(port=plc.port, **QUICK_TIMERS)
        assert await counted_s(plant) == 9
        assert await counted_s(plant, reload_at=5) == 17
        with Journal(tmp_path, "live", 10**7, patience_s=30) as journal:
            older = journal.load_state()
            del older["saving"]
            journal.save_state(older)
        assert await counted_s(plant) == 9
