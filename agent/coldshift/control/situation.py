"""What a policy and the guard are told."""

from typing import NamedTuple

from coldshift.control.records import Record
from coldshift.control.signals import Command, Snapshot


class Situation(NamedTuple):
    snapshot: Snapshot
    now_s: float
    records: tuple[Record, ...]
    last: tuple[Command, ...]  # the commands that stand
    aims_kw: tuple[float, ...]  # what the policy proposed last
    order: tuple[int, ...]  # the usable machines, first to run first
    spacing_ends_s: float
    load_kw: float  # less what machines outside the agent's command deliver
    stored_kwh: float
    air_lead_h: float  # the sensors read this many hours of the present surplus ahead of the store
    at_warm: bool
    at_cold: bool
