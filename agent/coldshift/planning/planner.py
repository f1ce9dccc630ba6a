"""One plan: the caps on power, and how full to make the store in the present slot."""

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.plant import Model
from coldshift.planning.costing import Costing
from coldshift.planning.horizon import Horizon
from coldshift.planning.ladder import ALIKE
from coldshift.planning.margin import at_the_margin
from coldshift.planning.month import choose_caps
from coldshift.planning.offer import offer_of
from coldshift.planning.programme import Course, PlanProgramme
from coldshift.planning.terms import Caps, Facts, Plan, PlanningError
from coldshift.planning.worth import Worth
from coldshift_config.durations import DAY_S, HOUR_S

CAPS_LAST_S = DAY_S
SHORT = 0.02  # of the store. Caps that miss more of the next day's load are chosen again.
BREACH_H = 5.0

# Loads that the past days did not show: how far above the forecast, and how likely. They are what
# makes the plan keep a reserve wherever a demand charge is at stake.
SURGES = ((0.2, 0.04), (0.5, 0.01), (1.0, 0.002))
SURGE_RISES_H = 3.0
SURGE_ENDS_H = 36.0


def make_plan(model: Model, facts: Facts, *, shown: bool = True) -> Plan:
    """Raises PlanningError. The likely course is worked out only for a plan that is `shown`."""
    if model.store is None or not facts.order:
        raise PlanningError(
            "no machine is available" if model.store else "no cooling can be stored"
        )
    if np.isnan(facts.rate.over(np.array([facts.utc_s])).energy_per_kwh[0]):
        raise PlanningError("there is no price for this hour")
    facts = at_the_margin(model, facts)
    costing = Costing(model, model.store, facts)
    ahead = costing.horizon(facts.utc_s, facts.utc_s + costing.ahead_h * HOUR_S)
    other_kw = ahead.most(costing.others.mean_kw, costing.others.hour)
    load_kw = ahead.means(costing.load.mean_kw, costing.load.hour)
    next_day_h = ahead.hours * (ahead.edges_s[:-1] < facts.utc_s + DAY_S)
    likely, course = None, Course(*np.zeros((3, 1, 0)))
    if shown or facts.air_lead_h > 0:
        likely = costing.programme(ahead, load_kw[None], np.ones(1), BREACH_H)

    for kept in (_kept_caps(facts, ahead), None):
        caps = kept or choose_caps(costing, ahead)
        site_cap_kw = costing.slot_caps_kw(ahead, caps.site_kw)
        size_kw, kw_per_kw = costing.bands(site_cap_kw, other_kw)
        if likely:
            likely.offer(size_kw, kw_per_kw)
            course = likely.course_from(facts.level_kwh)
            missed_kwh = float(course.short_kw[0] @ next_day_h)
        else:
            missed_kwh = costing.missed_kwh(next_day_h, load_kw - size_kw.sum(axis=1))
        if not kept or missed_kwh <= SHORT * costing.room_kwh:
            break

    sure_cap_kw = costing.slot_caps_kw(ahead, {**caps.site_kw, **caps.sure_kw})
    offer = offer_of(costing, ahead, caps, sure_cap_kw, site_cap_kw, other_kw)
    unsure = _unsure(costing, ahead.later(), offer.size_kw.shape[1])
    unsure.offer(*(each[1:] for each in offer))
    reached_kwh = facts.level_kwh + (offer.size_kw[0, :-1].sum() - load_kw[0]) * ahead.hours[0]
    raising = (ahead.per_kwh[0] + offer.premium[0, -1]) * offer.kw_per_kw[0, -1]
    if not offer.size_kw[0, -1] or unsure.level_worth(raising) <= reached_kwh:
        site_cap_kw, kw_per_kw = sure_cap_kw, offer.kw_per_kw[:, :-1]
    costs = _distinct(np.append(kw_per_kw[0], costing.kw_per_kw))
    fills_kwh = [unsure.level_worth(ahead.per_kwh[0] * cost) for cost in costs]
    if facts.goes_by_last_peak and ahead.windows:
        fills_kwh = [costing.room_kwh] * len(costs)  # against a day that is not known
    if model.by_thermostats and not ahead.windows and np.allclose(ahead.per_kwh, ahead.per_kwh[0]):
        fills_kwh = [0.0] * len(costs)  # only energy counts, and `shift` judges that by results
    return Plan(
        edges_s=ahead.edges_s,
        kw_per_kw=tuple(costs),
        fill_kwh=tuple(fills_kwh),
        caps=caps,
        site_cap_kw=site_cap_kw,
        other_kw=other_kw,
        per_kwh=ahead.per_kwh,
        load_kw=load_kw,
        power_kw=course.power_kw[0],
        level_kwh=course.level_kwh[0],
        marginal_rate=facts.rate if facts.rate.margins else None,
    )


def _kept_caps(facts: Facts, ahead: Horizon) -> Caps | None:
    caps = facts.caps
    if caps is None or caps.order != facts.order or caps.broken_by(facts.memory):
        return None
    fresh = 0 <= facts.utc_s - caps.chosen_s < CAPS_LAST_S
    return caps if fresh and ahead.windows.keys() <= caps.site_kw.keys() else None


def _unsure(costing: Costing, later: Horizon, bands: int) -> PlanProgramme | Worth:
    """What follows the present slot, under every guess at the load and every surge."""
    guesses_kw = later.means(costing.load.guesses_kw, costing.load.hour)
    sizes, chances = np.array(SURGES).T
    hours = (later.edges_s[1:] - costing.facts.utc_s) / HOUR_S
    shape = (1 - np.exp(-hours / SURGE_RISES_H)) * np.exp(-((hours / SURGE_ENDS_H) ** 2))
    surges_kw = guesses_kw.mean(axis=0) * (1 + np.outer(sizes, shape))
    weights = np.append(np.full(len(guesses_kw), (1 - chances.sum()) / len(guesses_kw)), chances)
    loads_kw = np.vstack([guesses_kw, surges_kw])
    terms = costing.terms(later, BREACH_H)
    if terms.air_lead_h > 0:
        return PlanProgramme(terms, loads_kw, weights, bands)
    return Worth(terms, loads_kw, weights)


def _distinct(kw_per_kw: Floats) -> list[float]:
    costs: list[float] = []
    for cost in np.unique(kw_per_kw[kw_per_kw > 0]).tolist():
        if not costs or cost >= costs[-1] * (1 + ALIKE):
            costs.append(cost)
    return costs
