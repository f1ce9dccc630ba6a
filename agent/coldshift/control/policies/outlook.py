"""How full each stage should keep the store, judged from the past two weeks.

A stage fills the store ahead of time only as far as that spares a costlier stage. Each past day,
from this hour on, is one guess at what is coming. Too little in store costs the difference to the
next stage. Too much costs the leak, and the room that a cheaper stage could have used. The ratio of
the two says how needy a guess to plan for.
"""

import math
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.plant import Model
from coldshift.control.observe.load_history import LoadHistory
from coldshift.control.policies.stages import Stage, holding_kw_per_kwh, stages_of
from coldshift_config.durations import HOUR_S, WEEK_H
from coldshift_config.schema.plant import Store

DAYS_AGO = (1, 2, 3, 4, 6, 7, 14)
LOAD_MARGIN = 3.0  # usual errors, added to a guess where too much in store costs nothing
ERROR_RANGE = (0.01, 0.1)
FADE = np.exp(-np.arange(WEEK_H) / 18)  # of an error or a drift, by the hour ahead
MOST_DRIFT = 0.3  # a day that differed more than this at this hour was another kind of day
USUAL_HOLD_H = 12.0
LEAST_GAIN = 0.02  # a smaller difference between two stages is not worth filling ahead for
PAYBACK_SHARE = 0.5  # of the time after which stored cooling has cost more than it spares
INSURANCE = 0.005  # the share of the plant's power that a precaution may cost
PEAK_MARGIN = 1.5
OVERDRAFT = 0.015  # of the store: what a sudden peak may draw beyond the aim


class Outlook(NamedTuple):
    order: tuple[int, ...]
    hour: int
    stages: tuple[Stage, ...]
    fill_kwh: tuple[float, ...]  # by stage: it runs ahead of need until the store holds this
    floor_kwh: tuple[float, ...]  # by stage: it starts before the store falls below this
    peak_kw: float  # the most load to be ready for


def look_ahead(
    model: Model,
    store: Store,
    order: tuple[int, ...],
    history: LoadHistory,
    load_kw: float,
    *,
    planned: bool = False,
) -> Outlook:
    """Where the levels to fill to are `planned`, it has none."""
    stages = stages_of(model, order)
    hourly_kw = (*history.hourly_kw, load_kw)
    power_kw = _power_kw(stages, max(fmean(hourly_kw[-24:]), 0.01 * model.largest_kw))
    peak_kw = model.most_kw
    if len(hourly_kw) > WEEK_H:
        peak_kw = min(PEAK_MARGIN * max(hourly_kw), peak_kw)

    holdings = [holding_kw_per_kwh(store, stage.kw_per_kw, power_kw) for stage in stages]
    affordable_kwh = [INSURANCE * power_kw / each if each else math.inf for each in holdings]
    floors_kwh, supply_kw = [], 0.0
    for rank, stage in enumerate(stages):
        floor_kwh = _bridge_kwh(model, stages[rank:], peak_kw - supply_kw)
        floor_kwh = max(floor_kwh - OVERDRAFT * store.capacity_kwh, 0.0)
        floors_kwh.append(min(floor_kwh, affordable_kwh[rank], store.capacity_kwh / 4))
        supply_kw += stage.size_kw
    fills = (
        ()
        if planned
        else _fills_kwh(store, stages, np.fromiter(hourly_kw, float), holdings, affordable_kwh)
    )
    return Outlook(order, history.hour, stages, fills, tuple(floors_kwh), peak_kw)


def _fills_kwh(
    store: Store,
    stages: tuple[Stage, ...],
    hourly_kw: Floats,
    holdings: list[float],
    affordable_kwh: list[float],
) -> tuple[float, ...]:
    guesses_kw, allowance = _guesses_kw(hourly_kw), LOAD_MARGIN * _usual_error(hourly_kw)
    fills_kwh, supply_kw, lightest_kw = [], 0.0, hourly_kw[-24:].min()
    for rank, (stage, holding) in enumerate(zip(stages, holdings, strict=True)):
        gain = _gain(stages[rank:])
        waste = holding * USUAL_HOLD_H
        if rank and lightest_kw < supply_kw:
            waste += max(stage.kw_per_kw - stages[rank - 1].kw_per_kw, 0.0)
        supply_kw += stage.size_kw
        hours = _paying_hours(gain, holding)
        fill_kwh = 0.0
        if hours:
            caution = gain / (gain + waste)
            margin = allowance * max(2 * caution - 1, 0.0) ** 2 if stages[rank + 1 :] else 0.0
            planned_kw = (1 + margin * FADE[:hours]) * guesses_kw[:, :hours]
            fill_kwh = _needed_kwh(store, planned_kw - supply_kw, caution)
        if rank == 0 and len(stages) > 1 and hours >= 24 and len(hourly_kw) <= WEEK_H:
            fill_kwh = max(fill_kwh, 2 * affordable_kwh[0])  # a busier day may be coming
        fills_kwh.append(min(fill_kwh, store.capacity_kwh))
    # A stage fills at least as far as any costlier one would.
    return tuple(max(fills_kwh[rank:]) for rank in range(len(stages)))


def _guesses_kw(hourly_kw: Floats) -> Floats:
    """A row per guess, a column per coming hour, and NaN where a guess runs out."""
    now = len(hourly_kw) - 1
    days_ago = [days for days in DAYS_AGO if 24 * days <= now]
    load_kw = hourly_kw[now]
    guesses_kw = np.full((max(len(days_ago), 1), WEEK_H), np.nan)
    guesses_kw[0, :3] = load_kw  # on the first day, the load is taken to stay for a while
    for row, days in enumerate(days_ago):
        then_kw = hourly_kw[now - 24 * days :][:WEEK_H]
        # A day that begins heavier or lighter than that one tends to stay so.
        drift_kw = min(load_kw - then_kw[0], MOST_DRIFT * then_kw[0])
        guesses_kw[row, : len(then_kw)] = then_kw + drift_kw * FADE[: len(then_kw)]
    return guesses_kw


def _usual_error(hourly_kw: Floats) -> float:
    """How far the load has lately strayed from the day before, as a share of its mean."""
    recent_kw = hourly_kw[-WEEK_H - 24 :]
    if len(recent_kw) < 48 or not recent_kw.any():
        return ERROR_RANGE[1] / 2
    error = median(np.abs(recent_kw[24:] - recent_kw[:-24]).tolist()) / recent_kw.mean()
    return min(max(float(error), ERROR_RANGE[0]), ERROR_RANGE[1])


def _gain(stages: tuple[Stage, ...]) -> float:
    """What a kWh from the first of these stages spares. After the last comes unmet load."""
    cost = stages[0].kw_per_kw
    gain = stages[1].kw_per_kw - cost if len(stages) > 1 else cost
    return gain if gain > LEAST_GAIN * cost else 0.0


def _paying_hours(gain: float, holding: float) -> int:
    if not gain:
        return 0
    return int(min(PAYBACK_SHARE * gain / holding, WEEK_H)) if holding else WEEK_H


def _needed_kwh(store: Store, short_kw: Floats, caution: float) -> float:
    """What must be in store now, to cover the hourly shortfalls of that share of the guesses."""
    if not (short_kw > 0).any():
        return 0.0
    drawn_kwh = np.cumsum(short_kw, axis=1)
    # What a later surplus can put in store need not be there now.
    most_kwh = store.capacity_kwh + np.minimum(np.minimum.accumulate(drawn_kwh, axis=1), 0)
    needs_kwh = np.sort(np.fmax.reduce(np.minimum(drawn_kwh, most_kwh), axis=1))
    return max(float(needs_kwh[min(int(caution * len(needs_kwh)), len(needs_kwh) - 1)]), 0.0)


def _bridge_kwh(model: Model, stages: tuple[Stage, ...], short_kw: float) -> float:
    """What a jump to the peak load draws while these stages start, one after another."""
    spacing_s = math.ceil(model.start_spacing_s / model.period_s) * model.period_s
    drawn_kwh = 0.0
    for stage in stages[:-1]:
        short_kw -= stage.size_kw
        if short_kw > 0 and not stage.boost:
            drawn_kwh += short_kw * spacing_s / HOUR_S
    return drawn_kwh


def _power_kw(stages: tuple[Stage, ...], load_kw: float) -> float:
    power_kw = 0.0
    for stage in stages:
        share_kw = min(load_kw, stage.size_kw)
        power_kw += share_kw * stage.kw_per_kw
        load_kw -= share_kw
    return power_kw
