"""The agent against node-opcua, a server that shares no code with asyncua."""

import asyncio
import json
import shutil
import socket
from contextlib import asynccontextmanager
from pathlib import Path

import pytest

from coldshift.cli.commands.certificate import certificate
from coldshift.service.agent import Agent
from coldshift.service.clock import RealClock
from coldshift_config.wiring.points import PointId
from coldshift_drivers.plant_io import PlantIO
from coldshift_drivers.readings import WriteError
from support.made_up.opcua_plants import (
    PASSWORD,
    closing,
    opcua_plant,
    secure_device,
    write_identity,
)
from support.peers.programs import lacking

PEER = Path(__file__).parent / "opcua"
ORDER = ["plant", "C1", "C2", "C3", "C4"]
QUICK = {
    "store": None,
    "control": {"period": "0.1 s", "load_filter": "0 s", "start_spacing": "0.2 s"},
    "machine": {
        "min_run": "0.5 s",
        "min_off": "0.5 s",
        "slide_travel": "0.3 s",
        "max_starts_per_hour": 60,
    },
}


@pytest.fixture(autouse=True)
def _node_opcua_is_installed():
    if not (shutil.which("node") and (PEER / "node_modules" / "node-opcua").is_dir()):
        lacking("Node.js, and `npm ci` in tests/peers/opcua")


class Peer:
    def __init__(self, process):
        self.process = process
        self.held = {}

    async def hear(self, key):
        """Reads on to the next line with this key, and notes the writes on the way."""
        while line := await self.process.stdout.readline():
            if line.startswith(b"@"):
                event = json.loads(line[1:])
                if key in event:
                    return event[key]
                self.held[event["owner"], event["role"]] = event["value"]
        pytest.fail("node-opcua has ended")

    async def sessions(self):
        self.process.stdin.write(b"sessions\n")
        return await self.hear("sessions")

    async def shows_example_1(self):
        """3100 kW is C1 at 2861 kW, which is 95 % of its slide, and C2 at its least."""
        await self.sessions()
        running = {owner for (owner, role), on in self.held.items() if role == "run" and on}
        slides = [self.held.get((name, "slide_setpoint"), 0) for name in ORDER[1:]]
        return running == {"C1", "C2"} and slides == pytest.approx([95, 0, 0, 0], abs=0.05)


@asynccontextmanager
async def node_server(folder, port, *, namespaces=ORDER, password=None):
    settings = {"folder": str(folder), "port": port, "namespaces": namespaces, "password": password}
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        "node", PEER / "server.js", json.dumps(settings), stdin=pipe, stdout=pipe
    )
    try:
        peer = Peer(process)
        peer.certificate = await peer.hear("certificate")
        yield peer
    finally:
        if process.returncode is None:
            process.kill()
        await process.communicate()


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


async def reach_example_1(agent, peer):
    for _ in range(300):
        report = await agent.cycle()
        if await peer.shows_example_1():
            assert peer.held["plant", "in_control"] is True
            return
        await asyncio.sleep(0.1)
    pytest.fail(f"the server holds {peer.held}, and the agent says {report}")


async def problem_of(port, device):
    async with closing(PlantIO(opcua_plant(port, device=device))) as io:
        await io.read()
        return io.link_problems()["plc"]


async def test_example_1_is_reached_and_again_after_a_restart_with_other_namespaces(tmp_path, port):
    plant = opcua_plant(port, **QUICK)
    async with closing(PlantIO(plant)) as io:
        agent = Agent(plant, io, RealClock())
        async with node_server(tmp_path, port) as peer:
            await reach_example_1(agent, peer)
        # The agent does not cycle meanwhile, so to it the restart takes no time. Each old number
        # now belongs to another machine, which has nodes of the same names.
        async with node_server(
            tmp_path, port, namespaces=["plant", "C4", "C3", "C2", "C1"]
        ) as peer:
            with pytest.raises(WriteError):
                await io.write(PointId("slide_setpoint", "C1"), 50)
            await reach_example_1(agent, peer)


async def test_example_1_is_reached_encrypted_and_only_with_the_right_credentials(tmp_path, port):
    certificate(tmp_path / "agent")
    trusted = tmp_path / "pki" / "trusted" / "certs"
    trusted.mkdir(parents=True)
    shutil.copy(tmp_path / "agent" / "coldshift.der", trusted)
    async with node_server(tmp_path, port, password=PASSWORD) as peer:
        stranger = secure_device(tmp_path, peer.certificate)
        device = stranger | {
            "certificate": str(tmp_path / "agent" / "coldshift.der"),
            "private_key": str(tmp_path / "agent" / "coldshift.key.pem"),
        }
        plant = opcua_plant(port, device=device, **QUICK)
        async with closing(PlantIO(plant)) as io:
            await reach_example_1(Agent(plant, io, RealClock()), peer)
        for policy in ("Aes128Sha256RsaOaep", "Aes256Sha256RsaPss"):
            assert await problem_of(port, device | {"security_policy": policy}) == ""

        other = {"server_certificate": str(write_identity(tmp_path, "other")[0])}
        assert "is not the pinned one" in await problem_of(port, device | other)
        assert "trust the agent's certificate" in await problem_of(port, stranger)
        assert 'does not offer security "none"' in await problem_of(port, {})
        (tmp_path / "password").write_text("another")
        assert "Check the user and the password" in await problem_of(port, device)
        assert await peer.sessions() == 0
