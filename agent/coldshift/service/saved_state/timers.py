"""The control state as it is saved, and as it is found again after a restart or a reload.

Machines are saved by name, and times as ages, so that the plant file may change in between. A key,
once released, keeps its meaning.
"""

import math
from collections.abc import Mapping
from typing import Any, get_args

from coldshift.control.model.plant import Machine, Model
from coldshift.control.model.reasons import MachineFault
from coldshift.control.model.signals import STOP, Command
from coldshift.control.observe.load_correction import Estimate
from coldshift.control.observe.load_history import LoadHistory
from coldshift.control.observe.machines.states import Phase
from coldshift.control.observe.machines.supervision import WELL, MachineHealth, Trips
from coldshift.control.observe.machines.timers import MachineRecord, first_sight, next_start_s
from coldshift.control.observe.store_filter import StoreFilter
from coldshift.control.step import State, fresh_state
from coldshift.service.clock import Clock
from coldshift.service.saved_state.calibrations import calibration_from_saved, calibration_to_saved
from coldshift.service.saved_state.lessons import (
    habits_from_saved,
    lessons_to_saved,
    verdicts_from_saved,
)
from coldshift.service.saved_state.troubles import (
    findings_from_saved,
    tenure_from_saved,
    troubles_to_saved,
)
from coldshift_config.durations import DAY_S, HOUR_S

Saved = dict[str, Any]


def to_saved(model: Model, state: State, clock: Clock) -> Saved:
    now_s, fleet, store = clock.now(), state.fleet, state.estimate.store
    names = [machine.name for machine in model.machines]
    findings, history = state.picture.findings, state.picture.history
    latest = findings.trips.latest
    return {
        **troubles_to_saved(model, state.tenure, findings, now_s),
        **lessons_to_saved(model, state, now_s),
        "boot": clock.boot_id,
        "monotonic_s": now_s,
        "utc_s": clock.utc(),
        "machines": {
            name: {
                "phase": record.phase.shown,
                "phase_age_s": now_s - record.since_s,
                "timer_left_s": record.free_s - now_s,
                "start_ages_s": [now_s - start_s for start_s in record.starts_s],
                "slide_pct": command.slide_pct,
                "run_s": run_s,
                "fault": health.fault,
                "fault_age_s": now_s - health.since_s if health.fault else None,
                "unheard_age_s": _unheard_age_s(health, now_s),
            }
            for name, record, health, command, run_s in zip(names, *fleet[:4], strict=True)
        },
        "calibrations": {
            machine.name: calibration_to_saved(machine, fleet.calibration(machine.index))
            for machine in model.machines
        },
        "latest_trip": latest and {"age_s": now_s - latest[0], "machine": names[latest[1]]},
        "common_trips": [names[index] for index in findings.trips.common],
        "store": {
            "stored_kwh": store.stored_kwh,
            "load_from": model.load_from,
            "load_factor": store.factor,
            "air_lead_h": store.air_lead_h,
        },
        "history": {"hour": history.hour, "hourly_kw": list(history.hourly_kw)},
    }


def saved_at_s(saved: Mapping[str, Any], clock: Clock) -> float:
    now_s = clock.now()
    if saved["boot"] == clock.boot_id:
        return min(float(saved["monotonic_s"]), now_s)
    # The wall clock may be wrong after a reboot, so it is believed no further than the uptime.
    return now_s - min(max(clock.utc() - float(saved["utc_s"]), 0.0), now_s)


def from_saved(model: Model, saved: Mapping[str, Any], clock: Clock) -> State:
    """Raises KeyError, TypeError or ValueError if it is not a saved state."""
    now_s, then_s = clock.now(), saved_at_s(saved, clock)
    if saved["boot"] == clock.boot_id:
        unseen_since_s = beat_s = then_s
    else:
        absent_s = clock.utc() - saved["utc_s"]
        beat_s = -math.inf
        unseen_since_s = now_s - absent_s if absent_s >= 0 else -math.inf

    records, commands, health, run_s = [], [], [], []
    for machine in model.machines:
        entry = saved["machines"].get(machine.name)
        record = _record(machine, entry, then_s) if entry else first_sight(machine, False, now_s)
        slide_pct = float(entry["slide_pct"]) if entry else 0.0
        records.append(record)
        commands.append(
            Command(True, slide_pct, machine.cooling_at(slide_pct)) if record.on else STOP
        )
        heard_s = unseen_since_s - (float(entry.get("unheard_age_s", 0.0)) if entry else 0.0)
        health.append(_health(machine, entry, then_s)._replace(unheard_since_s=heard_s))
        run_s.append(float(entry["run_s"]) if entry else 0.0)

    state = fresh_state(now_s, records, commands)
    store, history = saved["store"], saved["history"]
    factor = store["load_factor"] if store["load_from"] == model.load_from else 1.0
    hourly_kw = tuple(map(float, history["hourly_kw"]))
    learnt = saved.get("calibrations", {})
    calibrations = tuple(calibration_from_saved(m, learnt.get(m.name)) for m in model.machines)
    picture = state.picture._replace(
        fleet=state.fleet._replace(
            health=tuple(health), run_s=tuple(run_s), calibrations=calibrations
        ),
        findings=findings_from_saved(model, saved, now_s)._replace(
            trips=_trips(model, saved, then_s), rooms=habits_from_saved(model, saved)
        ),
        estimate=Estimate(
            store=StoreFilter(*map(float, (store["stored_kwh"], factor, store["air_lead_h"])))
        ),
        # The hour that was under way is taken to have been like the one before it.
        history=LoadHistory(
            hourly_kw, int(history["hour"]), sum(hourly_kw[-1:]), len(hourly_kw[-1:])
        ),
    )
    return state._replace(
        picture=picture,
        tenure=tenure_from_saved(saved, then_s, beat_s),
        memory=state.memory._replace(verdicts=verdicts_from_saved(model, saved, then_s)),
    )


def _unheard_age_s(health: MachineHealth, now_s: float) -> float:
    """A restart must not hide that a machine had already gone unseen. JSON has no infinity."""
    since_s = health.unheard_since_s
    return 0.0 if since_s is None else min(now_s - since_s, DAY_S)


def _record(machine: Machine, entry: Mapping[str, Any], then_s: float) -> MachineRecord:
    """A timer that the plant file has since lengthened holds at its new length."""
    starts_s = tuple(then_s - age_s for age_s in entry["start_ages_s"])
    record = MachineRecord(
        Phase(entry["phase"]),
        then_s - entry["phase_age_s"],
        then_s + entry["timer_left_s"],
        starts_s,
    )
    if not record.on:
        least_s = next_start_s(machine, starts_s, record.since_s)
        most_s = least_s + HOUR_S  # the first release saved a panel's own wait too, however wild
    else:
        least_s = min(record.since_s, *starts_s[-1:], then_s) + machine.min_run_s
        most_s = math.inf
    phase = Phase.RESTING if record.still else record.phase
    return record._replace(phase=phase, free_s=min(max(record.free_s, least_s), most_s))


def _health(machine: Machine, entry: Mapping[str, Any] | None, then_s: float) -> MachineHealth:
    """A machine that is out of service is not examined, so nothing would clear its fault."""
    if not (entry and machine.in_service) or entry["fault"] not in get_args(MachineFault):
        return WELL
    return MachineHealth(entry["fault"], then_s - entry["fault_age_s"])


def _trips(model: Model, saved: Mapping[str, Any], then_s: float) -> Trips:
    index_of = {machine.name: machine.index for machine in model.machines}
    trip, latest = saved["latest_trip"], None
    if trip and trip["machine"] in index_of:
        latest = then_s - trip["age_s"], index_of[trip["machine"]]
    return Trips(latest, tuple(index_of[n] for n in saved["common_trips"] if n in index_of))
