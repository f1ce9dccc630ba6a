"""A whole cycle of the service against its bare round trips, and its memory over 100,000 cycles.

The service runs in a process of its own, with its journal, against a PLC in another process.
"""

import argparse
import asyncio
import multiprocessing
import re
import statistics
import struct
import sys
import tempfile
import time
from pathlib import Path

from coldshift.service.clock import RealClock
from coldshift.service.journal import Journal, JournalReader
from coldshift.service.logs import set_up_logs
from coldshift.service.runner import Service
from coldshift_config.loader import load_plant
from support.made_up.plants import write_plant
from support.peers.modbus import ModbusPeer

ROUNDS = 500


def curves(count):
    return {f"C{number}": [[220, 124], [3000, 262 + number]] for number in range(count)}


def serve_plc(count, pipe):
    """A plant at a steady load. Asked, it sends the requests of the latest cycle."""

    async def serve():
        async with ModbusPeer() as plc:
            plc.set_float("input", 0, 3000.0 * (count // 2))
            plc.input[2], plc.input[3], plc.discrete[0] = 10, 300, 1
            for number in range(count):
                base, running = 10 * number + 10, number < count // 2
                plc.discrete[base], plc.discrete[base + 1] = int(running), 1
                plc.input[base] = 1000 * running
            pipe.send(plc.port)
            await asyncio.to_thread(pipe.recv)
            beats = [at for at, request in enumerate(plc.requests) if request.function == 6]
            pipe.send(plc.requests[beats[-2] : beats[-1]])
            await asyncio.to_thread(pipe.recv)

    asyncio.run(serve())


class BackToBack(RealClock):
    """Lets one cycle follow the next at once, times each, and runs `between` outside that time."""

    def __init__(self, stop, between):
        super().__init__()
        self.cycles_s, self._stop, self._between, self._began_s = [], stop, between, None

    async def sleep_until(self, time_s):
        if self._began_s is not None:
            self.cycles_s.append(time.perf_counter() - self._began_s)
        await self._between(len(self.cycles_s))
        if len(self.cycles_s) >= ROUNDS:
            self._stop.set_result("done")
        self._began_s = time.perf_counter()


async def time_cycles(folder, count):
    pipe, far_end = multiprocessing.Pipe()
    plc = multiprocessing.Process(target=serve_plc, args=(count, far_end))
    plc.start()
    port, frames, bare_s = pipe.recv(), [], []
    reader, writer = await asyncio.open_connection("127.0.0.1", port)

    async def bare_round_trips(cycles):
        if cycles == 10:
            pipe.send("requests")
            for request in pipe.recv():
                words = (1, 0, 6, 1, request.function, request.address, request.count)
                frames.append(struct.pack(">HHHBBHH", *words))
        began_s = time.perf_counter()
        for frame in frames:
            writer.write(frame)
            await reader.read(300)
        bare_s.append(time.perf_counter() - began_s)

    plant = load_plant(write_plant(folder, curves(count), port=port))
    stop = asyncio.get_running_loop().create_future()
    clock = BackToBack(stop, bare_round_trips)
    with Journal(folder / str(count), "live", plant.journal.max_bytes) as journal:
        await Service(plant, "live", clock, journal, lambda: plant).run(stop)
    writer.close()
    pipe.send("end")
    plc.join()
    cycle_ms, bare_ms = (1000 * statistics.median(each[20:]) for each in (clock.cycles_s, bare_s))
    print(
        f"{count} machines: {len(frames)} round trips take {bare_ms:.2f} ms bare, "
        f"a cycle {cycle_ms:.2f} ms, ratio {cycle_ms / bare_ms:.2f}"
    )


def memory_mb(pid, field="VmRSS"):
    return int(re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


async def watch_memory(folder, cycles):
    """A dry run, so the simulator and its server are counted too."""
    path = write_plant(folder, device={"plc": {"max_gap": 10}})
    command = ("-m", "coldshift", "run", path, "--speed", "1e9", "--state-dir", folder / "memory")
    agent = await asyncio.create_subprocess_exec(
        sys.executable, *command, stderr=asyncio.subprocess.DEVNULL
    )
    await asyncio.sleep(3)
    reader, began_s, next_mark = JournalReader(folder / "memory"), time.time() - 3, cycles // 10
    while next_mark <= cycles:
        await asyncio.sleep(0.5)
        if (reader.status()["utc_s"] - began_s) / 10 >= next_mark:
            print(f"after {next_mark:7,} cycles: {memory_mb(agent.pid):.1f} MB")
            next_mark += cycles // 10
    agent.terminate()
    await agent.wait()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cycles", type=int, default=100_000)
    cycles = parser.parse_args().cycles
    set_up_logs()
    with tempfile.TemporaryDirectory() as name:
        for count in (4, 32):
            asyncio.run(time_cycles(Path(name), count))
        if cycles:
            asyncio.run(watch_memory(Path(name), cycles))


if __name__ == "__main__":
    main()
