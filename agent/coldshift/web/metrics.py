"""The status as Prometheus metrics, in base units. What is not known is left out.

To add a gauge, add a row to one of the tables.
"""

import time
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import version
from typing import Any, NamedTuple, get_args

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from coldshift.control.model.reasons import MachineFault
from coldshift.control.observe.machines.states import Phase
from coldshift.service.report import Mode
from coldshift.service.shifting import ShiftingState
from coldshift.service.status.fields import Status
from coldshift.service.status.rooms import RoomState
from coldshift.web.news_board import Look
from coldshift_config.durations import HOUR_S

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
VERSION, STARTED_UTC_S = version("coldshift"), time.time()
KILO, JOULES_PER_KWH = 1e3, 3.6e6
STATES = (*dict.fromkeys(phase.shown for phase in Phase), "unknown", "out of service")


class Field(NamedTuple):
    name: str
    key: str  # in the status, with a dot before a key within a key
    factor: float
    help: str


PLANT = (
    Field("period_seconds", "period_s", 1, "The time between cycles."),
    Field("load_watts", "load_kw", KILO, "The estimated cooling load."),
    Field("cooling_watts", "cooling_kw", KILO, "The cooling that the compressors make."),
    Field("power_watts", "power_kw", KILO, "The compressors' electric power."),
    Field("precool", "precool", 1, "1 while the agent uses stored cooling."),
    Field("store_joules", "stored_kwh", JOULES_PER_KWH, "Stored cooling."),
    Field("store_capacity_joules", "capacity_kwh", JOULES_PER_KWH, "The most stored cooling."),
    Field("temperature_celsius", "temperature_c", 1, "The mean of the rooms' sensors."),
    Field("warm_limit_celsius", "limits.warm_c", 1, "The rooms' warm limit."),
    Field("cold_limit_celsius", "limits.cold_c", 1, "The rooms' cold limit."),
    Field("suction_pascals", "suction_kpa", KILO, "Absolute suction pressure."),
    Field("suction_low_limit_pascals", "limits.suction_low_kpa", KILO, "The low limit, absolute."),
    Field(
        "suction_high_limit_pascals", "limits.suction_high_kpa", KILO, "The high limit, absolute."
    ),
    Field("discharge_pascals", "discharge_kpa", KILO, "Absolute discharge pressure."),
    Field("suction_target_pascals", "floating_suction.target_kpa", KILO, "As floated, absolute."),
    Field("head_setpoint_pascals", "floating_head.setpoint_kpa", KILO, "As floated, absolute."),
    Field("wet_bulb_celsius", "wet_bulb_c", 1, "The outdoor wet bulb."),
    Field("shifting_resumes_timestamp_seconds", "shifting.until_utc_s", 1, "When its wait ends."),
    Field("shadow_power_watts", "shadow.power_kw", KILO, "What the agent would draw, by curve."),
    Field("shadow_plant_power_watts", "shadow.plant_power_kw", KILO, "The plant's, by curve."),
    Field("saving_counted_seconds", "saving.hours", HOUR_S, "The time that the saving covers."),
    Field("site_power_watts", "site_kw", KILO, "The site's meter."),
    Field("energy_price_per_joule", "tariff.per_kwh", 1 / JOULES_PER_KWH, "The present price."),
    Field("plan_active", "plan.active", 1, "1 while there is a plan to follow."),
)
MACHINE = (
    Field("machine_running", "running", 1, "1 while the motor turns."),
    Field("machine_available", "available", 1, "1 while its panel lets the agent command it."),
    Field("machine_slide_ratio", "slide_pct", 0.01, "The slide's position."),
    Field("machine_cooling_watts", "cooling_kw", KILO, "Its cooling."),
    Field("machine_power_watts", "power_kw", KILO, "Its power: measured, or else by its curve."),
    Field("machine_timer_seconds", "timer_s", 1, "Until it may start, or stop."),
    Field("machine_starts_in_window", "starts_last_hour", 1, "Its starts in the last hour."),
    Field("machine_run_time_seconds", "run_hours", HOUR_S, "How long it has been seen to run."),
)
ROOM = (
    Field("room_temperature_celsius", "temperature_c", 1, "What its sensor reads."),
    Field("room_warm_limit_celsius", "warm_c", 1, "Its warm limit."),
    Field("room_cold_limit_celsius", "cold_c", 1, "Its cold limit."),
    Field("room_usual_celsius", "usual_c", 1, "Its thermostat's own setting."),
    Field("room_setpoint_celsius", "setpoint_c", 1, "What the agent asks of it."),
    Field("room_defrosting", "defrosting", 1, "1 during a defrost."),
    Field("room_coils_ratio", "coils_pct", 0.01, "The share of its coils in use."),
)
PEAK = (
    Field("month_peak_watts", "kw", KILO, "The month's highest mean over a demand window."),
    Field("plan_cap_watts", "cap_kw", KILO, "The peak that the plan allows."),
)
SAVING = (
    Field("estimated_saving_joules", "saved_kwh", JOULES_PER_KWH, "Electricity saved so far."),
    Field("baseline_energy_joules", "baseline_kwh", JOULES_PER_KWH, "What it is saved from."),
)
PART = (Field("estimated_saving_part_joules", "saved_kwh", JOULES_PER_KWH, "By each measure."),)


def exposition(look: Look) -> bytes:
    return generate_latest(_Collector(look))


class _Collector(Collector):
    def __init__(self, look: Look) -> None:
        self._look = look

    def collect(self) -> Iterator[Metric]:
        news, age_s, cycling = self._look
        yield CounterMetricFamily("coldshift_cycles", "Cycles since the start.", news.cycles)
        yield from _gauge("cycling", "1 while cycles complete.", [({}, cycling)])
        yield from _gauge("cycle_age_seconds", "Real time since the last cycle.", [({}, age_s)])
        yield from _gauge("start_time_seconds", "When it began, since 1970.", [({}, STARTED_UTC_S)])
        if news.status:
            about = {key: news.status[key] for key in ("plant", "policy", "run")}
            yield from _gauge("info", "What runs here.", [(about | {"version": VERSION}, 1)])
            if cycling:  # an old value would pass for a present one
                yield from _plant(news.status)
                yield from _machines(news.status["machines"])
                yield from _rooms(news.status["rooms"])


def _plant(status: Status) -> Iterator[Metric]:
    if status["unheard"]:  # the sum of the others is not the plant's
        status = status | {"cooling_kw": None, "power_kw": None}
    yield from _table(PLANT, [({}, status)])
    against = _value(status, "saving.against") or {}
    yield from _table(SAVING, [({"against": name}, each) for name, each in against.items()])
    parts = _value(status, "saving.parts") or {}
    yield from _table(PART, [({"measure": name}, each) for name, each in parts.items()])
    if (room := _value(status, "floating_suction.neediest_room")) is not None:
        yield from _gauge(
            "neediest_room", "1 for the room that sets suction.", [({"room": room}, 1)]
        )
    peaks = _value(status, "tariff.peaks") or []
    yield from _table(PEAK, [({"charge": peak["name"]}, peak) for peak in peaks])
    modes = [({"mode": mode.value}, mode.value == status["mode"]) for mode in Mode]
    yield from _gauge("mode", "1 for the present mode.", modes)
    turn = _value(status, "trial.turn")
    turns = [({"turn": each}, each == turn) for each in ("agent", "sequencer")]
    yield from _gauge("trial_turn", "1 for whose turn it is in a trial.", turns)
    if shifting := status["shifting"]:
        states = [({"state": each}, each == shifting["state"]) for each in get_args(ShiftingState)]
        yield from _gauge("shifting_state", "1 for what shifting is doing.", states)
    links = [({"device": name}, not problem) for name, problem in status["links"].items()]
    yield from _gauge("link_up", "1 while the device answers.", links)
    alarms = dict.fromkeys((alarm["kind"], alarm["subject"]) for alarm in status["alarms"])
    yield from _gauge("alarms", "How many alarms stand.", [({}, len(alarms))])
    standing = [({"kind": kind, "subject": subject}, 1) for kind, subject in alarms]
    yield from _gauge("alarm", "1 for each alarm that stands.", standing)


def _machines(machines: list[Status]) -> Iterator[Metric]:
    yield from _table(MACHINE, [({"machine": each["name"]}, each) for each in machines])
    for key, known in (("state", STATES), ("fault", get_args(MachineFault))):
        samples = [
            ({"machine": machine["name"], key: value}, machine[key] == value)
            for machine in machines
            for value in known
        ]
        yield from _gauge(f"machine_{key}", f"1 for its present {key}.", samples)


def _rooms(rooms: list[Status]) -> Iterator[Metric]:
    yield from _table(ROOM, [({"room": each["name"]}, each) for each in rooms])
    states = [
        ({"room": room["name"], "state": state}, room["state"] == state)
        for room in rooms
        for state in get_args(RoomState)
    ]
    yield from _gauge("room_state", "1 for what the agent does with it.", states)


def _table(
    gauges: Iterable[Field], sources: list[tuple[dict[str, str], Status]]
) -> Iterator[Metric]:
    for name, key, factor, text in gauges:
        found = [(labels, _value(source, key)) for labels, source in sources]
        yield from _gauge(name, text, [(labels, v and v * factor) for labels, v in found])


def _gauge(
    name: str, text: str, samples: Iterable[tuple[Mapping[str, str], float | None]]
) -> Iterator[Metric]:
    family = GaugeMetricFamily(f"coldshift_{name}", text)
    for labels, value in samples:
        if value is not None:
            family.add_sample(family.name, dict(labels), float(value))
    if family.samples:
        yield family


def _value(source: Status, key: str) -> Any:
    value: Any = source
    for part in key.split("."):
        value = value.get(part) if value else None
    return value
