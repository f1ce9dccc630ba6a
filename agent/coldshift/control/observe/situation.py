"""What a policy and the guard are told."""

from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Command, Feedback, Snapshot
from coldshift.control.observe.machines.rotation import running_order
from coldshift.control.observe.machines.supervision import MachineHealth
from coldshift.control.observe.machines.timers import MachineRecord, spacing_ends_s
from coldshift.control.observe.picture import Picture
from coldshift.control.observe.rooms import RoomHabit
from coldshift.control.observe.staging import Call
from coldshift_config.schema.plant import Suction


class Situation(NamedTuple):
    snapshot: Snapshot
    now_s: float
    feedback: tuple[Feedback, ...]
    records: tuple[MachineRecord, ...]
    health: tuple[MachineHealth, ...]
    last: tuple[Command, ...]  # the commands that stand
    aims_kw: tuple[float, ...]  # what the policy proposed last
    order: tuple[int, ...]  # the usable machines, first to run first
    spacing_ends_s: float
    load_kw: float  # what to ask of the usable machines
    whole_load_kw: float
    stored_kwh: float  # by the warmest sensor
    spread_kwh: float  # how much further the coldest sensor is along
    air_lead_h: float  # the sensors read this many hours of the present surplus ahead of the store
    at_warm: bool
    at_cold: bool
    surplus_kw: float  # by the feedback, of every machine that runs
    astray: bool  # a room has been out of its band for a while
    nears_warm: bool
    call: Call
    meter_kw: float | None
    habits: tuple[RoomHabit, ...]
    suction: Suction | None  # its limits, with the target as it has floated


def situation(
    model: Model, picture: Picture, aims_kw: tuple[float, ...], floated: Suction | None = None
) -> Situation:
    snapshot, fleet, found = picture.snapshot, picture.fleet, picture.estimate
    load_kw = found.demand.kw if model.by_thermostats else found.load_kw
    asked_kw = load_kw - fleet.uncommanded_kw
    return Situation(
        snapshot=snapshot,
        now_s=snapshot.time_s,
        feedback=fleet.feedback,
        records=fleet.records,
        health=fleet.health,
        last=fleet.commands,
        aims_kw=aims_kw,
        order=running_order(model, fleet),
        spacing_ends_s=spacing_ends_s(model, fleet.records, snapshot.time_s),
        load_kw=asked_kw if asked_kw > 0 else 0.0,
        whole_load_kw=load_kw,
        stored_kwh=found.store.stored_kwh - found.warm_gap_kwh,
        spread_kwh=found.warm_gap_kwh + found.cold_gap_kwh,
        air_lead_h=found.store.air_lead_h,
        at_warm=found.at_warm,
        at_cold=found.at_cold,
        surplus_kw=fleet.cooling_kw - load_kw,
        astray=picture.findings.outcomes.astray,
        nears_warm=found.nears_warm,
        call=found.call,
        meter_kw=found.nominal_kw if model.load_from == "meter" else None,
        habits=picture.findings.rooms,
        suction=floated or model.suction,
    )
