"""How late cycles start while clients use the page, and the agent's memory.

The agent is a real `coldshift run --live --web`, with a month in its journal. Lateness is seen from
outside: a PLC in this process notes when each cycle's first request and its heartbeat arrive.
"""

import argparse
import asyncio
import json
import math
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import accumulate
from multiprocessing import get_context
from pathlib import Path

import aiohttp

from benchmarks.cycle import memory_mb
from coldshift.service.journal import Journal
from coldshift.service.status.fields import MACHINE_SERIES, PLANT_SERIES
from support.made_up.plants import TABLE_I, write_plant
from support.rigs.sockets import PanelPeer

PERIOD_S = 0.25
CLIENTS = 50
PATHS = ("page/live", "api/status", "metrics", "healthz", "")
WEEK = "page/history?span=week"
# Each client's pause between requests, and how many more connect and never finish a request.
PHASES = {"no clients": None, "50 polling": (1.0, 0), "50 flooding, 500 stalled": (0.0, 500)}


def fill_journal(folder):
    """Every tier as full as it gets: a cycle each minute for a month, and each 10 s of late."""
    roles = (*MACHINE_SERIES, "setpoint_pct")
    keys = [*PLANT_SERIES, *(f"{name}.{role}" for name in TABLE_I for role in roles)]
    ages_s = [*range(31 * 86_400, 2 * 86_400, -60), *range(2 * 86_400, 0, -10)]
    now_s = time.time()
    with Journal(folder, "live", 200_000_000, patience_s=60) as journal:
        for number, age_s in enumerate(ages_s):
            sample = dict.fromkeys(keys, 1000 + 900 * math.sin(age_s / 5000))
            journal.record(now_s - age_s, sample, [("setpoint", "C1", "C1 slide moves")], {})
            if number % 2000 == 0:
                journal.flush()


def use_page(url, seconds, pause_s, stalled):
    """Returns the number of answers, and the slowest one's seconds."""
    waits_s, end_s = [], time.monotonic() + seconds

    async def client(path):
        async with aiohttp.ClientSession(raise_for_status=True) as session:
            while (began_s := time.monotonic()) < end_s:
                async with session.get(url + path) as response:
                    body = await response.read()
                assert path != WEEK or None not in json.loads(body)["lanes"][0]["shares"]
                waits_s.append(time.monotonic() - began_s)
                await asyncio.sleep(pause_s)

    async def crowd():
        port, writers = int(url.strip("/").rpartition(":")[2]), []
        for _ in range(stalled):
            writers.append((await asyncio.open_connection("127.0.0.1", port))[1])
            writers[-1].write(b"GET / HTTP/1.1\r\nHost: ")
        paths = [WEEK, *(PATHS[n % len(PATHS)] for n in range(CLIENTS - 1))]
        await asyncio.gather(*map(client, paths))
        for writer in writers:
            writer.close()

    asyncio.run(crowd())
    return len(waits_s), max(waits_s)


def latest_ms(times_s):
    """Against the earliest schedule that any cycle so far has kept to."""
    offsets_s = [time_s - n * PERIOD_S for n, time_s in enumerate(times_s)]
    schedule_s = accumulate(offsets_s, min)
    return 1000 * max(
        offset_s - due_s for offset_s, due_s in zip(offsets_s, schedule_s, strict=True)
    )


async def measure(folder, seconds):
    async with PanelPeer(4000, {"C1": 100, "C2": 40}) as plc:
        starts_s, beats_s = [], []

        def note(request):
            plc.follow(request)
            first = plc.requests[0]
            if (request.function, request.address) == (first.function, first.address):
                starts_s.append(time.monotonic())
            elif (request.function, request.address) == (6, 0):
                beats_s.append(time.monotonic())

        plc.on_request = note
        control = {"period": f"{PERIOD_S} s", "policy": "fixed"}
        path = write_plant(folder, port=plc.port, control=control)
        command = ("run", path, "--live", "--web", "127.0.0.1:0", "--state-dir", folder)
        agent = await asyncio.create_subprocess_exec(
            sys.executable, "-m", "coldshift", *command, stderr=asyncio.subprocess.PIPE
        )
        try:
            while b'"url"' not in (line := await agent.stderr.readline()):
                assert line, "the agent has ended"
            url = json.loads(line)["url"]
            await asyncio.sleep(2)
            for name, crowd in PHASES.items():
                del starts_s[:], beats_s[:]
                served = await run_phase(url, seconds, crowd)
                print(
                    f"{name}: {len(starts_s)} cycles, latest start {latest_ms(starts_s):.0f} ms "
                    f"and heartbeat {latest_ms(beats_s):.0f} ms late; "
                    f"peak memory {memory_mb(agent.pid, 'VmHWM'):.0f} MB{served}"
                )
        finally:
            agent.terminate()
            await agent.communicate()


async def run_phase(url, seconds, crowd):
    if crowd is None:
        await asyncio.sleep(seconds)
        return ""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        answers, slowest_s = await asyncio.wrap_future(pool.submit(use_page, url, seconds, *crowd))
        await asyncio.to_thread(pool.shutdown)
    return f"; {answers / seconds:.0f} answers a second, the slowest in {slowest_s:.2f} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30, help="for each phase")
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as name:
        fill_journal(Path(name))
        asyncio.run(measure(Path(name), seconds))


if __name__ == "__main__":
    main()
