"""What every driver promises, whatever its protocol."""

import asyncio
import math
from contextlib import AsyncExitStack

import pytest
import pytest_asyncio

from coldshift_config.wiring.points import PointId
from coldshift_drivers.plant_io import PlantIO
from coldshift_drivers.readings import NOT_READ_BACK, RELEASED, WriteError
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers.serving import serve
from support.made_up.enip_plants import on_tags
from support.made_up.opcua_plants import opcua_tables
from support.made_up.plants import plant_from, plant_tables
from support.peers.relay import Relay

pytestmark = pytest.mark.asyncio(loop_scope="module")
LOAD, TEMPERATURE, PRECOOL = PointId("load"), PointId("temperature"), PointId("precool")
RUN, SLIDE = PointId("run", "C1"), PointId("slide_setpoint", "C1")
PLANTS = {
    "Modbus TCP": lambda: plant_tables(device={"plc": {"max_gap": 10}}),
    "Modbus RTU": lambda: plant_tables(
        device={"plc": {"url": "modbus-rtu:///no/such/port", "max_gap": 10}}
    ),
    "OPC UA": lambda: opcua_tables(4840),
    "EtherNet/IP": lambda: on_tags(plant_tables(), 44818),
}


class Bench:
    """The simulator, and drivers that reach it by a link that can go silent."""

    def __init__(self, sim, served, relay, stack):
        self.sim, self.served, self._relay, self._stack = sim, served, relay, stack
        self._writes_before = served.writes
        self.time_s = 0.0

    @property
    def writes(self):
        return self.served.writes - self._writes_before

    async def connected(self, timeout_s=10.0, **options):
        plant = self.served.plant
        device, changes = plant.devices["plc"], {"timeout_s": timeout_s}
        if self._relay:
            changes["url"] = str(device.endpoint._replace(port=self._relay.port))
        plant = plant.model_copy(update={"devices": {"plc": device.model_copy(update=changes)}})
        io = PlantIO(plant, now=lambda: self.time_s, **options)
        self._stack.push_async_callback(io.close)
        await self.read_again(io)
        return io

    async def read_again(self, io):
        """A short time-out may run out on a busy machine, so this allows a few cycles."""
        for _ in range(20):
            self.time_s += 30
            if (readings := await io.read())[LOAD].value is not None:
                return readings
        pytest.fail(str(io.link_problems()))

    async def silence(self, silent):
        if self._relay:
            self._relay.on_request = (lambda _: b"") if silent else (lambda data: data)
        else:
            await (self.served.cut() if silent else self.served.mend())


@pytest_asyncio.fixture(scope="module", loop_scope="module", params=PLANTS)
async def server(request):
    tables = PLANTS[request.param]() | {"simulator": {"noise": False}}
    tables["points"]["precool"]["read_back"] = False
    plant = plant_from(tables)
    sim = SimulatedPlant(plant, lambda _: 4000.0)
    async with serve(sim, plant, free_ports=True) as served:
        yield sim, served


@pytest_asyncio.fixture(loop_scope="module")
async def bench(server):
    sim, served = server
    sim.write(RUN, False)
    sim.write(SLIDE, 0.0)
    sim.override_sensor(TEMPERATURE, -1.5)
    await served.mend()
    async with AsyncExitStack() as stack:
        port = served.plant.devices["plc"].endpoint.port
        relay = await stack.enter_async_context(Relay(port)) if port else None
        yield Bench(sim, served, relay, stack)


def bad(readings):
    return {point for point, reading in readings.items() if reading.value is None} - {PRECOOL}


async def test_every_point_is_read_and_a_broken_sensor_spoils_only_its_own(bench):
    io = await bench.connected()
    readings = await io.read()
    assert readings.keys() == bench.served.plant.point_map().keys()
    assert [readings[p].value for p in (LOAD, TEMPERATURE)] == pytest.approx([4000, -1.5])
    assert (readings[RUN].value, bad(readings)) == (False, set())
    bench.sim.override_sensor(TEMPERATURE, math.nan)
    readings = await io.read()
    assert (bad(readings), io.link_problems()) == ({TEMPERATURE}, {"plc": ""})
    assert readings[TEMPERATURE].problem


async def test_only_changes_are_written_and_a_forgotten_value_is_written_again(bench):
    io = await bench.connected()
    for cycle in range(4):
        if cycle == 2:
            bench.sim.write(SLIDE, 0.0)
        await io.read()
        await io.write(SLIDE, 42.5)
        await io.write(RUN, False)
    assert (bench.writes, (await io.read())[SLIDE].value) == (2, pytest.approx(42.5))


async def test_a_value_can_be_taken_back_within_a_cycle(bench):
    io = await bench.connected()
    await io.write(RUN, True)
    assert bench.sim.read(RUN)
    await io.write(RUN, False)
    assert not bench.sim.read(RUN)


async def test_an_output_without_read_back_is_written_once(bench):
    io = await bench.connected()
    for _ in range(2):
        await io.write(PRECOOL, False)
        assert (await io.read())[PRECOOL] == NOT_READ_BACK
    assert bench.writes == 1


async def test_an_impossible_write_sends_nothing(bench):
    io = await bench.connected()
    for point, value in [(LOAD, 1), (RUN, 2), *((SLIDE, v) for v in (math.nan, math.inf, 1e39))]:
        with pytest.raises(WriteError):
            await io.write(point, value)
    assert bench.writes == 0


async def test_read_only_writes_nothing_even_if_the_driver_is_asked(bench):
    io = await bench.connected(read_only=True)
    for writer in (io, *io._stations_of):
        with pytest.raises(WriteError, match="read-only"):
            await writer.write(RUN, True)
    assert bench.writes == 0


async def test_a_muted_device_is_left_alone(bench):
    io = await bench.connected()
    io.mute("plc", True)
    assert set((await io.read()).values()) == {RELEASED}
    with pytest.raises(WriteError, match="released"):
        await io.write(RUN, True)
    assert (bench.writes, io.link_problems()) == (0, {"plc": ""})
    io.mute("plc", False)
    assert not bad(await io.read())


async def test_a_lost_device_is_tried_for_ever_and_no_command_waits_for_it(bench):
    io = await bench.connected(timeout_s=0.3)
    await bench.served.cut()
    for _ in range(3):
        bench.time_s += 1e6
        assert all(reading.value is None for reading in (await io.read()).values())
        with pytest.raises(WriteError, match="not written"):
            await io.write(RUN, True)
    assert io.link_problems()["plc"]
    await bench.served.mend()
    assert not bad(await bench.read_again(io))
    assert (bench.writes, io.link_problems()) == (0, {"plc": ""})


async def test_a_write_that_times_out_is_never_sent_again(bench):
    io = await bench.connected(timeout_s=0.3)
    await bench.silence(True)
    with pytest.raises(WriteError):
        await io.write(RUN, True)
    await bench.silence(False)
    assert (await bench.read_again(io))[RUN].value is False
    assert bench.writes == 0


async def test_a_cancelled_write_is_dropped_and_does_not_suppress_the_next(bench):
    io = await bench.connected(timeout_s=0.5)
    await bench.silence(True)
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(io.write(RUN, True), 0.1)
    await bench.silence(False)
    await bench.read_again(io)
    assert bench.writes == 0
    await io.write(RUN, True)
    assert bench.sim.read(RUN)
