"""A Kalman filter that anchors the store on the measured temperature.

Counting cooling in and out is smooth but drifts, because the load is known only to 10 or 20%. The
temperature does not drift, but it is coarse, and air runs ahead of the product. So three things are
estimated together:

    stored     changes by (cooling − factor × nominal load − loss) × time
    factor     the true load over the nominal one; it wanders slowly
    air lead   the sensors read stored + air lead × the recent surplus
"""

from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift_config.durations import HOUR_S

SENSOR_NOISE_K = 0.08  # of one reading in ten seconds
STORE_WANDER_K = 0.15  # in an hour
FACTOR_WANDER = 0.05  # in an hour
FACTOR_WANDER_UNMETERED = 0.15  # then the factor is the load itself
FACTOR_RANGE = (0.0, 10.0)  # wide enough to outlive a dead meter
LEAD_WANDER_H = 0.01  # in an hour
LEAD_RANGE_H = (0.0, 2.0)
AIR_LAG_S = 300.0
JUMP_K = 0.5  # a surprise this large is taken as it is, and teaches nothing


class StoreFilter(NamedTuple):
    stored_kwh: float = 0.0
    factor: float = 1.0
    air_lead_h: float = 0.0
    recent_surplus_kw: float = 0.0
    # The covariance's upper triangle, with s for stored, f for factor and a for air lead.
    ss: float = float("inf")
    sf: float = 0.0
    sa: float = 0.0
    ff: float = 0.2**2
    fa: float = 0.0
    aa: float = 0.3**2


def predict(
    model: Model, past: StoreFilter, surplus_kw: float, nominal_kw: float, elapsed_s: float
) -> StoreFilter:
    """Counts the cooling in and out."""
    stored_kwh, factor, lead_h, recent_kw, ss, sf, sa, ff, fa, aa = past
    hours = elapsed_s / HOUR_S
    if model.store and stored_kwh > 0:
        surplus_kw -= model.store.loss_per_h * stored_kwh
    drawn_kwh = nominal_kw * hours
    wander = FACTOR_WANDER if model.load_from == "meter" else FACTOR_WANDER_UNMETERED
    return StoreFilter(
        stored_kwh + surplus_kw * hours,
        factor,
        lead_h,
        recent_kw + (surplus_kw - recent_kw) * elapsed_s / (AIR_LAG_S + elapsed_s),
        ss
        + drawn_kwh * (drawn_kwh * ff - 2 * sf)
        + (STORE_WANDER_K * model.kwh_per_k) ** 2 * hours,
        sf - drawn_kwh * ff,
        sa - drawn_kwh * fa,
        min(ff + wander**2 * hours, 1.0),
        fa,
        min(aa + LEAD_WANDER_H**2 * hours, 1.0),
    )


def correct(model: Model, past: StoreFilter, sensed_kwh: float, elapsed_s: float) -> StoreFilter:
    """Weighs the count against what the temperature says."""
    stored_kwh, factor, lead_h, recent_kw, ss, sf, sa, ff, fa, aa = past
    noise = (SENSOR_NOISE_K * model.kwh_per_k) ** 2 * 10 / max(elapsed_s, 1e-3)
    surprise_kwh = sensed_kwh - stored_kwh - lead_h * recent_kw
    if ss == float("inf") or abs(surprise_kwh) > JUMP_K * model.kwh_per_k:
        return past._replace(stored_kwh=stored_kwh + surprise_kwh, ss=noise, sf=0.0, sa=0.0)
    s, f, a = ss + sa * recent_kw, sf + fa * recent_kw, sa + aa * recent_kw
    spread = s + a * recent_kw + noise
    weight = surprise_kwh / spread
    return StoreFilter(
        stored_kwh + s * weight,
        min(max(factor + f * weight, FACTOR_RANGE[0]), FACTOR_RANGE[1]),
        min(max(lead_h + a * weight, LEAD_RANGE_H[0]), LEAD_RANGE_H[1]),
        recent_kw,
        ss - s * s / spread,
        sf - s * f / spread,
        sa - s * a / spread,
        ff - f * f / spread,
        fa - f * a / spread,
        aa - a * a / spread,
    )
