"""The least bill that any controller could reach with a given store: the bound, with prices.

It is a linear programme on the bill's own slots, which are quarter hours unless prices change
faster. The future is known, cycling is free, and each machine makes anything from nothing to its
most at its best efficiency. Where a slot hides detail, the programme has the benefit of the doubt.

Falling tiers are no linear programme. So it is solved at the prices of the next kWh and kW, and
again if the answer lies in other tiers. That finds the least bill nearby, and proves no bound.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from coldshift.arrays import Floats, Ints
from coldshift.control.model.curve import Curve
from coldshift.readers.series import Steps
from coldshift.study.linear_programme import LinearProgramme
from coldshift.tariff.bill import Bill, bill_of_slots, site_usage
from coldshift.tariff.margin import at_margin
from coldshift.tariff.rate import Priced, Rate
from coldshift.tariff.slots import Slots, slots_of
from coldshift_config.durations import HOUR_S
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Store

_WITHIN_REACH = 1 - 1e-7  # keeps rounding from putting a load just beyond the plant
MOST_ROUNDS = 3

Term = tuple[Ints, Ints, float]  # slots, a column for each, and the kWh drawn per unit of it


def least_bill(curves: Sequence[Curve], store: Store | None, rate: Rate, steps: Steps) -> Bill:
    """The store starts empty. Of a load beyond plant and store, as much is served as can be.

    The total is the least. Its split among months and charges is that of one best schedule.
    """
    if not len(steps.load_kw) or not np.isfinite(steps.load_kw).all():
        raise InputError("The least bill needs a load in every step. Fill or leave out the gaps.")
    slots = slots_of(rate, steps.times_s, steps.step_s)
    if not rate.is_tiered:
        return bill_of_slots(slots, _cheapest_kwh(curves, store, slots, steps))
    kwh = slots.kwh(steps.load_kw) * min(curve.best_kw_per_kw for curve in curves)
    found: list[Bill] = []
    marginal = rate
    for _ in range(MOST_ROUNDS):
        before, marginal = marginal, at_margin(rate, site_usage(slots, kwh))
        priced = marginal.over(slots.begins_s)
        if found and _alike(priced, before.over(slots.begins_s)):
            break
        kwh = _cheapest_kwh(curves, store, replace(slots, priced=priced), steps)
        found.append(bill_of_slots(slots, kwh))
    return min(found, key=lambda each: each.total)


def _alike(one: Priced, other: Priced) -> bool:
    prices = (np.append(p.energy_per_kwh, [d.per_kw for d in p.demands]) for p in (one, other))
    return np.allclose(next(prices), next(prices), rtol=1e-3, equal_nan=True)


def _cheapest_kwh(
    curves: Sequence[Curve], store: Store | None, slots: Slots, steps: Steps
) -> Floats:
    every = np.arange(len(slots.hours))
    per_kwh = np.nan_to_num(slots.priced.energy_per_kwh)
    programme = LinearProgramme()
    cooling = [
        programme.columns(curve.best_kw_per_kw * per_kwh, curve.most_kw * slots.hours)
        for curve in curves
    ]
    drawn = [(every, made, c.best_kw_per_kw) for made, c in zip(cooling, curves, strict=True)]
    _meet_load(programme, slots, cooling, sum(c.most_kw for c in curves), store, steps.load_kw)
    drawn.append(_allow_waste(programme, slots, cooling, curves, store))
    _charge_peaks(programme, slots, drawn)
    values = programme.solve()
    kwh = np.zeros(len(every))
    for at, columns, kwh_each in drawn:
        kwh[at] += values[columns] * kwh_each
    return kwh


def _meet_load(
    programme: LinearProgramme,
    slots: Slots,
    cooling: list[Ints],
    most_kw: float,
    store: Store | None,
    load_kw: Floats,
) -> None:
    """The store leaks as in a replay: once a step, by a share of the level as the step begins."""
    step_h, count = slots.step_s / HOUR_S, len(slots.hours)
    capacity_kwh = store.capacity_kwh if store else 0.0
    leak = min(store.loss_per_h * step_h, 1.0) if store else 0.0
    load_kw = _served_kw(np.maximum(load_kw, 0.0), most_kw, capacity_kwh / step_h, leak)
    load_kwh = slots.kwh(load_kw)
    slot = np.maximum(np.searchsorted(slots.begins_s, slots.times_s, side="right") - 1, 0)
    kept: Floats = np.power(1 - leak, np.bincount(slot, minlength=count))

    # A slot's leak is reckoned on its opening level. Between its steps a controller could have
    # held less, by the load so far, or more, by what it can make. So the balance is a range.
    opening_kwh = np.cumsum(load_kwh) - load_kwh
    so_far_kwh = (np.cumsum(load_kw) - load_kw) * step_h - opening_kwh[slot]
    made_kwh = most_kw * (slots.times_s - slots.begins_s[slot]) / HOUR_S
    less_kwh, more_kwh = (
        leak * np.bincount(slot, kwh.clip(0, capacity_kwh), count) for kwh in (so_far_kwh, made_kwh)
    )
    stored = programme.columns(np.zeros(count), capacity_kwh)
    balance = programme.rows(load_kwh - less_kwh, load_kwh + more_kwh)
    for made in cooling:
        programme.put(balance, made, 1.0)
    programme.put(balance, stored, -1.0)
    programme.put(balance[1:], stored[:-1], kept[1:])


def _served_kw(load_kw: Floats, most_kw: float, capacity_kw: float, leak: float) -> Floats:
    """What a plant that keeps its store as full as it can is able to serve."""
    most_kw *= _WITHIN_REACH
    if load_kw.max() <= most_kw:
        return load_kw
    served_kw, stored_kw = load_kw.copy(), 0.0  # the store is counted in kW for one step
    for step, wanted_kw in enumerate(map(float, load_kw)):
        at_hand_kw = stored_kw * (1 - leak) + most_kw
        if wanted_kw > at_hand_kw:
            served_kw[step] = at_hand_kw
        stored_kw = min(max(at_hand_kw - wanted_kw, 0.0), capacity_kw)
    return served_kw


def _allow_waste(
    programme: LinearProgramme,
    slots: Slots,
    cooling: list[Ints],
    curves: Sequence[Curve],
    store: Store | None,
) -> Term:
    """A negative price pays for running badly, so there the power may be as high as it can be."""
    paid = np.flatnonzero(slots.priced.energy_per_kwh < 0)
    waste = programme.columns(slots.priced.energy_per_kwh[paid], np.inf)
    penalty = 1 + (store.cold_penalty if store else 0.0)
    for base_kw, kw_per_kw in _most_power(curves):
        ceiling = programme.rows(-np.inf, penalty * base_kw * slots.hours[paid])
        programme.put(ceiling, waste, 1.0)
        for made, curve in zip(cooling, curves, strict=True):
            programme.put(ceiling, made[paid], curve.best_kw_per_kw - penalty * kw_per_kw)
    return paid, waste, 1.0


def _most_power(curves: Sequence[Curve]) -> list[tuple[float, float]]:
    """Lines of power against cooling, as base and slope, that no way of running lies above."""
    corners = [[(0.0, 0.0), *zip(c.coolings_kw, c.powers_kw, strict=True)] for c in curves]
    slopes = {0.0}
    for points in corners:
        slopes |= {(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(_roof(points)) if b[0] > a[0]}
    return [
        (sum(max(power - slope * kw for kw, power in points) for points in corners), slope)
        for slope in sorted(slopes)
    ]


def _roof(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The corners of the upper hull, of points in order of cooling."""
    roof: list[tuple[float, float]] = []
    for x, y in points:
        while len(roof) > 1:
            (x0, y0), (x1, y1) = roof[-2:]
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                break
            roof.pop()
        roof.append((x, y))
    return roof


def _charge_peaks(programme: LinearProgramme, slots: Slots, drawn: list[Term]) -> None:
    rate, peaks = slots.rate, {}
    for demand in slots.priced.demands:
        windows = np.unique(slots.window[demand.applies])
        peak = programme.columns(np.array([0.0 if rate.has_floor else demand.per_kw]), np.inf)
        peaks[demand.month, demand.name] = peak
        below_peak = programme.rows(-np.inf, np.zeros(len(windows)))
        programme.put(below_peak, peak, -rate.window_s / HOUR_S)
        counted = np.isin(slots.window, windows)
        for at, columns, kwh_each in drawn:
            charged = counted[at]
            rows = below_peak[np.searchsorted(windows, slots.window[at[charged]])]
            programme.put(rows, columns[charged], kwh_each)
    if rate.has_floor:
        _charge_billed_demand(programme, slots, peaks)


def _charge_billed_demand(
    programme: LinearProgramme, slots: Slots, peaks: dict[tuple[int, str], Ints]
) -> None:
    """The columns leave out the rest of the site, and the ratchet counts it."""
    ratchet, other_kw = slots.rate.ratchet, slots.rate.other_kw
    for demand in slots.priced.demands:
        billed = programme.columns(np.array([demand.per_kw]), np.inf)
        (held_by,) = (
            c.held_by for c in slots.rate.charges_in(demand.month) if c.name == demand.name
        )
        sources = [((month, held_by), share) for month, share in ratchet.sources(demand.month)]
        for key, share in [((demand.month, demand.name), 1.0), *sources]:
            if key in peaks:
                row = programme.rows(other_kw * (share - 1), np.array([np.inf]))
                programme.put(row, billed, 1.0)
                programme.put(row, peaks[key], -share)
        if held_by:
            row = programme.rows(ratchet.least_kw - other_kw, np.array([np.inf]))
            programme.put(row, billed, 1.0)
