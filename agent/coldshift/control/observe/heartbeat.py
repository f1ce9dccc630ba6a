"""Whether another master is beating."""

import math
from typing import NamedTuple

from coldshift.control.model.signals import Handshake


class Beats(NamedTuple):
    shown: float | None = None
    watched_since_s: float = math.inf
    # The last two changes that were not this agent's. One alone may be the PLC's restart.
    foreign_s: tuple[float, float] = (-math.inf, -math.inf)


def listen(past: Beats, handshake: Handshake, now_s: float) -> Beats:
    shown = handshake.beat
    if shown is None or shown == past.shown:
        return past
    if past.shown is None:
        return Beats(shown, now_s)
    foreign_s = past.foreign_s if shown == handshake.own_beat else (past.foreign_s[1], now_s)
    return Beats(shown, past.watched_since_s, foreign_s)
