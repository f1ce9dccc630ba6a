import asyncio
import logging

import pytest

from coldshift_config.wiring.points import PointId
from coldshift_drivers.plant_io import PlantIO
from coldshift_drivers.readings import WriteError
from support.made_up.plants import plant_from, plant_tables
from support.peers.modbus import ModbusPeer

LOAD, TEMPERATURE = PointId("load"), PointId("temperature")


def bad(readings):
    return {str(point) for point, reading in readings.items() if reading.value is None}


async def test_all_four_tables_are_read(plc, connect):
    plc.input.update({0: 0x457A, 1: 0x0000, 2: 0xFFF1})
    plc.discrete[21] = plc.coil[1] = 1
    plc.holding[30] = 425
    io = connect()
    assert plc.connections == 0
    readings = await io.read()
    assert len(readings) == 7 + 4 * 6
    assert readings[LOAD] == (4000.0, (0x457A, 0), "")
    assert readings[TEMPERATURE].value == pytest.approx(-1.5)
    assert readings[PointId("slide_setpoint", "C3")].value == pytest.approx(42.5)
    on = {str(point) for point, reading in readings.items() if reading.value is True}
    assert on == {"C2.available", "precool"}
    assert io.link_problems() == {"plc": ""}


async def test_a_manuals_number_counts_from_one(plc, connect):
    plc.holding[101] = 1234
    readings = await connect({"load": {"register": 40102, "unit": "kW"}}).read()
    assert readings[LOAD].value == 1234


@pytest.mark.parametrize(("max_gap", "requests"), [(0, 20), (10, 4)])
async def test_neighbours_are_read_in_one_request(plc, connect, max_gap, requests):
    await connect(max_gap=max_gap).read()
    assert len(plc.requests) == requests


async def test_a_refused_address_spoils_only_its_own_point_until_it_is_back(plc, connect):
    plc.unreadable = {("input", 2), ("input", 7)}
    io = connect(max_gap=10)
    readings = await io.read()
    assert bad(readings) == {"temperature"}
    assert "input 2 (exception 2, illegal address)" in readings[TEMPERATURE].problem
    assert io.link_problems() == {"plc": ""}
    plc.unreadable = set()
    for _ in range(100):
        plc.requests.clear()
        assert not bad(await io.read())
    assert len(plc.requests) == 4


async def test_a_device_that_refuses_everything_is_a_problem(plc, connect):
    plc.misbehave("exception", code=6, times=20)
    io = connect()
    assert len(bad(await io.read())) == 31
    assert "busy" in io.link_problems()["plc"]


@pytest.mark.parametrize(
    ("fault", "function", "problem"),
    [
        ("short", 4, "does not match"),
        ("long", 4, "does not match"),
        ("short", 1, "does not match"),
        ("long", 2, "does not match"),
        ("garbled", 3, "garbled"),
        ("drop", 4, "closed the connection"),
    ],
)
async def test_a_broken_reply_resets_the_link_quietly(
    plc, connect, caplog, fault, function, problem
):
    caplog.set_level(logging.WARNING)
    plc.misbehave(fault, function=function, times=2 if fault == "drop" else 1)
    io = connect()
    assert len(bad(await io.read())) == 31
    assert problem in io.link_problems()["plc"]
    assert not bad(await io.read())
    assert plc.connections == (3 if fault == "drop" else 2)
    assert not [record for record in caplog.records if record.name == "asyncio"]


async def test_a_late_reply_costs_one_time_out_and_answers_nothing(plc, connect):
    plc.misbehave("late", delay_s=0.5)
    plc.coil[0] = 1
    io = connect(timeout="0.3 s")
    assert len(bad(await io.read())) == 31
    assert len(plc.requests) == 1
    assert io.link_problems() == {"plc": "no answer within 0.3 s"}
    plc.coil[0] = 0
    assert (await io.read())[PointId("in_control")].value is False
    assert plc.connections == 2


async def test_a_cancelled_read_leaves_a_link_that_can_hand_back(plc, connect):
    io = connect()
    plc.misbehave("ignore")
    reading = asyncio.create_task(io.read())
    plc.on_request = lambda _: reading.cancel()
    with pytest.raises(asyncio.CancelledError):
        await reading
    plc.coil[0] = 1
    await io.write(PointId("in_control"), False)
    assert (plc.coil[0], plc.connections) == (0, 2)


@pytest.mark.parametrize(("period", "longest_wait_s"), [("0.1 s", 0.5), ("60 s", 30)])
async def test_reconnecting_backs_off_and_never_gives_up(plc, connect, period, longest_wait_s):
    clock_s = 0.0
    io = connect(control={"period": period}, now=lambda: clock_s)
    await plc.stop()
    for _ in range(50):
        clock_s += 100
        await io.read()
    assert io.link_problems() == {"plc": f"cannot connect to {plc.url}: Connection refused"}
    await plc.start()
    assert bad(await io.read())
    assert plc.connections == 0
    clock_s += longest_wait_s
    assert not bad(await io.read())


def panel_per_machine(plc, panel_url, timeout="0.3 s"):
    tables = plant_tables(port=plc.port)
    for spec in tables["points"].values():
        spec["device"] = "plc"
    tables["device"]["plc"]["timeout"] = timeout
    for unit, machine in enumerate(tables["compressor"], start=2):
        tables["device"][machine["name"]] = {"url": panel_url, "unit_id": unit, "timeout": timeout}
        for spec in machine["points"].values():
            spec["device"] = machine["name"]
    return PlantIO(plant_from(tables), now=iter(range(0, 10**9, 100)).__next__)


def lost(io):
    return {name for name, problem in io.link_problems().items() if problem}


async def test_devices_on_one_endpoint_share_a_connection(plc):
    plc.units[3]["input"][20] = 500
    io = panel_per_machine(plc, plc.url, "5 s")
    assert (await io.read())[PointId("slide", "C2")].value == pytest.approx(50)
    assert plc.connections == 1
    await io.close()


async def test_a_dead_unit_takes_out_only_its_own_points(plc):
    plc.silent_units = {2}
    io = panel_per_machine(plc, plc.url)
    assert {name.split(".")[0] for name in bad(await io.read())} == lost(io) == {"C1"}
    await io.write(PointId("run", "C2"), True)
    with pytest.raises(WriteError, match="no answer"):
        await io.write(PointId("run", "C1"), True)
    assert [write.unit for write in plc.writes] == [3]
    await io.close()


async def test_a_gateways_exception_means_that_the_unit_is_lost(plc):
    plc.misbehave("exception", code=11)
    io = panel_per_machine(plc, plc.url, "5 s")
    await io.read()
    assert lost(io) == {"plc"}
    assert "gateway" in io.link_problems()["plc"]
    await io.close()


async def test_a_silent_gateway_is_probed_once_a_cycle_and_no_unit_is_starved(plc):
    plc.silent_units = {1, 2, 3, 4, 5}
    io = panel_per_machine(plc, plc.url)
    await io.read()
    assert (len(plc.requests), len(lost(io))) == (5, 5)
    await io.read()
    assert len(plc.requests) == 6
    plc.silent_units = {2}
    await io.read()
    await io.read()
    assert lost(io) == {"C1"}
    await io.close()


async def test_endpoints_are_read_side_by_side(plc):
    async with ModbusPeer() as panels:
        arrivals = []
        plc.on_request = lambda _: arrivals.append("plc")
        panels.on_request = lambda _: arrivals.append("panel")
        plc.misbehave("late", delay_s=0.2)
        io = panel_per_machine(plc, panels.url, "5 s")
        assert not bad(await io.read())
        assert arrivals[:4].count("plc") == 1
        await io.close()
