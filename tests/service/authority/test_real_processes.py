"""Signals and rivals, with a period of 0.2 s and a `running` that lags by 3 s."""

import asyncio
import signal

import pytest

from support.made_up.plants import write_plant
from support.rigs.site import PACES
from support.rigs.sockets import PanelPeer, command_process, until

C2_RUN = ("coil", 20)


def plant_file(folder, plc):
    machine = PACES["quick"]["machine"] | {"min_run": "0.2 s"}
    device = {"plc": {"max_gap": 10}}
    control = PACES["quick"]["control"]
    return write_plant(folder, port=plc.port, device=device, control=control, machine=machine)


def live(path, state="state"):
    return command_process("run", path, "--live", "--state-dir", path.parent / state)


def values(plc, place):
    return [write[2] for write in plc.written if write[:2] == place]


async def beats(plc, count):
    wanted = len(values(plc, ("holding", 0))) + count
    await until(lambda: len(values(plc, ("holding", 0))) >= wanted)


@pytest.mark.parametrize("how", [signal.SIGHUP, signal.SIGKILL], ids=["SIGHUP", "kill -9"])
async def test_a_signal_during_a_stop_does_not_restart_the_motor(tmp_path, how):
    async with PanelPeer(1500, {"C1": 40, "C2": 10}, lag_s=3) as plc:
        path = plant_file(tmp_path, plc)
        async with live(path) as agent:
            await until(lambda: values(plc, C2_RUN) == [1, 0])
            agent.send_signal(how)
            if how is signal.SIGHUP:
                await until(lambda: not plc.discrete[20])
                await beats(plc, 3)
        if how is signal.SIGKILL:
            async with live(path):
                await until(lambda: not plc.discrete[20])
                await beats(plc, 3)
        assert (values(plc, C2_RUN), values(plc, ("coil", 10))) == ([1, 0], [1])


async def test_a_second_agent_with_its_own_state_folder_writes_nothing(tmp_path):
    async with PanelPeer(2000, {"C1": 60}, lag_s=3) as plc:
        path = plant_file(tmp_path, plc)
        async with live(path):
            await until(lambda: plc.coil[0])
            async with live(path, "other") as second, asyncio.timeout(60):
                while b"take_over" not in (line := await second.stderr.readline()):
                    assert line
                await beats(plc, 12)
            counts = values(plc, ("holding", 0))
            assert counts[1:] == [count % 100 + 1 for count in counts[:-1]]
            assert values(plc, ("coil", 0)) == [1]
