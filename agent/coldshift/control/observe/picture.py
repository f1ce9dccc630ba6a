"""All that is observed in one cycle, put together."""

from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import OURS, THEIRS, Mastery, Requests, Snapshot
from coldshift.control.observe.heartbeat import Beats, listen
from coldshift.control.observe.load_correction import Estimate, estimate
from coldshift.control.observe.load_history import LoadHistory, remember
from coldshift.control.observe.machines.fleet import Fleet, survey
from coldshift.control.observe.machines.supervision import Trips, alarms_of, count_trips
from coldshift.control.observe.outcomes import Outcomes, outcome_alarms, weigh
from coldshift.control.observe.rooms import RoomHabit, learn, timed_defrosts
from coldshift.control.observe.sensors.belief import Gauges, believe
from coldshift.control.observe.sensors.stuck import Stillness, frozen_alarms, watch
from coldshift.control.observe.sensors.weather import Weather, watch_weather


class Findings(NamedTuple):
    """What the plant's own instruments and panels give cause for."""

    gauges: Gauges = Gauges()
    stillness: Stillness = Stillness()
    outcomes: Outcomes = Outcomes()
    trips: Trips = Trips()
    beats: Beats = Beats()
    doubted: tuple[str, ...] = ()  # the points that are read, and not believed
    alarms: tuple[Alarm, ...] = ()
    rooms: tuple[RoomHabit, ...] = ()
    weather: Weather = Weather()


class Picture(NamedTuple):
    snapshot: Snapshot  # as believed
    fleet: Fleet
    estimate: Estimate = Estimate()
    history: LoadHistory = LoadHistory()
    findings: Findings = Findings()


def observe(
    model: Model, past: Picture, raw: Snapshot, mastery: Mastery, asked: Requests
) -> Picture:
    """`asked` is what the evaporators have been asked for, if the agent has the plant."""
    elapsed_s, commanding = raw.time_s - past.snapshot.time_s, mastery is OURS
    fleet = survey(model, past.fleet, raw, elapsed_s, mastery, past.snapshot)
    snapshot, findings = raw, past.findings
    if model.supervised:
        snapshot, findings = _examined(
            model, past, raw, fleet, mastery, asked if commanding else Requests()
        )
    by_suction = commanding and not asked.precool
    found = estimate(
        model, past.estimate, snapshot, fleet, elapsed_s, by_suction, asked.suction or model.suction
    )
    history = remember(past.history, raw.utc_s, found.load_kw)
    return Picture(snapshot, fleet, found, history, findings)


def _examined(
    model: Model, past: Picture, raw: Snapshot, fleet: Fleet, mastery: Mastery, asked: Requests
) -> tuple[Snapshot, Findings]:
    elapsed_s = raw.time_s - past.snapshot.time_s
    before, habits = past.findings, past.findings.rooms
    lost = [c is None for c in raw.temperatures_c]
    if model.by_thermostats:
        habits, raw = timed_defrosts(model, habits, raw, elapsed_s)
    gauges, snapshot, doubts = believe(model, before.gauges, raw)
    load_kw = past.estimate.load_kw
    stillness = watch(
        model, before.stillness, snapshot, fleet.cooling_kw, load_kw, elapsed_s, asked
    )
    doubts += frozen_alarms(model, stillness)
    doubted = [alarm.subject for alarm in doubts]
    if model.by_thermostats:
        # A room whose sensor fails is left out, and is no reason to give the plant up.
        failed = [
            gone or room.sensor.name in doubted
            for room, gone in zip(model.rooms, lost, strict=True)
        ]
        habits, snapshot = _with_rooms_left_out(model, habits, snapshot, failed, asked, elapsed_s)
        doubted = [name for name in doubted if name == model.suction_sensor.name]
    weather = before.weather
    if model.head:
        weather = watch_weather(model, weather, raw, condensing=fleet.cooling_kw > 0)
        snapshot = snapshot._replace(wet_bulb_c=weather.wet_bulb_c)
        doubts += [weather.doubt] if weather.doubt else []
    holding = mastery is not THEIRS
    outcomes = weigh(model, before.outcomes, raw, snapshot, fleet, elapsed_s, holding)
    trips = count_trips(before.trips, past.fleet.health, fleet.health, raw)
    alarms = (
        *outcome_alarms(model, outcomes),
        *doubts,
        *alarms_of(model, fleet.health, trips, mastery is OURS),
    )
    return snapshot, Findings(
        gauges=gauges,
        stillness=stillness,
        outcomes=outcomes,
        trips=trips,
        beats=listen(before.beats, raw.handshake, raw.time_s),
        doubted=tuple(doubted),
        alarms=alarms,
        rooms=habits,
        weather=weather,
    )


def _with_rooms_left_out(
    model: Model,
    habits: tuple[RoomHabit, ...],
    snapshot: Snapshot,
    failed: list[bool],
    asked: Requests,
    elapsed_s: float,
) -> tuple[tuple[RoomHabit, ...], Snapshot]:
    readings_c = tuple(
        [None if out else c for c, out in zip(snapshot.temperatures_c, failed, strict=True)]
    )
    setpoints_c = asked.setpoints_c or [room.usual_c for room in model.rooms]
    rows = zip(model.rooms, habits, readings_c, setpoints_c, failed, strict=True)
    # A sensor that had failed stays so while its room defrosts.
    habits = tuple(
        [
            learn(
                room,
                habit,
                now_c,
                setpoint_c,
                out or (habit.failed and habit.defrosting),
                elapsed_s,
            )
            for room, habit, now_c, setpoint_c, out in rows
        ]
    )
    return habits, snapshot._replace(temperatures_c=readings_c)
