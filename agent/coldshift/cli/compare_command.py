"""`compare`."""

from pathlib import Path
from textwrap import fill
from typing import Annotated

import typer

from coldshift.cli import options
from coldshift.cli.bills import print_bills, rate_for
from coldshift.cli.histories import load_history, showing_progress, with_hints
from coldshift.cli.output import note, print_json, print_table, say
from coldshift.cli.spreadsheet import check_output, writing
from coldshift.study import compare as comparing
from coldshift.study.comparison import Comparison, Method
from coldshift.study.hints import Hints
from coldshift_config.loader import load_plant

WIDTH = 79
HEADERS = ["method", "mean\nkW", "energy\nMWh", "saving", "starts\na day", "in\ntrim", "store\nMWh"]


@with_hints
def compare(
    plant_file: options.PlantFile,
    history_file: options.HistoryFile,
    hints: Hints,
    column: options.Column = None,
    step: options.Step = "1min",
    report: Annotated[
        Path | None, typer.Option(metavar="OUT.html", help="Also write a report with charts.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Compare every way to run the plant on one load history."""
    plant = load_plant(plant_file)
    step_s = options.duration_s("--step", step)
    check_output(report, plant_file, history_file, *(plant.tariff.files if plant.tariff else ()))
    history = load_history(history_file, plant, column, hints)
    steps = history.steps(step_s)
    rate = rate_for(plant, steps)
    total = len(steps.load_kw) * len(comparing.replayed_policies(plant))
    with showing_progress("Comparing", total) as progress:
        comparison = comparing.compare(plant, steps, progress, rate=rate)
    if as_json:
        print_json(comparison.summary())
    else:
        _print_comparison(comparison)
        if comparison.bills:
            print_bills(comparison.bills)
    for line in comparison.notes:
        note(fill(f"note: {line}", WIDTH, subsequent_indent="  "))
    if report:
        from coldshift.study.report import render_report  # plotly is slow to load

        page = render_report(plant, comparison, history_file.name, history.notes)
        with writing(report) as file:
            file.write(page)
        note(f"The report is in {report}.")


def _print_comparison(comparison: Comparison) -> None:
    load, methods = comparison.steps.summary(), comparison.methods
    say(
        f"Load: {load['hours']:,.0f} h, with a mean of {load['mean_kw']:,.1f} kW "
        f"and a peak of {load['peak_kw']:,.1f} kW.\n"
    )
    print_table("", HEADERS, [_row(method, load["hours"]) for method in methods.values()])
    say()
    for line in _explanations(comparison):
        say(fill(line, WIDTH))


def _row(method: Method, hours: float) -> list[str]:
    return [
        method.name,
        f"{method.mean_kw:,.1f}",
        _megawatt_hours(method.energy_kwh),
        f"{method.saving:z.1%}",
        "-" if method.starts is None else f"{sum(method.starts.values()) / hours * 24:,.1f}",
        f"{method.trim_share:.0%}",
        _megawatt_hours(method.store_kwh) if method.store_kwh else "-",
    ]


def _megawatt_hours(kwh: float) -> str:
    """At least three figures, down to a kWh."""
    return f"{kwh / 1000:,.{sum(kwh < limit for limit in (1e3, 1e4, 1e5))}f}"


def _explanations(comparison: Comparison) -> list[str]:
    methods = comparison.methods
    policies = [methods[name] for name in ("fixed", "optimal", "shift") if name in methods]
    best = max(policies, key=lambda method: round(method.saving, 3))
    if best is comparison.baseline:
        verdict = "No policy saves power against fixed on this history."
    else:
        verdict = (
            f"{best.name} saves {best.saving:.1%}, or "
            f"{comparison.baseline.fair_kw - best.fair_kw:,.1f} kW, against fixed. "
            "That is on ideal machines: a real plant saves less."
        )
    orders = [
        f"{name}: {', '.join(methods[name].order or ())}."
        for name in ("fixed", "best_order", "worst_order")
    ]
    most = comparison.proposition_3
    return [
        verdict,
        "",
        "Savings are against fixed, the plant's order replayed with its timers. The first six "
        "methods are the paper's, with no timers and no limit on the store, and bound needs the "
        "future: no plant can run those. Starts are of all machines.",
        *orders,
        "Prop. 3 sets no limit here, as a curve begins at no cooling."
        if most is None
        else f"Prop. 3: on any load, shifting saves at most {most:.3f} times the shifted cost.",
    ]
