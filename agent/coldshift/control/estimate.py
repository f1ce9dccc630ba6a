"""The load and the store, from readings that are noisy and biased."""

from typing import NamedTuple

from coldshift.control.model import Model
from coldshift.control.signals import Snapshot
from coldshift.control.store_filter import StoreFilter, correct, predict

SUCTION_DEAD_ZONE = 0.1  # of the span from low to high, on each side of the target
SUCTION_GAIN = 0.65  # of the plant's cooling, for an error of that whole span


class Estimate(NamedTuple):
    load_kw: float = 0.0
    nominal_kw: float | None = None  # the smoothed reading
    suction_offset_kw: float = 0.0
    store: StoreFilter = StoreFilter()
    at_warm: bool = False
    at_cold: bool = False


def estimate(
    model: Model,
    past: Estimate,
    snapshot: Snapshot,
    delivered_kw: float,
    elapsed_s: float,
    precooling: bool,
) -> Estimate:
    nominal_kw = _smoothed(model, past.nominal_kw, snapshot.load_kw, elapsed_s)
    store, at_warm, at_cold = past.store, False, False
    if limits := model.store:
        before_kw = past.nominal_kw or 0.0
        store = predict(model, store, delivered_kw - before_kw * store.factor, before_kw, elapsed_s)
        if temperatures_c := snapshot.temperatures_c:
            mean_c = sum(temperatures_c) / len(temperatures_c)
            store = correct(model, store, (limits.warm_c - mean_c) * model.kwh_per_k, elapsed_s)
            at_warm = max(temperatures_c) >= limits.warm_c
            at_cold = min(temperatures_c) <= limits.cold_c
        elif model.ideal:
            at_warm = store.stored_kwh <= 0
            at_cold = store.stored_kwh >= limits.capacity_kwh

    load_kw, offset_kw = nominal_kw or 0.0, 0.0
    if precooling or not snapshot.commanding:
        load_kw *= store.factor
    elif snapshot.suction_kpa is not None:
        load_kw, offset_kw = _corrected_by_suction(
            model, load_kw, past.suction_offset_kw, snapshot.suction_kpa, delivered_kw, elapsed_s
        )
    return Estimate(load_kw, nominal_kw, offset_kw, store, at_warm, at_cold)


def _smoothed(
    model: Model, past_kw: float | None, reading_kw: float | None, elapsed_s: float
) -> float | None:
    if reading_kw is None:
        return past_kw
    if reading_kw < 0:
        reading_kw = 0.0
    if past_kw is None or not model.load_filter_s:
        return reading_kw
    return past_kw + (reading_kw - past_kw) * elapsed_s / (model.load_filter_s + elapsed_s)


def _corrected_by_suction(
    model: Model,
    nominal_kw: float,
    offset_kw: float,
    suction_kpa: float,
    delivered_kw: float,
    elapsed_s: float,
) -> tuple[float, float]:
    """The load and the new offset, by a PI loop.

    While thermostats run the evaporators, rising suction means more load than is being met.
    """
    if not (suction := model.suction):
        return nominal_kw, 0.0
    error = (suction_kpa - suction.target_kpa) / (suction.high_kpa - suction.low_kpa)
    error -= min(max(error, -SUCTION_DEAD_ZONE), SUCTION_DEAD_ZONE)
    push_kw = SUCTION_GAIN * model.most_kw * error
    # The offset waits while the machines lag behind it, so that a timer cannot wind it up.
    ahead_kw = (nominal_kw + offset_kw - delivered_kw) * (1 if error > 0 else -1)
    if ahead_kw < model.dead_band_kw:
        offset_kw += push_kw * elapsed_s / max(3 * model.slide_travel_s, 10 * elapsed_s, 1e-3)
    offset_kw = min(max(offset_kw, -nominal_kw), model.most_kw)
    return max(nominal_kw + offset_kw + push_kw, 0.0), offset_kw
