"""The agent against libmodbus, and mbpoll against the simulator. Neither shares code with us."""

import asyncio
import re
import subprocess
from contextlib import AsyncExitStack
from pathlib import Path

import pytest

from coldshift.service.agent import Agent
from coldshift_config.wiring.points import PointId
from coldshift_drivers.plant_io import PlantIO
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers.serving import serve
from support.made_up.plants import make_plant
from support.peers.programs import lacking, program
from support.rigs.sockets import QUICK_TIMERS, HandClock, running, until

PIPE = asyncio.subprocess.PIPE


@pytest.fixture(scope="module")
def plc_program(tmp_path_factory):
    path = tmp_path_factory.mktemp("libmodbus") / "plc"
    source = Path(__file__).parent / "libmodbus" / "plc.c"
    command = [program("cc"), source, "-o", path, "-lmodbus"]
    built = subprocess.run(command, capture_output=True, text=True, check=False)
    if built.returncode and "modbus/modbus.h" in built.stderr:
        lacking("libmodbus-dev")
    assert built.returncode == 0, built.stderr
    return path


@pytest.mark.parametrize("wire", ["tcp", "rtu"])
async def test_the_agent_reaches_example_1_on_libmodbus(plc_program, tmp_path, wire):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    async with AsyncExitStack() as stack:
        if wire == "rtu":
            ends = [f"pty,raw,echo=0,link={end}" for end in (ours, theirs)]
            await stack.enter_async_context(running(program("socat"), *ends))
            await until(lambda: ours.exists() and theirs.exists())
        plc = await stack.enter_async_context(running(plc_program, wire, theirs))
        port = int(await plc.stdout.readline())
        url = f"modbus-rtu://{ours}" if wire == "rtu" else f"modbus-tcp://127.0.0.1:{port}"
        plant = make_plant(device={"plc": {"url": url, "max_gap": 10}}, **QUICK_TIMERS)
        clock = HandClock()
        io = PlantIO(plant, now=clock.now)
        stack.push_async_callback(io.close)
        agent = Agent(plant, io, clock)
        for _ in range(30):
            await agent.cycle()
            clock.time_s += 1
        plc.terminate()
        last = (await plc.communicate())[0].splitlines()[-1]
    # The paper's Example 1: of 3100 kW, C1 gives 2861 kW and C2 its least.
    c1_slide = round(1000 * (2861 - 220) / (3000 - 220))
    assert list(map(int, last.split())) == [1, 1, c1_slide, 1, 0, 0, 0, 0, 0]


@pytest.mark.parametrize("url", ["modbus-tcp://127.0.0.1:5020", "modbus-rtu:///no/such/port"])
async def test_mbpoll_reads_and_writes_the_simulator(url):
    plant = make_plant(device={"plc": {"url": url}}, simulator={"noise": False})
    sim = SimulatedPlant(plant, lambda _: 4000.0)
    sim.override_sensor(PointId("temperature"), 1.26)
    async with serve(sim, plant, free_ports=True) as served:
        at = served.plant.devices["plc"].endpoint
        link = f"-m rtu -P none {at.path}" if at.path else f"-m tcp -p {at.port} {at.host}"

        async def mbpoll(options, value=""):
            arguments = f"-1 -0 -o 5 {options} {link} {value}".split()
            async with running(program("mbpoll"), *arguments) as process:
                text = (await process.communicate())[0].decode()
            assert process.returncode == 0
            return list(map(float, re.findall(r"^\[\d+\]:\s+(\S+)", text, re.MULTILINE)))

        assert await mbpoll("-t 3:float -B -r 0") == [4000]
        assert await mbpoll("-t 3 -r 2 -c 2") == [13, 300]
        assert await mbpoll("-t 1 -r 30 -c 2") == [0, 1]
        await mbpoll("-t 4 -r 10", "425")
        assert sim.read(PointId("slide_setpoint", "C1")) == pytest.approx(42.5)
