"""One plan: the caps on power, and how full to make the store in the present slot."""

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.plant import Model
from coldshift.planning.caps import SLACK_KWH, choose_caps
from coldshift.planning.costing import Costing
from coldshift.planning.forecast import CHANCES
from coldshift.planning.horizon import Horizon
from coldshift.planning.ladder import ALIKE
from coldshift.planning.margin import at_the_margin
from coldshift.planning.programme import PlanProgramme
from coldshift.planning.terms import Facts, Plan, PlanningError
from coldshift.planning.worth import Worth
from coldshift.tariff.rate import PriceSeries
from coldshift_config.durations import HOUR_S

RESERVE = 0.015  # of the store, where a demand charge is at stake
KEEPS_AT = 2.0  # times the costliest machine's power for its cooling


def make_plan(model: Model, facts: Facts, *, shown: bool = True) -> Plan:
    """Raises PlanningError. The likely course is worked out only for a plan that is `shown`."""
    if model.store is None or not facts.order:
        raise PlanningError(
            "no machine is available" if model.store else "no cooling can be stored"
        )
    energy = facts.rate.energy
    if isinstance(energy, PriceSeries) and np.isnan(energy.at(np.array([facts.utc_s]))[0]):
        raise PlanningError("there is no price for this hour")
    facts = at_the_margin(model, facts)
    costing = Costing(model, model.store, facts)
    ahead = costing.horizon(facts.utc_s, facts.utc_s + costing.ahead_h * HOUR_S)
    other_kw = ahead.most(costing.others.mean_kw, costing.others.hour)
    loads_kw = ahead.means(
        np.vstack([costing.load.mean_kw, costing.load.guesses_kw]), costing.load.hour
    )
    load_kw, guesses_kw = loads_kw[0], loads_kw[1:]
    caps, ahead = choose_caps(costing, ahead, guesses_kw, other_kw)
    site_cap_kw = costing.slot_caps_kw(ahead, caps.site_kw)
    size_kw, kw_per_kw = costing.bands(site_cap_kw, other_kw)

    costs = _distinct(np.append(kw_per_kw[0], costing.kw_per_kw))
    *fills_kwh, keep_kwh = _levels_kwh(costing, ahead, guesses_kw, size_kw, kw_per_kw, costs)
    if facts.goes_by_last_peak and ahead.windows:
        fills_kwh = [costing.room_kwh] * len(costs)  # against a day that is not known
    if model.by_thermostats and not ahead.windows and np.allclose(ahead.per_kwh, ahead.per_kwh[0]):
        fills_kwh = [0.0] * len(costs)  # only energy counts, and `shift` judges that by results
    power_kw = level_kwh = np.zeros(0)
    if shown:
        likely = PlanProgramme(costing.terms(ahead), load_kw[None], np.ones(1), size_kw.shape[1])
        likely.offer(size_kw, kw_per_kw)
        (power_kw,), (level_kwh,), (short_kw,) = likely.course_from(facts.level_kwh)
        power_kw = power_kw + short_kw * costing.ladder.costliest_kw_per_kw  # a cap will give way
    return Plan(
        edges_s=ahead.edges_s,
        kw_per_kw=tuple(costs),
        fill_kwh=tuple(fills_kwh),
        keep_kwh=min(keep_kwh, fills_kwh[-1]),
        caps=caps,
        site_cap_kw=site_cap_kw,
        other_kw=other_kw,
        per_kwh=ahead.per_kwh,
        load_kw=load_kw,
        power_kw=power_kw,
        level_kwh=level_kwh,
        marginal_rate=facts.rate if facts.rate.margins else None,
    )


def _levels_kwh(
    costing: Costing,
    ahead: Horizon,
    guesses_kw: Floats,
    size_kw: Floats,
    kw_per_kw: Floats,
    costs: list[float],
) -> list[float]:
    """What is worth having as the first slot ends, at each cost and at a far higher one."""
    terms = costing.terms(ahead.later())
    later = (
        PlanProgramme(terms, guesses_kw[:, 1:], CHANCES, size_kw.shape[1])
        if terms.air_lead_h > 0
        else Worth(terms, guesses_kw[:, 1:], CHANCES)
    )
    later.offer(size_kw[1:], kw_per_kw[1:])
    prices = ahead.per_kwh[0] * np.append(costs, KEEPS_AT * costs[-1])
    levels_kwh = np.array([later.level_worth(price) for price in prices.tolist()])
    if ahead.windows:
        # A load that stands still, and is carried as it is, needs no reserve.
        at_risk = levels_kwh > SLACK_KWH
        at_risk[:-1] |= costing.load.error_kw[1] > SLACK_KWH
        levels_kwh += at_risk * (costing.last_kwh + RESERVE * costing.room_kwh)
    return [min(kwh, costing.room_kwh) for kwh in levels_kwh.tolist()]


def _distinct(kw_per_kw: Floats) -> list[float]:
    costs: list[float] = []
    for cost in np.unique(kw_per_kw[kw_per_kw > 0]).tolist():
        if not costs or cost >= costs[-1] * (1 + ALIKE):
            costs.append(cost)
    return costs
