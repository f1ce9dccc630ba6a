"""The load and the store, from readings that are noisy, biased or absent."""

import math
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Snapshot
from coldshift.control.observe.demand import (
    NEAR_WARM_K,
    SuctionDemand,
    follow_suction,
    integral_s,
    settled,
)
from coldshift.control.observe.machines.fleet import Fleet
from coldshift.control.observe.staging import Call, at_once, weigh_call
from coldshift.control.observe.store_filter import StoreFilter, correct, predict
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Suction

SHUT_BELOW_WARM_K = 1.0
PRODUCT_LAG_S = 1800.0  # over which the rooms' air is taken to tell of their product
LEAST_BASIS = 0.1  # of the plant's cooling


class Estimate(NamedTuple):
    load_kw: float = 0.0
    nominal_kw: float | None = None  # the smoothed reading or, with no meter, the cooling
    store: StoreFilter = StoreFilter()
    at_warm: bool = False
    at_cold: bool = False
    warm_gap_kwh: float = 0.0  # how far the warmest sensor is behind the mean
    cold_gap_kwh: float = 0.0  # and the coldest ahead of it
    nears_warm: bool = False
    demand: SuctionDemand = SuctionDemand()
    call: Call = Call()


def estimate(
    model: Model,
    past: Estimate,
    snapshot: Snapshot,
    fleet: Fleet,
    elapsed_s: float,
    by_suction: bool,
    limits: Suction | None = None,
) -> Estimate:
    """While thermostats run the evaporators, suction corrects the load. Otherwise the rooms do."""
    if not model.meter_error:
        return _counted(model, past, snapshot.load_kw, fleet.cooling_kw, elapsed_s)
    if model.by_thermostats:
        found = _by_rooms(model, past, snapshot, fleet.cooling_kw, elapsed_s)
        metered = not model.holds_suction
    else:
        found = _by_store(model, past, snapshot, fleet.cooling_kw, elapsed_s)
        metered = model.load_from == "meter"
    meter_kw = (found.nominal_kw or 0.0) if metered else None
    to_warm_k, to_cold_k = _nearest_limits_k(model, snapshot)
    nears_warm, load_kw = to_warm_k <= NEAR_WARM_K, found.load_kw
    if by_suction:
        cold = found.store.stored_kwh > SHUT_BELOW_WARM_K * model.kwh_per_k
        demand = follow_suction(
            model,
            limits,
            past.demand,
            fleet,
            meter_kw,
            snapshot.suction_kpa,
            elapsed_s,
            to_warm_k=to_warm_k,
            coils_shut=cold and snapshot.hold,
            noise=past.call.noise,
            slow_error=past.call.slow_error,
        )
        call = weigh_call(
            model, limits, past.call, demand, fleet, snapshot.time_s, elapsed_s, nears_warm
        )
        load_kw = load_kw if model.by_thermostats else demand.kw
    else:
        demand = settled(fleet.told_kw, meter_kw)
        call = at_once(demand)
    return found._replace(
        load_kw=load_kw,
        at_warm=to_warm_k <= 0,
        at_cold=to_cold_k <= 0,
        nears_warm=nears_warm,
        demand=demand,
        call=call,
    )


def _nearest_limits_k(model: Model, snapshot: Snapshot) -> tuple[float, float]:
    """The least that any room has left to its `warm`, and to its `cold`."""
    pairs = zip(model.rooms, snapshot.temperatures_c, strict=False)
    read = [(room, c) for room, c in pairs if c is not None]
    return (
        min((room.warm_c - c for room, c in read), default=math.inf),
        min((c - room.cold_c for room, c in read), default=math.inf),
    )


def _by_store(
    model: Model, past: Estimate, snapshot: Snapshot, delivered_kw: float, elapsed_s: float
) -> Estimate:
    metered, temperatures_c = model.load_from == "meter", snapshot.known_temperatures_c
    nominal_kw, store = past.nominal_kw, past.store
    warm_gap_kwh, cold_gap_kwh = past.warm_gap_kwh, past.cold_gap_kwh
    if not metered:
        if nominal_kw is None and store.ss == math.inf:
            store = store._replace(factor=delivered_kw / _basis_kw(model, 0.0))
        nominal_kw = _smoothed(nominal_kw, delivered_kw, integral_s(model, elapsed_s), elapsed_s)
    elif nominal_kw is None or not snapshot.hold:
        nominal_kw = _smoothed(nominal_kw, snapshot.load_kw, model.load_filter_s, elapsed_s)

    if (limits := model.store) and not snapshot.hold:
        before_kw = past.nominal_kw or 0.0
        surplus_kw = delivered_kw - _by_store_kw(model, before_kw, store)
        store = predict(model, store, surplus_kw, _basis_kw(model, before_kw), elapsed_s)
        if temperatures_c:
            mean_c = sum(temperatures_c) / len(temperatures_c)
            store = correct(model, store, (limits.warm_c - mean_c) * model.kwh_per_k, elapsed_s)
            weight = elapsed_s / (model.ramp_s + elapsed_s) if elapsed_s else 1.0
            behind_k, ahead_k = max(temperatures_c) - mean_c, mean_c - min(temperatures_c)
            warm_gap_kwh += weight * (behind_k * model.kwh_per_k - warm_gap_kwh)
            cold_gap_kwh += weight * (ahead_k * model.kwh_per_k - cold_gap_kwh)
    load_kw = nominal_kw or 0.0
    if metered or (limits and temperatures_c):
        load_kw = _by_store_kw(model, load_kw, store)
    return Estimate(
        load_kw, nominal_kw, store, warm_gap_kwh=warm_gap_kwh, cold_gap_kwh=cold_gap_kwh
    )


def _by_rooms(
    model: Model, past: Estimate, snapshot: Snapshot, delivered_kw: float, elapsed_s: float
) -> Estimate:
    """The rooms' capacity may be far out, so no loop rests on these figures."""
    pairs = zip(model.rooms, snapshot.temperatures_c, strict=False)
    below = [
        (room.kwh_per_k, room.usual_c - c)
        for room, c in pairs
        if room.stores and room.usual_c is not None and c is not None
    ]
    before_kwh = stored_kwh = past.store.stored_kwh
    if below:
        mean_k = sum(size * k for size, k in below) / sum(size for size, _ in below)
        first = past.nominal_kw is None
        weight = 1.0 if first else elapsed_s / (PRODUCT_LAG_S + elapsed_s)
        stored_kwh += weight * (mean_k * model.kwh_per_k - stored_kwh)
    if model.load_from == "meter":
        nominal_kw = _smoothed(past.nominal_kw, snapshot.load_kw, model.load_filter_s, elapsed_s)
    else:
        storing_kw = (stored_kwh - before_kwh) * HOUR_S / elapsed_s if elapsed_s else 0.0
        storing_kw = min(max(storing_kw, -model.largest_kw), delivered_kw)
        nominal_kw = _smoothed(
            past.nominal_kw, delivered_kw - storing_kw, PRODUCT_LAG_S / 3, elapsed_s
        )
    return Estimate(nominal_kw or 0.0, nominal_kw, StoreFilter(stored_kwh))


def _counted(
    model: Model, past: Estimate, load_kw: float | None, delivered_kw: float, elapsed_s: float
) -> Estimate:
    """An exact meter needs no correction, and the count can stand in for a temperature."""
    before_kw = past.load_kw
    load_kw = before_kw if load_kw is None else load_kw if load_kw > 0 else 0.0
    if not (limits := model.store):
        return Estimate(load_kw, load_kw)
    stored_kwh, surplus_kw = past.store.stored_kwh, delivered_kw - before_kw
    if stored_kwh > 0:
        surplus_kw -= limits.loss_per_h * stored_kwh
    stored_kwh += surplus_kw * (elapsed_s / HOUR_S)
    at_warm, at_cold = stored_kwh <= 0, stored_kwh >= limits.capacity_kwh
    return Estimate(load_kw, load_kw, StoreFilter(stored_kwh), at_warm, at_cold)


def _basis_kw(model: Model, nominal_kw: float) -> float:
    """What the filter's factor multiplies. Never zero, so that a load can always be learnt."""
    if model.load_from != "meter":
        return max(model.most_kw, model.largest_kw) / 2
    return max(nominal_kw, LEAST_BASIS * model.most_kw)


def _by_store_kw(model: Model, nominal_kw: float, store: StoreFilter) -> float:
    """The load that explains the temperature. With no meter, that is cooling less the store's gain.

    It cannot run away with the agent's own output, which enters only through that balance.
    """
    basis_kw = _basis_kw(model, nominal_kw)
    if model.load_from != "meter":
        return store.factor * basis_kw
    return max(nominal_kw + (store.factor - 1) * basis_kw, 0.0)


def _smoothed(
    past_kw: float | None, reading_kw: float | None, filter_s: float, elapsed_s: float
) -> float | None:
    if reading_kw is None:
        return past_kw
    if reading_kw < 0:
        reading_kw = 0.0
    if past_kw is None or not filter_s:
        return reading_kw
    return past_kw + (reading_kw - past_kw) * elapsed_s / (filter_s + elapsed_s)
