"""What suction pressure asks of the machines, and whether it calls for one more.

While thermostats run the evaporators, rising suction means more load than is being met.
"""

import math
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.observe.machines.fleet import Fleet
from coldshift.control.observe.machines.states import RUNNING, STARTING
from coldshift_config.schema.plant import Suction

# Pressures are shares of the absolute target. One percent is a quarter of a kelvin, and there the
# coils and the machines between them take up 3% of the load. A gain like that suits any vessel.
GAIN = 3.0
STEEPENING = 2.0  # the gain's rise at `low`
LEAST_SIZE = 0.4  # of the largest machine: the load that the gain goes by
DEAD_ZONE = 0.1  # of the span from low to high, on each side, where a meter carries the load
START_BAND = 0.06  # suction this far above its target calls for a machine
BAND_TO_HIGH = 0.35  # but no further than this share of the way to `high`
WARM_BAND = 0.2  # of that band, while a room nears `warm`
STOP_SLACK = 0.02  # a machine stops if the others can do without it at this much higher suction
METER_DOUBT, FILTER_DOUBT = 0.15, 0.01  # of a shortfall that only the meter shows
RELAXES = 4  # integral times, in which a meter that asks too much of full machines is set right


class Demand(NamedTuple):
    kw: float = 0.0
    offset_kw: float = 0.0  # the loop's integral, which is all of the load where no meter is used
    error: float = 0.0
    mean_kw: float = 0.0
    mean_error: float = 0.0
    pressed_s: float = 0.0
    steady_kw: float = 0.0  # what a stop must leave covered
    calls: bool = True  # for another machine, if those that run fall short
    urgent: bool = True  # and cannot wait for a cheaper one
    short: bool = True  # by the meter, if those that run fall short


def suction_error(limits: Suction, suction_kpa: float) -> float:
    """How far suction is beyond its dead zone, in kPa."""
    error_kpa, zone_kpa = suction_kpa - limits.target_kpa, DEAD_ZONE * limits.span_kpa
    return error_kpa - min(max(error_kpa, -zone_kpa), zone_kpa)


def start_band(limits: Suction) -> float:
    return min(START_BAND, BAND_TO_HIGH * (limits.high_kpa / limits.target_kpa - 1))


def integral_s(model: Model, elapsed_s: float) -> float:
    return max(3 * model.slide_travel_s, 10 * min(elapsed_s, model.period_s), 1e-3)


def settled(cooling_kw: float, meter_kw: float | None) -> Demand:
    """The loop as it stands by, to begin without a bump."""
    kw = cooling_kw if meter_kw is None else meter_kw
    return Demand(kw, kw - (meter_kw or 0.0), mean_kw=kw, steady_kw=kw)


def follow_suction(
    model: Model,
    past: Demand,
    fleet: Fleet,
    meter_kw: float | None,
    suction_kpa: float | None,
    elapsed_s: float,
    *,
    nears_warm: bool,
    coils_shut: bool,
) -> Demand:
    """`coils_shut`: thermostats keep the coils of cold rooms shut, whatever the meter says."""
    reach_kw, error, push_kw, offset_kw = _reach_kw(model, fleet), 0.0, 0.0, past.offset_kw
    limits = model.suction if suction_kpa is not None else None
    if limits and suction_kpa is not None:
        acted_on = error = suction_kpa / limits.target_kpa - 1
        if meter_kw is not None and not (nears_warm and error > 0):
            acted_on = suction_error(limits, suction_kpa) / limits.target_kpa
        if acted_on < 0:
            acted_on *= (
                1 + STEEPENING * min(error / (limits.low_kpa / limits.target_kpa - 1), 1) ** 2
            )
        push_kw = GAIN * acted_on * max(fleet.cooling_kw, LEAST_SIZE * model.largest_kw)
    share = min(elapsed_s / integral_s(model, elapsed_s), 0.1)
    if meter_kw is None:
        # The cooling is itself the integral, which therefore cannot wind up.
        offset_kw = min(offset_kw + share * (fleet.cooling_kw - offset_kw), reach_kw)
    elif limits:
        ahead_kw = meter_kw + offset_kw - fleet.cooling_kw
        # The offset waits while the machines lag behind it, so that a timer cannot wind it up.
        if (ahead_kw if push_kw > 0 else -ahead_kw) < model.dead_band_kw:
            offset_kw += push_kw * share
        if coils_shut and push_kw <= 0:
            offset_kw -= max(ahead_kw, 0.0)
        elif model.load_filter_s and error != past.error:
            offset_kw -= max(meter_kw + offset_kw - reach_kw, 0.0) * share / RELAXES
        offset_kw = min(max(offset_kw, -meter_kw), model.most_kw)
    base_kw = (meter_kw or 0.0) + offset_kw
    demand = Demand(max(base_kw + push_kw, 0.0), offset_kw, error)
    if not model.stage_delay_s:
        return demand._replace(mean_kw=demand.kw, steady_kw=demand.kw)
    exact = meter_kw is not None and not model.load_filter_s
    doubt = 0.0 if exact else METER_DOUBT if limits else FILTER_DOUBT
    believed = not limits or suction_error(limits, (1 + error) * limits.target_kpa) >= 0
    excess_kw = base_kw - (1 + doubt) * reach_kw if believed else 0.0
    # Suction calls for a start only once the running machines have been told to give their all.
    told_kw = sum(command.cooling_kw for command in fleet.commands)
    band = start_band(limits) if limits and told_kw >= reach_kw - model.dead_band_kw else math.inf
    return _staged(model, past, demand, reach_kw, excess_kw, band, doubt, elapsed_s, nears_warm)


def _staged(
    model: Model,
    past: Demand,
    demand: Demand,
    reach_kw: float,
    excess_kw: float,
    band: float,
    doubt: float,
    elapsed_s: float,
    nears_warm: bool,
) -> Demand:
    delay_s = model.stage_delay_s
    mean_kw = past.mean_kw + (demand.kw - past.mean_kw) * elapsed_s / (delay_s + elapsed_s)
    weight = elapsed_s / (delay_s / 3 + elapsed_s)
    mean_error = past.mean_error + (demand.error - past.mean_error) * weight
    pressing = mean_error > band * (WARM_BAND if nears_warm else 1.0) or excess_kw > 0
    pressed_s = past.pressed_s + (
        elapsed_s if pressing and demand.kw > reach_kw else -2 * elapsed_s
    )
    pressed_s = min(max(pressed_s, 0.0), delay_s)
    sudden = excess_kw > METER_DOUBT * reach_kw or mean_error > 2 * band
    calls = sudden or pressed_s >= delay_s
    by_suction = doubt == METER_DOUBT
    urgent = sudden or (calls and (not by_suction or (nears_warm and mean_error > band)))
    steady_kw = mean_kw * (1 + mean_error) / (1 + STOP_SLACK) if by_suction else mean_kw
    return Demand(
        *demand[:3],
        mean_kw,
        mean_error,
        pressed_s,
        steady_kw,
        calls,
        urgent,
        calls and excess_kw > 0,
    )


def _reach_kw(model: Model, fleet: Fleet) -> float:
    """The most cooling that can be had without a start."""
    reach_kw = fleet.uncommanded_kw
    for machine, record in zip(model.machines, fleet.records, strict=True):
        if record.usable and (record.phase is RUNNING or record.phase is STARTING):
            reach_kw += machine.curve.most_kw
    return reach_kw
