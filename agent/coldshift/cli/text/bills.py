"""Shows a tariff and its bills, for any command that has them."""

from typing import Any

from coldshift.cli.text.output import note, print_table, say, warn
from coldshift.readers.series import Steps
from coldshift.study.bills import Bills, check_prices_cover
from coldshift.tariff.bill import Bill, MonthBill
from coldshift.tariff.loading import load_rate
from coldshift.tariff.rate import Rate
from coldshift_config.schema.money import price_text
from coldshift_config.schema.plant import Plant

LEAST = "least possible"


def rate_for(plant: Plant, steps: Steps) -> Rate | None:
    """The plant's rate, if it has one. Call it before long work, since it may refuse the input."""
    if plant.tariff is None:
        return None
    rate = load_rate(plant)
    for line in rate.notes:
        note(line)
    for line in (*rate.unhonoured, *rate.doubts):
        warn(f"[tariff]: {line}")
    check_prices_cover(rate, steps)
    return rate


def print_bills(bills: Bills) -> None:
    every = {**bills.methods, LEAST: bills.least}
    rows = [
        [_label(month), name, *_amounts(each.months[at], bills), peak_cell(each.months[at])]
        for at, month in enumerate(bills.least.months)
        for name, each in every.items()
    ]
    if len(bills.least.months) > 1:
        rows += [["all", name, *_amounts(each, bills), ""] for name, each in every.items()]
    say()
    print_table(
        f"{bills.whose} bill{in_currency(bills)} under {bills.rate.name}",
        ["month", "method", "kWh", *bills.parts, "peak kW"],
        rows,
    )
    for name in bills.methods:
        if (share := bills.above_least(name)) is None:
            continue
        if round(share, 3) >= 0:
            say(f"{name}: {abs(share):.1%} above the least possible bill.")
        else:
            say(f"{name}: {-share:.1%} below the least possible, which meets all the load.")
    for line in bills.notes:
        say(line)


def print_rate(summary: dict[str, Any]) -> None:
    """Takes what `rate_summary` gives."""

    def money(amount: float) -> str:
        return price_text(amount, summary["currency"])

    def priced(first: float, unit: str, tiers: list[dict[str, Any]]) -> str:
        later = (f", then {money(tier['price'])} above {tier['above']}" for tier in tiers)
        return f"{money(first)} per {unit}{''.join(later)}"

    energy = summary["energy_per_kwh"]
    say(f"Tariff: {summary['name']}.")
    for period in summary["energy"]:
        say(f"  Energy: {priced(period['per_kwh'], 'kWh', period['tiers'])}; {period['when']}.")
    if not summary["energy"]:
        prices = " to ".join(dict.fromkeys(money(energy[end]) for end in ("least", "most")))
        say(f"  Energy: {prices} per kWh.")
    if span := summary["prices"]:
        say(
            f"  Prices from {span['from']} to {span['to']}, "
            f"with none for {span['unpriced_hours']:,.1f} h of that."
        )
    for charge in summary["demand"]:
        price = priced(charge["per_kw"], "kW", charge["tiers"])
        say(f"  Demand, {charge['name']}: {price}; {charge['when']}.")
    for line in summary["terms"]:
        say(f"  {line}")
    for line in summary["notes"]:
        note(line)


def _label(month: MonthBill) -> str:
    return month.label if month.whole else f"{month.label} ({month.hours:,.0f} h)"


def _amounts(bill: Bill | MonthBill, bills: Bills) -> list[str]:
    return [f"{bill.kwh:,.0f}", *(f"{getattr(bill, part):z,.2f}" for part in bills.parts)]


def in_currency(bills: Bills) -> str:
    return f" in {bills.rate.currency}" if bills.rate.currency else ""


def peak_cell(month: MonthBill) -> str:
    return f"{max(peak.kw for peak in month.peaks):,.0f}" if month.peaks else "-"
