"""What a policy and the guard are told."""

from typing import NamedTuple

from coldshift.control.model.signals import Command, Snapshot
from coldshift.control.observe.machines.supervision import MachineHealth
from coldshift.control.observe.machines.timers import MachineRecord


class Situation(NamedTuple):
    snapshot: Snapshot
    now_s: float
    records: tuple[MachineRecord, ...]
    health: tuple[MachineHealth, ...]
    last: tuple[Command, ...]  # the commands that stand
    aims_kw: tuple[float, ...]  # what the policy proposed last
    order: tuple[int, ...]  # the usable machines, first to run first
    spacing_ends_s: float
    load_kw: float  # what to ask of the usable machines
    stored_kwh: float  # by the warmest sensor
    spread_kwh: float  # how much further the coldest sensor is along
    air_lead_h: float  # the sensors read this many hours of the present surplus ahead of the store
    at_warm: bool
    at_cold: bool
    surplus_kw: float = 0.0  # by the feedback, of every machine that runs
