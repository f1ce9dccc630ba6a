"""What suction pressure asks of the machines.

While thermostats run the evaporators, rising suction means more load than is being met.
"""

import math
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.observe.machines.fleet import Fleet
from coldshift_config.schema.plant import Suction

# Pressures are shares of the absolute target. One percent is a quarter of a kelvin, and there the
# coils and the machines between them take up 3% of the load. A gain like that suits any vessel.
GAIN = 3.0
STEEPENING = 2.0  # the gain's rise at `low`
LEAST_SIZE = 0.4  # of the largest machine: the load that the gain goes by
DEAD_ZONE = 0.1  # of the span from low to high, on each side, where a meter carries the load
NEAR_WARM_K = 0.3
# A rising load keeps suction a little above its target. A room past `warm` cannot afford that.
WARM_HASTE, WARM_MOST = 5.0, 0.05
METER_DOUBT, FILTER_DOUBT = 0.15, 0.01  # of a shortfall that only the meter shows
NOISY, SLOWING = 0.025, 2.5  # with suction swinging this much, the integral is that much slower
RELAXES = 4  # integral times, in which a meter that asks too much of full machines is set right


class SuctionDemand(NamedTuple):
    kw: float = 0.0
    offset_kw: float = 0.0  # the loop's integral, which is all of the load where no meter is used
    error: float = 0.0
    excess_kw: float = 0.0  # what the meter alone asks, beyond the running machines and its doubt


def suction_error(limits: Suction, suction_kpa: float) -> float:
    """How far suction is beyond its dead zone, in kPa."""
    error_kpa, zone_kpa = suction_kpa - limits.target_kpa, DEAD_ZONE * limits.span_kpa
    return error_kpa - min(max(error_kpa, -zone_kpa), zone_kpa)


def integral_s(model: Model, elapsed_s: float) -> float:
    return max(3 * model.slide_travel_s, 10 * min(elapsed_s, model.period_s), 1e-3)


def settled(cooling_kw: float, meter_kw: float | None) -> SuctionDemand:
    """The loop as it stands by, to begin without a bump."""
    return SuctionDemand(cooling_kw, cooling_kw) if meter_kw is None else SuctionDemand(meter_kw)


def follow_suction(
    model: Model,
    limits: Suction | None,
    past: SuctionDemand,
    fleet: Fleet,
    meter_kw: float | None,
    suction_kpa: float | None,
    elapsed_s: float,
    *,
    to_warm_k: float,
    coils_shut: bool,
    noise: float,
    slow_error: float,
) -> SuctionDemand:
    """`coils_shut`: thermostats keep the coils of cold rooms shut, whatever the meter says."""
    reach_kw, error, push_kw, offset_kw = fleet.reach_kw(model), 0.0, 0.0, past.offset_kw
    limits, doubt, beyond = limits if suction_kpa is not None else None, FILTER_DOUBT, 0.0
    if limits and suction_kpa is not None:
        nears_warm = to_warm_k <= NEAR_WARM_K
        acted_on = error = suction_kpa / limits.target_kpa - 1
        beyond = suction_error(limits, suction_kpa) / limits.target_kpa
        # With every machine off, any vapour at all would raise the pressure.
        no_vapour = beyond == 0 and not (reach_kw or nears_warm or model.on_a_bench)
        doubt = math.inf if beyond < 0 or no_vapour else METER_DOUBT
        if meter_kw is not None and not (nears_warm and error > 0):
            acted_on = beyond
        if to_warm_k <= 0 and slow_error > 0:
            acted_on += min(WARM_HASTE * slow_error, WARM_MOST)
        if acted_on < 0:
            acted_on *= (
                1 + STEEPENING * min(error / (limits.low_kpa / limits.target_kpa - 1), 1) ** 2
            )
        push_kw = GAIN * acted_on * max(fleet.cooling_kw, LEAST_SIZE * model.largest_kw)
    share = min(elapsed_s / integral_s(model, elapsed_s), 0.1)
    if meter_kw is None:
        # A quick integral lags behind rooms that switch as a whole, and so keeps them in step.
        share /= 1 + SLOWING * min(noise / NOISY, 1.0) ** 2
        # What the machines are told is itself the integral, which therefore cannot wind up.
        offset_kw = min(offset_kw + share * (fleet.told_kw - offset_kw), reach_kw)
        return SuctionDemand(max(offset_kw + push_kw, 0.0), offset_kw, error)
    if limits:
        ahead_kw = meter_kw + offset_kw - fleet.cooling_kw
        # The offset waits while the machines lag behind it, so that a timer cannot wind it up.
        if (ahead_kw if push_kw > 0 else -ahead_kw) < model.dead_band_kw:
            offset_kw += push_kw * share
        if coils_shut and beyond <= 0:
            offset_kw -= max(ahead_kw, 0.0)
        elif model.load_filter_s and error != past.error:
            offset_kw -= max(meter_kw + offset_kw - reach_kw, 0.0) * share / RELAXES
        offset_kw = min(max(offset_kw, -meter_kw), model.most_kw)
    base_kw = meter_kw + offset_kw
    # A meter that needs no filter is taken at its word.
    doubt_kw = doubt * reach_kw if model.load_filter_s else 0.0
    excess_kw = 0.0 if doubt == math.inf else max(base_kw - reach_kw - doubt_kw, 0.0)
    return SuctionDemand(max(base_kw + push_kw, 0.0), offset_kw, error, excess_kw)
