"""What is EtherNet/IP's own. test_promises.py has the rest."""

import asyncio
import re
import subprocess
import sys
import threading
import time
from contextlib import asynccontextmanager
from pathlib import Path

import pytest

from coldshift_config.errors import InputError
from coldshift_config.examples import example_text
from coldshift_config.loader import parse_plant
from coldshift_config.wiring.points import PointId
from coldshift_drivers.enip import controller, session
from coldshift_drivers.enip.codec import KINDS, Held, TagCodec
from coldshift_drivers.enip.line import SilenceError
from coldshift_drivers.plant_io import PlantIO
from coldshift_drivers.readings import WriteError
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers import logix
from coldshift_simulators.servers.serving import serve
from support.made_up.enip_plants import enip_plant, on_tags
from support.made_up.opcua_plants import closing
from support.made_up.plants import plant_from, plant_tables
from support.peers.relay import Relay
from support.rigs.sockets import until

LOAD, RUN, SLIDE = PointId("load"), PointId("run", "C1"), PointId("slide_setpoint", "C1")
IN_CONTROL, PRECOOL = PointId("in_control"), PointId("precool")
KIND = {kind.name: kind for kind in KINDS}
SERVICE_AT, WRITE = 46, 0x4D


@asynccontextmanager
async def linked(ours=None, **both):
    """`ours` changes the agent's plant file, and not the controller."""
    plant = enip_plant(**both)
    sim = SimulatedPlant(plant, lambda _: 4000.0)
    async with (
        serve(sim, plant, free_ports=True) as served,
        Relay(served.plant.devices["plc"].endpoint.port) as relay,
        closing(PlantIO(enip_plant(relay.port, **both | (ours or {})))) as io,
    ):
        await io.read()
        relay.requests.clear()
        yield io, sim, relay


def bad(readings):
    return {point for point, reading in readings.items() if reading.value is None}


@pytest.mark.parametrize(
    "tag", ["Run[37]", "Run[31]", "W.31", "N[300].0", "M[2].Run", "M[2].B[33]", "Program:P.G[1, 2]"]
)
async def test_each_form_of_tag_is_read_in_one_request_and_written(tag):
    async with linked(c1={"run": {"tag": tag}}) as (io, sim, relay):
        assert not bad(await io.read())
        assert len(relay.requests) == 1
        for state in (True, False):
            await io.write(RUN, state)
            assert sim.read(RUN) == (await io.read())[RUN].value == state


async def test_a_bit_goes_as_a_mask_that_leaves_its_neighbours():
    bits = {"in_control": {"tag": "W.0"}, "precool": {"tag": "w", "bit": 9}}
    async with linked(points=bits) as (io, sim, relay):
        await asyncio.gather(io.write(IN_CONTROL, True), io.write(PRECOOL, True))
        await io.write(PRECOOL, False)
        assert (sim.read(IN_CONTROL), sim.read(PRECOOL)) == (True, False)
        assert relay.requests[-1].endswith(bytes.fromhex("0400 00000000 fffdffff"))


async def test_the_top_bit_of_an_unsigned_word(monkeypatch):
    monkeypatch.setattr(logix, "DINT", KIND["UDINT"])
    async with linked(c1={"run": {"tag": "W.31"}}) as (io, _, _):
        for state in (True, False):
            await io.write(RUN, state)
            assert (await io.read())[RUN] == (state, state << 31, "")


@pytest.mark.parametrize("tag", ["Typo", "Typo[3]"])
async def test_an_unknown_tag_spoils_only_itself(tag):
    async with linked({"c1": {"run": {"tag": tag}}}) as (io, _, relay):
        readings = await io.read()
        assert (bad(readings), len(relay.requests), io.link_problems()) == ({RUN}, 2, {"plc": ""})
        assert f"has no tag {tag}" in readings[RUN].problem
        with pytest.raises(WriteError, match="not written"):
            await io.write(RUN, True)


async def test_a_wrong_slot_is_named():
    async with linked({"device": {"slot": 2}}, device={"slot": 3}) as (io, _, _):
        assert "no connection to slot 2" in io.link_problems()["plc"]


async def test_a_small_connection_takes_several_packets():
    async with linked() as (io, _, relay):
        # An older controller does not know the large Forward Open.
        relay.on_request = lambda data: data.replace(b"\x5b\x02\x20\x06", b"\x5c\x02\x20\x06")
        relay.hang_up()
        assert not bad(await io.read())
        assert 400 < max(map(len, relay.requests)) - 44 <= 504


async def test_a_reply_that_is_cut_short_loses_the_link():
    async with linked() as (io, _, relay):
        relay.on_reply = lambda data: (
            asyncio.get_running_loop().call_soon(relay.hang_up) and data[:26]
        )
        assert LOAD in bad(await io.read())
        assert "closed the connection" in io.link_problems()["plc"]


async def test_a_write_whose_reply_is_lost_is_not_repeated():
    async with linked() as (io, _, relay):
        relay.on_reply = lambda data: (
            relay.hang_up() or b"" if data[SERVICE_AT] == WRITE | 0x80 else data
        )
        with pytest.raises(WriteError, match="not confirmed"):
            await io.write(RUN, True)
        relay.on_reply = lambda data: data
        assert (await io.read())[RUN].value is True
        assert sum(r[SERVICE_AT:].startswith(bytes([WRITE])) for r in relay.requests) == 1


@pytest.mark.parametrize("end", ["cancelled", "overdue"])
async def test_a_write_that_waits_in_the_thread_never_goes_out(monkeypatch, end):
    async with linked(device={"timeout": "1 s"}) as (io, sim, _):
        waiting, resume, ended = threading.Event(), threading.Event(), []
        real = controller.PLC.Write

        def held_up(*arguments):
            waiting.set()
            resume.wait(20)
            try:
                return real(*arguments)
            except SilenceError as error:
                ended.append(error)
                raise

        monkeypatch.setattr(controller.PLC, "Write", held_up)
        writing = asyncio.create_task(io.write(RUN, True))
        await until(waiting.is_set)
        if end == "cancelled":
            writing.cancel()
        await asyncio.wait([writing], timeout=1.05)
        resume.set()
        await asyncio.gather(writing, return_exceptions=True)
        await until(lambda: ended, 5)
        assert not sim.read(RUN)


async def test_a_write_between_slow_polls_does_not_trust_an_idle_connection(monkeypatch):
    async with linked() as (io, sim, relay):
        relay.hang_up()
        monkeypatch.setattr(session, "_LONGEST_IDLE_S", 0)
        await io.write(RUN, True)
        assert sim.read(RUN)


async def test_a_silent_controller_holds_up_neither_another_device_nor_the_end():
    tables = on_tags(plant_tables(), 44818)
    tables["device"]["panel"] = tables["device"]["plc"] | {"slot": 1, "timeout": "1.5 s"}
    for owner in (*tables["points"].values(), *tables["compressor"]):
        owner["device"] = "panel" if owner.get("name") == "C1" else "plc"
    plant = plant_from(tables)
    sim = SimulatedPlant(plant, lambda _: 4000.0)
    async with serve(sim, plant, free_ports=True) as served:
        at = served.plant.devices["plc"].endpoint
        async with Relay(at.port) as relay:
            tables["device"]["plc"]["url"] = str(at)
            tables["device"]["panel"]["url"] = str(at._replace(port=relay.port))
            async with closing(PlantIO(plant_from(tables))) as io:
                assert not bad(await io.read())
                relay.on_request = lambda _: b""
                await io.read()  # the one time-out that shows the silence
                began_s = time.monotonic()
                assert {point.machine for point in bad(await io.read())} == {"C1"}
                await io.write(IN_CONTROL, True)
            assert time.monotonic() - began_s < 1.5
            await until(lambda: "enip" not in {thread.name for thread in threading.enumerate()}, 5)
    assert sim.read(IN_CONTROL)


@pytest.mark.parametrize(
    ("kind", "value", "sent"),
    [("SINT", 12.66, 127), ("SINT", 12.8, None), ("INT", 42.46, 425), ("BOOL", 0.1, None)],
)
def test_a_value_is_rounded_to_its_tags_type_or_refused(kind, value, sent):
    codec = TagCodec(enip_plant(c1={"slide_setpoint": {"scale": 0.1}}).point_map()[SLIDE])
    if sent is None:
        with pytest.raises(WriteError, match=kind):
            codec.encode(value, Held(0, KIND[kind]))
    else:
        assert codec.encode(value, Held(0, KIND[kind])) == sent


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"c1": {"run": {"tag": "C1 Run"}}}, "is not the name of a tag"),
        ({"c1": {"run": {"tag": "W.32"}}}, "above 31"),
        ({"c1": {"run": {"tag": "W.3", "bit": 2}}}, "no meaning on a single bit"),
        ({"c1": {"slide": {"tag": "W.3"}}}, "the point is a number"),
        ({"c1": {"slide": {"type": "int16"}}}, "no meaning on a tag"),
        ({"c1": {"run": {"tag": "c2.RUN"}}}, "writes to tag"),
        ({"c1": {"run": {"tag": "Plant.heartbeat.0"}}}, "writes to tag"),
        ({"points": {"enable": {"tag": "{name}.On"}}}, "belongs to no machine"),
        ({"device": {"unit_id": 1}}, "no meaning on EtherNet/IP"),
        ({"device": {"url": "enip://127.0.0.1/2"}}, "the key slot"),
        ({"device": {"url": "modbus-tcp://127.0.0.1"}}, "is an EtherNet/IP tag"),
        ({"device": {"url": "modbus-tcp://127.0.0.1", "slot": 1}}, "no meaning on Modbus TCP"),
    ],
)
def test_a_mistake_in_the_plant_file_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        enip_plant(**changes)


def test_the_examples_outputs_are_members_of_the_plc_blocks_structure():
    source = (Path(__file__).parents[2] / "plc" / "coldshift.st").read_text("utf-8")
    link = source.partition("TYPE ColdshiftLink")[2].partition("END_STRUCT")[0]
    members = dict(re.findall(r"(\w+) +: (\w+);", link))
    points = parse_plant(example_text("logix")).point_map()
    assert points[PointId("running", "C2")].spec.tag == "C2.Running"
    for point in (point for point in points.values() if point.role.output):
        member, index = re.fullmatch(r"Coldshift\.(\w+)(\[\d\])?", point.spec.tag).groups()
        assert members[member].startswith("Coldshift") == bool(index)
        assert (members[member] in ("BOOL", "ColdshiftRuns")) == point.role.flag


def test_pylogix_is_loaded_only_when_it_is_used():
    modules = "sys, coldshift_drivers.plant_io, coldshift_simulators.servers.serving"
    code = f"import {modules}; sys.exit('pylogix' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
