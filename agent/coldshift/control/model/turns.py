"""A trial's schedule. It follows from the clock and the plant's name, so a restart keeps it."""

import math
from datetime import datetime, timedelta
from hashlib import sha256
from typing import NamedTuple
from zoneinfo import ZoneInfo

from coldshift_config.durations import HOUR_S, WEEK_S
from coldshift_config.schema.plant import Plant

RUN_DOWN_SHARE = 0.25  # of a block
LONGEST_RUN_DOWN_S = 3 * HOUR_S
_A_MONDAY = (2024, 1, 1)


class Turn(NamedTuple):
    agents: bool
    until_utc_s: float
    running_down: bool  # the agent's turn nears its end, so nothing more is stored


class TrialSchedule(NamedTuple):
    block_s: float
    seed: str
    origin_utc_s: float

    def turn(self, utc_s: float) -> Turn:
        block = math.floor((utc_s - self.origin_utc_s) / self.block_s)
        agents = self._is_agents(block)
        blocks = 2 if self._is_agents(block + 1) == agents else 1
        until_s = self.origin_utc_s + (block + blocks) * self.block_s
        lead_s = min(RUN_DOWN_SHARE * self.block_s, LONGEST_RUN_DOWN_S)
        return Turn(agents, until_s, agents and until_s - utc_s <= lead_s)

    def _is_agents(self, block: int) -> bool:
        """Each side gets one block of each pair, by lot. Once the pairs fall on the same hours of
        the week again, the lots are used a second time, reversed."""
        pair, second = divmod(block, 2)
        pairs = int(WEEK_S) // math.gcd(int(WEEK_S), round(2 * self.block_s))
        lap, place = divmod(pair, pairs)
        lot = sha256(f"{self.seed}/{lap // 2}/{place}".encode()).digest()[0]
        return (lot + lap + second) % 2 == 0


def schedule_of(plant: Plant) -> TrialSchedule | None:
    """Blocks are counted from a midnight in the plant's standard time."""
    if plant.trial is None:
        return None
    origin = datetime(*_A_MONDAY, tzinfo=ZoneInfo(plant.site.timezone))
    summer_s = (origin.dst() or timedelta()).total_seconds()
    return TrialSchedule(plant.trial.block_s, plant.site.name, origin.timestamp() + summer_s)
