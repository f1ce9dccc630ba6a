"""The bills, for a plant with a tariff."""

from dataclasses import dataclass

from coldshift.study.bills import Bills
from coldshift.study.comparison import BASELINE, ComparedMethods, Method
from coldshift.study.report.best_policy import best_of
from coldshift.study.report.drawing import GOOD, GREY, Json, axis, figure, values

MOST_TICKS = 14
SHADES = ((GREY, "#c3cad1"), (GOOD, "#8fcdb7"), ("#0072b2", "#9ccbe6"))  # energy, and demand


@dataclass(frozen=True)
class Billing:
    bills: Bills
    cheapest: Method  # of the policies that a plant can run

    def saved(self, name: str) -> float:
        return self.bills.methods[BASELINE].total - self.bills.methods[name].total

    def share(self, saved: float) -> float:
        """Of the baseline's bill, or of its credit."""
        baseline = abs(self.bills.methods[BASELINE].total)
        return saved / baseline if baseline else 0.0


def billing(comparison: ComparedMethods) -> Billing | None:
    if (bills := comparison.bills) is None:
        return None
    return Billing(bills, best_of(comparison, lambda each: bills.methods[each.name].total))


def months_chart(found: Billing) -> Json:
    """For each month, the baseline's bill, the cheapest policy's and the least possible."""
    bills = found.bills
    shown = {name: bills.methods[name] for name in (BASELINE, found.cheapest.name)}
    shown["least"] = bills.least
    labels = [month.label for month in bills.least.months]
    charges = ("energy", "demand") if bills.rate.charges else ("energy",)
    traces = [
        {
            "type": "bar",
            "name": f"{name}: {charge}",
            "x": labels,
            "y": values([getattr(month, charge) for month in bill.months]),
            "offsetgroup": name,
            "marker": {"color": colour},
        }
        for (name, bill), shades in zip(shown.items(), SHADES, strict=True)
        for charge, colour in zip(charges, shades, strict=False)
    ]
    x = axis("", type="category", dtick=-(-len(labels) // MOST_TICKS))
    return figure(
        traces,
        x,
        axis(f"Bill, {bills.rate.currency}".rstrip(", ")),
        barmode="relative",
        bargroupgap=0.08,
    )
