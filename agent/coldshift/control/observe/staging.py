"""Whether the plant calls for one more machine, or could do with one less. Noise does neither."""

import math
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.observe.demand import METER_DOUBT, SuctionDemand
from coldshift.control.observe.machines.fleet import Fleet
from coldshift_config.schema.plant import Suction

# Pressures are shares of the absolute target.
START_BAND = 0.075  # suction this far above its target calls for a machine
BAND_TO_HIGH = 0.4  # but no further than this share of the way to `high`
WARM_BAND = 0.2  # of that band, while a room nears `warm`
SUDDEN, STAND_IN = 1.7, 2.0  # bands, for a start without delay and for one of a costlier machine
STOP_SLACK = 0.05  # a machine stops if the others can do without it at this much higher suction
NOISE_DELAYS = 10  # the time over which the swings are averaged
PEAK_DELAYS = 2  # no reserve is kept beyond what was demanded over about this time
NOISE_RESERVE = 4.0  # of cooling that a stop leaves in hand, for each share that suction swings by


class Call(NamedTuple):
    mean_kw: float = 0.0
    mean_error: float = 0.0
    steady_kw: float = 0.0  # what a stop must leave covered
    for_more: bool = True  # if the running machines fall short
    urgent: bool = True  # it cannot wait for a cheaper machine to end its rest
    by_meter: bool = True
    pressed_s: float = 0.0
    slow_error: float = 0.0
    noise: float = 0.0  # how far suction swings about its mean
    noise_kw: float = 0.0  # and the meter about its own, where no suction point can bear it out
    peak_kw: float = 0.0  # the most that was demanded of late


def start_band(limits: Suction) -> float:
    return min(START_BAND, BAND_TO_HIGH * (limits.high_kpa / limits.target_kpa - 1))


def at_once(demand: SuctionDemand) -> Call:
    return Call(demand.kw, demand.error, demand.kw)


def weigh_call(
    model: Model,
    limits: Suction | None,
    past: Call,
    demand: SuctionDemand,
    fleet: Fleet,
    now_s: float,
    elapsed_s: float,
    nears_warm: bool,
) -> Call:
    if not (delay_s := model.stage_delay_s):
        return at_once(demand)

    def toward(before: float, now: float, delays: float) -> float:
        return before + (now - before) * elapsed_s / (delays * delay_s + elapsed_s)

    mean_kw = toward(past.mean_kw, demand.kw, 1)
    mean_error = toward(past.mean_error, demand.error, 1 / 3)
    slow_error = toward(past.slow_error, demand.error, 1)
    # The lesser of the swing now and its mean so far, so that one step is not taken for noise.
    noise = toward(
        past.noise, min(abs(demand.error - slow_error), 2 * past.noise + 0.005), NOISE_DELAYS
    )
    reach_kw, band, steady_kw, noise_kw = fleet.reach_kw(model), math.inf, mean_kw, 0.0
    peak_kw = max(demand.kw, toward(past.peak_kw, demand.kw, PEAK_DELAYS))
    if limits and model.holds_suction:
        band = start_band(limits)
        high = limits.high_kpa / limits.target_kpa - 1
        runs_away = demand.error >= mean_error and slow_error > high
        if not (runs_away or _has_given_all(model, fleet, reach_kw, now_s)):
            band = math.inf
        if model.load_filter_s or model.by_thermostats or model.load_from != "meter":
            reserved_kw = min(mean_kw * (1 + NOISE_RESERVE * noise), max(peak_kw, mean_kw))
            steady_kw = (reserved_kw + mean_kw * slow_error) / (1 + STOP_SLACK)
    else:
        swing_kw = min(abs(demand.kw - mean_kw), 2 * past.noise_kw + 0.005 * reach_kw)
        noise_kw = toward(past.noise_kw, swing_kw, NOISE_DELAYS)
    above = mean_error - noise
    pressing = above > band * (WARM_BAND if nears_warm else 1.0) or demand.excess_kw > 4 * noise_kw
    pressed_s = past.pressed_s + (
        elapsed_s if pressing and demand.kw > reach_kw else -2 * elapsed_s
    )
    pressed_s = min(max(pressed_s, 0.0), delay_s)
    far_short = demand.excess_kw > METER_DOUBT * reach_kw
    for_more = far_short or above > SUDDEN * band or pressed_s >= delay_s
    by_meter = for_more and demand.excess_kw > 0
    urgent = by_meter or above > (1.0 if nears_warm else STAND_IN) * band
    return Call(
        mean_kw=mean_kw,
        mean_error=mean_error,
        steady_kw=steady_kw,
        for_more=for_more,
        urgent=urgent,
        by_meter=by_meter,
        pressed_s=pressed_s,
        slow_error=slow_error,
        noise=noise,
        noise_kw=noise_kw,
        peak_kw=peak_kw,
    )


def _has_given_all(model: Model, fleet: Fleet, reach_kw: float, now_s: float) -> bool:
    """Whether every running machine is told to give its all, and the newest has had time to."""
    if fleet.told_kw < reach_kw - model.dead_band_kw:
        return False
    since_s = now_s - model.ramp_s - model.stage_delay_s
    return not any(record.on and record.starts_s[-1:] > (since_s,) for record in fleet.records)
