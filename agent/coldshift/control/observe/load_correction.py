"""The load and the store, from readings that are noisy, biased or absent."""

from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Snapshot
from coldshift.control.observe.store_filter import StoreFilter, correct, predict
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Suction

SUCTION_DEAD_ZONE = 0.1  # of the span from low to high, on each side of the target
SUCTION_GAIN = 0.65  # of the plant's cooling, for an error of that whole span
SHUT_BELOW_WARM_K = 1.0
LEAST_BASIS = 0.1  # of the plant's cooling


class Estimate(NamedTuple):
    load_kw: float = 0.0
    nominal_kw: float | None = None  # the smoothed reading or, with no meter, the cooling
    suction_offset_kw: float = 0.0
    store: StoreFilter = StoreFilter()
    warm_gap_kwh: float = 0.0  # how far the warmest sensor is behind the mean
    cold_gap_kwh: float = 0.0  # and the coldest ahead of it
    at_warm: bool = False
    at_cold: bool = False


def estimate(
    model: Model,
    past: Estimate,
    snapshot: Snapshot,
    delivered_kw: float,
    elapsed_s: float,
    by_suction: bool,
) -> Estimate:
    """While thermostats run the evaporators, suction corrects the load. Otherwise the rooms do."""
    if not (model.meter_error or snapshot.temperatures_c):
        return _counted(model, past, snapshot.load_kw, delivered_kw, elapsed_s)
    metered, temperatures_c = model.load_from == "meter", snapshot.known_temperatures_c
    nominal_kw, store = past.nominal_kw, past.store
    warm_gap_kwh, cold_gap_kwh = past.warm_gap_kwh, past.cold_gap_kwh
    if not metered:
        if nominal_kw is None and store.ss == float("inf"):
            store = store._replace(factor=delivered_kw / _basis_kw(model, 0.0))
        nominal_kw = _smoothed(nominal_kw, delivered_kw, _integral_s(model, elapsed_s), elapsed_s)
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
            warm_gap_kwh += weight * (
                (max(temperatures_c) - mean_c) * model.kwh_per_k - warm_gap_kwh
            )
            cold_gap_kwh += weight * (
                (mean_c - min(temperatures_c)) * model.kwh_per_k - cold_gap_kwh
            )

    load_kw, offset_kw = nominal_kw or 0.0, 0.0
    if not by_suction:
        if metered or (limits and temperatures_c):
            load_kw = _by_store_kw(model, load_kw, store)
    elif model.suction and snapshot.suction_kpa is not None:
        offset_kw = past.suction_offset_kw
        # Thermostats keep the coils of a cold store shut, whatever the meter says.
        shut = snapshot.hold and metered and store.stored_kwh > SHUT_BELOW_WARM_K * model.kwh_per_k
        if shut and suction_error(model.suction, snapshot.suction_kpa) <= 0:
            offset_kw = min(offset_kw, delivered_kw - load_kw)
        error = suction_error(model.suction, snapshot.suction_kpa, at_warm=past.at_warm)
        load_kw, offset_kw = _corrected_by_suction(
            model, load_kw, offset_kw, error, delivered_kw, elapsed_s
        )
    at_warm = at_cold = False
    if limits and temperatures_c:
        at_warm, at_cold = (
            max(temperatures_c) >= limits.warm_c,
            min(temperatures_c) <= limits.cold_c,
        )
    return Estimate(
        load_kw, nominal_kw, offset_kw, store, warm_gap_kwh, cold_gap_kwh, at_warm, at_cold
    )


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
    return Estimate(load_kw, load_kw, 0.0, StoreFilter(stored_kwh), 0.0, 0.0, at_warm, at_cold)


def suction_error(limits: Suction, suction_kpa: float, *, at_warm: bool = False) -> float:
    """How far suction is beyond its dead zone, in spans. A warm room allows none above target."""
    error = (suction_kpa - limits.target_kpa) / limits.span_kpa
    return error - min(max(error, -SUCTION_DEAD_ZONE), 0.0 if at_warm else SUCTION_DEAD_ZONE)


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


def _integral_s(model: Model, elapsed_s: float) -> float:
    return max(3 * model.slide_travel_s, 10 * min(elapsed_s, model.period_s), 1e-3)


def _corrected_by_suction(
    model: Model,
    nominal_kw: float,
    offset_kw: float,
    error: float,
    delivered_kw: float,
    elapsed_s: float,
) -> tuple[float, float]:
    """The load and the new offset, by a PI loop.

    While thermostats run the evaporators, rising suction means more load than is being met. With no
    meter, the smoothed cooling is itself the loop's integral.
    """
    push_kw = SUCTION_GAIN * model.most_kw * error
    # The offset waits while the machines lag behind it, so that a timer cannot wind it up.
    ahead_kw = (nominal_kw + offset_kw - delivered_kw) * (1 if error > 0 else -1)
    if ahead_kw < model.dead_band_kw and model.load_from == "meter":
        offset_kw += push_kw * min(elapsed_s / _integral_s(model, elapsed_s), 0.1)
    offset_kw = min(max(offset_kw, -nominal_kw), model.most_kw)
    return max(nominal_kw + offset_kw + push_kw, 0.0), offset_kw
