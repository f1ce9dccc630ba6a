"""A dry run's servers on maps with exponents, 64 bits, `max_read` and arrays."""

import pytest

from coldshift_config.wiring.points import PointId
from coldshift_drivers.plant_io import PlantIO
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers.serving import serve
from support.made_up.opcua_plants import closing, opcua_plant
from support.made_up.plants import plant_from, plant_tables

QUIET = {"noise": False}
LOAD, TEMPERATURE, SETPOINT = (
    PointId("load"),
    PointId("temperature"),
    PointId("slide_setpoint", "C1"),
)


def on_modbus():
    tables = plant_tables(simulator=QUIET)
    tables["device"]["plc"] |= {"max_read": 4, "max_gap": 20}
    tables["points"]["load"] = {"register": 30101, "unit": "W", "exponent_at": 30111}
    tables["points"]["temperature"] = {"input": 120, "type": "int64", "unit": "degC", "scale": 0.1}
    tables["compressor"][0]["points"]["slide_setpoint"] = {"holding": 90, "type": "float64"}
    return plant_from(tables)


def on_opcua():
    load, temperature, setpoint = ({"node": "nsu=urn:plant;s=all", "element": n} for n in (0, 2, 5))
    points = {"load": load, "temperature": temperature}
    return opcua_plant(4840, simulator=QUIET, points=points, c1={"slide_setpoint": setpoint})


@pytest.mark.parametrize("make", [on_modbus, on_opcua])
async def test_the_real_drivers_read_and_write_the_simulated_plant(make):
    plant = make()
    sim = SimulatedPlant(plant, lambda _: 4000.0)
    sim.override_sensor(LOAD, 4321.0)
    sim.override_sensor(TEMPERATURE, -2.5)
    async with serve(sim, plant, free_ports=True) as served, closing(PlantIO(served.plant)) as io:
        await io.read()
        await io.write(SETPOINT, 42.5)
        readings = await io.read()
    assert None not in [reading.value for reading in readings.values()]
    found = [readings[point].value for point in (LOAD, TEMPERATURE, SETPOINT)]
    assert found == pytest.approx([4321, -2.5, 42.5])
