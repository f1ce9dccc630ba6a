"""The agent against cpppo and cm-ethernetip. Neither shares code with pylogix or with us."""

import asyncio
import signal

import pytest
from pylogix import PLC

from coldshift.service.agent import Agent
from coldshift_config.wiring.points import PointId
from coldshift_drivers.plant_io import PlantIO
from coldshift_drivers.readings import WriteError
from support.made_up.enip_plants import enip_plant
from support.made_up.opcua_plants import closing
from support.peers.enip import SERVERS, enip_server, free_port
from support.rigs.sockets import QUICK_TIMERS, HandClock

MACHINES = ("C1", "C2", "C3", "C4")
LOAD, RUN, SLIDE = PointId("load"), PointId("run", "C1"), PointId("slide_setpoint", "C1")
FEEDBACK = {"run": "running", "slide_setpoint": "slide"}


def tags_of(plant):
    tags = {p.spec.tag: "BOOL" if p.role.flag else "REAL" for p in plant.point_map().values()}
    return tags | {"Plant.heartbeat": "DINT"}


def put(port, values):
    with PLC("127.0.0.1", port=port, timeout=20) as plc:
        assert {plc.Write(tag, value).Status for tag, value in values.items()} == {"Success"}


def get(port, *tags):
    with PLC("127.0.0.1", port=port, timeout=20) as plc:
        return [plc.Read(tag).Value for tag in tags]


def switch_on(port):
    plant = {"load": 3100, "temperature": 1, "suction_pressure": 30, "enable": True}
    put(port, {f"Plant.{k}": v for k, v in plant.items()} | {f"{m}.available": 1 for m in MACHINES})


async def run_example_1(agent, clock, port):
    """The panels follow their commands a cycle later."""
    # The paper's Example 1: of 3100 kW, C1 gives 2861 kW and C2 its least.
    wanted = pytest.approx([1, 1, 0, 0, 100 * (2861 - 220) / (3000 - 220), 0, 0, 0], abs=0.01)
    with PLC("127.0.0.1", port=port, timeout=20) as plc:
        commands = {f"{m}.{ask}": f"{m}.{told}" for ask, told in FEEDBACK.items() for m in MACHINES}
        shown = [0] * len(commands)
        for _ in range(90):
            await agent.cycle()
            clock.time_s += 1
            before, shown = shown, [float(each.Value) for each in plc.Read(list(commands))]
            if shown == before == wanted:
                break
            for tag, old, new in zip(commands.values(), before, shown, strict=True):
                if old != new:
                    plc.Write(tag, new)
        assert shown == wanted
        assert plc.Read("Plant.in_control").Value is True


@pytest.mark.parametrize("server", SERVERS)
async def test_the_agent_reaches_example_1_and_again_after_a_restart(server):
    port, clock = free_port(), HandClock()
    plant = enip_plant(port, **QUICK_TIMERS)
    async with closing(PlantIO(plant, now=clock.now)) as io:
        agent = Agent(plant, io, clock)
        for _ in range(2):
            async with enip_server(server, port, tags_of(plant)):
                switch_on(port)
                await run_example_1(agent, clock, port)
            await agent.cycle()
            assert "cannot connect" in io.link_problems()["plc"]


@pytest.mark.parametrize("server", SERVERS)
async def test_elements_bits_a_wrong_tag_and_a_stall(server):
    port = free_port()
    c1 = {"slide_setpoint": {"tag": "Slides[2]", "scale": 0.1}, "running": {"tag": "Status.7"}}
    plant = enip_plant(port, c1=c1, points={"hold": {"tag": "Typo"}}, device={"timeout": "2 s"})
    tags = {tag: kind for tag, kind in tags_of(plant).items() if "." in tag and tag != "Status.7"}
    tags |= {"Slides": "INT[4]", "Status": "SINT"}
    async with enip_server(server, port, tags) as process, closing(PlantIO(plant)) as io:
        put(port, {"Status": -128})
        for _ in range(2):
            readings = await io.read()
            assert [str(p) for p, found in readings.items() if found.value is None] == ["hold"]
        assert readings[PointId("running", "C1")].value is True
        await io.write(SLIDE, 42.46)
        assert get(port, "Slides[1]", "Slides[2]") == [0, 425]

        process.send_signal(signal.SIGSTOP)
        with pytest.raises(WriteError, match="no answer"):
            await io.write(RUN, True)
        process.send_signal(signal.SIGCONT)
        await asyncio.sleep(0.3)
        assert get(port, "C1.run") == [False]


async def test_bool_arrays_and_the_top_bit_of_a_word_on_cm_ethernetip():
    """cpppo has neither packed arrays nor the service that writes a bit."""
    port = free_port()
    plant = enip_plant(port, c1={"run": {"tag": "Runs[5]"}}, points={"precool": {"tag": "W.15"}})
    async with (
        enip_server("cm-ethernetip", port, {"Runs": "DWORD[2]", "W": "INT"}),
        closing(PlantIO(plant)) as io,
    ):
        put(port, {"W": 3})
        await io.read()
        await io.write(RUN, True)
        await io.write(PointId("precool"), True)
        assert get(port, "Runs[4]", "Runs[5]", "W") == [False, True, 3 - 0x8000]
        assert (await io.read())[RUN].value is True
