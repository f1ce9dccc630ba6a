"""The long-running commands, as real processes."""

import json
import os
import signal
import socket
import subprocess
import sys

import pytest

from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers.serving import serve
from support.made_up.plants import make_plant, write_plant
from support.rigs.sockets import PanelPeer, command_process, until

FAST = {"period": "0.1 s"}


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
async def test_a_stop_signal_hands_back_in_order_and_exits_0(tmp_path, number):
    async with PanelPeer(2000, {"C1": 100}) as plc:
        path = write_plant(tmp_path, port=plc.port, control=FAST)
        async with command_process("run", path, "--live") as process:
            await until(lambda: plc.coil[1])
            process.send_signal(number)
            out, log = await process.communicate()
    assert (process.returncode, out) == (0, b"")
    assert plc.written[-2:] == [("coil", 0, 0), ("coil", 1, 0)]
    assert plc.coil[10] == 1
    assert json.loads(log.splitlines()[-1])["mode"] == "stopped"


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
async def test_the_local_sequencer_cools_on_once_the_agent_is_gone(tmp_path, number):
    plant = make_plant()
    sim = SimulatedPlant(plant, lambda time_s: 2000 if time_s < 600 else 4000)
    async with serve(sim, plant, free_ports=True) as served:
        path = write_plant(tmp_path, port=served.plant.devices["plc"].endpoint.port, control=FAST)
        async with command_process("run", path, "--live") as process:
            await until(lambda: sim.precooling)
            sim.advance(1)
            process.send_signal(number)
            await process.wait()
    assert sim.agent_in_control == (number == signal.SIGKILL)
    sim.advance(2 * 3600)
    assert not sim.agent_in_control
    assert sim.cooling_kw == pytest.approx(4000, rel=0.15)
    assert sim.totals.trips == 0


async def run_until_logged(mode, *arguments, python_flags=()):
    async with command_process(*arguments, python_flags=python_flags) as process:
        log = await process.stderr.readline()
        while mode.encode() not in log.splitlines()[-1]:
            log += (line := await process.stderr.readline())
            assert line, log.decode()
        process.terminate()
        log += (await process.communicate())[1]
    assert process.returncode == 0
    return log.decode()


@pytest.mark.parametrize("flags", [(), ("--dry-run", "--speed", 100)])
async def test_a_dry_run_opens_no_connection_to_the_plant(tmp_path, flags):
    async with PanelPeer(2000) as plc:
        path = write_plant(tmp_path, port=plc.port, control=FAST)
        await run_until_logged('"mode": "control"', "run", path, *flags)
    assert plc.connections == 0


async def test_shadow_writes_nothing_and_run_loads_no_history_reader(tmp_path):
    async with PanelPeer(2000) as plc:
        arguments = "run", write_plant(tmp_path, port=plc.port, control=FAST), "--shadow"
        log = await run_until_logged('"mode": "shadow"', *arguments, python_flags=["-Ximporttime"])
    assert plc.requests
    assert not plc.writes
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "coldshift.service.agent" in imported
    assert not imported & {"coldshift.readers.log", "pandas", "polars"}


async def test_simulate_serves_a_live_run(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        path = write_plant(tmp_path, port=probe.getsockname()[1], control=FAST)
    async with command_process("simulate", path) as simulator:
        assert b"serving" in await simulator.stderr.readline()
        await run_until_logged('"mode": "control"', "run", path, "--live")
        simulator.terminate()
        assert await simulator.wait() == 0


def test_a_closed_pipe_leaves_no_traceback(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "coldshift", "dispatch", write_plant(tmp_path), "3100"]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert result.stderr == b""
