"""A log that nobody reads."""

import asyncio
import os
import subprocess
import sys
from contextlib import suppress

import pytest

from coldshift.service.outlet import MOST_WAITING, Outlet
from support.made_up.plants import write_plant
from support.rigs.sockets import PanelPeer, until


def full_pipe():
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with suppress(BlockingIOError):
        while True:
            os.write(writer, b"\n" * 4096)
    os.set_blocking(writer, True)
    return reader, writer


@pytest.mark.parametrize("blocking", [True, False])
def test_every_line_is_either_written_or_counted(blocking):
    reader, writer = full_pipe()
    os.set_blocking(writer, blocking)
    outlet, count = Outlet(writer, lambda lines: f"dropped {lines}\n"), 2 * MOST_WAITING
    for number in range(count):
        outlet.write(f"line {number}\n")
    seen = {"line": [], "dropped": []}
    with os.fdopen(reader) as pipe:
        while seen["line"][-1:] != [count - 1]:
            if words := pipe.readline().split():
                seen[words[0]].append(int(words[1]))
    os.close(writer)
    assert len(seen["line"]) == count - sum(seen["dropped"]) <= MOST_WAITING + 1


@pytest.mark.parametrize("how", ["full", "broken", "closed"])
async def test_a_log_that_nobody_takes_stalls_neither_control_nor_the_exit(tmp_path, how):
    reader, writer = full_pipe()
    async with PanelPeer(2000, {"C1": 100}) as plc:
        path = write_plant(tmp_path, port=plc.port, control={"period": "0.1 s"})
        command = [sys.executable, "-m", "coldshift", "run", path, "--live"]
        if how == "closed":
            command = ["sh", "-c", 'exec "$@" 2>&-', "sh", *command]
        if how == "broken":
            os.close(reader)
        process = subprocess.Popen(command, stderr=writer)
        try:
            await until(lambda: plc.coil[0] and plc.holding[0] > 3)
            process.terminate()
            assert await asyncio.to_thread(process.wait, 20) == 0
            assert not plc.coil[0]
        finally:
            process.kill()
            os.close(writer)
            if how != "broken":
                os.close(reader)
