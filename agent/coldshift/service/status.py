"""A cycle's report as plain data, for the journal and for whoever shows it."""

from collections.abc import Sequence
from typing import Any

from coldshift.control.fleet import cooling_of
from coldshift.control.model import HOUR_S, Machine, Model
from coldshift.service.journal import Journal, RunKind
from coldshift.service.report import Event, Mode, Report
from coldshift_config.plant import Plant

Status = dict[str, Any]
PLANT_SERIES = ("load_kw", "cooling_kw", "power_kw", "stored_kwh", "temperature_c", "suction_kpa")
MACHINE_SERIES = ("cooling_kw", "slide_pct", "power_kw")


def status_of(plant: Plant, model: Model, kind: RunKind, report: Report) -> Status:
    snapshot, estimate = report.snapshot, report.state.estimate
    machines = [_machine(model, machine, report) for machine in model.machines]
    heard = [machine for machine in machines if machine["running"] is not None]
    temperatures_c = snapshot.temperatures_c
    knows_load = snapshot.load_kw is not None or (model.load_from != "meter" and bool(heard))
    return {
        "plant": plant.site.name,
        "timezone": plant.site.timezone,
        "policy": model.policy,
        "run": kind,
        "mode": report.mode.value,
        "why": report.why,
        "utc_s": snapshot.utc_s,
        "period_s": model.period_s,
        "load_kw": estimate.load_kw if knows_load else None,
        "cooling_kw": sum(machine["cooling_kw"] for machine in heard) if heard else None,
        "power_kw": sum(machine["power_kw"] for machine in heard) if heard else None,
        "stored_kwh": estimate.store.stored_kwh if model.store and temperatures_c else None,
        "capacity_kwh": model.store and model.store.capacity_kwh,
        "temperature_c": sum(temperatures_c) / len(temperatures_c) if temperatures_c else None,
        "suction_kpa": snapshot.suction_kpa,
        "precool": report.mode is Mode.CONTROL and report.decision.precool,
        "machines": machines,
        "alarms": [
            {"kind": alarm.kind, "subject": alarm.subject, "text": str(alarm)}
            for alarm in report.alarms
        ],
        "links": dict(report.links),
        "units": plant.display_units,
    }


def _machine(model: Model, machine: Machine, report: Report) -> Status:
    index, fleet, now_s = machine.index, report.state.fleet, report.snapshot.time_s
    seen, record = report.snapshot.machines[index], fleet.records[index]
    command = report.decision.commands[index]
    cooling_kw = power_kw = None if seen.running is None else 0.0
    if seen.running:
        cooling_kw = cooling_of(model, machine, seen, fleet.commands[index].cooling_kw)
        power_kw = machine.curve.power_kw(cooling_kw) if seen.power_kw is None else seen.power_kw
    state = "unknown" if seen.running is None else record.phase.value
    return {
        "name": machine.name,
        "state": state if machine.in_service else "out of service",
        "fault": fleet.health[index].fault,
        "run": command.run,
        "running": seen.running,
        "available": seen.available,
        "limited": seen.limited,
        "slide_pct": seen.slide_pct,
        "setpoint_pct": command.slide_pct,
        "cooling_kw": cooling_kw,
        "power_kw": power_kw,
        "timer_s": max(record.free_s - now_s, 0.0),
        "starts_last_hour": sum(start_s > now_s - HOUR_S for start_s in record.starts_s),
        "run_hours": fleet.run_s[index] / HOUR_S,
        "reason": str(report.decision.reasons[index]),
    }


def record(journal: Journal, status: Status, events: Sequence[Event]) -> None:
    sample = {key: status[key] for key in PLANT_SERIES}
    for machine in status["machines"]:
        sample |= {f"{machine['name']}.{key}": machine[key] for key in MACHINE_SERIES}
        sample[f"{machine['name']}.setpoint_pct"] = machine["setpoint_pct"]
    journal.record(status["utc_s"], sample, events, status)
