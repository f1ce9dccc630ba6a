"""One plant on every protocol at once, served by the simulator and read by the real drivers."""

import itertools
import math
import socket

import pytest

from coldshift_config.wiring.points import PointId
from coldshift_drivers.plant_io import PlantIO
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers.serving import serve
from support.made_up.plants import make_plant, plant_from, plant_tables


def plant_on(devices):
    """The plant's points are on "plc", and each machine's on the device of its name, if any."""
    tables = plant_tables(simulator={"noise": False})
    tables["device"] = devices
    for point in tables["points"].values():
        point["device"] = "plc"
    for machine in tables["compressor"]:
        name = machine["name"]
        machine["device"] = name if name in devices else "plc"
        if "security" in devices.get(name, ()):
            machine["points"] = {
                role: {"node": f"nsu=urn:plant;s={name}.{role}"}
                for role in machine["points"].keys() - {"power"}
            }
    return plant_from(tables)


async def test_a_dead_device_spoils_only_its_own_points():
    line = {"url": "modbus-rtu:///no/such/port", "parity": "even", "timeout": "0.4 s"}
    plant = plant_on(
        {
            "plc": {"url": "modbus-tcp://127.0.0.1:1"},
            "C1": line,
            "C2": line | {"unit_id": 2},
            "C3": {"url": "modbus-rtu-tcp://127.0.0.1:2", "timeout": "0.4 s"},
            "C4": {"url": "opc.tcp://127.0.0.1:3", "security": "none", "timeout": "10 s"},
        }
    )
    sim = SimulatedPlant(plant)
    async with serve(sim, plant, free_ports=True) as served:
        assert not {d.url for d in served.plant.devices.values()} & {
            d.url for d in plant.devices.values()
        }
        io = PlantIO(served.plant, now=itertools.count(0, 100).__next__)
        for dead in (None, *plant.devices, None):
            if dead:
                await served.cut(dead)
            readings = await io.read()
            spoilt = {point for point, reading in readings.items() if reading.value is None}
            assert spoilt == {p.id for p in plant.point_map().values() if p.device == dead}
            assert {name for name, why in io.link_problems().items() if why} == {dead} - {None}
            await served.mend()
        for name in sim.panels:
            await io.write(PointId("slide_setpoint", name), 37)
            assert sim.read(PointId("slide_setpoint", name)) == pytest.approx(37)
        await io.close()


async def test_two_hosts_with_one_port_are_both_served():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    hosts = {"plc": "127.0.0.1", "C1": "127.0.0.2"}
    plant = plant_on({name: {"url": f"modbus-tcp://{host}:{port}"} for name, host in hosts.items()})
    async with serve(SimulatedPlant(plant), plant, free_ports=False) as served:
        first, second = (device.endpoint.port for device in served.plant.devices.values())
        assert first == port != second


async def test_invert_and_byte_order_are_served_as_the_file_states():
    points = {"enable": {"invert": True}, "temperature": {"byte_order": "little"}}
    plant = make_plant(points=points)
    sim = SimulatedPlant(plant)
    sim.override_sensor(PointId("temperature"), math.nan)
    async with serve(sim, plant, free_ports=True) as served:
        io = PlantIO(served.plant)
        readings = await io.read()
        await io.close()
    assert readings[PointId("enable")][:2] == (True, (0,))
    assert readings[PointId("temperature")][:2] == (None, (0x0080,))
