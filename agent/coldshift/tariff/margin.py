"""What the next kWh and the next kW cost, at a given use: a rate with its tiers taken out."""

from collections.abc import Iterable
from dataclasses import replace

from coldshift.tariff.local_time import month_hours
from coldshift.tariff.month_use import MonthUse, Usage, beyond_first_tiers, billed_kw
from coldshift.tariff.rate import DemandCharge, Margin, Rate
from coldshift.tariff.terms import Peaks

NEXT = 0.01  # how much more is tried, as a share
FAR = 0.5  # a plan that takes power for cheap will use much, so it must see a costlier tier coming


def at_margin(rate: Rate, usage: Usage) -> Rate:
    """Each month on its own: what a peak does to later months is left to the caller."""
    if not rate.is_tiered:
        return rate
    margins = {month: _margin(rate, usage, month, range(0), NEXT) for month in usage.months}
    return replace(rate, margins=margins)


def looking_ahead(rate: Rate, month: int, mean_kw: float, seen_kw: Peaks) -> tuple[Rate, Peaks]:
    """The rate at the margin for this month and the next, and the peaks that are paid for anyway.

    The powers given and returned leave out `rate.other_kw`.
    """
    site_kw = {key: kw + rate.other_kw for key, kw in seen_kw.items()}
    usage = _expected(rate, month, mean_kw + rate.other_kw, site_kw)
    margins, paid_kw = {}, dict(seen_kw)
    for each in (month, month + 1):
        later = range(each + 1, each + rate.ratchet.lookback + 1)
        margins[each] = _margin(rate, usage, each, later, FAR)
        for charge in rate.charges_in(each):
            if (kw := billed_kw(rate, site_kw, each, charge) - rate.other_kw) > 0:
                paid_kw[each, charge.name] = kw
    return replace(rate, margins=margins), paid_kw


def _expected(rate: Rate, month: int, mean_kw: float, seen_kw: Peaks) -> Usage:
    """A later month peaks as it did a year before, or else as the lowest month that was seen."""
    months, peaks_kw = {}, dict(seen_kw)
    now_kw = {
        name: max(mean_kw, *(seen_kw.get((each, name), 0.0) for each in (month - 1, month)))
        for name in {charge.name for charge in rate.charges}
    }
    for each in range(month, month + rate.ratchet.lookback + 2):
        scale = 1.0
        for name in (charge.name for charge in rate.charges_in(each)):
            kw = now_kw[name]
            if each > month + 1:
                past = [peak for (at, of), peak in seen_kw.items() if of == name and at < month]
                kw = seen_kw.get((each - 12, name), min([kw, *past]))
                scale = min(scale, kw / (now_kw[name] or 1.0))
            peaks_kw[each, name] = kw
        kwh = scale * mean_kw * month_hours(each, rate.timezone)
        shares = (float(block.timetable[each % 12].mean()) for block in rate.blocks)
        months[each] = MonthUse(kwh, tuple(kwh * share for share in shares))
    return Usage(months, peaks_kw)


def _margin(rate: Rate, usage: Usage, month: int, later: range, far: float) -> Margin:
    use, charges = usage.months[month], {each: rate.charges_in(each) for each in (month, *later)}

    def per_kwh(block: int | None) -> float:
        more = max(NEXT * use.kwh, 1.0)
        block_kwh = tuple(kwh + more * (at == block) for at, kwh in enumerate(use.block_kwh))
        before, after = (
            beyond_first_tiers(rate, each, usage.peaks_kw, month)
            for each in (use, MonthUse(use.kwh + more, block_kwh, use.share))
        )
        return (after - before) / more

    def cost(name: str, kw: float, months: Iterable[int]) -> float:
        peaks_kw = {**usage.peaks_kw, (month, name): kw}
        return sum(
            beyond_first_tiers(rate, usage.months[each], peaks_kw, each)
            + sum(charge.cost(billed_kw(rate, peaks_kw, each, charge)) for charge in charges[each])
            for each in months
        )

    def per_kw(charge: DemandCharge) -> float:
        kw = billed_kw(rate, usage.peaks_kw, month, charge)

        def slope(step: float, months: Iterable[int]) -> float:
            more = max(step * kw, 1.0)
            return (cost(charge.name, kw + more, months) - cost(charge.name, kw, months)) / more

        now = max(slope(NEXT, [month]), slope(far, [month]))
        return max(round(now + slope(NEXT, later), 6), 0.0)

    return Margin(
        per_kwh(None),
        tuple(map(per_kwh, range(len(rate.blocks)))),
        {charge.name: per_kw(charge) for charge in charges[month]},
    )
