"""The suction target rises slowly while every room keeps up, and falls quickly when one does not.

Shifting spends the same spare coil. Its colder rooms show here as more coil in use, and as more
fans, so the target rises only as far as is left over.
"""

import math
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.pressures import USUAL_LIFT_K
from coldshift.control.model.rooms import Room
from coldshift.control.observe.rooms import RoomHabit
from coldshift.control.observe.situation import Situation
from coldshift_config.refrigerants import pressure_factors, saturation_c, saturation_kpa
from coldshift_config.schema.plant import Suction
from coldshift_config.schema.upkeep import COILS_IN_USE, LEAST_APPROACH_K, UNSTATED_FANS

# Paces are in K for each staging delay, and times in staging delays.
RISE_K, EASE_K, FALL_K = 0.06, 0.06, 0.6
MEAN_DELAYS, BEHIND_DELAYS, WAIT_DELAYS = 20, 0.5, 30
BEHIND = 0.5  # of the way from `usual` to `warm`
MOST_BEHIND_K = 1.0
MOST_COILS = 0.78  # in use, as a mean: the rest is for a defrost or a busy hour
WORTH = 1.15  # times the added fans, whose heat is load too

AT_MOST = "it is at float_to"
RISING = "every room keeps up"
FANS = "a higher one would cost more in fans than the compressors gain"
PRECOOLING = "the evaporators hold suction pressure while precooling"
NO_ROOM = "a room cannot be read"
IS_BEHIND = "{} does not keep up"
IS_BUSY = "{} needs most of its coils"


class Need(NamedTuple):
    """One room's, as means."""

    above_k: float = 0.0  # of its `usual`, lately
    approach_k: float | None = None  # of its air to the boiling refrigerant
    coils: float | None = None


class Lift(NamedTuple):
    lift_k: float = 0.0  # of the boiling temperature, above that at the stated target
    needs: tuple[Need, ...] = ()
    gain_kw: float | None = None  # what the compressors would gain from 1 K more, as a mean
    fell_s: float = -math.inf
    why: str = RISING  # it stands where it does; {} is the neediest room
    neediest: int | None = None


def float_suction(
    model: Model,
    limits: Suction,
    most_kpa: float,
    view: Situation,
    past: Lift,
    elapsed_s: float,
    *,
    precooling: bool,
) -> tuple[float, Lift]:
    """The new target. `limits` are as the plant file states them."""
    name, delays = model.refrigerant, elapsed_s / (model.stage_delay_s or model.period_s)
    stated_c = saturation_c(name, limits.target_kpa)
    most_k, weight = saturation_c(name, most_kpa) - stated_c, delays / (MEAN_DELAYS + delays)
    boiling_c = stated_c + past.lift_k
    coils_pct = view.snapshot.coils_pct or (None,) * len(model.rooms)
    rows = zip(
        model.rooms,
        past.needs or (Need(),) * len(model.rooms),
        map(
            _air_c,
            model.rooms,
            view.habits or [RoomHabit()] * len(model.rooms),
            view.snapshot.temperatures_c,
        ),
        coils_pct,
        strict=True,
    )
    needs = tuple(
        [_need(room, need, air_c, pct, boiling_c, delays) for room, need, air_c, pct in rows]
    )
    lift = past._replace(
        needs=needs, gain_kw=_toward(past.gain_kw, _gain_kw(model, view, boiling_c), weight)
    )
    pace_k, why, neediest = _pace_k(model, view, lift, stated_c)
    if precooling:
        pace_k, why = -FALL_K, PRECOOLING
    lift_k = min(max(past.lift_k + pace_k * delays, 0.0), most_k)
    fell_s = view.now_s if pace_k <= -FALL_K else past.fell_s
    lift = lift._replace(
        lift_k=lift_k, fell_s=fell_s, why=AT_MOST if lift_k == most_k else why, neediest=neediest
    )
    return saturation_kpa(name, stated_c + lift_k) if lift_k else limits.target_kpa, lift


def _air_c(room: Room, habit: RoomHabit, believed_c: float | None) -> float | None:
    """A room is shortest of coil in a defrost, so a reading that could be true counts."""
    if habit.defrost_c is not None and room.cold_c < habit.defrost_c < room.warm_c + MOST_BEHIND_K:
        return habit.defrost_c
    return believed_c


def _toward(before: float | None, now: float, weight: float) -> float:
    return now if before is None else before + weight * (now - before)


def _need(
    room: Room,
    past: Need,
    air_c: float | None,
    coils_pct: float | None,
    boiling_c: float,
    delays: float,
) -> Need:
    weight = delays / (MEAN_DELAYS + delays)
    coils = past.coils if coils_pct is None else _toward(past.coils, coils_pct / 100, weight)
    if air_c is None:
        return past._replace(coils=coils)
    above_k = _toward(past.above_k, air_c - _usual_c(room), delays / (BEHIND_DELAYS + delays))
    return Need(above_k, _toward(past.approach_k, air_c - boiling_c, weight), coils)


def _usual_c(room: Room) -> float:
    return room.warm_c - MOST_BEHIND_K if room.usual_c is None else room.usual_c


def _pace_k(
    model: Model, view: Situation, lift: Lift, stated_c: float
) -> tuple[float, str, int | None]:
    """Also returns why, and the neediest room."""
    if not model.rooms or any(habit.failed for habit in view.habits):
        return -FALL_K, NO_ROOM, None
    pairs = list(zip(model.rooms, lift.needs, strict=True))
    behind = [
        need.above_k / max(min(BEHIND * (room.warm_c - _usual_c(room)), MOST_BEHIND_K), 0.1)
        for room, need in pairs
    ]
    in_use = [_in_use(room, need, stated_c) for room, need in pairs]
    latest, busiest = behind.index(max(behind)), in_use.index(max(in_use))
    if behind[latest] >= 1 or view.at_warm:
        return -FALL_K, IS_BEHIND, latest
    if in_use[busiest] > MOST_COILS:
        return -EASE_K, IS_BUSY, busiest
    neediest = busiest if any(need.coils is not None for need in lift.needs) else latest
    if (lift.gain_kw or 0.0) < WORTH * _added_fans_kw(model, view, lift, in_use):
        return -EASE_K, FANS, neediest
    if view.now_s - lift.fell_s < WAIT_DELAYS * model.stage_delay_s:
        return 0.0, lift.why, lift.neediest
    return RISE_K, RISING, neediest


def _in_use(room: Room, need: Need, stated_c: float) -> float:
    """With no point to tell, the same cooling takes more coil as the approach narrows."""
    if need.coils is not None:
        return need.coils
    usual_k = max(_usual_c(room) - stated_c, LEAST_APPROACH_K)
    return min(COILS_IN_USE * usual_k / max(need.approach_k or usual_k, LEAST_APPROACH_K), 1.0)


def _added_fans_kw(model: Model, view: Situation, lift: Lift, in_use: list[float]) -> float:
    """For 1 K more."""
    added_kw = 0.0
    for room, need, share in zip(model.rooms, lift.needs, in_use, strict=True):
        all_kw = room.fans_kw
        if all_kw is None:
            all_kw = UNSTATED_FANS * view.whole_load_kw / COILS_IN_USE / len(model.rooms)
        added_kw += all_kw * share / max(need.approach_k or math.inf, LEAST_APPROACH_K)
    return added_kw


def _gain_kw(model: Model, view: Situation, boiling_c: float) -> float:
    """Every machine gives more, so the one that trims gives less. But each draws a little more."""
    running = [
        (model.machines[i].curve, view.last[i].cooling_kw) for i in view.order if view.last[i].run
    ]
    if not running:
        return 0.0
    name = model.refrigerant
    now_kpa, raised_kpa = saturation_kpa(name, boiling_c), saturation_kpa(name, boiling_c + 1)
    head_kpa = view.snapshot.discharge_kpa
    if head_kpa is None or not head_kpa > raised_kpa:  # a broken wire may read below a vacuum
        head_kpa = saturation_kpa(name, boiling_c + USUAL_LIFT_K)
    cooling, power = pressure_factors(name, (now_kpa, head_kpa), raised_kpa, head_kpa)
    curve, trim_kw = running[-1]
    # A machine that goes on and off at full load spares its idle power too.
    spared = curve.best_kw_per_kw
    if max(trim_kw, curve.least_kw) < curve.most_kw:
        spared = (curve.powers_kw[-1] - curve.powers_kw[0]) / (curve.most_kw - curve.least_kw)
    by_curves_kw = sum(each.power_kw(kw) for each, kw in running)
    gain_kw = (cooling - 1) * spared * sum(kw for _, kw in running) - (power - 1) * by_curves_kw
    measured_kw = [seen.power_kw for seen in view.feedback if seen.running]
    if None in measured_kw or not by_curves_kw:
        return gain_kw
    return gain_kw * min(max(sum(filter(None, measured_kw)) / by_curves_kw, 0.5), 1.5)
