"""The one recommendation, from the closed loop where there is one, and else from the replay."""

from dataclasses import dataclass
from typing import Literal

from coldshift.study.comparison import BASELINE, ComparedMethods, Method
from coldshift.study.expected import WORTH_PCT, Expected
from coldshift.study.report.best_policy import best_of
from coldshift.study.report.money import Billing
from coldshift.tariff.bill import Bill
from coldshift_config.durations import YEAR_H

SUPPOSED_PRICE = 0.1  # for a kWh, with no tariff


@dataclass(frozen=True)
class Verdict:
    advice: Literal["run", "reorder", "leave"]
    policy: str
    share: float  # of the energy
    yearly_kwh: float
    billed: float | None  # what comes off a year's bill, with a tariff
    starts_per_day: tuple[float, float]  # before and after
    span: tuple[float, float] | None = None  # of the share

    @property
    def yearly_money(self) -> float:
        return SUPPOSED_PRICE * self.yearly_kwh if self.billed is None else self.billed


def of_closed_loop(found: Expected) -> Verdict:
    starts = found.before.starts_per_day, found.after.starts_per_day
    if found.order_suffices:
        kwh = found.yearly_kwh(found.order_pct)
        return Verdict("reorder", found.policy, found.order_pct / 100, kwh, None, starts)
    return Verdict(
        "run" if found.worthwhile else "leave",
        found.policy,
        found.saving_pct / 100,
        found.yearly_kwh(found.saving_pct),
        found.yearly_money,
        starts,
        (found.low_pct / 100, found.high_pct / 100),
    )


def replays_best(comparison: ComparedMethods, billing: Billing | None) -> Method:
    """With a tariff the bill decides, since the least energy may cost more."""
    return billing.cheapest if billing else best_of(comparison, lambda each: each.fair_kw)


def of_replay(comparison: ComparedMethods, billing: Billing | None) -> Verdict:
    fixed, method = comparison.baseline, replays_best(comparison, billing)
    gain, billed = method.saving, None
    if billing:
        bills = billing.bills.methods
        billed = _yearly(bills[BASELINE]) - _yearly(bills[method.name])
        gain = billing.share(billing.saved(method.name)) if billed > 0 else 0.0
    before, after = (
        sum((each.starts or {}).values()) * 24 / comparison.steps.hours for each in (fixed, method)
    )
    return Verdict(
        "run" if 100 * gain >= WORTH_PCT else "leave",
        method.name,
        method.saving,
        (fixed.fair_kw - method.fair_kw) * YEAR_H,
        billed,
        (before, after),
    )


def _yearly(bill: Bill) -> float:
    """A part month has paid a whole month's demand charges."""
    priced_h = sum(month.hours - month.unpriced_hours for month in bill.months)
    return (bill.energy + bill.fixed) * YEAR_H / priced_h + bill.demand * 12 / len(bill.months)
