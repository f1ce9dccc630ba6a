"""A whole cycle of the service against its bare round trips, and its memory over 100,000 cycles.

The service runs in a process of its own, with its journal, against a PLC in another process.
"""

import argparse
import asyncio
import multiprocessing
import re
import socket
import statistics
import struct
import sys
import tempfile
import time
from asyncio.subprocess import DEVNULL
from contextlib import asynccontextmanager
from itertools import product
from pathlib import Path

import tomli_w
from pylogix import PLC

from coldshift.service.clock import RealClock
from coldshift.service.journal import Journal, JournalReader
from coldshift.service.logs import set_up_logs
from coldshift.service.runner import Service
from coldshift_drivers.enip.line import Line
from support.made_up.enip_plants import on_tags
from support.made_up.plants import plant_from, plant_tables, room_tables
from support.peers.enip import enip_server, free_port
from support.peers.modbus import ModbusPeer

ROUNDS = 500


def tables_for(count, rooms, port):
    curves = {f"C{number}": [[220, 124], [3000, 262 + number]] for number in range(count)}
    return (
        room_tables(rooms, curves=curves, port=port) if rooms else plant_tables(curves, port=port)
    )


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
            plc.input.update(dict.fromkeys(range(1000, 1030), 10))  # the rooms
            pipe.send(plc.port)
            await asyncio.to_thread(pipe.recv)
            beats = [at for at, request in enumerate(plc.requests) if request[:2] == (6, 0)]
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


@asynccontextmanager
async def modbus_plc(count, rooms):
    """Yields the plant file, a socket of its own, and a way to get the latest cycle's requests."""
    pipe, far_end = multiprocessing.Pipe()
    plc = multiprocessing.Process(target=serve_plc, args=(count, far_end), daemon=True)
    plc.start()
    port = pipe.recv()

    def frames():
        pipe.send("requests")
        asked = [(each.function, each.address, each.count) for each in pipe.recv()]
        return [struct.pack(">HHHBBHH", 1, 0, 6, 1, *request) for request in asked]

    yield tables_for(count, rooms, port), socket.create_connection(("127.0.0.1", port)), frames
    pipe.send("end")
    plc.join()


@asynccontextmanager
async def enip_plc(count, rooms):
    """The same, on cm-ethernetip."""
    port, sent, send = free_port(), [], Line.send
    tables = on_tags(tables_for(count, rooms, port), port)
    points = plant_from(tables).point_map().values()
    tags = {point.spec.tag: "BOOL" if point.role.flag else "REAL" for point in points}
    steady = {"load": 3000.0 * (count // 2), "temperature": 1, "suction_pressure": 30}
    steady |= {"enable": 1, "available": 1}
    async with enip_server("cm-ethernetip", port, tags | {"Plant.heartbeat": "DINT"}):
        plc = PLC("127.0.0.1", port=port)
        for point in points:
            plc.Write(point.spec.tag, steady.get(point.id.role, 0))
        for number in range(count // 2):
            plc.Write([(f"C{number}.running", 1), (f"C{number}.slide", 100)])

        def frames():
            Line.send = send
            beats = [at for at, each in enumerate(sent) if each[0] == 0x4D and b"heart" in each]
            return [plc.conn._build_eip_header(each) for each in sent[beats[-2] : beats[-1]]]

        Line.send = lambda line, request: sent.append(request) or send(line, request)
        yield tables, plc.conn.Socket, frames


async def time_cycles(folder, protocol, count, rooms):
    frames, bare_s = [], []
    async with PLCS[protocol](count, rooms) as (tables, link, latest_frames):
        reader, writer = await asyncio.open_connection(sock=link)

        async def bare_round_trips(cycles):
            if cycles == 10:
                frames.extend(latest_frames())
            began_s = time.perf_counter()
            for frame in frames:
                writer.write(frame)
                await reader.read(5000)
            bare_s.append(time.perf_counter() - began_s)

        plant, stop = plant_from(tables), asyncio.get_running_loop().create_future()
        clock = BackToBack(stop, bare_round_trips)
        with Journal(
            Path(tempfile.mkdtemp(dir=folder)), "live", plant.journal.max_bytes
        ) as journal:
            await Service(plant, "live", clock, journal, lambda: plant).run(stop)
        writer.close()
    cycle_ms, bare_ms = (1000 * statistics.median(each[20:]) for each in (clock.cycles_s, bare_s))
    print(
        f"{protocol}, {count} machines, {rooms} rooms: {len(frames)} round trips take "
        f"{bare_ms:.2f} ms bare, a cycle {cycle_ms:.2f} ms, ratio {cycle_ms / bare_ms:.2f}"
    )


PLCS = {"Modbus": modbus_plc, "EtherNet/IP": enip_plc}


def memory_mb(pid, field="VmRSS"):
    return int(re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


async def watch_memory(folder, cycles, tables):
    """A dry run, so the simulator and its server are counted too."""
    folder = Path(tempfile.mkdtemp(dir=folder))
    path = folder / "plant.toml"
    path.write_text(tomli_w.dumps(tables), encoding="utf-8")
    command = ("-m", "coldshift", "run", path, "--speed", "1e9", "--state-dir", folder / "memory")
    agent = await asyncio.create_subprocess_exec(
        sys.executable, *command, stdout=DEVNULL, stderr=DEVNULL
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
        for protocol, size in product(PLCS, [(4, 0), (32, 0), (4, 30)]):
            asyncio.run(time_cycles(Path(name), protocol, *size))
        watched = {
            "Modbus, 4 machines": (cycles, plant_tables(device={"plc": {"max_gap": 10}})),
            "EtherNet/IP, 4 machines, 30 rooms": (cycles // 10, on_tags(room_tables(30), 44818)),
        }
        for label, run in watched.items() if cycles else ():
            print(label)
            asyncio.run(watch_memory(Path(name), *run))


if __name__ == "__main__":
    main()
