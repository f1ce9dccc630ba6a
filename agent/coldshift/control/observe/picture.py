"""All that is observed in one cycle, put together."""

from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import OURS, THEIRS, Mastery, Snapshot
from coldshift.control.observe.heartbeat import Beats, listen
from coldshift.control.observe.load_correction import Estimate, estimate
from coldshift.control.observe.load_history import LoadHistory, remember
from coldshift.control.observe.machines.fleet import Fleet, survey
from coldshift.control.observe.machines.supervision import Trips, alarms_of, count_trips
from coldshift.control.observe.outcomes import Outcomes, outcome_alarms, weigh
from coldshift.control.observe.sensors.belief import Gauges, believe
from coldshift.control.observe.sensors.stuck import Stillness, frozen_alarms, watch


class Findings(NamedTuple):
    """What the plant's own instruments and panels give cause for."""

    gauges: Gauges = Gauges()
    stillness: Stillness = Stillness()
    outcomes: Outcomes = Outcomes()
    trips: Trips = Trips()
    beats: Beats = Beats()
    doubted: tuple[str, ...] = ()  # the points that are read, and not believed
    alarms: tuple[Alarm, ...] = ()


class Picture(NamedTuple):
    snapshot: Snapshot  # as believed
    fleet: Fleet
    estimate: Estimate = Estimate()
    history: LoadHistory = LoadHistory()
    findings: Findings = Findings()


def observe(
    model: Model, past: Picture, raw: Snapshot, mastery: Mastery, precooling: bool
) -> Picture:
    """`precooling`: the evaporators hold suction pressure, if the agent has the plant."""
    elapsed_s, commanding = raw.time_s - past.snapshot.time_s, mastery is OURS
    fleet = survey(model, past.fleet, raw, elapsed_s, mastery)
    snapshot, findings = raw, past.findings
    if model.supervised:
        snapshot, findings = _examined(model, past, raw, fleet, mastery, precooling and commanding)
    by_suction = commanding and not precooling
    found = estimate(model, past.estimate, snapshot, fleet.cooling_kw, elapsed_s, by_suction)
    return Picture(
        snapshot, fleet, found, remember(past.history, raw.utc_s, found.load_kw), findings
    )


def _examined(
    model: Model, past: Picture, raw: Snapshot, fleet: Fleet, mastery: Mastery, precooling: bool
) -> tuple[Snapshot, Findings]:
    elapsed_s, before = raw.time_s - past.snapshot.time_s, past.findings
    gauges, snapshot, doubts = believe(model, before.gauges, raw)
    stillness = watch(
        model, before.stillness, snapshot, fleet.cooling_kw, past.estimate.load_kw, elapsed_s,
        precooling and not raw.hold,
    )  # fmt: skip
    doubts += frozen_alarms(model, stillness)
    holding = mastery is not THEIRS
    outcomes = weigh(model, before.outcomes, raw, snapshot, fleet, elapsed_s, holding)
    trips = count_trips(before.trips, past.fleet.health, fleet.health, raw)
    alarms = (
        *outcome_alarms(model, outcomes),
        *doubts,
        *alarms_of(model, fleet.health, trips, mastery is OURS),
    )
    beats = listen(before.beats, raw.handshake, raw.time_s)
    doubted = tuple([alarm.subject for alarm in doubts])
    return snapshot, Findings(gauges, stillness, outcomes, trips, beats, doubted, alarms)
