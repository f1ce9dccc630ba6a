"""The real service, drivers, journal and page against the simulator, in a thread of their own."""

import asyncio
import http.client
import json
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from coldshift.cli.simulated import SimulatedClock
from coldshift.service.journal import Journal
from coldshift.service.runner import Service
from coldshift.web.access import access_for
from coldshift.web.site import open_site
from coldshift_config.schema.web import parse_address
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers.serving import serve

START_UTC_S = 1_800_000_000.0  # 2027-01-15 08:00 UTC, 02:00 in Chicago
HOSTILE = '<img src=x onerror="window.hit=1">&\\'


def wait_for(condition):
    deadline_s = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline_s
        time.sleep(0.02)
    return found


class Client:
    def __init__(self, port, host="127.0.0.1"):
        self.host, self.port = host, port
        self.url = f"http://{host}:{port}/"

    def ask(self, path, method="GET", **headers):
        with closing(http.client.HTTPConnection(self.host, self.port, timeout=60)) as connection:
            connection.request(method, path, headers=headers)
            response = connection.getresponse()
            response.text = response.read().decode()
            return response

    def json(self, path):
        return json.loads(self.ask(path).text)

    def connect(self):
        return socket.create_connection((self.host, self.port), timeout=60)


@contextmanager
def page_alone(folder, web, kind="live", speed=1.0, address="127.0.0.1:0"):
    """Yields a client, and what posts a status."""
    address = parse_address(address)
    access = access_for(address, web)
    with open_site(access, folder, kind, speed) as site:
        yield Client(site.port, str(address.host)), site.post


class StallingClock(SimulatedClock):
    stalled = False

    async def sleep_until(self, time_s):
        await super().sleep_until(time_s)
        while self.stalled:
            await asyncio.sleep(0.05)


@contextmanager
def agent_with_page(folder, plant, load_kw, kind="live", speed=200.0):
    """Yields a client, which also has `sim` and `clock`."""
    sim, ending = SimulatedPlant(plant, lambda _: load_kw), threading.Event()
    clock = StallingClock(sim, speed, START_UTC_S)

    async def run(journal, post):
        async with serve(sim, plant, free_ports=True) as served:
            service = Service(served.plant, kind, clock, journal, lambda: served.plant, [post])
            await service.run(
                asyncio.create_task(asyncio.to_thread(lambda: ending.wait() and "end"))
            )

    with (
        Journal(folder, kind, 10**7) as journal,
        page_alone(folder, plant.web, kind, speed) as (client, post),
        ThreadPoolExecutor() as pool,
    ):
        running = pool.submit(asyncio.run, run(journal, post))
        client.sim, client.clock = sim, clock
        try:
            yield client
        finally:
            ending.set()
            running.result()
