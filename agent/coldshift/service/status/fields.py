"""A cycle's report as plain data, for the journal and for whoever shows it."""

from collections.abc import Sequence
from typing import Any

from coldshift.control.model.plant import Machine, Model
from coldshift.control.observe.machines.fleet import cooling_of
from coldshift.control.observe.machines.rotation import running_order
from coldshift.service.journal import Journal, RunKind
from coldshift.service.report import Event, Mode, Report
from coldshift.service.shifting import Shifting, shifting_of
from coldshift.service.status.pressures import head_shown, suction_shown
from coldshift.service.status.rooms import Overall, overall, rooms_shown
from coldshift.service.status.trial import fans_kw, trial_sample, trial_shown
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Plant

Status = dict[str, Any]
PLANT_SERIES = ("load_kw", "cooling_kw", "power_kw", "stored_kwh", "temperature_c", "suction_kpa")
MACHINE_SERIES = ("cooling_kw", "slide_pct", "power_kw")
# Each with the point that it needs. A very large plant's oldest history keeps the first.
ROOM_SERIES = {
    "temperature_c": "temperature",
    "setpoint_c": "setpoint",
    "coils_pct": "coils",
    "defrosting": "defrost",
}


def status_of(plant: Plant, model: Model, kind: RunKind, report: Report) -> Status:
    snapshot, estimate = report.snapshot, report.state.estimate
    machines = [_machine(model, machine, report) for machine in model.machines]
    heard = [machine for machine in machines if machine["running"] is not None]
    temperatures_c, fleet = snapshot.known_temperatures_c, report.state.fleet
    if report.mode is Mode.CONTROL:
        _name_stand_ins([machines[index] for index in model.order])
    knows_load = snapshot.load_kw is not None or (model.load_from != "meter" and bool(heard))
    shifting, mean = shifting_of(model, report.state), overall(model, report)
    rooms = rooms_shown(plant, model, report, shifting)
    lowered = any(room["state"] in ("cooling", "giving_back") for room in rooms)
    cooling_kw = sum(machine["cooling_kw"] for machine in heard) if heard else None
    power_kw = sum(machine["power_kw"] for machine in heard) if heard else None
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
        "cooling_kw": cooling_kw,
        "power_kw": power_kw,
        "stored_kwh": estimate.store.stored_kwh if model.store and temperatures_c else None,
        "capacity_kwh": model.store and model.store.capacity_kwh,
        "temperature_c": mean.temperature_c,
        "suction_kpa": snapshot.suction_kpa,
        "discharge_kpa": snapshot.discharge_kpa,
        "wet_bulb_c": snapshot.wet_bulb_c,
        "floating_suction": suction_shown(model, report),
        "floating_head": head_shown(model, report),
        "site_kw": snapshot.site_kw,
        "fans_kw": fans_kw(plant, report, cooling_kw, power_kw),
        "trial": None if kind == "shadow" else trial_shown(model, report),
        "precool": report.mode is Mode.CONTROL and (report.decision.precool or lowered),
        "shifting": shifting and _shifting(shifting, report),
        "limits": _limits(model, mean),
        "rooms": rooms,
        "machines": machines,
        "order": [machines[i]["name"] for i in running_order(model, fleet)],
        "unheard": [machine["name"] for machine in machines if machine["state"] == "unknown"],
        "shadow": _shadow(model, report, machines) if report.mode is Mode.SHADOW else None,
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
    believed, learnt = report.state.picture.snapshot, fleet.calibration(index)
    factors = machine.factors(believed)
    if seen.running:
        nominal_kw = cooling_of(model, machine, seen, fleet.commands[index].cooling_kw, believed)
        cooling_kw, power_kw = factors.cooling * nominal_kw, seen.power_kw
        if power_kw is None:
            power_kw = factors.power * learnt.corrected(machine.curve).power_kw(nominal_kw)
    state = "unknown" if seen.running is None else record.phase.shown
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
        "most_kw": factors.cooling * machine.curve.most_kw,
        "power_kw": power_kw,
        "power_measured": seen.power_kw is not None,
        "curve_assumed": machine.curve_assumed,
        "power_ratio": learnt.full.value if learnt.full.seen_s else None,
        "timer_s": max(record.free_s - now_s, 0.0),
        "starts_last_hour": sum(start_s > now_s - HOUR_S for start_s in record.starts_s),
        "run_hours": fleet.run_s[index] / HOUR_S,
        "reason": str(report.decision.reasons[index]),
        "stands_in_for": None,
    }


def _name_stand_ins(in_order: Sequence[Status]) -> None:
    """Were the machines that are out back, the costliest that runs would be the first off."""
    stand_ins = [place for place, each in enumerate(in_order) if each["run"] and not each["fault"]]
    for place, machine in enumerate(in_order):
        if machine["fault"] and machine["running"] is False and stand_ins and stand_ins[-1] > place:
            in_order[stand_ins.pop()]["stands_in_for"] = machine["name"]


def _shifting(shifting: Shifting, report: Report) -> Status:
    state, reason, machine, until_s = shifting
    until_utc_s = None
    if until_s is not None:
        until_utc_s = report.snapshot.utc_s + until_s - report.snapshot.time_s
    return {"state": state, "reason": reason, "machine": machine, "until_utc_s": until_utc_s}


def _limits(model: Model, mean: Overall) -> Status:
    suction = model.suction
    return {
        "warm_c": mean.warm_c,
        "cold_c": mean.cold_c,
        "suction_low_kpa": suction and suction.low_kpa,
        "suction_high_kpa": suction and suction.high_kpa,
        "suction_float_to_kpa": suction and suction.float_to_kpa,
        "head_floor_kpa": model.head and model.head.floor_kpa,
        "head_ceiling_kpa": model.head and model.head.ceiling_kpa,
    }


def _shadow(model: Model, report: Report, machines: Sequence[Status]) -> Status:
    """What the agent would do. Both powers come from the curves, so that they can be compared."""
    would_kw = [command.cooling_kw for command in report.decision.commands]
    plant_kw = None
    if all(machine["state"] != "unknown" for machine in machines):
        plant_kw = model.power_kw(
            (shown["cooling_kw"] or 0.0) / machine.factors(report.state.picture.snapshot).cooling
            for machine, shown in zip(model.machines, machines, strict=True)
        )
    return {
        "cooling_kw": sum(would_kw),
        "power_kw": model.power_kw(would_kw),
        "plant_power_kw": plant_kw,
        "machines": {
            machine.name: {"cooling_kw": kw, "power_kw": machine.curve.power_kw(kw) if kw else 0.0}
            for machine, kw in zip(model.machines, would_kw, strict=True)
        },
    }


def record(journal: Journal, status: Status, events: Sequence[Event]) -> None:
    sample = {key: status[key] for key in PLANT_SERIES}
    if status["run"] == "shadow":
        sample["shadow_power_kw"] = status["shadow"] and status["shadow"]["power_kw"]
    for machine in status["machines"]:
        sample |= {f"{machine['name']}.{key}": machine[key] for key in MACHINE_SERIES}
        sample[f"{machine['name']}.setpoint_pct"] = machine["setpoint_pct"]
    metered = all(each["power_measured"] for each in status["machines"] if each["running"])
    sample["in_control"] = float(status["mode"] == Mode.CONTROL.value)
    sample["power_measured"] = float(metered and not status["unheard"])
    sample |= {key: status[key] for key in ("wet_bulb_c", "discharge_kpa")}
    if status["limits"]["suction_float_to_kpa"]:
        sample["suction_target_kpa"] = (status["floating_suction"] or {}).get("target_kpa")
    if status["limits"]["head_floor_kpa"]:
        sample["head_setpoint_kpa"] = (status["floating_head"] or {}).get("setpoint_kpa")
    sample |= trial_sample(status)
    lasting = len(sample)
    for key, role in ROOM_SERIES.items():
        wired = (room for room in status["rooms"] if role in room["points"])
        sample |= {f"{room['name']}.{key}": room[key] for room in wired}
    journal.record(
        status["utc_s"], sample, [event[:3] for event in events], status, len(sample) - lasting
    )
