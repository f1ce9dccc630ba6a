"""A comparison as text: what to expect, then power, then any bills."""

from collections.abc import Iterator
from dataclasses import replace
from textwrap import fill

from coldshift.cli.text.bills import LEAST, in_currency, peak_cell
from coldshift.cli.text.expected import expected_lines, measure_lines
from coldshift.cli.text.output import note, print_table, say
from coldshift.readers.series import Steps
from coldshift.study.bills import Bills
from coldshift.study.comparison import BASELINE, TODAY, ComparedMethods, Method
from coldshift.tariff.bill import Bill, MonthBill
from coldshift_config.display import Display
from coldshift_config.schema.money import money_text

WIDTH = 79
HEADERS = ["method", "mean\nkW", "energy\nMWh", "saving", "starts\na day", "in\ntrim"]


def load_line(steps: Steps, display: Display) -> str:
    mean, peak = (display.cooling(kw, 1) for kw in (steps.load_kw.mean(), steps.load_kw.max()))
    return f"Load: {steps.hours:,.0f} h, with a mean of {mean} and a peak of {peak}."


def print_comparison(comparison: ComparedMethods, display: Display) -> None:
    say(f"{load_line(comparison.steps, display)}\n")
    if found := comparison.expected:
        for line in (" ".join(expected_lines(found)), "", *measure_lines(found, display)):
            say(fill(line, WIDTH))
        say("\nThe rest is replayed on ideal machines.\n")
    in_mwh = display.stored.symbol == "kWh"
    rows = [_row(method, comparison) for method in comparison.methods.values()]
    for row, method in zip(rows, comparison.methods.values(), strict=True):
        stored = _megawatt_hours if in_mwh else display.stored.number
        row.append(stored(method.store_kwh) if method.store_kwh else "-")
    headers = [*HEADERS, f"store\n{'MWh' if in_mwh else 'ton-h'}"]
    print_table("", headers, [*_todays_row(comparison), *rows])
    for line in ("", _verdict(comparison), "", *_explanations(comparison)):
        say(fill(line, WIDTH))
    if bills := comparison.bills:
        against = BASELINE
        if comparison.todays_bill:
            bills = replace(bills, methods={TODAY: comparison.todays_bill, **bills.methods})
            against = TODAY if _against_today(comparison) else BASELINE
        _print_bills(bills, against)
        say()
        say(fill(_verdict_on_bills(bills, comparison.policies, against), WIDTH))


def print_notes(comparison: ComparedMethods) -> None:
    for line in (*comparison.notes, *(comparison.bills.notes if comparison.bills else ())):
        note(fill(f"note: {line}", WIDTH, subsequent_indent="  "))


def _row(method: Method, comparison: ComparedMethods) -> list[str]:
    days = comparison.steps.hours / 24
    return [
        method.name,
        f"{method.mean_kw:,.1f}",
        _megawatt_hours(method.energy_kwh),
        f"{comparison.saving_of(method):z.1%}" if comparison.baseline.fair_kw else "-",
        "-" if method.starts is None else f"{sum(method.starts.values()) / days:,.1f}",
        f"{method.trim_share:.0%}",
    ]


def _todays_row(comparison: ComparedMethods) -> Iterator[list[str]]:
    if today := comparison.today:
        a_day = sum(each.starts for each in today.machines.values()) * 24 / today.hours
        power = [f"{today.mean_kw:,.1f}", _megawatt_hours(today.mean_kw * today.hours)]
        yield [TODAY, *power, "-", f"{a_day:,.1f}" if today.machines else "-", "-", "-"]


def _megawatt_hours(kwh: float) -> str:
    """At least three figures, down to a kWh."""
    return f"{kwh / 1000:,.{sum(kwh < limit for limit in (1e3, 1e4, 1e5))}f}"


def _verdict(comparison: ComparedMethods) -> str:
    split = comparison.split
    if split is None:
        return "No policy saves power against fixed on this history."
    policy, by_order = comparison.methods[split.policy], round(split.by_order, 3)
    ordering = (
        f"The order {', '.join(split.order)}, staged tightly, would give {by_order:.1%} alone, "
        "which needs no coldshift."
    )
    if round(split.by_policy, 3) <= 0:
        if by_order:
            return f"{ordering} No policy adds to that."
        return f"No policy saves power against {split.against} on this history."
    parts = f"{ordering} {policy.name} adds {split.by_policy:.1%}."
    return (
        f"{policy.name} saves {comparison.saving_of(policy):.1%}, or "
        f"{split.against_kw - policy.fair_kw:,.1f} kW, against {split.against}. "
        "That is on ideal machines: a real plant saves less. "
        + (parts if by_order else "A better order alone would give nothing.")
    )


def _against_today(comparison: ComparedMethods) -> bool:
    return comparison.split is not None and comparison.split.against == TODAY


def _explanations(comparison: ComparedMethods) -> Iterator[str]:
    against = "today, the plant as it ran. fixed is" if _against_today(comparison) else "fixed,"
    yield (
        f"Savings are against {against} the plant's order replayed with its timers. The six "
        "methods above fixed are the paper's, with no timers and no limit on the store, and bound "
        "needs the future: no plant can run those. Starts are of all machines."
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


def _print_bills(bills: Bills, against: str) -> None:
    every, months = {**bills.methods, LEAST: bills.least}, bills.least.months
    if len(months) > 1:
        rows = [
            [month.label, name, *_amounts(bill.months[at], bills), peak_cell(bill.months[at])]
            for at, month in enumerate(months)
            for name, bill in every.items()
        ]
        say()
        print_table(
            f"{bills.whose} bill{in_currency(bills)} by month",
            ["month", "method", *bills.parts, "peak kW"],
            rows,
        )
    span = " to ".join(dict.fromkeys(month.label for month in (months[0], months[-1])))
    rows = [
        [
            name,
            *_amounts(bill, bills),
            _share(_saving(bill, bills.methods[against])),
            _share(_above_least(name, bills)),
        ]
        for name, bill in every.items()
    ]
    say()
    print_table(
        f"{bills.whose} bill{in_currency(bills)} for {span}, under {bills.rate.name}",
        ["method", *bills.parts, "saving", "above\nleast"],
        rows,
    )


def _verdict_on_bills(bills: Bills, policies: list[Method], against: str) -> str:
    best = min((method.name for method in policies), key=lambda n: round(bills.methods[n].total))
    saved = bills.methods[against].total - bills.methods[best].total
    less = money_text(f"{saved:,.0f}", bills.rate.currency)
    verdict = (
        f"No policy has a lower bill than {against}."
        if round(saved) <= 0
        else f"Of the policies, {best} has the lowest bill: {less} less than {against}."
    )
    if any(bill.total < bills.least.total - 0.5 for bill in bills.methods.values()):
        verdict += " A bill below the least possible rests on a larger store, or on unmet load."
    return verdict


def _saving(bill: Bill, baseline: Bill) -> float | None:
    return 1 - bill.total / baseline.total if baseline.total > 0 else None


def _above_least(name: str, bills: Bills) -> float | None:
    return bills.above_least(name) if name in bills.methods else None


def _share(share: float | None) -> str:
    return "-" if share is None else f"{share:z.1%}"


def _amounts(bill: Bill | MonthBill, bills: Bills) -> list[str]:
    return [f"{getattr(bill, part):z,.0f}" for part in bills.parts]
