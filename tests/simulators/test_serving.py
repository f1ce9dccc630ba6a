"""The servers, seen by pymodbus's plain client, with words worked out by hand."""

import math
import socket
import struct
from contextlib import asynccontextmanager

import pytest
from pymodbus.client import AsyncModbusTcpClient
from pymodbus.exceptions import ModbusException

from coldshift_config.errors import InputError
from coldshift_config.wiring.points import PointId
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers.serving import serve
from support.made_up.plants import make_plant, plant_from, plant_tables

ILLEGAL_ADDRESS, ILLEGAL_VALUE, NO_SUCH_UNIT = 2, 3, 11
QUIET = {"noise": False}


def client_of(served, device="plc"):
    port = served.plant.devices[device].endpoint.port
    return AsyncModbusTcpClient("127.0.0.1", port=port, retries=0, reconnect_delay=0, timeout=5)


@asynccontextmanager
async def connected(**changes):
    plant = make_plant(simulator=QUIET, **changes)
    sim = SimulatedPlant(plant, lambda _: 4000.0)
    async with serve(sim, plant, free_ports=True) as served, client_of(served) as client:
        yield sim, served, client


async def test_inputs_are_served_in_the_points_own_units():
    async with connected() as (sim, served, client):
        sim.override_sensor(PointId("temperature"), -1.26)
        words = (await client.read_input_registers(0, count=4)).registers
        assert struct.unpack(">fhh", struct.pack(">4H", *words)) == (4000.0, -13, 300)
        assert (await client.read_discrete_inputs(10, count=2)).bits[:2] == [True, True]
        assert (await client.read_discrete_inputs(30, count=2)).bits[:2] == [False, True]
        assert (sim.time_s, served.writes) == (0, 0)


async def test_writes_reach_the_plant_and_read_back():
    async with connected() as (sim, served, client):
        await client.write_register(10, 425)
        await client.write_coils(0, [True, True])
        assert (await client.write_register(0, 0xFFFF)).registers == [0xFFFF]
        assert sim.read(PointId("slide_setpoint", "C1")) == pytest.approx(42.5)
        assert sim.precooling
        assert (await client.read_holding_registers(10)).registers == [425]
        assert served.writes == 3


@pytest.mark.parametrize(("value", "word"), [(9e9, 0x7FFF), (-9e9, 0x8001), (math.nan, 0x8000)])
async def test_a_sensor_saturates_and_a_broken_one_sends_the_sentinel(value, word):
    async with connected() as (sim, _, client):
        sim.override_sensor(PointId("temperature"), value)
        assert (await client.read_input_registers(2)).registers == [word]


@pytest.mark.parametrize(("max_gap", "spans"), [(0, False), (7, False), (8, True)])
async def test_a_read_spans_unmapped_addresses_only_within_max_gap(max_gap, spans):
    async with connected(device={"plc": {"max_gap": max_gap}}) as (_, _, client):
        reply = await client.read_coils(0, count=11)  # 2 to 9 are unmapped
        assert reply.exception_code == (0 if spans else ILLEGAL_ADDRESS)
        assert (await client.read_coils(40, count=2)).exception_code == ILLEGAL_ADDRESS
        assert (await client.write_coil(5, True)).exception_code == ILLEGAL_ADDRESS


async def test_bits_share_a_register_and_unknown_codes_are_refused():
    points = {
        "in_control": {"coil": None, "holding": 1, "bit": 0},
        "enable": {"discrete": None, "holding": 1, "bit": 3},
        "precool": {"coil": None, "holding": 2, "on": 2, "off": 1},
        "temperature": {"input": None, "holding": 3},
    }
    async with connected(points=points) as (sim, _, client):
        assert (await client.read_holding_registers(1, count=2)).registers == [0b1000, 1]
        assert (await client.write_registers(1, [1, 7])).exception_code == ILLEGAL_VALUE
        assert (await client.write_register(3, 1)).exception_code == ILLEGAL_ADDRESS
        assert not sim.read(PointId("in_control"))
        await client.write_registers(1, [0b10_0001, 2])
        assert (await client.read_holding_registers(1, count=2)).registers == [0b10_1001, 2]
        assert sim.read(PointId("in_control"))
        assert sim.read(PointId("precool"))


async def test_each_endpoint_has_one_loopback_server_with_its_own_units():
    tables = plant_tables(simulator=QUIET)
    tables["device"] = {
        "plc": {"url": "modbus-tcp://localhost:5020"},
        "unit2": {"url": "modbus-tcp://localhost:5020", "unit_id": 2},
        "other": {"url": "modbus-tcp://localhost:5021"},
    }
    homes = ["plc", "unit2", "other", "other", "other"]
    for owner, device in zip([tables, *tables["compressor"]], homes, strict=True):
        for point in owner["points"].values():
            point["device"] = device
    plant = plant_from(tables)
    async with serve(SimulatedPlant(plant), plant, free_ports=True) as served:
        plc, unit2, other = (device.endpoint for device in served.plant.devices.values())
        assert plc == unit2 != other
        assert plc.host == other.host == "127.0.0.1"
        async with client_of(served) as client:
            assert (await client.read_input_registers(10, device_id=2)).registers == [1000]
            assert (await client.read_input_registers(10)).exception_code == ILLEGAL_ADDRESS
            assert (await client.read_coils(0, device_id=3)).exception_code == NO_SUCH_UNIT


async def test_a_cut_drops_the_link_and_a_mend_restores_it_on_the_same_port():
    async with connected() as (_, served, client):
        await client.write_register(10, 425)
        before = served.plant
        await served.cut()
        client.ctx.comm_params.timeout_connect = 0.2
        with pytest.raises(ModbusException):
            await client.write_register(10, 1)
        await served.mend()
        assert served.plant == before
        async with client_of(served) as again:
            assert (await again.read_holding_registers(10)).registers == [425]


async def test_the_files_port_is_used_and_refused_when_taken():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        plant = make_plant(port=taken.getsockname()[1])
        with pytest.raises(InputError, match=r'device "plc".*in use.*Stop whatever'):
            async with serve(SimulatedPlant(plant), plant, free_ports=False):
                pass
    async with serve(SimulatedPlant(plant), plant, free_ports=False) as served:
        assert served.plant == plant
