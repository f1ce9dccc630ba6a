"""What stands around the agent in a campaign: its plant, its wires, its clock and its disk."""

import json
import math

from coldshift_drivers.readings import WriteError
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.plant import SimulatedPlant


class KilledError(Exception):
    """Ends the agent between two writes."""


class TappedPlant(SimulatedPlant):
    """Shows each write before it lands, unless its device refuses it."""

    def __init__(self, plant, load_kw):
        super().__init__(plant, load_kw)
        self.refusing, self.listeners, self.deaf = set(), [], False
        self._points = plant.point_map()

    def write(self, point, value):
        if self._points[point].device in self.refusing:
            raise WriteError(f"{point}: the device refuses the write.")
        for listener in self.listeners:
            listener(point, value)
        super().write(point, value)

    def ignore_commands(self, ignoring):
        self.deaf = ignoring
        super().ignore_commands(ignoring)


class FusedIO(DirectIO):
    """Can kill the agent just before or after a write."""

    fuse = math.inf

    async def write(self, point, value, **options):
        self.fuse -= 2
        if self.fuse < -1:
            raise KilledError
        await super().write(point, value, **options)
        if self.fuse < 0:
            raise KilledError


class PlantClock:
    """Sleeping moves the plant on. Nothing else runs, so it need not yield."""

    boot_id = "campaign"

    def __init__(self, sim):
        self._sim = sim

    def now(self):
        return self._sim.time_s

    utc = now

    async def sleep_until(self, time_s):
        self._sim.advance(max(time_s - self._sim.time_s, 0.0))


class Disk:
    """Keeps only what the agent has saved, as JSON."""

    problem, text = "", "null"

    def save_state(self, saved):
        self.text = json.dumps(saved, allow_nan=False)
