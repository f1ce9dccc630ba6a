"""The saving of a live run, and its range, from a few days on a few simulated plants."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coldshift.arrays import Floats
from coldshift.closed_loop.days import MINUTE_S, MOST_DAYS, Day, Observed, count_of, sample
from coldshift.closed_loop.likeness import plants_like
from coldshift.closed_loop.loop import Run, run
from coldshift.closed_loop.measures import as_simulated, each_alone, head_of, lacking
from coldshift.closed_loop.wiring import wired
from coldshift.readers.series import Steps
from coldshift.study.comparison import BASELINE, TODAY, ComparedMethods
from coldshift.study.expected import WORTH_PCT, Expected, Measures, Rival, Running
from coldshift.study.replay import Progress
from coldshift.tariff.bill import MonthBill, bill
from coldshift.tariff.rate import Rate
from coldshift_config.durations import YEAR_H
from coldshift_config.schema.plant import Plant
from coldshift_simulators.saving import saving_against

# No simulator is the plant. These allow for that, beside the spread between the simulated days.
DOUBT_PCT, DOUBT_SHARE = 1.5, 0.5  # in points, and as a share of the saving
WIDEST_PCT = 6.0
DAYS_APART = 3  # fewer, where each day is also run with each measure alone
SPREAD = "The simulated days differ by more than this range shows: from {:.1f}% to {:.1f}%."
FLOATS = (
    "Today's head already floats, {:.1f} K over the wet bulb. Make that approach_k, since another "
    "may cost more than it saves."
)
NO_PLAN = "This is for shift. It leaves out what plan gains by following the tariff."


def simulated_s(steps: Steps, plant: Plant | None = None) -> int:
    """`expected` tells its `progress` of each of these."""
    apart = plant is not None and len(each_alone(plant)) > 1
    days, minutes = count_of(steps, DAYS_APART if apart else MOST_DAYS)
    return round(MINUTE_S) * days * minutes * (3 if apart else 1)


def can_expect(plant: Plant, comparison: ComparedMethods) -> bool:
    """It needs rooms, or a history that was read by `columns`."""
    return bool(plant.rooms or comparison.ran)


def with_expected(
    plant: Plant, comparison: ComparedMethods, progress: Progress | None = None
) -> ComparedMethods:
    steps, ran = comparison.steps, comparison.ran
    if not can_expect(plant, comparison):
        return comparison
    rate = comparison.bills.rate if comparison.bills else None
    found = expected(plant, steps, Observed.of(ran, steps) if ran else None, progress, rate=rate)
    return replace(comparison, expected=replace(found, rival=rival_of(comparison, found.policy)))


def rival_of(comparison: ComparedMethods, policy: str) -> Rival | None:
    """The other policy that gains most in replay, in energy or else on the bill, if clearly."""
    others = [each for each in comparison.policies if each.name != policy]
    rivals = [[Rival(each.name, 100 * comparison.saving_of(each), "energy") for each in others]]
    if bills := comparison.bills:
        against_today = comparison.split and comparison.split.against == TODAY
        base = (comparison.todays_bill if against_today else None) or bills.methods[BASELINE]
        if base.total > 0:
            shares = {each.name: bills.methods[each.name].total / base.total for each in others}
            rivals.append([Rival(name, 100 * (1 - s), "bill") for name, s in shares.items()])
    clear = ([each for each in kind if each.saving_pct >= 2 * WORTH_PCT] for kind in rivals)
    return max(next(filter(None, clear), []), key=lambda each: each.saving_pct, default=None)


def expected(
    plant: Plant,
    steps: Steps,
    observed: Observed | None = None,
    progress: Progress | None = None,
    *,
    rate: Rate | None = None,
    variant: Plant | None = None,
) -> Expected:
    """What `variant` would save against `plant` under its own sequencer, with fans.

    The variant is by default the same file, under its own policy.
    """
    observed = observed or Observed()
    own = variant is None
    variant = variant or as_simulated(plant)
    singles = each_alone(variant) if own else {}
    days = sample(steps, observed, DAYS_APART if len(singles) > 1 else MOST_DAYS)
    likes = list(zip(days, plants_like(wired(plant), steps, observed, days), strict=True))
    before = [run(built, day, commanded=False) for day, built in likes]

    def under(changed: Plant) -> tuple[list[Run], Floats]:
        rebuilt = [wired(changed).model_copy(update={"simulator": b.simulator}) for _, b in likes]
        runs = [
            run(each, day, commanded=True, progress=progress)
            for each, day in zip(rebuilt, days, strict=True)
        ]
        return runs, np.array([_fair_kw(plant, a, b) for a, b in zip(before, runs, strict=True)])

    after, after_kw = under(variant)
    savings = [saving_against(a.sim, b.sim) for a, b in zip(before, after, strict=True)]
    local_kw = float(np.mean([each.local_kw for each in savings]))
    gain_kw = _waste(plant, observed, days, before) * local_kw
    before_kw = np.array([each.local_with_fans_kw for each in savings]) + gain_kw
    pct_per_kw = 100 / (float(before_kw.mean()) or math.inf)
    sequenced_kw = float(before_kw.mean()) - max(gain_kw, 0.0)
    alone_kw = {
        name: sequenced_kw - float((after_kw if each is variant else under(each)[1]).mean())
        for name, each in singles.items()
    }
    notes = [NO_PLAN] * (plant.policy == "plan" and variant.policy != "plan")
    fixed_head = None
    if head := head_of(variant, steps, observed, today_kw := local_kw + gain_kw):
        alone_kw["head"] = head.floating.saved_kw(today_kw)
        if (fixed_kw := head.fixed.saved_kw(today_kw)) > 0:
            fixed_head = round(pct_per_kw * fixed_kw, 1), head.fixed_kpa
        if head.own_approach_k is not None:
            notes.append(FLOATS.format(head.own_approach_k))
        after_kw = after_kw - [head.floating.saved_kw(each.mean_kw) for each in savings]
    measures = Measures(
        {name: round(pct_per_kw * kw, 1) for name, kw in alone_kw.items()},
        {name: need for name, need in lacking(variant).items() if own and name not in alone_kw},
        fixed_head,
    )
    daily_pct = pct_per_kw * (before_kw - after_kw)
    saving_pct = float(daily_pct.mean())
    half_pct = _half_range_pct(daily_pct.tolist())
    if float(daily_pct.std()) > WIDEST_PCT / 2:
        notes.append(SPREAD.format(daily_pct.min(), daily_pct.max()))
    middle = round(saving_pct, 1)
    return Expected(
        variant.policy,
        middle,
        round(middle - half_pct, 1),
        round(middle + half_pct, 1),
        round(pct_per_kw * max(gain_kw, 0.0), 1),
        len(days),
        _running(before, before_kw.tolist(), days, rate),
        _running(after, after_kw.tolist(), days, rate),
        tuple(notes),
        measures,
    )


def _fair_kw(plant: Plant, before: Run, after: Run) -> float:
    """Cold that is owed at the end costs the mean rate. Cold that is left earns only the least."""
    fair = saving_against(before.sim, after.sim)
    if (left_kwh := after.sim.stored_kwh - before.sim.stored_kwh) <= 0:
        return fair.with_fans_kw
    spans = [np.subtract(each.curve[-1], each.curve[0]) for each in plant.compressors]
    least = min((power / cooling for cooling, power in spans if cooling > 0), default=0.0)
    return float(after.power_kw.mean() - least * left_kwh / fair.hours)


def _waste(plant: Plant, observed: Observed, days: list[Day], sequenced: list[Run]) -> float:
    """The share by which the plant's own order and trim cost more than the simulator's sequencer.

    Both are priced by the same curves, so that no error in those passes for a saving.
    """
    if observed.loadings is None:
        return 0.0
    as_ran = np.concatenate([observed.loadings[:, day.rows] for day in days], axis=1)
    simulated = np.concatenate([each.loadings for each in sequenced], axis=1)
    ratio = _kw_per_kw(plant, as_ran) / _kw_per_kw(plant, simulated)
    return ratio - 1 if math.isfinite(ratio) else 0.0


def _kw_per_kw(plant: Plant, loadings: Floats) -> float:
    """NaN unless every machine in service is known for most of the time."""
    used = [at for at, each in enumerate(plant.compressors) if not each.out_of_service]
    known = np.isfinite(loadings[:, :, used]).all(axis=(0, 2))
    cooling_kw = power_kw = 0.0
    for at in used:
        curve, (running, share) = np.array(plant.compressors[at].curve), loadings[:, known, at]
        made_kw = share * curve[-1, 0]
        cooling_kw += float(made_kw.sum())
        power_kw += float(running @ np.interp(made_kw / np.maximum(running, 1e-9), *curve.T))
    return power_kw / cooling_kw if cooling_kw and power_kw and known.mean() > 0.5 else math.nan


def _half_range_pct(daily_pct: Sequence[float]) -> float:
    """Twice the standard error, and the doubt. Rounding must not take it past the widest."""
    error_pct = float(np.std(daily_pct)) / math.sqrt(max(len(daily_pct) - 1, 1))
    doubt_pct = DOUBT_PCT + DOUBT_SHARE * abs(float(np.mean(daily_pct)))
    return round(min(math.hypot(2 * error_pct, doubt_pct), WIDEST_PCT / 2 - 0.1), 1)


def _running(runs: list[Run], means_kw: list[float], days: list[Day], rate: Rate | None) -> Running:
    """`means_kw` are the runs' powers, once corrected for the order and for cold left in store."""
    rooms_c = np.concatenate([each.rooms_c for each in runs])
    starts = sum(panel.starts for each in runs for panel in each.sim.panels.values())
    return Running(
        float(np.mean(means_kw)),
        starts * 24 * 60 / len(rooms_c),
        {
            name: (float(air_c.min()), float(air_c.mean()), float(air_c.max()))
            for name, air_c in zip(runs[0].sim.rooms, rooms_c.T, strict=True)
        },
        _yearly_bill(runs, means_kw, days, rate) if rate else None,
        runs[len(runs) // 2].rooms_c,
    )


def _yearly_bill(
    runs: list[Run], means_kw: list[float], days: list[Day], rate: Rate
) -> float | None:
    """Every month is taken to peak as the costliest of these days. None if they have no price."""
    months: list[MonthBill] = []
    for each, mean_kw, day in zip(runs, means_kw, days, strict=True):
        power_kw = each.power_kw + (mean_kw - each.power_kw.mean())
        months += bill(rate, day.times_s, MINUTE_S, power_kw).months
    if (priced_h := sum(month.hours - month.unpriced_hours for month in months)) < 1e-6:
        return None
    energy = sum(month.energy for month in months) * YEAR_H / priced_h
    return energy + 12 * max(month.demand for month in months)
