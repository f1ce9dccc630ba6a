"""`compare`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from coldshift import closed_loop
from coldshift.cli import options
from coldshift.cli.histories import load_history, showing_progress, with_hints
from coldshift.cli.text.bills import rate_for
from coldshift.cli.text.comparison import print_comparison, print_notes
from coldshift.cli.text.output import note, print_json
from coldshift.cli.text.spreadsheet import check_output, writing
from coldshift.readers.hints import Hints
from coldshift.study import compare as comparing
from coldshift_config.display import Display
from coldshift_config.loader import load_plant
from coldshift_config.units import duration_s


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
    step_s = duration_s("--step", step)
    check_output(report, plant_file, history_file, *plant.tariff_files)
    history = load_history(history_file, plant, column, hints)
    steps = history.steps(step_s)
    rate = rate_for(plant, steps)
    total = len(steps.load_kw) * len(comparing.replayed_policies(plant))
    with showing_progress("Comparing", total) as progress:
        comparison = comparing.compare(plant, steps, progress, rate=rate, history=history)
    if closed_loop.can_expect(plant, comparison):
        with showing_progress("Simulating", closed_loop.simulated_s(steps, plant)) as progress:
            comparison = closed_loop.with_expected(plant, comparison, progress)
    if as_json:
        print_json(comparison.summary())
    else:
        print_comparison(comparison, Display.of(plant.display_units))
    print_notes(comparison)
    if report:
        from coldshift.study.report import render_report  # plotly is slow to load

        workers = os.cpu_count() or 1
        page = render_report(plant, comparison, history_file.name, history.notes, workers=workers)
        with writing(report) as file:
            file.write(page)
        note(f"The report is in {report}.")
