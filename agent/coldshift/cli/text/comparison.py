"""A comparison as text: power first, then any bills."""

from collections.abc import Iterator
from textwrap import fill

from coldshift.cli.text.bills import LEAST, peak_cell
from coldshift.cli.text.output import note, print_table, say
from coldshift.readers.series import Steps
from coldshift.study.bills import Bills
from coldshift.study.comparison import BASELINE, ComparedMethods, Method
from coldshift.tariff.bill import Bill, MonthBill

WIDTH = 79
HEADERS = ["method", "mean\nkW", "energy\nMWh", "saving", "starts\na day", "in\ntrim", "store\nMWh"]
CHARGES = ["energy", "demand", "total"]


def load_line(steps: Steps) -> str:
    return (
        "Load: {hours:,.0f} h, with a mean of {mean_kw:,.1f} kW and a peak of {peak_kw:,.1f} kW."
    ).format_map(steps.summary())


def print_comparison(comparison: ComparedMethods) -> None:
    say(f"{load_line(comparison.steps)}\n")
    print_table("", HEADERS, [_row(method, comparison) for method in comparison.methods.values()])
    for line in ("", _verdict(comparison), "", *_explanations(comparison)):
        say(fill(line, WIDTH))
    if bills := comparison.bills:
        _print_bills(bills)
        say()
        say(fill(_verdict_on_bills(bills, comparison.policies), WIDTH))


def print_notes(comparison: ComparedMethods) -> None:
    for line in (*comparison.notes, *(comparison.bills.notes if comparison.bills else ())):
        note(fill(f"note: {line}", WIDTH, subsequent_indent="  "))


def _row(method: Method, comparison: ComparedMethods) -> list[str]:
    days = comparison.steps.hours / 24
    return [
        method.name,
        f"{method.mean_kw:,.1f}",
        _megawatt_hours(method.energy_kwh),
        f"{method.saving:z.1%}" if comparison.baseline.fair_kw else "-",
        "-" if method.starts is None else f"{sum(method.starts.values()) / days:,.1f}",
        f"{method.trim_share:.0%}",
        _megawatt_hours(method.store_kwh) if method.store_kwh else "-",
    ]


def _megawatt_hours(kwh: float) -> str:
    """At least three figures, down to a kWh."""
    return f"{kwh / 1000:,.{sum(kwh < limit for limit in (1e3, 1e4, 1e5))}f}"


def _verdict(comparison: ComparedMethods) -> str:
    best = max(comparison.policies, key=lambda method: round(method.saving, 3))
    if best is comparison.baseline:
        return "No policy saves power against fixed on this history."
    return (
        f"{best.name} saves {best.saving:.1%}, or "
        f"{comparison.baseline.fair_kw - best.fair_kw:,.1f} kW, against fixed. "
        "That is on ideal machines: a real plant saves less."
    )


def _explanations(comparison: ComparedMethods) -> Iterator[str]:
    yield (
        "Savings are against fixed, the plant's order replayed with its timers. The first six "
        "methods are the paper's, with no timers and no limit on the store, and bound needs the "
        "future: no plant can run those. Starts are of all machines."
    )
    for name in (BASELINE, "best_order", "worst_order"):
        yield f"{name}: {', '.join(comparison.methods[name].order or ())}."
    if (most := comparison.proposition_3) is None:
        yield "Prop. 3 sets no limit here, as a curve begins at no cooling."
    else:
        yield (
            f"Prop. 3: on any load that the machines can match, shifting saves at most {most:.3f} "
            "times the shifted cost."
        )


def _print_bills(bills: Bills) -> None:
    every, months = {**bills.methods, LEAST: bills.least}, bills.least.months
    if len(months) > 1:
        rows = [
            [month.label, name, *_amounts(bill.months[at]), peak_cell(bill.months[at])]
            for at, month in enumerate(months)
            for name, bill in every.items()
        ]
        say()
        print_table(
            "The compressors' bill by month", ["month", "method", *CHARGES, "peak kW"], rows
        )
    span = " to ".join(dict.fromkeys(month.label for month in (months[0], months[-1])))
    rows = [
        [name, *_amounts(bill), _share(_saving(bill, bills)), _share(_above_least(name, bills))]
        for name, bill in every.items()
    ]
    say()
    print_table(
        f"The compressors' bill for {span}, under {bills.rate.name}",
        ["method", *CHARGES, "saving", "above\nleast"],
        rows,
    )


def _verdict_on_bills(bills: Bills, policies: list[Method]) -> str:
    best = min((method.name for method in policies), key=lambda n: round(bills.methods[n].total))
    saved = bills.methods[BASELINE].total - bills.methods[best].total
    verdict = (
        "No policy has a lower bill than fixed."
        if best == BASELINE
        else f"Of the policies, {best} has the lowest bill: {saved:,.0f} less than fixed."
    )
    if any(bill.total < bills.least.total - 0.5 for bill in bills.methods.values()):
        verdict += " A bill below the least possible rests on a larger store, or on unmet load."
    return verdict


def _saving(bill: Bill, bills: Bills) -> float | None:
    baseline = bills.methods[BASELINE].total
    return 1 - bill.total / baseline if baseline > 0 else None


def _above_least(name: str, bills: Bills) -> float | None:
    return bills.above_least(name) if name in bills.methods else None


def _share(share: float | None) -> str:
    return "-" if share is None else f"{share:z.1%}"


def _amounts(bill: Bill | MonthBill) -> list[str]:
    return [f"{amount:z,.0f}" for amount in (bill.energy, bill.demand, bill.total)]
