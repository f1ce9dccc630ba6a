"""The simulator's OPC UA server, seen by asyncua's plain client and by the real driver."""

import math
from datetime import UTC, datetime

import pytest
from asyncua import Client, ua

from coldshift_config.wiring.points import PointId
from coldshift_drivers.plant_io import PlantIO
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers.serving import serve
from support.made_up.opcua_plants import closing, opcua_plant
from support.made_up.plants import plant_from, room_tables

QUIET = {"noise": False}
SETPOINT, TEMPERATURE = PointId("slide_setpoint", "C1"), PointId("temperature")


async def test_values_are_fresh_and_writes_are_checked_as_a_plc_checks_them():
    keys = {"temperature": {"node": "ns=4;i=7", "unit": "degF"}}
    plant = opcua_plant(4840, simulator=QUIET, points=keys, c1={"slide_setpoint": {"scale": 0.1}})
    sim = SimulatedPlant(plant, lambda _: 4000.0)
    async with (
        serve(sim, plant, free_ports=True) as served,
        Client(served.plant.devices["plc"].url, timeout=10, watchdog_intervall=10) as client,
    ):
        temperature = client.get_node("ns=4;i=7")
        for celsius, fahrenheit in ((5, 41), (-40, -40)):
            sim.override_sensor(TEMPERATURE, celsius)
            assert await temperature.read_value() == pytest.approx(fahrenheit)
        sim.override_sensor(TEMPERATURE, math.nan)
        with pytest.raises(ua.uaerrors.BadSensorFailure):
            await temperature.read_value()

        setpoint = client.get_node(
            ua.NodeId("slide_setpoint", await client.get_namespace_index("urn:C1"))
        )
        right = ua.Variant(425.0, ua.VariantType.Float)
        before = sim.read(SETPOINT)
        for node, sent, refusal in (
            (setpoint, ua.DataValue(right, SourceTimestamp=datetime.now(UTC)), "WriteNotSupported"),
            (setpoint, ua.DataValue(ua.Variant(425.0, ua.VariantType.Double)), "TypeMismatch"),
            (setpoint, ua.DataValue(ua.Variant(math.nan, ua.VariantType.Float)), "OutOfRange"),
            (temperature, ua.DataValue(right), "NotWritable"),
        ):
            with pytest.raises(ua.UaStatusCodeError, match=refusal):
                await node.write_attribute(ua.AttributeIds.Value, sent)
        assert sim.read(SETPOINT) == before
        await setpoint.write_attribute(ua.AttributeIds.Value, ua.DataValue(right))
        assert (sim.read(SETPOINT), served.writes) == (pytest.approx(42.5), 5)


async def test_a_dry_run_needs_none_of_the_plants_secrets_and_survives_a_cut(tmp_path):
    absent = str(tmp_path / "absent")
    files = ("server_certificate", "certificate", "private_key", "password_file")
    device = {"security": "sign-and-encrypt", "user": "agent"} | dict.fromkeys(files, absent)
    word = "nsu=urn:plant;s=Command"
    keys = {
        "in_control": {"node": word, "bit": 0},
        "precool": {"node": word, "bit": 3, "invert": True},
    }
    plant = opcua_plant(4840, device=device, simulator=QUIET, points=keys)
    sim = SimulatedPlant(plant, lambda _: 4000.0)
    async with serve(sim, plant, free_ports=True) as served, closing(PlantIO(served.plant)) as io:
        values = {point: reading.value for point, reading in (await io.read()).items()}
        assert values == pytest.approx({point: sim.read(point) for point in plant.point_map()})
        await io.write(PointId("in_control"), True)
        assert (sim.read(PointId("in_control")), sim.read(PointId("precool"))) == (True, False)
        await served.cut()
        assert "Connection refused" in (await io.read())[PointId("load")].problem
        await served.mend()
        assert (await io.read())[PointId("in_control")] == (True, 0b1001, "")


async def test_a_rooms_points_are_served():
    tables = room_tables(1, simulator=QUIET)
    tables["device"]["plc"] = {"url": "opc.tcp://127.0.0.1:4840", "security": "none"}
    tables["device"]["plc"]["timeout"] = "10 s"
    for place, owner in enumerate([tables, *tables["room"], *tables["compressor"]]):
        owner["points"] = {
            role: {"node": f"ns=2;s={place}.{role}"} | {k: point[k] for k in {"unit"} & {*point}}
            for role, point in owner["points"].items()
        }
    plant = plant_from(tables)
    sim, request = SimulatedPlant(plant), PointId("setpoint", room="Cooler 1")
    async with serve(sim, plant, free_ports=True) as served, closing(PlantIO(served.plant)) as io:
        readings = await io.read()
        await io.write(request, -0.5)
    assert readings[request._replace(role="temperature")].value == pytest.approx(sim.temperature_c)
    assert sim.read(request) == -0.5
